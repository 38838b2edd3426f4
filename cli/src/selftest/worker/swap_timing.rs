//! Times frames that are a clear and a swap, so that nearly all their cost is presenting.

use super::surface::Surface;
use super::windows::Window;
use anyhow::{Result, ensure};
use config_gen::Size;
use khronos::gl;
use rustix::time::{ClockId, clock_gettime};
use serde_json::{Value, json};
use std::time::{Duration, Instant};

/// Enough frames for each buffer and swapchain image to have been used before the timing starts.
const WARM_UP_FRAMES: u32 = 6;
const LENGTH: Duration = Duration::from_millis(400);

/// The CPU time of all the process's threads.
fn cpu_time() -> Duration {
    clock_gettime(ClockId::ProcessCPUTime).try_into().unwrap_or_default()
}

pub fn time_swaps(surface: &dyn Surface, window: &mut dyn Window, size: Size) -> Result<Value> {
    surface.set_interval(0)?;
    let frame = |number: u32| {
        // SAFETY: the context is current.
        unsafe {
            surface.gl().glClearColor(0.2, 0.2, 0.2 + (number % 16) as f32 / 255.0, 1.0);
            surface.gl().glClear(gl::COLOR_BUFFER_BIT);
        }
        surface.swap()
    };
    for number in 0..WARM_UP_FRAMES {
        frame(number)?;
    }
    surface.wait()?;
    let given = window.size(surface)?;
    ensure!(given == size && surface.size()? == size, "the window is {given}");

    let start = Instant::now();
    let cpu_at_start = cpu_time();
    let mut frames = 0;
    while start.elapsed() < LENGTH {
        frame(frames)?;
        frames += 1;
    }
    surface.wait()?;
    let each = |total: Duration| total.as_secs_f64() * 1000.0 / f64::from(frames);
    Ok(json!({"frame_ms": each(start.elapsed()), "cpu_ms": each(cpu_time() - cpu_at_start)}))
}
