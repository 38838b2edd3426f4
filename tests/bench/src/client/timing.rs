//! Measures latency, swaps with damage, start-up, single calls, and scaling with windows and pixels.

use super::frames::frame_time;
use super::program::{self, Program, WARM_UP_FRAMES, Windows, draw};
use super::report;
use crate::environment::{FULL_HD, SCREEN, SMALL, Size};
use crate::results::median;
use anyhow::Result;
use std::thread;
use std::time::{Duration, Instant};
use vkegl_tests::*;

const DAMAGE: [i32; 4] = [0, 0, 64, 64];
const TENTH_OF_SCREEN: Size = Size(1214, 683);

pub fn milliseconds(start: Instant) -> f64 {
    start.elapsed().as_secs_f64() * 1e3
}

/// The median time from `present` of a finished frame to its arrival, in milliseconds.
pub fn time_to_pixels(windows: &mut Windows, length: Duration, mut present: impl FnMut()) -> Result<f64> {
    let before = windows.presents.count()?;
    let start = Instant::now();
    let mut frames = 0;
    let mut times = Vec::new();
    while start.elapsed() < length || times.is_empty() {
        draw(frames);
        glFinish();
        thread::sleep(Duration::from_millis(5));
        let presented = Instant::now();
        present();
        frames += 1;
        windows.presents.wait_for(before + frames)?;
        times.extend((frames > WARM_UP_FRAMES).then(|| milliseconds(presented)));
    }
    Ok(median(&times))
}

pub fn latency(length: Duration) -> Result<()> {
    let (mut windows, program) = program::start(1, FULL_HD)?;
    let surface = program.x11_window(windows.ids[0]);
    let swap = || _ = ok(eglSwapBuffers(program.dpy, surface));
    report("latency", time_to_pixels(&mut windows, length, swap)?);

    let mut frames = windows.presents.count()?;
    let start = Instant::now();
    let mut most_queued = 0;
    while start.elapsed() < length / 2 {
        program.show(surface, frames);
        most_queued = most_queued.max(frames.saturating_sub(windows.presents.count()?));
        frames += 1;
    }
    report("queued", most_queued as f64);
    Ok(())
}

/// Restricts drawing to `DAMAGE`, so that full swaps and swaps with damage follow the same drawing.
fn draw_only_to_damage() {
    draw(0);
    glEnable(GL_SCISSOR_TEST);
    glScissor(DAMAGE[0], DAMAGE[1], DAMAGE[2], DAMAGE[3]);
}

pub fn damage(length: Duration) -> Result<()> {
    let (mut windows, program) = program::start(1, SCREEN)?;
    let surface = program.x11_window(windows.ids[0]);
    draw_only_to_damage();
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

/// Times vkegl's own readback and copy, on a headless window, for which the driver sends nothing to a server.
pub fn own_damage(length: Duration) -> Result<()> {
    let program = Program::start(&Desktop::connect());
    let size = [EGL_WIDTH, SCREEN.0, EGL_HEIGHT, SCREEN.1];
    let surface = program.bind(ok(eglCreateWindowSurface(program.dpy, program.config, NONE, &size)));
    ok(eglSwapInterval(program.dpy, 0));
    draw_only_to_damage();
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
    first_frame(|_| {})
}

/// Start-up of a toolkit that inspects every config to pick one itself, as GLFW does.
pub fn startup_listing(_: Duration) -> Result<()> {
    first_frame(|dpy| {
        for config in all_configs(dpy) {
            config_attrib(dpy, config, EGL_RENDERABLE_TYPE);
        }
    })
}

/// Times start-up until the first frame reaches the server. `ask` is called straight after `eglInitialize`.
fn first_frame(ask: impl Fn(Handle)) -> Result<()> {
    let desktop = Desktop::connect();
    let mut windows = Windows::open(&desktop, 1, SMALL)?;
    // A linked program has loaded libEGL before its first call.
    abi::symbol("libEGL.so.1", "eglGetDisplay");
    let start = Instant::now();
    let dpy = desktop.display();
    ask(dpy);
    let program = Program::on(dpy);
    program.show(program.x11_window(windows.ids[0]), 0);
    windows.presents.wait_for(1)?;
    report("first-frame", milliseconds(start));
    Ok(())
}

fn call_time(key: &str, length: Duration, call: impl FnMut()) {
    report(key, median_call_time(length, call));
}

/// The median time of `call` in nanoseconds, over batches that are long enough to hide the cost of reading the clock.
pub fn median_call_time(length: Duration, mut call: impl FnMut()) -> f64 {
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

#[derive(Clone, Copy)]
pub enum Call {
    MakeCurrent,
    CreateSync,
    ClientWaitSync,
    DestroySync,
}

/// Times `eglMakeCurrent` and a fence's life cycle, calling `before` ahead of each EGL call. Returns the current
/// surface.
pub fn bind_and_fence(program: &mut Program, length: Duration, before: impl Fn(Call)) -> Handle {
    let dpy = program.dpy;
    let surface = program.pbuffer(Size(256, 256));
    let mut other = gles_context(dpy, program.config, NONE);
    call_time("make-current", length, || {
        std::mem::swap(&mut program.context, &mut other);
        before(Call::MakeCurrent);
        program.bind(surface);
    });
    call_time("fence", length, || {
        before(Call::CreateSync);
        let fence = ok(eglCreateSync(dpy, EGL_SYNC_FENCE, &[]));
        before(Call::ClientWaitSync);
        ok(eglClientWaitSync(dpy, fence, EGL_SYNC_FLUSH_COMMANDS_BIT, EGL_FOREVER));
        before(Call::DestroySync);
        ok(eglDestroySync(dpy, fence));
    });
    surface
}

pub fn calls(length: Duration) -> Result<()> {
    let mut program = Program::offscreen();
    let length = length / 5;
    let surface = bind_and_fence(&mut program, length, |_| {});
    call_time("make-current-again", length, || _ = program.bind(surface));
    call_time("get-current", length, || _ = ok(eglGetCurrentContext()));
    call_time("offscreen", length, || {
        draw(0);
        glFinish();
    });
    call_time("gl-call", length, || assert_eq!(glGetError(), GL_NO_ERROR));
    Ok(())
}

/// Times GL calls that vkegl wraps, with arguments that leave the driver almost nothing to do.
pub fn wrappers(length: Duration) -> Result<()> {
    let (windows, program) = program::start(1, SMALL)?;
    let length = length / 3;
    program.x11_window(windows.ids[0]);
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
    let surfaces: Vec<_> = windows.ids.iter().map(|&id| program.x11_window(id)).collect();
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
