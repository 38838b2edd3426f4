//! Times frames up to their arrival at an X server.

use super::program::{WARM_UP_FRAMES, Windows};
use anyhow::Result;
use std::time::{Duration, Instant};

/// Milliseconds for each frame. Fails if one is dropped.
pub fn frame_time(windows: &mut Windows, length: Duration, mut frame: impl FnMut(u64)) -> Result<f64> {
    let warm = WARM_UP_FRAMES * windows.ids.len() as u64;
    let before = windows.presents.count()?;
    for number in 0..warm {
        frame(number);
    }
    windows.presents.wait_for(before + warm)?;
    let start = Instant::now();
    let mut frames = 0;
    while start.elapsed() < length {
        frame(frames);
        frames += 1;
    }
    windows.presents.wait_for(before + warm + frames)?;
    Ok(start.elapsed().as_secs_f64() * 1e3 / frames as f64)
}
