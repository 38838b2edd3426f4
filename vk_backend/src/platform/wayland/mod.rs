//! Wayland, through `wl_egl_window`. Our requests always use an event queue of their own.

mod app_surface;
mod display;
mod events;
mod hidden_surface;
mod survey;
mod system;
mod weston;
mod window;

pub use display::is_wayland_display;
pub use system::Wayland;
