//! The present modes of GLX windows, and what a GLX program sees when Vulkan fails.

use crate::client::{HEIGHT, WIDTH, pattern};
use crate::layer::*;
use ash::vk::{self, PresentModeKHR as PresentMode, Result as Vk};
use vkegl_test_layer::Fault;
use vkegl_tests::glx::*;
use vkegl_tests::*;

const ACQUIRE: &str = "vkAcquireNextImageKHR";
const PRESENT: &str = "vkQueuePresentKHR";

fn simulated_glx() -> Setup {
    simulated_on(Platform::Xlib, "plain").with_glx()
}

/// Swaps a frame, and returns the swapchain's present mode once the frame has been presented.
#[track_caller]
fn present(app: &GlxApp, frame: usize) -> PresentMode {
    draw_pattern(WIDTH, HEIGHT, frame);
    app.swap();
    await_presented(&pattern(frame)).swapchain.present_mode
}

#[test]
fn intervals_choose_the_present_mode_unless_the_setting_does() {
    let modes = || {
        let app = GlxApp::new(WIDTH, HEIGHT);
        [(0, 0), (1, 1), (2, -1)].map(|(frame, interval)| {
            glXSwapIntervalEXT(app.dpy, app.window.native(), interval);
            let late_swaps_tear = drawable_attrib(app.dpy, app.window.native(), GLX_LATE_SWAPS_TEAR_EXT);
            assert_eq!(late_swaps_tear, i32::from(interval < 0));
            present(&app, frame)
        })
    };
    simulated_glx()
        .run(|| assert_eq!(modes(), [PresentMode::IMMEDIATE, PresentMode::FIFO, PresentMode::FIFO_RELAXED]));
    simulated_glx()
        .env("VKEGL_PRESENT_MODE", "mailbox")
        .run(|| assert_eq!(modes(), [PresentMode::MAILBOX; 3]));
}

#[test]
fn a_device_that_cannot_tear_has_no_negative_interval() {
    simulated_glx().run(|| {
        change_device(|device| device.surface_support.present_modes = vec![PresentMode::FIFO]);
        let app = GlxApp::new(WIDTH, HEIGHT);
        assert!(!glx_extensions(app.dpy).contains(&"GLX_EXT_swap_control_tear".into()));
        raises(app.dpy, "BadValue", || glXSwapIntervalEXT(app.dpy, app.window.native(), -1));
        assert_eq!(glXGetSwapIntervalMESA(), 1);
    });
}

#[test]
fn a_swapchain_or_a_device_is_rebuilt_without_the_app_noticing() {
    let outcome = simulated_glx().run(|| {
        let app = GlxApp::new(WIDTH, HEIGHT);
        present(&app, 0);
        let faults = [
            Fault::once(ACQUIRE, Vk::ERROR_OUT_OF_DATE_KHR),
            Fault::once(PRESENT, Vk::ERROR_OUT_OF_DATE_KHR),
            Fault { times: 3, ..Fault::once(ACQUIRE, Vk::TIMEOUT) },
            Fault::once("vkQueueSubmit", Vk::ERROR_DEVICE_LOST),
            Fault::once(PRESENT, Vk::ERROR_DEVICE_LOST),
        ];
        for (frame, fault) in (1..).zip(faults) {
            inject(fault);
            present(&app, frame);
            glXWaitGL();
            assert_eq!(record().injected.last(), Some(&(fault.function, fault.result)));
        }
        app.desktop.disconnect();
        assert_eq!(record().live_objects(), [].into());
    });
    assert!(outcome.log().iter().all(|line| line.contains("lost")), "{}", outcome.stderr);
}

/// Xlib's default handler would end the program at an X error.
#[test]
fn a_frame_that_cannot_be_shown_is_logged_and_raises_no_error() {
    let outcome = simulated_glx().run(|| {
        let app = GlxApp::new(WIDTH, HEIGHT);
        present(&app, 0);
        inject(Fault::once(PRESENT, Vk::ERROR_OUT_OF_DEVICE_MEMORY));
        app.swap();
        present(&app, 1);
        // A single-buffered window presents in `glXWaitGL`.
        let _single = GlxApp::with(WIDTH, HEIGHT, &[GLX_DOUBLEBUFFER, 0]);
        inject(Fault::always(PRESENT, Vk::ERROR_OUT_OF_DEVICE_MEMORY));
        clear(RED);
        glXWaitGL();
    });
    outcome.assert_logged(&["a frame was not shown", "memory"]);
}

#[test]
fn a_window_whose_swapchain_could_not_be_made_gets_one_for_a_later_frame() {
    let outcome = simulated_glx().run(|| {
        inject(Fault::always("vkCreateSwapchainKHR", Vk::ERROR_OUT_OF_DEVICE_MEMORY));
        let app = GlxApp::new(WIDTH, HEIGHT);
        app.swap();
        glXWaitGL();
        assert_eq!(record().presented, 0);
        stop_injecting();
        present(&app, 1);
        assert_eq!(record().live_objects()[&vk::ObjectType::SWAPCHAIN_KHR], 1);
    });
    outcome.assert_logged(&["a frame was not shown", "vkCreateSwapchainKHR"]);
}
