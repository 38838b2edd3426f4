//! Behaviour that is specific to Wayland: offsets, commits, event queues and windows that get no frame callbacks.

use std::time::{Duration, Instant};
use vkegl_tests::wayland::{BACKGROUND, screenshot};
use vkegl_tests::*;

fn expect_on_screen(area: [i32; 4], frame: usize) {
    eventually(|| {
        let screen = screenshot();
        match screen.bounds(BACKGROUND) {
            bounds if bounds == area => {
                screen.cropped(area).compare(&Picture::pattern(area[2], area[3], frame), 0)
            }
            bounds => Err(format!("the window is at {bounds:?}, not {area:?}")),
        }
    });
}

#[test]
fn the_offset_of_a_resize_goes_with_the_next_frame_only() {
    for driver in Driver::BOTH {
        let outcome = Setup::on(Platform::Wayland).driver(driver).env("WAYLAND_DEBUG", "client").run(|| {
            let app = App::new(64, 48);
            app.show_pattern(0);
            app.window.wayland().1.resize(50, 40, 14, 8);
            for frame in 1..3 {
                draw_pattern(50, 40, frame);
                app.swap();
            }
            app.window.expect(&Picture::pattern(50, 40, 2));
            wayland_client::Proxy::id(app.window.wayland().0).protocol_id()
        });
        // Weston's kiosk shell does not move a window by its offset, so the test checks the protocol requests instead.
        let prefix = format!("-> wl_surface@{}.", outcome.value);
        let trace = outcome.wayland_trace();
        let requests = trace.lines().filter_map(|line| Some(line.split_once(&prefix)?.1));
        let requests =
            Vec::from_iter(requests.filter(|call| call.starts_with("offset") || *call == "commit()"));
        assert_eq!(requests, ["commit()", "offset(14, 8)", "commit()", "commit()"]);
    }
}

#[test]
fn the_frame_is_committed_before_the_swap_returns() {
    for driver in Driver::BOTH {
        Setup::on(Platform::Wayland).driver(driver).run(|| {
            let app = App::new(64, 48);
            let surface = app.window.wayland().0;
            for frame in 0..4 {
                surface.set_buffer_scale(1);
                draw_pattern(64, 48, frame);
                app.swap();
                // This scale is meant for the next commit. If vkegl committed the frame after the swap had returned,
                // the window would appear at half its size.
                surface.set_buffer_scale(2);
                app.desktop.wayland().roundtrip();
                expect_on_screen([0, 0, 64, 48], frame);
            }
        });
    }
}

#[test]
fn a_top_level_window_shows_and_resizes() {
    Setup::on(Platform::Wayland).run(|| {
        let App { desktop, dpy, config, context, .. } = App::new(8, 8);
        let window = desktop.hidden_window(dpy, config, 64, 48);
        desktop.wayland().make_toplevel(window.wayland().0);
        let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), &[]));
        ok(eglMakeCurrent(dpy, surface, surface, context));
        for (width, height) in [(64, 48), (200, 100)] {
            window.resize(width, height);
            draw_pattern(width, height, 0);
            ok(eglSwapBuffers(dpy, surface));
            expect_on_screen([(640 - width) / 2, (480 - height) / 2, width, height], 0);
            assert_eq!(window.wayland().1.get_size(), (width, height));
        }
    });
}

#[test]
fn swaps_dispatch_none_of_the_apps_events() {
    functions! { |name| abi::symbol("libwayland-client.so.0", name);
        fn wl_display_dispatch_pending(display: Handle) -> i32;
        fn wl_proxy_marshal_constructor(proxy: Handle, opcode: u32, interface: Handle, new: Handle) -> Handle;
    }
    for driver in Driver::BOTH {
        Setup::on(Platform::Wayland).driver(driver).run(|| {
            let desktop = Desktop::connect();
            // Sends `wl_display.sync`, whose reply goes to the app's default event queue.
            let callback = abi::symbol("libwayland-client.so.0", "wl_callback_interface");
            wl_proxy_marshal_constructor(desktop.native(), 0, callback, NONE);
            crate::displays::draw_in_a_new_window(&desktop, desktop.display());
            assert_eq!(wl_display_dispatch_pending(desktop.native()), 1);
        });
    }
}

fn thread_cpu_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a live timespec.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

#[test]
fn a_covered_window_neither_blocks_nor_spins() {
    for driver in Driver::BOTH {
        // Weston is nested so that it has a seat. Without one, it would not show the window again once the cover is
        // gone.
        Setup::on(Platform::Wayland).nested(true).driver(driver).run(|| {
            let app = App::new(64, 48);
            app.show_pattern(0);
            let cover = Desktop::connect();
            app.window.expect(&Picture::solid(0, 0, BLACK));

            let start = Instant::now();
            let cpu_at_start = thread_cpu_time();
            for frame in 0..6 {
                draw_pattern(64, 48, frame);
                app.swap();
            }
            // A busy machine only lengthens the elapsed time, so it cannot make this assertion fail.
            assert!(thread_cpu_time() - cpu_at_start < start.elapsed() / 2, "the swaps did not sleep");

            cover.disconnect();
            app.window.expect(&Picture::pattern(64, 48, 5));
        });
    }
}

#[test]
fn at_interval_zero_a_swap_never_waits_for_a_hidden_window() {
    for driver in Driver::BOTH {
        // If the swaps were paced at ten frames a second, as for a hidden window, the test would time out.
        Setup::on(Platform::Wayland).driver(driver).validation(false).run(|| {
            let app = App::new(64, 48);
            let hidden = app.desktop.hidden_window(app.dpy, app.config, 16, 16);
            let surface = ok(eglCreateWindowSurface(app.dpy, app.config, hidden.native(), &[]));
            ok(eglMakeCurrent(app.dpy, surface, surface, app.context));
            ok(eglSwapInterval(app.dpy, 0));
            let start = Instant::now();
            let mut frames = 0;
            // Frames are counted only after the first second, because a window is not treated as hidden at once.
            while frames < 1500 {
                frames += usize::from(start.elapsed() > Duration::from_secs(1));
                draw_pattern(16, 16, frames);
                ok(eglSwapBuffers(app.dpy, surface));
            }
            hidden.show();
            show_pattern(app.dpy, surface, &hidden, 1);
            ok(eglMakeCurrent(app.dpy, app.surface, app.surface, app.context));
            app.show_pattern(0);
        });
    }
}

#[test]
fn a_swap_after_the_egl_window_is_destroyed_fails() {
    let outcome = Setup::on(Platform::Wayland).env("VKEGL_LOG", "info").run(|| {
        let app = App::new(64, 48);
        app.show_pattern(0);
        app.window.destroy();
        fails(EGL_BAD_NATIVE_WINDOW, eglSwapBuffers(app.dpy, app.surface));
        ok(eglDestroySurface(app.dpy, app.surface));
        crate::displays::draw_in_a_new_window(&app.desktop, app.dpy);
    });
    outcome.assert_logged(&["eglSwapBuffers", "BAD_NATIVE_WINDOW"]);
}

#[test]
fn an_egl_window_outlives_its_surface() {
    Setup::on(Platform::Wayland).run(|| {
        let app = App::new(64, 48);
        app.show_pattern(0);
        app.terminate();
        app.window.resize(80, 60);
        app.window.destroy();
        app.desktop.wayland().roundtrip();
    });
}

#[test]
fn there_are_no_pixmaps() {
    Setup::on(Platform::Wayland).run(|| {
        let App { dpy, config, .. } = App::new(8, 8);
        assert_eq!(choose_configs(dpy, &[EGL_SURFACE_TYPE, EGL_PIXMAP_BIT, EGL_RENDERABLE_TYPE, 0]), []);
        fails(EGL_BAD_PARAMETER, eglCreatePlatformPixmapSurface(dpy, config, Handle::of(&0_usize), &[]));
    });
}
