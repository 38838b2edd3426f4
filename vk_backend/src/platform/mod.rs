//! The window systems, each behind the traits of `system` and `window`.

#[cfg(unix)]
pub mod android;
pub mod headless;
pub mod khr_display;
#[cfg(target_os = "linux")]
mod kms;
pub(crate) mod system;
#[cfg(all(unix, not(target_os = "android")))]
pub mod wayland;
#[cfg(windows)]
pub mod win32;
pub(crate) mod window;
#[cfg(all(unix, not(target_os = "android")))]
pub mod x11;

pub use system::{WindowRequest, WindowSystem};
pub use window::{Pixmap, Window};
