//! A connection to an X server: the app's, or one that we opened.

use super::xlib::XlibDisplay;
use crate::base::socket::SocketId;
use app_process::GuardedConnection;
use khronos::{Handle, NativeDisplay};
use std::ffi::c_void;
use std::os::fd::AsRawFd;
use std::sync::Arc;
use x11rb::connection::RequestConnection;
use x11rb::xcb_ffi::{XCBConnection, load_libxcb};

/// The library whose connection the app has given us.
#[derive(Clone, Copy)]
pub enum Client {
    Xlib,
    Xcb,
}

/// A `ServerConnection` may be used only during a call from the app, since only then is the app's connection sure to be
/// open.
#[derive(Clone)]
pub(super) enum ServerConnection {
    Xlib(XlibDisplay),
    Xcb(NativeDisplay),
    Opened(Arc<XCBConnection>),
}

impl ServerConnection {
    /// Wraps the app's connection, or connects to `DISPLAY` if `native` is null. Also returns the default screen.
    ///
    /// # Safety
    /// Unless it is null, `native` must be a connection of the library that `client` names.
    pub unsafe fn new(native: NativeDisplay, client: Client) -> std::result::Result<(Self, i32), String> {
        // x11rb would panic on first use if libxcb were missing.
        load_libxcb().map_err(|error| format!("libxcb.so.1 could not be loaded: {error}"))?;
        if native.is_none() {
            app_process::block_sigpipe();
            let Ok((connection, screen)) = XCBConnection::connect(None) else {
                let name = std::env::var_os("DISPLAY").unwrap_or_default();
                return Err(format!("no X server answers at DISPLAY={name:?}"));
            };
            return Ok((Self::Opened(Arc::new(connection)), screen as i32));
        }
        match client {
            Client::Xlib => {
                // SAFETY: the caller vouches for the display.
                let (display, screen) = unsafe { XlibDisplay::new(native) }?;
                Ok((Self::Xlib(display), screen))
            }
            Client::Xcb => Ok((Self::Xcb(native), 0)),
        }
    }

    /// The `xcb_connection_t`.
    pub fn raw(&self) -> *mut c_void {
        match self {
            Self::Xlib(display) => display.xcb_connection(),
            Self::Xcb(native) => native.as_pointer(),
            Self::Opened(connection) => connection.get_raw_xcb_connection(),
        }
    }

    /// Wraps the connection for x11rb, or returns `None` if it is broken. Making the wrapper parses the server's whole
    /// set-up data. Dropping the wrapper does not close the connection.
    pub fn connection(&self) -> Option<GuardedConnection<XCBConnection>> {
        const CLOSE_ON_DROP: bool = false;
        // SAFETY: the connection is open, and callers use it only during the app's calls.
        let connection = unsafe { XCBConnection::from_raw_xcb_connection(self.raw(), CLOSE_ON_DROP) }.ok()?;
        if is_broken(&connection) { None } else { Some(GuardedConnection::new(connection)) }
    }
}

/// The app's connection, for an object that outlives the call that made it. The app may close the connection and go on
/// making GL calls.
pub(super) struct AppConnection {
    connection: GuardedConnection<XCBConnection>,
    socket: SocketId,
}

impl AppConnection {
    /// Returns `None` if the connection is broken.
    pub fn of(server_connection: &ServerConnection) -> Option<Self> {
        let connection = server_connection.connection()?;
        Some(Self { socket: SocketId::of(connection.as_raw_fd())?, connection })
    }

    /// Returns `None` once the app has closed the connection, or if it is broken.
    pub fn get(&self) -> Option<&XCBConnection> {
        (self.socket.is_open() && !is_broken(&self.connection)).then_some(&self.connection)
    }
}

pub(super) fn is_broken(connection: &XCBConnection) -> bool {
    connection.has_error().is_some()
}

pub(super) fn has_extension(connection: &XCBConnection, name: &'static str) -> bool {
    matches!(connection.extension_information(name), Ok(Some(_)))
}

/// An X ID has 32 bits. As on Mesa's EGL, any higher bits of the app's handle are ignored.
pub(super) fn x_id(native: impl Handle) -> u32 {
    native.bits() as u32
}
