//! Which Vulkan calls for one window hold up a window on another thread.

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

/// The Vulkan loader searches all of the process's devices to create a swapchain, and crashes on one that is half
/// destroyed.
#[test]
fn no_swapchain_is_created_while_another_thread_destroys_a_device() {
    recorded_on(Platform::Xlib).run(|| {
        let ending = App::new(64, 48);
        ending.show_pattern(0);
        let app = App::new(64, 48);
        app.show_pattern(0);
        (control().slow_down)(ash::vk::ObjectType::DEVICE, std::time::Duration::from_secs(1));
        let dpy = ending.dpy;
        std::thread::scope(|scope| {
            scope.spawn(|| ok(eglTerminate(dpy)));
            eventually(|| {
                (record().slow_calls_under_way > 0).then_some(()).ok_or("no device is ending".to_owned())
            });
            app.window.resize(80, 60);
            draw_pattern(80, 60, 1);
            app.swap();
            assert_eq!(record().slow_calls_under_way, 0);
        });
        app.window.expect(&Picture::pattern(80, 60, 1));
    });
}
