//! What a swap costs where a GPU draws.

use super::program::{WARM_UP_FRAMES, draw};
use super::report;
use crate::environment::cpu_time;
use crate::results::median;
use anyhow::Result;
use ash::vk::PresentModeKHR;
use std::time::{Duration, Instant};
use vkegl_tests::vulkan::{AppVulkan, MinimalRenderLoop, NativeWindow};
use vkegl_tests::*;

/// The time that each frame takes on the CPU, and also on the simulated GPU.
const WORK: Duration = Duration::from_millis(8);
const BATCH: u32 = 100;
/// The windows are small, so that Mesa's own drawing takes negligible time.
pub const WIDTH: i32 = 64;
pub const HEIGHT: i32 = 48;

functions! { |name| abi::symbol(&std::env::var("VKEGL_HOST").expect("the test host is not in use"), name);
    fn vkegl_test_host_load_gpu(microseconds: u64);
}

fn unpaced_app() -> App {
    let app = App::with(WIDTH, HEIGHT, RGBA8888, &[], &[]);
    ok(eglSwapInterval(app.dpy, 0));
    app
}

/// Milliseconds per frame of a program that keeps the CPU busy for `WORK`, draws, and calls `show`. `finish` waits for
/// the last frame.
pub fn busy_frame_time(length: Duration, mut show: impl FnMut(), finish: impl Fn()) -> f64 {
    let mut time_of = |frames: u64| {
        let start = Instant::now();
        for frame in 0..frames {
            let begun = Instant::now();
            while begun.elapsed() < WORK {}
            draw(frame);
            show();
        }
        finish();
        start.elapsed()
    };
    time_of(WARM_UP_FRAMES);
    let frames = WARM_UP_FRAMES.max(4 * length.div_duration_f64(WORK) as u64);
    time_of(frames).as_secs_f64() * 1e3 / frames as f64
}

pub fn overlap(length: Duration) -> Result<()> {
    let app = unpaced_app();
    let show = || {
        vkegl_test_host_load_gpu(WORK.as_micros() as u64);
        app.swap();
    };
    report("frame", busy_frame_time(length, show, || _ = ok(eglWaitClient())));
    Ok(())
}

/// The CPU time of the whole process in microseconds per frame, averaged over one batch.
fn batch_cpu_time(mut frame: impl FnMut()) -> f64 {
    let before = cpu_time(libc::CLOCK_PROCESS_CPUTIME_ID);
    for _ in 0..BATCH {
        frame();
    }
    (cpu_time(libc::CLOCK_PROCESS_CPUTIME_ID) - before).as_secs_f64() * 1e6 / f64::from(BATCH)
}

/// Makes an FBO whose renderbuffer takes the place of an image shared with Vulkan.
fn new_framebuffer() -> i32 {
    let renderbuffer = generated(glGenRenderbuffers);
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, WIDTH, HEIGHT);
    let framebuffer = generated(glGenFramebuffers);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, framebuffer);
    glFramebufferRenderbuffer(GL_DRAW_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, renderbuffer);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    framebuffer
}

fn blit_to(framebuffer: i32) {
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, framebuffer);
    glBlitFramebuffer(0, 0, WIDTH, HEIGHT, 0, 0, WIDTH, HEIGHT, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
}

/// Flushes and exports a sync file, which GL has to do for any frame that Vulkan presents.
fn export_fence(dpy: Handle) {
    let fence = ok(eglCreateSyncKHR(dpy, EGL_SYNC_NATIVE_FENCE_ANDROID, &[]));
    glFlush();
    let file = eglDupNativeFenceFDANDROID(dpy, fence);
    // SAFETY: the descriptor is ours.
    assert_eq!(unsafe { libc::close(file) }, 0);
    ok(eglDestroySyncKHR(dpy, fence));
}

pub fn swap_cost(length: Duration) -> Result<()> {
    let app = unpaced_app();
    let egl_frame = || {
        draw(0);
        app.swap();
    };
    let window = app.desktop.window(app.dpy, app.config, WIDTH, HEIGHT);
    let mut egl_times = Vec::new();
    let mut blit_context_times = Vec::new();
    let mut vulkan_times = Vec::new();
    let mut floor_times = Vec::new();
    let mut blit_times = Vec::new();
    let framebuffer = new_framebuffer();
    let native = NativeWindow::on_wayland(&app.desktop, &window);
    AppVulkan::new().with_swapchain(native, PresentModeKHR::MAILBOX, |swapchain| {
        let mut bare = MinimalRenderLoop::new(swapchain);
        let start = Instant::now();
        while start.elapsed() < length * 2 || egl_times.len() < 3 {
            egl_times.push(batch_cpu_time(egl_frame));
            glReadBuffer(GL_NONE);
            blit_context_times.push(batch_cpu_time(egl_frame));
            glReadBuffer(GL_BACK);
            vulkan_times.push(batch_cpu_time(|| bare.clear_and_present()));
            floor_times.push(batch_cpu_time(|| {
                draw(0);
                export_fence(app.dpy);
                bare.clear_and_present();
            }));
            blit_times.push(batch_cpu_time(|| {
                draw(0);
                blit_to(framebuffer);
                export_fence(app.dpy);
                bare.clear_and_present();
            }));
        }
    });
    assert_eq!(glGetError(), GL_NO_ERROR);
    report("egl", median(&egl_times));
    report("vulkan", median(&vulkan_times));
    report("more", median(&egl_times) - median(&vulkan_times));
    report("more-blit-context", median(&blit_context_times) - median(&vulkan_times));
    report("floor", median(&floor_times) - median(&vulkan_times));
    report("floor-blit", median(&blit_times) - median(&vulkan_times));
    Ok(())
}
