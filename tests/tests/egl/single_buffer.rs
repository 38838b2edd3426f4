//! `EGL_KHR_mutable_render_buffer` on drivers that have no shared present mode.

use std::time::Duration;
use vkegl_tests::*;

const MUTABLE: [i32; 2] = [EGL_SURFACE_TYPE, EGL_WINDOW_BIT | EGL_MUTABLE_RENDER_BUFFER_BIT_KHR];

fn switch_to(app: &App, buffer: i32) {
    ok(eglSurfaceAttrib(app.dpy, app.surface, EGL_RENDER_BUFFER, buffer));
    assert_ne!(context_attrib(app.dpy, app.context, EGL_RENDER_BUFFER), buffer);
    app.show_pattern(0);
    assert_eq!(context_attrib(app.dpy, app.context, EGL_RENDER_BUFFER), buffer);
}

fn single_buffered_app() -> App {
    let app = App::with(64, 48, RGB888, &MUTABLE, &[]);
    switch_to(&app, EGL_SINGLE_BUFFER);
    app
}

fn on_every_server_and_driver(body: fn()) {
    for platform in Platform::SERVERS {
        for (mode, driver) in Mode::BOTH.into_iter().zip(Driver::BOTH) {
            Setup::on(platform).mode(mode).driver(driver).run(body).assert_quiet();
        }
    }
    Setup::on(Platform::Xcb).env("VKEGL_TRANSPORT", "shared").run(body).assert_quiet();
}

#[test]
fn each_kind_of_flush_shows_the_drawing_until_the_window_has_a_back_buffer_again() {
    on_every_server_and_driver(|| {
        let app = single_buffered_app();
        let flushes: [&dyn Fn(); 5] = [
            &glFlush,
            &glFinish,
            &|| _ = ok(eglWaitClient()),
            &|| {
                let fence = ok(eglCreateSync(app.dpy, EGL_SYNC_FENCE, &[]));
                ok(eglClientWaitSync(app.dpy, fence, EGL_SYNC_FLUSH_COMMANDS_BIT, u64::MAX));
            },
            &|| {
                ok(eglMakeCurrent(app.dpy, NONE, NONE, NONE));
                ok(eglMakeCurrent(app.dpy, app.surface, app.surface, app.context));
            },
        ];
        let mut expected = Picture::pattern(64, 48, 0);
        for (x, flush) in (2..).step_by(10).zip(flushes) {
            fill([x, 3, 5, 9], WHITE);
            flush();
            expected = expected.filled([x, 3, 5, 9], WHITE);
            app.window.expect(&expected);
        }

        draw_pattern(64, 48, 0);
        switch_to(&app, EGL_BACK_BUFFER);
        draw_pattern(64, 48, 1);
        glFinish();
        assert_eq!(app.window.pixels(), Picture::pattern(64, 48, 0));
        app.show_pattern(2);
    });
}

#[test]
fn a_window_whose_hint_at_creation_was_passed_over_can_still_switch() {
    Setup::on(Platform::Xlib).run(|| {
        let app = App::with(64, 48, RGB888, &MUTABLE, &[EGL_RENDER_BUFFER, EGL_SINGLE_BUFFER]);
        app.show_pattern(1);
        switch_to(&app, EGL_SINGLE_BUFFER);
        draw_pattern(64, 48, 2);
        glFlush();
        app.window.expect(&Picture::pattern(64, 48, 2));
    });
}

#[test]
fn the_last_of_many_flushes_is_shown() {
    on_every_server_and_driver(|| {
        let app = single_buffered_app();
        for last in [37, 50, 63] {
            for frame in 0..=last {
                draw_pattern(64, 48, frame);
                glFlush();
            }
            app.window.expect(&Picture::pattern(64, 48, last));
        }
    });
}

#[test]
fn a_flush_waits_for_no_refresh_whatever_the_interval_and_the_setting() {
    // A hidden window is paced at ten frames a second, so the test would time out if each flush waited.
    Setup::on(Platform::Wayland).env("VKEGL_PRESENT_MODE", "fifo").timeout(Duration::from_secs(60)).run(
        || {
            let desktop = Desktop::connect();
            let dpy = desktop.display();
            let config = window_config(dpy, RGB888, &MUTABLE);
            let window = desktop.hidden_window(dpy, config, 64, 48);
            let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), &[]));
            ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
            ok(eglSurfaceAttrib(dpy, surface, EGL_RENDER_BUFFER, EGL_SINGLE_BUFFER));
            ok(eglSwapBuffers(dpy, surface));
            ok(eglSwapInterval(dpy, 4));
            for frame in 0..700 {
                draw_pattern(64, 48, frame);
                glFlush();
            }
            window.show();
            draw_pattern(64, 48, 1);
            glFlush();
            window.expect(&Picture::pattern(64, 48, 1));
        },
    );
}

#[test]
fn a_single_buffered_window_follows_a_resize() {
    on_every_server_and_driver(|| {
        let app = single_buffered_app();
        for (frame, (width, height)) in [(101, 77), (20, 33)].into_iter().enumerate() {
            app.window.resize(width, height);
            draw_pattern(width, height, frame);
            glFlush();
            app.window.expect(&Picture::pattern(width, height, frame));
        }
    });
}
