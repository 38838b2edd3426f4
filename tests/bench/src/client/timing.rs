//! How long things take.

use super::program::{self, Program, WARM_UP_FRAMES, Windows, draw};
use super::report;
use crate::results::median;
use crate::stage::{FULL_HD, SCREEN, SMALL, Size};
use anyhow::Result;
use std::thread;
use std::time::{Duration, Instant};
use vkegl_tests::*;

const DAMAGE: [i32; 4] = [0, 0, 64, 64];
const TENTH_OF_SCREEN: Size = Size(1214, 683);

fn milliseconds(start: Instant) -> f64 {
    start.elapsed().as_secs_f64() * 1e3
}

/// Milliseconds per frame, up to the arrival of the last one. Fails if one is dropped.
fn frame_time(windows: &mut Windows, length: Duration, frame: impl Fn(u64)) -> Result<f64> {
    let before = windows.presents.so_far()?;
    let warm = WARM_UP_FRAMES * windows.ids.len() as u64;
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
    Ok(milliseconds(start) / frames as f64)
}

pub fn latency(length: Duration) -> Result<()> {
    let (mut windows, program) = program::start(1, FULL_HD)?;
    let surface = program.window(windows.ids[0]);
    let start = Instant::now();
    let mut frames = 0;
    let mut times = Vec::new();
    while start.elapsed() < length || times.is_empty() {
        draw(frames);
        glFinish();
        thread::sleep(Duration::from_millis(5));
        let swapped = Instant::now();
        ok(eglSwapBuffers(program.dpy, surface));
        frames += 1;
        windows.presents.wait_for(frames)?;
        times.extend((frames > WARM_UP_FRAMES).then(|| milliseconds(swapped)));
    }
    report("latency", median(&times));

    let start = Instant::now();
    let mut most_queued = 0;
    while start.elapsed() < length / 2 {
        program.show(surface, frames);
        most_queued = most_queued.max(frames.saturating_sub(windows.presents.so_far()?));
        frames += 1;
    }
    report("queued", most_queued as f64);
    Ok(())
}

pub fn damage(length: Duration) -> Result<()> {
    let (mut windows, program) = program::start(1, SCREEN)?;
    let surface = program.window(windows.ids[0]);
    draw(0);
    // Both kinds of swap follow the same small drawing.
    glEnable(GL_SCISSOR_TEST);
    glScissor(DAMAGE[0], DAMAGE[1], DAMAGE[2], DAMAGE[3]);
    let full = frame_time(&mut windows, length, |frame| program.show(surface, frame))?;
    report("full", full);
    if has_extension(program.dpy, "EGL_KHR_swap_buffers_with_damage") {
        let damaged = frame_time(&mut windows, length, |frame| {
            draw(frame);
            ok(eglSwapBuffersWithDamageKHR(program.dpy, surface, &DAMAGE, 1));
        })?;
        report("damaged", damaged);
    }
    Ok(())
}

/// A headless window's driver sends nothing, so what is left is the readback and the copy.
pub fn own_damage(length: Duration) -> Result<()> {
    let program = Program::start(&Desktop::connect());
    let size = [EGL_WIDTH, SCREEN.0, EGL_HEIGHT, SCREEN.1];
    let surface = program.bind(ok(eglCreateWindowSurface(program.dpy, program.config, NONE, &size)));
    ok(eglSwapInterval(program.dpy, 0));
    draw(0);
    glEnable(GL_SCISSOR_TEST);
    glScissor(DAMAGE[0], DAMAGE[1], DAMAGE[2], DAMAGE[3]);
    let time_with = |rectangles| {
        let nanoseconds = median_call_time(length, || {
            draw(0);
            ok(eglSwapBuffersWithDamageKHR(program.dpy, surface, &DAMAGE, rectangles));
            ok(eglWaitClient());
        });
        nanoseconds / 1e6
    };
    let full = time_with(0);
    let damaged = time_with(1);
    report("full", full);
    report("damaged", damaged);
    report("gain", full / damaged);
    Ok(())
}

pub fn startup(_: Duration) -> Result<()> {
    let desktop = Desktop::connect();
    let mut windows = Windows::open(&desktop, 1, SMALL)?;
    // A linked program has loaded libEGL before its first call.
    abi::symbol("libEGL.so.1", "eglGetDisplay");
    let start = Instant::now();
    let program = Program::start(&desktop);
    program.show(program.window(windows.ids[0]), 0);
    windows.presents.wait_for(1)?;
    report("first-frame", milliseconds(start));
    Ok(())
}

fn call_time(key: &str, length: Duration, call: impl FnMut()) {
    report(key, median_call_time(length, call));
}

/// In nanoseconds, over batches that are long enough to hide the clock's cost.
fn median_call_time(length: Duration, mut call: impl FnMut()) -> f64 {
    let start = Instant::now();
    let mut batch = 1;
    let mut times = Vec::new();
    while start.elapsed() < length || times.is_empty() {
        let batch_start = Instant::now();
        for _ in 0..batch {
            call();
        }
        match milliseconds(batch_start) {
            ..1.0 => batch *= 2,
            time => times.push(time * 1e6 / f64::from(batch)),
        }
    }
    median(&times)
}

pub fn calls(length: Duration) -> Result<()> {
    let mut program = Program::offscreen();
    let length = length / 5;
    let dpy = program.dpy;
    let surface = program.pbuffer(Size(256, 256));
    let mut other = gles_context(dpy, program.config, NONE);
    call_time("make-current", length, || {
        std::mem::swap(&mut program.context, &mut other);
        program.bind(surface);
    });
    call_time("make-current-again", length, || _ = program.bind(surface));
    call_time("get-current", length, || _ = ok(eglGetCurrentContext()));
    call_time("fence", length, || {
        let fence = ok(eglCreateSync(dpy, EGL_SYNC_FENCE, &[]));
        ok(eglClientWaitSync(dpy, fence, EGL_SYNC_FLUSH_COMMANDS_BIT, EGL_FOREVER));
        ok(eglDestroySync(dpy, fence));
    });
    call_time("offscreen", length, || {
        draw(0);
        glFinish();
    });
    call_time("gl-call", length, || assert_eq!(glGetError(), GL_NO_ERROR));
    Ok(())
}

/// GL calls that go through a wrapper, with as little as can be for the driver to do.
pub fn wrappers(length: Duration) -> Result<()> {
    let (windows, program) = program::start(1, SMALL)?;
    let length = length / 3;
    program.window(windows.ids[0]);
    draw_strip(WHOLE_VIEWPORT, "vec4(1.0)");
    call_time("clear", length, || glClear(0));
    call_time("draw", length, || glDrawArrays(GL_TRIANGLES, 0, 0));
    call_time("query", length, || glGetIntegerv(GL_ACTIVE_TEXTURE, &mut 0));
    assert_eq!(glGetError(), GL_NO_ERROR);
    Ok(())
}

/// Milliseconds per swap, with `count` windows drawn in turn.
fn swap_time(desktop: &Desktop, program: &Program, count: i32, size: Size, length: Duration) -> Result<f64> {
    let mut windows = Windows::open(desktop, count, size)?;
    let surfaces: Vec<_> = windows.ids.iter().map(|&id| program.window(id)).collect();
    let time = frame_time(&mut windows, length, |frame| {
        program.show(program.bind(surfaces[frame as usize % surfaces.len()]), frame)
    });
    program.bind(NONE);
    for surface in surfaces {
        ok(eglDestroySurface(program.dpy, surface));
    }
    time
}

pub fn scaling(length: Duration) -> Result<()> {
    let desktop = Desktop::connect();
    let program = Program::start(&desktop);
    let time = |count, size| swap_time(&desktop, &program, count, size, length);
    let two = time(2, SMALL)?;
    let twenty = time(20, SMALL)?;
    report("two", two);
    report("twenty", twenty);
    report("windows", twenty / two);
    let per_megapixel = |size: Size| time(1, size).map(|time| time * 1e6 / size.pixels());
    let tenth = per_megapixel(TENTH_OF_SCREEN)?;
    let whole = per_megapixel(SCREEN)?;
    report("tenth", tenth);
    report("whole", whole);
    report("pixels", whole / tenth);
    Ok(())
}
