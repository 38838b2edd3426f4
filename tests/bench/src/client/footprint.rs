//! What a program costs besides time: threads and memory.

use super::program::{self, WARM_UP_FRAMES, draw};
use super::report;
use crate::environment::{FULL_HD, SMALL};
use anyhow::{Context, Result};
use std::fs;
use std::time::Duration;
use vkegl_tests::*;

/// The prefix of the names of the threads that Mesa's Vulkan drivers start for each swapchain.
const SWAPCHAIN_THREAD: &str = "WSI ";

fn threads() -> Result<f64> {
    let mut count = 0;
    for task in fs::read_dir("/proc/self/task")? {
        count += u32::from(!fs::read_to_string(task?.path().join("comm"))?.starts_with(SWAPCHAIN_THREAD));
    }
    Ok(count.into())
}

pub fn no_window(_: Duration) -> Result<()> {
    let (_, program) = program::start(0, SMALL)?;
    program.show(program.pbuffer(SMALL), 0);
    glFinish();
    Ok(())
}

/// Counts the threads that each further window adds. This is also the control for `no_window`, since it shows that the
/// benchmark does notice a `VkDevice`.
pub fn windows(_: Duration) -> Result<()> {
    let (mut windows, program) = program::start(5, SMALL)?;
    let mut counts = Vec::new();
    for (shown, id) in (1..).zip(windows.ids) {
        program.show(program.x11_window(id), 0);
        windows.presents.wait_for(shown)?;
        counts.push(threads()?);
    }
    report("threads", (counts[4] - counts[0]) / 4.0);
    Ok(())
}

/// The process's resident memory, in frames of 1920×1080.
fn resident_frames() -> Result<f64> {
    let status = fs::read_to_string("/proc/self/smaps_rollup")?;
    let line = status.lines().find_map(|line| line.strip_prefix("Rss:")).context("no resident size")?;
    Ok(line.trim().trim_end_matches(" kB").parse::<f64>()? * 1024.0 / (FULL_HD.pixels() * 4.0))
}

/// The mean growth in memory over the second to the fourth call, since the first also loads code.
fn growth(mut add: impl FnMut(usize) -> Result<()>) -> Result<f64> {
    add(0)?;
    let before = resident_frames()?;
    for window in 1..4 {
        add(window)?;
    }
    Ok((resident_frames()? - before) / 3.0)
}

pub fn memory(_: Duration) -> Result<()> {
    let (mut windows, program) = program::start(4, FULL_HD)?;
    let buffer = growth(|_| {
        program.pbuffer(FULL_HD);
        draw(0);
        glFinish();
        Ok(())
    })?;
    let window = growth(|index| {
        let surface = program.x11_window(windows.ids[index]);
        let before = windows.presents.count()?;
        for frame in 0..WARM_UP_FRAMES * 2 {
            program.show(surface, frame);
        }
        windows.presents.wait_for(before + WARM_UP_FRAMES * 2)
    })?;
    report("buffer", buffer);
    report("beyond-buffer", window - buffer);
    Ok(())
}
