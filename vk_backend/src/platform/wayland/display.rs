//! A `wl_display`: the app's, or one that we opened.
//!
//! The app's display is sure to be open only during a call from the app. A wayland-client `Connection` uses the display
//! when it is dropped, so each `Connection` lives only for one call or one window. `Display` lives longer, and so is
//! built directly on wayland-sys.

use crate::base::memory::peek;
use crate::base::socket::SocketId;
use khronos::{Handle, NativeDisplay};
use std::ptr::null;
use wayland_client::Connection;
use wayland_client::backend::Backend;
use wayland_sys::client::{WaylandClient, wayland_client_option, wl_display};

pub(super) struct Display {
    pub client: &'static WaylandClient,
    native: NativeDisplay,
    is_ours: bool,
}

impl Display {
    /// Wraps the app's display, or connects to `WAYLAND_DISPLAY` if `native` is null.
    ///
    /// # Safety
    /// Unless it is null, `native` must be a `wl_display`.
    pub unsafe fn new(native: NativeDisplay) -> std::result::Result<Self, String> {
        let client = wayland_client_option().ok_or("libwayland-client.so.0 could not be loaded")?;
        if !native.is_none() {
            return Ok(Self { client, native, is_ours: false });
        }
        let Some(native) = connect(client) else {
            let name = std::env::var_os("WAYLAND_DISPLAY").unwrap_or_default();
            return Err(format!("no compositor answers at WAYLAND_DISPLAY={name:?}"));
        };
        Ok(Self { client, native, is_ours: true })
    }

    pub fn raw(&self) -> *mut wl_display {
        self.native.as_pointer().cast()
    }

    pub fn socket(&self) -> Option<SocketId> {
        // SAFETY: the display is open.
        SocketId::of(unsafe { (self.client.wl_display_get_fd)(self.raw()) })
    }

    pub fn is_broken(&self) -> bool {
        // SAFETY: the display is open.
        unsafe { (self.client.wl_display_get_error)(self.raw()) != 0 }
    }

    /// Wraps the display for wayland-client, or returns `None` if the connection is broken.
    pub fn connection(&self) -> Option<Connection> {
        if self.is_broken() {
            return None;
        }
        // SAFETY: the display is open, and callers use and drop this only during the app's calls.
        Some(Connection::from_backend(unsafe { Backend::from_foreign_display(self.raw()) }))
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        if self.is_ours {
            // SAFETY: the connection is ours, and everything that used it held this `Display`.
            unsafe { (self.client.wl_display_disconnect)(self.raw()) };
        }
    }
}

fn connect(client: &WaylandClient) -> Option<NativeDisplay> {
    // libwayland prints an error of its own if none of these variables is set.
    let addresses = ["XDG_RUNTIME_DIR", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"];
    if addresses.iter().all(|name| std::env::var_os(name).is_none()) {
        return None;
    }
    // SAFETY: a null name is the default one.
    NativeDisplay::from_pointer(unsafe { (client.wl_display_connect)(null()) }).some()
}

pub fn is_wayland_display(native: NativeDisplay) -> bool {
    interface_name(native.bits()) == Some(*b"wl_display\0")
}

pub(super) fn is_wayland_surface(address: usize) -> bool {
    interface_name(address) == Some(*b"wl_surface\0")
}

/// The name of an object's interface. Every Wayland object starts with a pointer to its interface, and the interface
/// starts with a pointer to its name.
fn interface_name<const LENGTH: usize>(object: usize) -> Option<[u8; LENGTH]> {
    // SAFETY: only integers are read, for which any bytes are valid.
    unsafe {
        let interface = peek::<usize>(object)?;
        let name = peek::<usize>(interface)?;
        peek(name)
    }
}
