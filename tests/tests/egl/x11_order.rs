//! The ordering between frames and the app's own X requests, which use different connections to the server.

use std::time::Duration;
use vkegl_tests::x11rb::protocol::xproto::ConnectionExt;
use vkegl_tests::*;

#[test]
fn after_waiting_for_gl_the_frame_is_at_the_server() {
    Setup::on(Platform::Xlib).run(|| {
        let app = App::new(600, 400);
        for (frame, wait) in [eglWaitClient, eglWaitGL].repeat(2).into_iter().enumerate() {
            draw_pattern(600, 400, frame);
            app.swap();
            ok(wait());
            assert_eq!(app.desktop.x11().pixels(app.window.xid()), Picture::pattern(600, 400, frame));
        }
    });
}

#[test]
fn the_last_frame_arrives_though_its_surface_is_destroyed_at_once() {
    Setup::on(Platform::Xlib).run(|| {
        let app = App::new(600, 400);
        draw_pattern(600, 400, 0);
        app.swap();
        app.terminate();
        app.window.expect(&Picture::pattern(600, 400, 0));
    });
}

#[test]
fn an_app_that_has_grabbed_the_server_can_create_a_surface_and_swap() {
    for (platform, driver) in [Platform::Xlib, Platform::Xcb].into_iter().zip(Driver::BOTH) {
        Setup::on(platform).driver(driver).timeout(Duration::from_secs(40)).run(|| {
            let desktop = Desktop::connect();
            let dpy = desktop.display();
            let xcb = &desktop.x11().xcb;
            let config = window_config(dpy, RGB888, &[]);
            xcb.grab_server().unwrap().check().unwrap();
            let window = desktop.window(dpy, config, 64, 48);
            let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), &[]));
            ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
            for frame in 0..7 {
                draw_pattern(64, 48, frame);
                ok(eglSwapBuffers(dpy, surface));
            }
            xcb.ungrab_server().unwrap().check().unwrap();
            window.expect(&Picture::pattern(64, 48, 6));
        });
    }
}

#[test]
fn after_a_swap_and_gl_finish_x_draws_on_top_of_the_frame() {
    for (mode, driver) in Mode::BOTH.into_iter().zip(Driver::BOTH) {
        Setup::on(Platform::Xlib).mode(mode).driver(driver).run(|| {
            let app = App::new(600, 400);
            let offscreen = pbuffer(app.dpy, app.config, 4, 4);
            for frame in 0..8 {
                ok(eglMakeCurrent(app.dpy, app.surface, app.surface, app.context));
                draw_pattern(600, 400, frame);
                app.swap();
                if frame % 2 == 1 {
                    ok(eglMakeCurrent(app.dpy, offscreen, offscreen, app.context));
                }
                glFinish();
                let marked = app.window.mark_with_x(frame);
                assert_eq!(app.desktop.x11().pixels(app.window.xid()), marked);
            }
        });
    }
}

#[test]
fn a_frame_comes_after_the_requests_that_the_app_made_while_drawing_it() {
    Setup::on(Platform::Xcb).run(|| {
        let app = App::new(64, 48);
        let xcb = &app.desktop.x11().xcb;
        for frame in 0..4 {
            draw_pattern(64, 48, frame);
            xcb.clear_area(false, app.window.xid(), 0, 0, 0, 0).unwrap();
            app.swap();
            app.window.expect(&Picture::pattern(64, 48, frame));
            assert_eq!(app.desktop.x11().pixels(app.window.xid()), Picture::pattern(64, 48, frame));
        }
    });
}

#[test]
fn swaps_under_the_apps_grab_show_while_it_lasts() {
    let ways = [
        (Platform::Xlib, Driver::Lavapipe, "readback"),
        (Platform::Xlib, Driver::Lavapipe, "shared"),
        (Platform::Xcb, Driver::SwiftShader, "readback"),
    ];
    for (platform, driver, transport) in ways {
        // Under the grab, a swap that waited for Vulkan would hang.
        Setup::on(platform).driver(driver).env("VKEGL_TRANSPORT", transport).run(|| {
            let app = App::new(63, 47);
            let x11 = app.desktop.x11();
            for round in 0..3 {
                // This frame may still be in flight when the grab begins.
                draw_pattern(63, 47, round + 2);
                app.swap();
                x11.xcb.grab_server().unwrap();
                for frame in 0..=60 {
                    draw_pattern(63, 47, round + frame);
                    app.swap();
                    glFinish();
                    assert_eq!(x11.pixels(app.window.xid()), Picture::pattern(63, 47, round + frame));
                }
                x11.xcb.ungrab_server().unwrap();
                ok(eglWaitClient());
                assert_eq!(x11.pixels(app.window.xid()), Picture::pattern(63, 47, round + 60));
            }
            app.show_pattern(1);
        });
    }
}

#[test]
fn a_frame_that_was_shown_under_a_grab_does_not_come_again_after_it() {
    Setup::on(Platform::Xlib).run(|| {
        let app = App::new(64, 48);
        let x11 = app.desktop.x11();
        app.show_pattern(0);
        glFinish();
        x11.xcb.grab_server().unwrap();
        draw_pattern(64, 48, 1);
        app.swap();
        glFinish();
        let marked = app.window.mark_with_x(1);
        x11.xcb.ungrab_server().unwrap().check().unwrap();
        app.terminate();
        assert_eq!(x11.pixels(app.window.xid()), marked);
    });
}

#[test]
fn a_frame_that_is_overtaken_by_an_older_one_comes_again_while_the_app_is_idle() {
    Setup::on(Platform::Xlib).run(|| {
        let app = App::new(600, 400);
        let xcb = &app.desktop.x11().xcb;
        for round in 0..6 {
            draw_pattern(600, 400, round);
            app.swap();
            xcb.grab_server().unwrap();
            draw_pattern(600, 400, round + 1);
            app.swap();
            xcb.ungrab_server().unwrap().check().unwrap();
            // The sleep gives the older frame time to reach the window, where it would cover the newer one.
            std::thread::sleep(Duration::from_millis(50));
            app.window.expect(&Picture::pattern(600, 400, round + 1));
        }
    });
}

#[test]
fn a_surface_can_be_destroyed_under_the_apps_grab() {
    Setup::on(Platform::Xlib).timeout(Duration::from_secs(40)).run(|| {
        let app = App::new(600, 400);
        let xcb = &app.desktop.x11().xcb;
        draw_pattern(600, 400, 0);
        app.swap();
        xcb.grab_server().unwrap().check().unwrap();
        ok(eglMakeCurrent(app.dpy, NONE, NONE, NONE));
        ok(eglDestroySurface(app.dpy, app.surface));
        xcb.ungrab_server().unwrap().check().unwrap();
        app.window.expect(&Picture::pattern(600, 400, 0));
    });
}
