//! What a swap costs where a GPU draws.

use super::program::{WARM_UP_FRAMES, draw};
use super::{allocations, report};
use crate::results::median;
use crate::stage::cpu_time;
use anyhow::Result;
use ash::vk::PresentModeKHR;
use std::time::{Duration, Instant};
use vkegl_tests::vulkan::{AppVulkan, BareFrames, NativeWindow};
use vkegl_tests::*;

/// What a frame takes on the CPU, and again on the played GPU.
const WORK: Duration = Duration::from_millis(8);
const BATCH: u32 = 100;

functions! { |name| abi::symbol(&std::env::var("VKEGL_HOST").expect("the test host is not in use"), name);
    fn vkegl_test_host_load_gpu(microseconds: u64);
}

/// Its window is small, so that Mesa's own drawing takes no time to speak of.
fn unpaced_app() -> App {
    let app = App::with(64, 48, RGBA8888, &[], &[]);
    ok(eglSwapInterval(app.dpy, 0));
    app
}

pub fn overlap(length: Duration) -> Result<()> {
    let app = unpaced_app();
    let time_of = |frames: u64| {
        let start = Instant::now();
        for frame in 0..frames {
            let begun = Instant::now();
            while begun.elapsed() < WORK {}
            draw(frame);
            vkegl_test_host_load_gpu(WORK.as_micros() as u64);
            app.swap();
        }
        ok(eglWaitClient());
        start.elapsed()
    };
    time_of(WARM_UP_FRAMES);
    let frames = WARM_UP_FRAMES.max(4 * length.div_duration_f64(WORK) as u64);
    report("frame", time_of(frames).as_secs_f64() * 1e3 / frames as f64);
    Ok(())
}

/// Microseconds of all this process's threads, for each frame of one batch.
fn batch_cpu_time(mut frame: impl FnMut()) -> f64 {
    let before = cpu_time(libc::CLOCK_PROCESS_CPUTIME_ID);
    for _ in 0..BATCH {
        frame();
    }
    (cpu_time(libc::CLOCK_PROCESS_CPUTIME_ID) - before).as_secs_f64() * 1e6 / f64::from(BATCH)
}

/// GL's part in any frame that Vulkan presents, before a pixel has been copied.
fn clear_and_export_fence(dpy: Handle) {
    draw(0);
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
    let window = app.desktop.window(app.dpy, app.config, 64, 48);
    let mut egl_times = Vec::new();
    let mut vulkan_times = Vec::new();
    let mut floor_times = Vec::new();
    let native = NativeWindow::on_wayland(&app.desktop, &window);
    AppVulkan::new().with_swapchain(native, PresentModeKHR::MAILBOX, |swapchain| {
        let mut bare = BareFrames::new(swapchain);
        let start = Instant::now();
        while start.elapsed() < length * 2 || egl_times.len() < 3 {
            egl_times.push(batch_cpu_time(egl_frame));
            vulkan_times.push(batch_cpu_time(|| bare.clear_and_present()));
            floor_times.push(batch_cpu_time(|| {
                clear_and_export_fence(app.dpy);
                bare.clear_and_present();
            }));
        }
    });
    report("egl", median(&egl_times));
    report("vulkan", median(&vulkan_times));
    report("more", median(&egl_times) - median(&vulkan_times));
    report("floor", median(&floor_times) - median(&vulkan_times));
    let (_, made) = allocations::during(|| batch_cpu_time(egl_frame));
    report("allocations", made.ours as f64 / f64::from(BATCH));
    Ok(())
}
