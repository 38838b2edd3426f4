//! Wayland, through `wl_egl_window`. Our requests always use an event queue of their own.

mod app_surface;
mod display;
mod events;
mod globals;
mod hidden_surface;
mod system;
mod weston;
mod window;

pub use display::is_wayland_display;
pub use system::Wayland;
