//! One of the app's connections to a server that vkegl serves.

use super::server::Server;
use crate::system::xlib::Display;
use app_process::GuardedConnection;
use std::sync::Arc;
use vk_backend::platform::x11::{Client, Unavailable, X11};
use x11rb::xcb_ffi::XCBConnection;

pub struct Connection {
    pub display: Display,
    pub xcb: GuardedConnection<XCBConnection>,
    /// Each screen as a window system on this connection, so that frames follow the connection's requests.
    pub systems: Vec<X11>,
    pub server: Arc<Server>,
}

impl Connection {
    pub fn new(
        display: Display,
        xcb: GuardedConnection<XCBConnection>,
        server: Arc<Server>,
    ) -> Result<Self, String> {
        let connect = |screen: usize| {
            // SAFETY: the display is Xlib's, and this is dropped when it is closed.
            unsafe { X11::connect(display.native, Client::Xlib, Some(screen as i32)) }
                .map_err(|(Unavailable::Server(why) | Unavailable::Screen(why))| why)
        };
        let systems = (0..server.screens.len()).map(connect).collect::<Result<_, _>>()?;
        Ok(Self { display, xcb, systems, server })
    }
}
