//! Programs that store an X resource ID in 32 bits on an Xlib display, as Qt does. Xlib's own type is `unsigned long`.

use std::ffi::c_ulong;
use vkegl_tests::*;

/// Calls `check` with a pointer to a 32-bit ID that is followed by garbage, and then with a pointer to an ID of Xlib's
/// own type.
fn with_each_width(new_id: impl Fn() -> u32, check: impl Fn(u32, Handle)) {
    let narrow = [new_id(), 0xdead_beef];
    check(narrow[0], Handle::of(&narrow));
    let id = new_id();
    let wide = c_ulong::from(id);
    check(id, Handle::of(&wide));
}

#[test]
fn what_follows_a_windows_id_is_ignored() {
    for mode in Mode::WITH_CONTROL {
        Setup::on(Platform::Xlib).mode(mode).run(|| {
            let desktop = Desktop::connect();
            let dpy = desktop.display();
            let config = window_config(dpy, RGB888, &[]);
            let new_window = || desktop.window(dpy, config, 61, 47).xid();
            with_each_width(new_window, |window, pointer| {
                let surface = ok(eglCreatePlatformWindowSurface(dpy, config, pointer, &[]));
                ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
                draw_pattern(61, 47, 0);
                ok(eglSwapBuffers(dpy, surface));
                Picture::pattern(61, 47, 0).await_from(0, || desktop.x11().pixels(window));
            });
        });
    }
}

#[test]
fn what_follows_a_pixmaps_id_is_ignored() {
    for mode in Mode::WITH_CONTROL {
        Setup::on(Platform::Xlib).mode(mode).run(|| {
            let desktop = Desktop::connect();
            let dpy = desktop.display();
            let wanted = [EGL_SURFACE_TYPE, EGL_PIXMAP_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT];
            let config = exact_config(dpy, RGB888, &wanted);
            let new_pixmap = || desktop.x11().create_pixmap(24, 61, 47);
            with_each_width(new_pixmap, |pixmap, pointer| {
                let surface = ok(eglCreatePlatformPixmapSurface(dpy, config, pointer, &[]));
                ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
                assert_eq!(surface_size(dpy, surface), (61, 47));
                // Mesa's software EGL accepts the pixmap, but never writes to it.
                if mode != Mode::Mesa {
                    draw_pattern(61, 47, 0);
                    glFinish();
                    assert_eq!(desktop.x11().pixels(pixmap), Picture::pattern(61, 47, 0));
                }
            });
        });
    }
}

#[test]
fn the_upper_half_of_an_id_that_is_passed_by_value_is_ignored() {
    for mode in Mode::WITH_CONTROL {
        Setup::on(Platform::Xlib).mode(mode).run(|| {
            let desktop = Desktop::connect();
            let dpy = desktop.display();
            let config = window_config(dpy, RGB888, &[]);
            let window = desktop.window(dpy, config, 61, 47);
            let with_garbage = Handle((0xdead_beef << 32 | u64::from(window.xid())) as usize);
            let surface = ok(eglCreateWindowSurface(dpy, config, with_garbage, &[]));
            ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
            show_pattern(dpy, surface, &window, 0);
        });
    }
}
