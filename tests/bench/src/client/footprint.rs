//! What a program costs besides time: threads, memory and allocations.

use super::program::{self, WARM_UP_FRAMES, draw};
use super::{allocations, report};
use crate::stage::{FULL_HD, SMALL};
use anyhow::{Context, Result};
use std::fs;
use std::time::Duration;
use vkegl_tests::*;

const STEADY_FRAMES: u64 = 100;

/// vkegl's threads have names that start with its own.
fn report_threads() -> Result<()> {
    let mut ours = 0;
    for task in fs::read_dir("/proc/self/task")? {
        let name = fs::read_to_string(task?.path().join("comm"))?;
        ours += u32::from(name.starts_with("vkegl"));
    }
    report("threads", ours.into());
    Ok(())
}

pub fn no_window(_: Duration) -> Result<()> {
    let (_, program) = program::start(0, SMALL)?;
    program.show(program.pbuffer(SMALL), 0);
    glFinish();
    report_threads()
}

/// The control for `no_window`: it shows that devices and threads are seen when there are some.
pub fn one_window(_: Duration) -> Result<()> {
    let (mut windows, program) = program::start(1, SMALL)?;
    program.show(program.x11_window(windows.ids[0]), 0);
    windows.presents.wait_for(1)?;
    report_threads()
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
        let before = windows.presents.so_far()?;
        for frame in 0..WARM_UP_FRAMES * 2 {
            program.show(surface, frame);
        }
        windows.presents.wait_for(before + WARM_UP_FRAMES * 2)
    })?;
    report("buffer", buffer);
    report("beyond-buffer", window - buffer);
    Ok(())
}

pub fn allocations(_: Duration) -> Result<()> {
    let (windows, program) = program::start(1, SMALL)?;
    let (surface, creation) = allocations::during(|| program.x11_window(windows.ids[0]));
    let frames = |count| {
        for frame in 0..count {
            program.show(surface, frame);
        }
        ok(eglWaitClient());
    };
    frames(WARM_UP_FRAMES * 2);
    let ((), steady) = allocations::during(|| frames(STEADY_FRAMES));
    report("creation", creation.ours as f64);
    report("ours", steady.ours as f64 / STEADY_FRAMES as f64);
    report("all", steady.all as f64 / STEADY_FRAMES as f64);
    Ok(())
}
