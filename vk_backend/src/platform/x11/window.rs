//! The app's X window.

use super::geometry::geometry_of;
use super::link::{Link, has_extension};
use super::private::PrivateConnection;
use crate::base::error::{Error, ErrorKind, FromCall, Result};
use crate::choice::{Blending, Tearing};
use crate::platform::window::Window;
use crate::vulkan::instance::Instance;
use ash::{khr, vk};
use config_gen::Size;
use khronos::{Handle, NativeDisplay, NativeWindow};
use parking_lot::Mutex;
use std::ffi::c_void;
use std::sync::Arc;
use std::time::Duration;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{self, ConnectionExt, WindowClass};

/// How long a thread waits for its turn to ask a window's size, before it asks out of turn.
const TURN_PATIENCE: Duration = Duration::from_secs(1);

/// What all the windows of one display share.
pub(super) struct Server {
    pub link: Link,
    pub private: PrivateConnection,
    /// Swapping threads take turns to ask. libxcb can spin for ever if the server dies while two await replies.
    pub turn: Mutex<()>,
}

pub(super) struct X11Window {
    server: Arc<Server>,
    /// The app's XCB connection, for the present thread to use if there is no private one.
    apps_connection: NativeDisplay,
    id: xproto::Window,
    pub depth: u8,
    has_dri3: bool,
    is_xwayland: bool,
}

/// `connection` is an `xcb_connection_t`.
pub(super) fn create_surface(
    instance: &Instance,
    connection: *mut c_void,
    window: xproto::Window,
) -> Result<vk::SurfaceKHR> {
    let functions = khr::xcb_surface::Instance::new(instance.entry, &instance.raw);
    let info = vk::XcbSurfaceCreateInfoKHR::default().connection(connection).window(window);
    // SAFETY: the instance has the extension, and the connection is open whenever the surface is used.
    unsafe { functions.create_xcb_surface(&info, None) }.of("vkCreateXcbSurfaceKHR")
}

impl X11Window {
    /// None unless it is a window that has pixels.
    pub fn find(server: &Arc<Server>, native: NativeWindow) -> Option<Self> {
        let id = u32::try_from(native.bits()).ok()?;
        let connection = server.link.connection()?;
        if connection.get_window_attributes(id).ok()?.reply().ok()?.class != WindowClass::INPUT_OUTPUT {
            return None;
        }
        Some(Self {
            server: server.clone(),
            apps_connection: NativeDisplay::from_pointer(server.link.raw()),
            id,
            depth: geometry_of(&server.link, id)?.depth,
            has_dri3: has_extension(&connection, "DRI3"),
            is_xwayland: has_extension(&connection, "XWAYLAND"),
        })
    }
}

impl Window for X11Window {
    fn create_surface(&self, instance: &Instance) -> Result<vk::SurfaceKHR> {
        let connection = match self.server.private.open() {
            Some(private) => private.get_raw_xcb_connection(),
            None => self.apps_connection.as_pointer(),
        };
        create_surface(instance, connection, self.id)
    }

    /// Asked on the app's connection, so that the answer follows the app's own requests.
    fn size(&self) -> Result<Size> {
        let _turn = self.server.turn.try_lock_for(TURN_PATIENCE);
        match geometry_of(&self.server.link, self.id) {
            Some(geometry) => Ok(geometry.size),
            None => Err(Error::new(ErrorKind::BadWindow, format!("X window {:#x} is gone", self.id))),
        }
    }

    fn size_is_remote(&self) -> bool {
        true
    }

    fn blending(&self) -> Blending {
        if self.depth == 32 { Blending::Always } else { Blending::AsSwapchainSays }
    }

    /// Xwayland passes the wish to tear on to its compositor.
    fn tearing(&self) -> Tearing {
        if self.is_xwayland { Tearing::OnlyIfUserAsks } else { Tearing::AtIntervalZero }
    }

    fn is_claimed_at_first_frame(&self) -> bool {
        true
    }

    fn shares_connection(&self) -> bool {
        self.server.private.is_unavailable()
    }

    /// With DRI3, Mesa shares its images with the server, which may keep one.
    fn copies_frames(&self) -> bool {
        !self.has_dri3
    }

    /// Errors of the driver's requests pile up as events on a connection that no one else reads.
    fn after_present(&self, _: Option<Size>) {
        if let Some(private) = self.server.private.open() {
            while let Ok(Some(_)) = private.poll_for_raw_event() {}
        }
    }

    /// Any request with a reply would do. An app may finish each frame, and this one allocates nothing.
    fn settle(&self) {
        if let Some(private) = self.server.private.open() {
            geometry_of(&Link::Opened(private.clone()), self.id);
        }
    }
}
