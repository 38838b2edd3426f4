//! `EGL_CHROMIUM_sync_control` and `EGL_ANGLE_sync_control_rate`. As on Mesa's EGL, no context has to be current.

use crate::base::error::{Error, Result, error};
use crate::objects::surface::state::Surface;
use khronos::egl;

/// The time of the last refresh in microseconds, the count of refreshes, and the count of finished swaps.
pub fn values(surface: &Surface) -> Result<[u64; 3]> {
    surface.session.require("EGL_CHROMIUM_sync_control")?;
    let mut state = surface.state.lock();
    let window = state.window().ok_or_else(no_window)?;
    let refresh = window.native.sync_values().ok_or_else(no_answer)?;
    Ok([refresh.microseconds, refresh.count, window.presenter.swaps_done()])
}

pub fn rate(surface: &Surface) -> Result<(i32, i32)> {
    surface.session.require("EGL_ANGLE_sync_control_rate")?;
    let mut state = surface.state.lock();
    state.window().ok_or_else(no_window)?.native.refresh_rate().ok_or_else(no_answer)
}

fn no_window() -> Error {
    error!(egl::BAD_SURFACE, "the surface is not a window")
}

fn no_answer() -> Error {
    error!(egl::BAD_SURFACE, "the window has gone, or no monitor is on")
}
