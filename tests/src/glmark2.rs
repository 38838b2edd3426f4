//! The glmark2 scene that tests compare between vkegl and Mesa's EGL.

use crate::Platform;

/// The arguments for a static scene of 320×240, which shows a logo through a convolution filter.
pub fn still_scene() -> [&'static str; 3] {
    // On Wayland only a full-screen glmark2 takes the size that the compositor gives it.
    let size = if Platform::current() == Platform::Wayland { "--fullscreen" } else { "--size=320x240" };
    [size, "--benchmark", "effect2d:kernel=1,2,1:duration=1000"]
}
