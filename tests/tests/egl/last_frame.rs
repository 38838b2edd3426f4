//! Checks that no frame is lost, or shown late or early. Each test also runs on Mesa's EGL as a control. The tests that
//! need the X Present extension are in `guest/swapchains.rs`.

use vkegl_tests::*;

/// Runs the body on Mesa's EGL, and on vkegl with each Vulkan driver.
#[track_caller]
fn as_on_mesa(platform: Platform, body: fn()) -> [Outcome; 3] {
    let setup = Setup::on(platform).env("WAYLAND_DEBUG", "client");
    let [on_lavapipe, on_swiftshader] = Driver::BOTH.map(|driver| setup.clone().driver(driver));
    [setup.mode(Mode::Mesa), on_lavapipe, on_swiftshader].map(|setup| setup.run(body))
}

#[test]
fn the_last_frame_shows_though_the_compositor_stopped_during_the_last_swaps() {
    as_on_mesa(Platform::Wayland, || {
        let app = App::new(64, 48);
        for interval in [1, 0] {
            ok(eglSwapInterval(app.dpy, interval));
            app.show_pattern(0);
            with_server_stopped(|_| {
                // The loop swaps more frames than a swapchain has images.
                for color in [RED, GREEN, BLUE, WHITE, RED, GREEN, BLUE, YELLOW] {
                    clear(color);
                    app.swap();
                }
            });
            app.window.expect(&Picture::solid(64, 48, YELLOW));
        }
    });
}

#[test]
fn a_swap_waits_for_a_stopped_compositor_while_the_app_resizes_on_each_frame() {
    as_on_mesa(Platform::Wayland, || {
        let app = App::new(64, 48);
        app.show_pattern(0);
        let mut swaps_while_stopped = 0;
        with_server_stopped(|is_stopped| {
            for frame in 0..24 {
                app.window.resize(70 + frame, 48);
                draw_pattern(70 + frame, 48, frame as usize);
                app.swap();
                swaps_while_stopped += u32::from(is_stopped());
            }
        });
        assert!(swaps_while_stopped <= 2, "{swaps_while_stopped} swaps did not wait");
        app.window.expect(&Picture::pattern(93, 48, 23));
        app.desktop.wayland().roundtrip();
    });
}

#[test]
fn a_synchronised_subsurface_keeps_its_old_picture_until_its_parent_commits() {
    let outcomes = as_on_mesa(Platform::Wayland, || {
        let App { desktop, dpy, config, context, .. } = App::new(8, 8);
        let window = desktop.hidden_window(dpy, config, 64, 48);
        let wayland = desktop.wayland();
        let subsurface = wayland.make_subsurface(window.wayland().0, window.place.0, window.place.1);
        let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), &[]));
        ok(eglMakeCurrent(dpy, surface, surface, context));
        ok(eglSwapInterval(dpy, 0));
        show_pattern(dpy, surface, &window, 0);

        subsurface.set_sync();
        for (frame, width) in [(1, 80), (2, 90)] {
            window.resize(width, 60);
            draw_pattern(width, 60, frame);
            ok(eglSwapBuffers(dpy, surface));
            wayland.roundtrip();
            assert_eq!(window.pixels(), Picture::pattern(64, 48, 0));
        }
        eprintln!("the parent commits");
        wayland.commit_parent();
        window.expect(&Picture::pattern(90, 60, 2));
    });
    // The screenshots are not enough, since a destroyed buffer's pixels stay on screen until Weston repaints that area.
    // So the protocol trace is checked too.
    for trace in outcomes.map(|outcome| outcome.wayland_trace()) {
        let (before, rest) = trace.split_once(".set_sync()").unwrap();
        let (while_waiting, _) = rest.split_once("the parent commits").unwrap();
        let (_, attached) = before.rsplit_once(".attach(").unwrap();
        let (shown, _) = attached.split_once(',').unwrap();
        assert!(
            !while_waiting.contains(&format!("{shown}.destroy()")),
            "{shown} is destroyed while it is shown"
        );
    }
}

/// SDL sets the window manager's sync counter as soon as the first swap after a resize returns. The test's request for
/// the window's pixels takes the place of SDL's request.
#[test]
fn the_frame_that_answers_a_resize_is_at_the_server_before_the_apps_next_request() {
    as_on_mesa(Platform::Xlib, || {
        let app = App::new(500, 400);
        app.show_pattern(0);
        for frame in 1..12 {
            let width = 500 + 10 * frame as i32;
            app.window.resize(width, 400);
            // Mesa's software EGL notices the resize only because of this size query.
            surface_size(app.dpy, app.surface);
            draw_pattern(width, 400, frame);
            app.swap();
            assert_eq!(app.desktop.x11().pixels(app.window.xid()), Picture::pattern(width, 400, frame));
        }
    });
}

#[test]
fn an_app_that_asks_the_age_while_idle_answers_a_resize_with_one_whole_frame() {
    as_on_mesa(Platform::Xlib, || {
        let app = App::new(64, 48);
        app.show_pattern(0);
        // The result is ignored, because Mesa's software EGL lacks the buffer age query before version 24.
        _ = eglQuerySurface(app.dpy, app.surface, EGL_BUFFER_AGE_EXT, &mut 0);
        app.window.resize(120, 100);
        app.show_pattern(1);
    });
}
