//! A window whose Vulkan call blocks does not hold up a window on another thread.

use crate::layer::*;
use vkegl_tests::*;

#[test]
fn a_blocked_present_or_resize_stalls_no_other_window() {
    for platform in Platform::SERVERS {
        recorded_on(platform).run(|| {
            let App { desktop, dpy, config, .. } = App::new(8, 8);
            ok(eglMakeCurrent(dpy, NONE, NONE, NONE));
            for function in ["vkQueuePresentKHR", "vkCreateSwapchainKHR", "vkQueueWaitIdle"] {
                let windows = [(); 2].map(|()| desktop.window(dpy, config, 64, 48));
                let [blocked, free] = windows
                    .each_ref()
                    .map(|window| ok(eglCreateWindowSurface(dpy, config, window.native(), &[])));
                let show_two_sizes = |surface, window: &Window, between: &dyn Fn()| {
                    ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
                    show_pattern(dpy, surface, window, 0);
                    between();
                    window.resize(80, 60);
                    // On Wayland the old swapchain is destroyed a few frames later.
                    for frame in 1..5 {
                        show_pattern(dpy, surface, window, frame);
                    }
                    ok(eglMakeCurrent(dpy, NONE, NONE, NONE));
                };
                std::thread::scope(|scope| {
                    scope
                        .spawn(|| show_two_sizes(blocked, &windows[0], &|| (control().hold)(Some(function))));
                    eventually(|| {
                        if record().is_holding_a_call { Ok(()) } else { Err(format!("no {function}")) }
                    });
                    show_two_sizes(free, &windows[1], &|| ());
                    assert!(record().is_holding_a_call);
                    (control().hold)(None);
                });
            }
        });
    }
}
