//! `GLX_OML_sync_control`. A wait asks the server again and again, so it holds no lock and ends if the window goes.

use super::{swap, windows};
use crate::base::egl::Surface;
use crate::base::error::{Error, Result, STATUS_BAD_VALUE, error};
use crate::objects::connection::Connection;
use crate::objects::drawable::Drawable;
use std::sync::Arc;
use std::time::Duration;
use x11rb::connection::RequestConnection;

const POLLING_INTERVAL: Duration = Duration::from_millis(1);

/// The refresh that a call names: `count`, or if that has passed, the next whose count leaves this remainder.
#[derive(Clone, Copy)]
pub struct Target {
    pub count: i64,
    pub divisor: i64,
    pub remainder: i64,
}

impl Target {
    fn check(self) -> Result<Self> {
        let Self { count, divisor, remainder } = self;
        if count < 0 || divisor < 0 || remainder < 0 || divisor > 0 && remainder >= divisor {
            return Err(error!(STATUS_BAD_VALUE, "{count}, {divisor} and {remainder} name no refresh"));
        }
        Ok(self)
    }

    fn after(self, now: i64) -> i64 {
        if now < self.count || self.divisor == 0 {
            return self.count;
        }
        (now + 1).saturating_add((self.remainder - (now + 1)).rem_euclid(self.divisor))
    }
}

pub struct Counters {
    drawable: Arc<Drawable>,
    surface: Arc<dyn Surface>,
}

/// The functions report a failure only by their result.
fn without_x_error(error: impl Into<Error>) -> Error {
    Error { code: STATUS_BAD_VALUE, ..error.into() }
}

impl Counters {
    pub fn of(connection: &Connection, id: u32) -> Result<Self> {
        let drawable = windows::drawable(connection, id).map_err(without_x_error)?;
        let new = || {
            drawable.surface_to_bind(connection.display.native, &connection.systems).map_err(without_x_error)
        };
        Ok(Self { surface: drawable.surface().map_or_else(new, Ok)?, drawable })
    }

    /// The time of the last refresh in microseconds, the count of refreshes, and the count of swaps.
    pub fn values(&self) -> Result<[i64; 3]> {
        let [time, refreshes] = self.surface.last_refresh().map_err(without_x_error)?;
        Ok([time as i64, refreshes as i64, self.drawable.state.lock().swaps])
    }

    pub fn rate(&self) -> Result<(i32, i32)> {
        self.surface.refresh_rate().map_err(without_x_error)
    }

    fn wait_until(&self, is_reached: impl Fn(i64, i64) -> bool) -> Result<[i64; 3]> {
        loop {
            let values @ [_, refreshes, swaps] = self.values()?;
            if is_reached(refreshes, swaps) {
                return Ok(values);
            }
            std::thread::sleep(POLLING_INTERVAL);
        }
    }

    pub fn wait_for_refresh(&self, target: Target) -> Result<[i64; 3]> {
        let target = target.check()?.after(self.values()?[1]);
        self.wait_until(|refreshes, _| refreshes >= target)
    }

    /// A count of zero means the last swap so far.
    pub fn wait_for_swap(&self, count: i64) -> Result<[i64; 3]> {
        if count < 0 {
            return Err(error!(STATUS_BAD_VALUE, "there is no swap {count}"));
        }
        self.wait_until(|_, swaps| swaps >= count)?;
        self.surface.finish();
        let target = self.drawable.state.lock().last_target;
        self.wait_until(|refreshes, _| refreshes >= target)
    }
}

/// `glXSwapBuffersMscOML`. Vulkan has no present at a given refresh, so the call waits for it, and then swaps.
pub fn swap_at(connection: &Connection, id: u32, target: Target) -> Result<i64> {
    target.check()?;
    let counters = Counters::of(connection, id)?;
    let drawable = &counters.drawable;
    if !swap::has_frames(drawable) {
        return Ok(0);
    }
    if drawable.window().is_some() {
        let target = target.after(counters.values()?[1]);
        // With DRI3, a frame that waits for a refresh is shown at the one after its swap.
        let has_dri3 = matches!(connection.xcb.extension_information("DRI3"), Ok(Some(_)));
        let refreshes_early = i64::from(has_dri3 && drawable.state.lock().interval > 0);
        counters.wait_until(|refreshes, _| refreshes >= target - refreshes_early)?;
        drawable.state.lock().last_target = target;
    }
    swap::swap(drawable, id)?;
    Ok(drawable.state.lock().swaps)
}
