//! Behaviour that is specific to X11: pixmaps, visuals, and windows that are destroyed while they have a surface.

use crate::in_both_modes;
use vkegl_tests::x11::{XSync, pixels};
use vkegl_tests::x11rb::connection::Connection;
use vkegl_tests::x11rb::protocol::xproto::{ConnectionExt, CreateGCAux, Rectangle};
use vkegl_tests::*;

fn pixmap_config(dpy: Handle, pixmap: u32) -> Handle {
    let list = [EGL_SURFACE_TYPE, EGL_PIXMAP_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT];
    exact_config(dpy, RGB888, &[&list[..], &[EGL_MATCH_NATIVE_PIXMAP, pixmap as i32]].concat())
}

#[test]
fn x_and_gl_take_turns_to_draw_on_a_pixmap() {
    for (platform, mode) in [Platform::Xlib, Platform::Xcb].into_iter().zip(Mode::BOTH) {
        Setup::on(platform).mode(mode).run(|| {
            let desktop = Desktop::connect();
            let dpy = desktop.display();
            let x11 = desktop.x11();
            let pixmap = x11.create_pixmap(24, 61, 47);
            let config = pixmap_config(dpy, pixmap);
            let surface = ok(eglCreatePixmapSurface(dpy, config, Handle(pixmap as usize), &[]));
            fails(EGL_BAD_ALLOC, eglCreatePixmapSurface(dpy, config, Handle(pixmap as usize), &[]));
            ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
            assert_eq!(surface_size(dpy, surface), (61, 47));
            assert_eq!(surface_attrib(dpy, surface, EGL_RENDER_BUFFER), EGL_SINGLE_BUFFER);
            draw_pattern(61, 47, 0);
            ok(eglWaitClient());
            assert_eq!(x11.pixels(pixmap), Picture::pattern(61, 47, 0));

            let brush = x11.xcb.generate_id().unwrap();
            x11.xcb.create_gc(brush, pixmap, &CreateGCAux::new().foreground(0x0a141e)).unwrap();
            x11.xcb
                .poly_fill_rectangle(pixmap, brush, &[Rectangle { x: 0, y: 0, width: 9, height: 7 }])
                .unwrap();
            ok(eglWaitNative(EGL_CORE_NATIVE_ENGINE));
            let mixed = Picture::pattern(61, 47, 0).filled([0, 40, 9, 7], [10, 20, 30, 255]);
            assert_eq!(read_pixels(61, 47), mixed);
            fill([30, 0, 5, 5], WHITE);
            glFinish();
            assert_eq!(x11.pixels(pixmap), mixed.filled([30, 0, 5, 5], WHITE));
        });
    }
}

#[test]
fn copy_buffers_puts_a_surface_into_a_pixmap() {
    in_both_modes(Platform::Xlib, || {
        let app = App::new(61, 47);
        let x11 = app.desktop.x11();
        let pixmap = x11.create_pixmap(24, 61, 47);
        for (frame, surface) in [app.surface, pbuffer(app.dpy, app.config, 61, 47)].into_iter().enumerate() {
            ok(eglMakeCurrent(app.dpy, surface, surface, app.context));
            draw_pattern(61, 47, frame);
            ok(eglCopyBuffers(app.dpy, surface, Handle(pixmap as usize)));
            assert_eq!(x11.pixels(pixmap), Picture::pattern(61, 47, frame));
            fails(EGL_BAD_NATIVE_PIXMAP, eglCopyBuffers(app.dpy, surface, Handle(0x7777)));
            fails(
                EGL_BAD_MATCH,
                eglCopyBuffers(app.dpy, surface, Handle(x11.create_pixmap(1, 61, 47) as usize)),
            );
        }
    });
}

#[test]
fn a_window_whose_creation_is_still_in_the_apps_buffer_is_found() {
    Setup::on(Platform::Xcb).run(|| {
        let app = App::new(8, 8);
        let x11 = app.desktop.x11();
        let window = x11.xcb.generate_id().unwrap();
        let root = x11.screen().root;
        x11.xcb
            .create_window(0, window, root, 200, 0, 40, 30, 0, Default::default(), 0, &Default::default())
            .unwrap();
        x11.xcb.map_window(window).unwrap();
        let surface = ok(eglCreateWindowSurface(app.dpy, app.config, Handle(window as usize), &[]));
        ok(eglMakeCurrent(app.dpy, surface, surface, app.context));
        draw_pattern(40, 30, 0);
        ok(eglSwapBuffers(app.dpy, surface));
        Picture::pattern(40, 30, 0).await_from(0, || pixels(window));
    });
}

#[test]
fn what_is_not_a_live_window_or_pixmap_is_refused() {
    for driver in Driver::BOTH {
        let outcome = Setup::on(Platform::Xlib).driver(driver).env("VKEGL_LOG", "info").run(|| {
            let app = App::new(32, 24);
            let App { dpy, config, .. } = app;
            let dead = app.desktop.window(dpy, config, 8, 8);
            dead.destroy();
            let pixmap = app.desktop.x11().create_pixmap(24, 8, 8);
            for window in [dead.native(), Handle(0x7777), Handle(pixmap as usize)] {
                fails(EGL_BAD_NATIVE_WINDOW, eglCreateWindowSurface(dpy, config, window, &[]));
            }
            fails(EGL_BAD_NATIVE_WINDOW, eglCreatePlatformWindowSurface(dpy, config, NONE, &[]));
            fails(
                EGL_BAD_NATIVE_PIXMAP,
                eglCreatePixmapSurface(dpy, pixmap_config(dpy, pixmap), Handle(0x7777), &[]),
            );
            // If vkegl had left an X error pending, Xlib's default error handler would end the process here.
            XSync(app.desktop.native(), 0);
            app.show_pattern(0);
        });
        outcome.assert_logged(&["eglCreateWindowSurface", "BAD_NATIVE_WINDOW"]);
    }
}

#[test]
fn a_swap_on_a_destroyed_window_fails_and_leaves_no_x_error() {
    for driver in Driver::BOTH {
        let outcome = Setup::on(Platform::Xlib).driver(driver).env("VKEGL_LOG", "info").run(|| {
            let app = App::new(32, 24);
            app.show_pattern(0);
            app.window.destroy();
            eventually(|| {
                draw_pattern(32, 24, 1);
                (eglSwapBuffers(app.dpy, app.surface) == EGL_FALSE)
                    .then_some(())
                    .ok_or("swaps succeed".into())
            });
            assert_eq!(eglGetError(), EGL_BAD_NATIVE_WINDOW);
            ok(eglDestroySurface(app.dpy, app.surface));
            crate::displays::draw_in_a_new_window(&app.desktop, app.dpy);
            XSync(app.desktop.native(), 0);
        });
        outcome.assert_logged(&["eglSwapBuffers", "BAD_NATIVE_WINDOW"]);
    }
}

#[test]
fn nothing_of_ours_is_left_on_the_screen_or_in_the_apps_event_queue() {
    Setup::on(Platform::Xcb).run(|| {
        let app = App::new(32, 24);
        app.show_pattern(0);
        app.window.resize(50, 40);
        app.show_pattern(1);
        let x11 = app.desktop.x11();
        assert_eq!(
            x11.xcb.query_tree(x11.screen().root).unwrap().reply().unwrap().children,
            [app.window.xid()]
        );
        assert!(x11.xcb.poll_for_raw_event().unwrap().is_none());
    });
}

#[test]
fn a_config_with_alpha_works_in_a_window_of_the_default_visual() {
    Setup::on(Platform::Xlib).run(|| {
        let App { desktop, dpy, .. } = App::new(8, 8);
        let config = window_config(dpy, RGBA8888, &[]);
        let x11 = desktop.x11();
        let window = x11.create_window(x11.screen().root_visual, [100, 0, 40, 30]);
        x11.xcb.map_window(window).unwrap().check().unwrap();
        let surface = ok(eglCreateWindowSurface(dpy, config, Handle(window as usize), &[]));
        ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
        clear([10, 20, 30, 40]);
        ok(eglSwapBuffers(dpy, surface));
        Picture::solid(40, 30, [10, 20, 30, 255]).await_from(0, || pixels(window));
    });
}
