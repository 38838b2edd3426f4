//! EGL's per-thread state, and objects that are destroyed while they are current.

use crate::{in_both_modes, on_both_servers};
use std::thread;
use vkegl_tests::*;

fn on_another_thread(body: impl FnOnce() + Send) {
    thread::scope(|scope| drop(scope.spawn(body)));
}

#[test]
fn the_error_the_api_and_the_context_belong_to_a_thread() {
    in_both_modes(Platform::Xlib, || {
        let app = App::new(8, 8);
        ok(eglBindAPI(EGL_OPENGL_API));
        assert_eq!(eglDestroySurface(app.dpy, NONE), EGL_FALSE);
        on_another_thread(|| {
            assert_eq!((eglGetError(), eglQueryAPI()), (EGL_SUCCESS, EGL_OPENGL_ES_API));
            assert_eq!(
                [eglGetCurrentContext(), eglGetCurrentDisplay(), eglGetCurrentSurface(EGL_DRAW)],
                [NONE; 3]
            );
        });
        assert_eq!([eglGetError(), eglGetError()], [EGL_BAD_SURFACE, EGL_SUCCESS]);
    });
}

#[test]
fn what_one_thread_holds_another_gets_only_after_a_release() {
    in_both_modes(Platform::Xlib, || {
        let app = App::new(64, 48);
        app.show_pattern(0);
        on_another_thread(|| {
            fails(EGL_BAD_ACCESS, eglMakeCurrent(app.dpy, NONE, NONE, app.context));
            let other = gles_context(app.dpy, app.config, NONE);
            fails(EGL_BAD_ACCESS, eglMakeCurrent(app.dpy, app.surface, app.surface, other));
            fails(EGL_BAD_SURFACE, eglSwapBuffers(app.dpy, app.surface));
        });
        ok(eglReleaseThread());
        assert_eq!([eglGetCurrentContext(), eglGetCurrentDisplay()], [NONE; 2]);
        on_another_thread(|| {
            ok(eglMakeCurrent(app.dpy, app.surface, app.surface, app.context));
            app.show_pattern(1);
        });
    });
}

#[test]
fn objects_destroyed_while_current_work_until_they_are_released() {
    in_both_modes(Platform::Xlib, || {
        let app = App::new(64, 48);
        on_another_thread(|| {
            ok(eglDestroySurface(app.dpy, app.surface));
            ok(eglDestroyContext(app.dpy, app.context));
        });
        assert_eq!([eglGetCurrentContext(), eglGetCurrentSurface(EGL_DRAW)], [app.context, app.surface]);
        draw_pattern(64, 48, 0);
        assert_eq!(read_pixels(64, 48), Picture::pattern(64, 48, 0));

        ok(eglMakeCurrent(app.dpy, NONE, NONE, NONE));
        fails(EGL_BAD_CONTEXT, eglMakeCurrent(app.dpy, NONE, NONE, app.context));
        fails(EGL_BAD_SURFACE, eglDestroySurface(app.dpy, app.surface));
        ok(eglCreateWindowSurface(app.dpy, app.config, app.window.native(), &[]));
    });
}

#[test]
fn a_context_that_is_current_outlasts_terminate() {
    on_both_servers(|| {
        let app = App::new(64, 48);
        app.show_pattern(0);
        on_another_thread(|| assert_eq!(eglTerminate(app.dpy), EGL_TRUE));
        draw_pattern(64, 48, 1);
        assert_eq!(read_pixels(64, 48), Picture::pattern(64, 48, 1));
        fails(EGL_NOT_INITIALIZED, eglSwapBuffers(app.dpy, app.surface));
        ok(eglMakeCurrent(app.dpy, NONE, NONE, NONE));

        let config = window_config(initialize(app.dpy), RGB888, &[]);
        let surface = ok(eglCreateWindowSurface(app.dpy, config, app.window.native(), &[]));
        ok(eglMakeCurrent(app.dpy, surface, surface, gles_context(app.dpy, config, NONE)));
        show_pattern(app.dpy, surface, &app.window, 2);
    });
}

#[test]
fn threads_draw_to_their_own_windows_at_once() {
    on_both_servers(|| {
        let desktop = Desktop::connect();
        let dpy = desktop.display();
        let config = window_config(dpy, RGB888, &[]);
        let windows = [0; 3].map(|_| desktop.window(dpy, config, 50, 40));
        thread::scope(|scope| {
            for (number, window) in windows.iter().enumerate() {
                scope.spawn(move || {
                    let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), &[]));
                    ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
                    for _ in 0..8 {
                        clear(WHITE);
                        ok(eglSwapBuffers(dpy, surface));
                    }
                    show_pattern(dpy, surface, window, number);
                    ok(eglReleaseThread());
                });
            }
        });
    });
}
