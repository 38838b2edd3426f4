//! X11, through Xlib or XCB. Both get `VK_KHR_xcb_surface`, since SwiftShader has no Xlib surface.
//!
//! Our requests go through XCB even for an Xlib display. That needs no `XInitThreads`, and an error comes back to
//! us rather than to a handler that ends the app.

mod gpu;
mod grab_detector;
mod hidden_window;
mod image;
mod peer;
mod pixmap;
mod private;
mod refresh;
mod screen;
mod server;
mod server_connection;
mod system;
mod window;
mod xlib;

pub use server_connection::Client;
pub use system::{Unavailable, X11};
pub use xlib::is_xlib_display;
