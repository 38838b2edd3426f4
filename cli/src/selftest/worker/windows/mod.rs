//! Creates a window on each platform, and reads back what the window shows.

mod dump;
mod interface;
mod serverless;
mod wayland;
mod x11;

pub use interface::{CheckResult, Purpose, Server, Window};

use anyhow::Result;
use config_gen::Platform;
use std::time::Duration;

/// Connects to the platform. Call this before EGL is loaded. `timeout` is how long an X server may take to show a
/// window or a frame.
pub fn connect(platform: Platform, purpose: Purpose, timeout: Duration) -> Result<Box<dyn Server>> {
    if platform == Platform::X11 {
        return Ok(Box::new(x11::X11::connect(purpose, timeout)?));
    }
    let dump = dump::Dump::start(purpose)?;
    Ok(match platform {
        Platform::Wayland => Box::new(wayland::Wayland::connect(purpose, dump)?),
        Platform::Device => Box::new(serverless::KhrDisplay::find(dump)?),
        _ => Box::new(serverless::Headless(dump)),
    })
}
