//! Bad handles and attributes give the error that the specification names, and later calls still work.

use crate::in_both_modes;
use std::ptr::null_mut;
use vkegl_tests::*;

const INVENTED: Handle = Handle(0x7777_7770);
const UNKNOWN: i32 = 0x7777;

fn use_display(error: i32, dpy: Handle, app: &App) {
    let App { config, context, surface, .. } = *app;
    fails(error, eglQueryString(dpy, EGL_VENDOR));
    fails(error, eglGetConfigs(dpy, null_mut(), 0, &mut 0));
    fails(error, eglChooseConfig(dpy, &[], null_mut(), 0, &mut 0));
    fails(error, eglGetConfigAttrib(dpy, config, EGL_RED_SIZE, &mut 0));
    fails(error, eglCreateContext(dpy, config, NONE, &[]));
    fails(error, eglCreatePbufferSurface(dpy, config, &[]));
    fails(error, eglCreateWindowSurface(dpy, config, app.window.native(), &[]));
    fails(error, eglMakeCurrent(dpy, surface, surface, context));
    fails(error, eglSwapBuffers(dpy, surface));
    fails(error, eglSwapInterval(dpy, 1));
    fails(error, eglQueryContext(dpy, context, EGL_CONFIG_ID, &mut 0));
    fails(error, eglDestroySurface(dpy, surface));
    fails(error, eglDestroyContext(dpy, context));
}

#[test]
fn an_invented_or_terminated_display_is_refused() {
    in_both_modes(Platform::Xlib, || {
        let app = App::new(32, 24);
        for dpy in [NONE, INVENTED, app.surface] {
            use_display(EGL_BAD_DISPLAY, dpy, &app);
            fails(EGL_BAD_DISPLAY, eglInitialize(dpy, null_mut(), null_mut()));
            fails(EGL_BAD_DISPLAY, eglTerminate(dpy));
        }
        app.show_pattern(0);
        app.terminate();
        use_display(EGL_NOT_INITIALIZED, app.dpy, &app);
        ok(eglTerminate(app.dpy));

        initialize(app.dpy);
        fails(EGL_BAD_SURFACE, eglDestroySurface(app.dpy, app.surface));
        fails(EGL_BAD_CONTEXT, eglDestroyContext(app.dpy, app.context));
    });
}

#[test]
fn stale_invented_and_mistaken_handles_are_refused() {
    in_both_modes(Platform::Xlib, || {
        let app = App::new(32, 24);
        let App { dpy, config, context, surface, .. } = app;
        let stale_surface = pbuffer(dpy, config, 1, 1);
        let stale_context = gles_context(dpy, config, NONE);
        ok(eglDestroySurface(dpy, stale_surface));
        ok(eglDestroyContext(dpy, stale_context));
        for bad in [INVENTED, stale_surface, context] {
            fails(EGL_BAD_SURFACE, eglQuerySurface(dpy, bad, EGL_WIDTH, &mut 0));
            fails(EGL_BAD_SURFACE, eglSurfaceAttrib(dpy, bad, EGL_SWAP_BEHAVIOR, EGL_BUFFER_DESTROYED));
            fails(EGL_BAD_SURFACE, eglMakeCurrent(dpy, bad, surface, context));
            fails(EGL_BAD_SURFACE, eglMakeCurrent(dpy, surface, bad, context));
            fails(EGL_BAD_SURFACE, eglSwapBuffers(dpy, bad));
            fails(EGL_BAD_SURFACE, eglBindTexImage(dpy, bad, EGL_BACK_BUFFER));
            fails(EGL_BAD_SURFACE, eglCopyBuffers(dpy, bad, INVENTED));
            fails(EGL_BAD_SURFACE, eglDestroySurface(dpy, bad));
        }
        for bad in [INVENTED, stale_context, surface] {
            fails(EGL_BAD_CONTEXT, eglQueryContext(dpy, bad, EGL_CONFIG_ID, &mut 0));
            fails(EGL_BAD_CONTEXT, eglMakeCurrent(dpy, surface, surface, bad));
            fails(EGL_BAD_CONTEXT, eglCreateContext(dpy, config, bad, &[EGL_CONTEXT_MAJOR_VERSION, 2]));
            fails(EGL_BAD_CONTEXT, eglDestroyContext(dpy, bad));
        }
        for bad in [INVENTED, context, surface] {
            fails(EGL_BAD_CONFIG, eglGetConfigAttrib(dpy, bad, EGL_RED_SIZE, &mut 0));
            fails(EGL_BAD_CONFIG, eglCreatePbufferSurface(dpy, bad, &[]));
            fails(EGL_BAD_CONFIG, eglCreateContext(dpy, bad, NONE, &[EGL_CONTEXT_MAJOR_VERSION, 2]));
            fails(EGL_BAD_PARAMETER, eglDestroyImage(dpy, bad));
            fails(EGL_BAD_PARAMETER, eglClientWaitSync(dpy, bad, 0, 0));
            fails(EGL_BAD_PARAMETER, eglDestroySync(dpy, bad));
        }
        app.show_pattern(0);
    });
}

#[test]
fn bad_attributes_and_parameters_are_refused() {
    in_both_modes(Platform::Xlib, || {
        let app = App::new(32, 24);
        let App { dpy, config, context, surface, .. } = app;
        let window = app.desktop.window(dpy, config, 8, 8).native();
        for list in [[UNKNOWN, 1], [EGL_COLOR_BUFFER_TYPE, UNKNOWN], [EGL_LEVEL, EGL_DONT_CARE]] {
            fails(EGL_BAD_ATTRIBUTE, eglChooseConfig(dpy, &list, null_mut(), 0, &mut 0));
        }
        for list in [[UNKNOWN, 1], [EGL_RENDER_BUFFER, UNKNOWN], [EGL_GL_COLORSPACE, UNKNOWN], [EGL_WIDTH, 8]]
        {
            fails(EGL_BAD_ATTRIBUTE, eglCreateWindowSurface(dpy, config, window, &list));
        }
        fails(EGL_BAD_ATTRIBUTE, eglCreatePbufferSurface(dpy, config, &[UNKNOWN, 1]));
        fails(
            EGL_BAD_ATTRIBUTE,
            eglCreateContext(dpy, config, NONE, &[EGL_CONTEXT_MAJOR_VERSION, 2, UNKNOWN, 1]),
        );
        fails(EGL_BAD_ATTRIBUTE, eglGetConfigAttrib(dpy, config, UNKNOWN, &mut 0));
        fails(EGL_BAD_ATTRIBUTE, eglQuerySurface(dpy, surface, UNKNOWN, &mut 0));
        fails(EGL_BAD_ATTRIBUTE, eglSurfaceAttrib(dpy, surface, UNKNOWN, 0));
        fails(EGL_BAD_ATTRIBUTE, eglQueryContext(dpy, context, UNKNOWN, &mut 0));
        fails(EGL_BAD_PARAMETER, eglCreatePbufferSurface(dpy, config, &[EGL_WIDTH, -1]));
        fails(EGL_BAD_PARAMETER, eglGetConfigs(dpy, null_mut(), 0, null_mut()));
        fails(EGL_BAD_PARAMETER, eglChooseConfig(dpy, &[], null_mut(), 0, null_mut()));
        fails(EGL_BAD_PARAMETER, eglQueryString(dpy, UNKNOWN));
        fails(EGL_BAD_PARAMETER, eglBindAPI(EGL_OPENVG_API));
        fails(EGL_BAD_PARAMETER, eglGetCurrentSurface(UNKNOWN));
        fails(EGL_BAD_PARAMETER, eglWaitNative(UNKNOWN));
        fails(EGL_BAD_PARAMETER, eglGetPlatformDisplay(UNKNOWN, NONE, &[]));
        fails(EGL_BAD_PARAMETER, eglCreatePbufferFromClientBuffer(dpy, UNKNOWN, INVENTED, config, &[]));
        fails(EGL_BAD_MATCH, eglMakeCurrent(dpy, surface, NONE, context));
        fails(EGL_BAD_MATCH, eglMakeCurrent(dpy, surface, surface, NONE));
        fails(EGL_BAD_NATIVE_WINDOW, eglCreateWindowSurface(dpy, config, NONE, &[]));

        ok(eglCreateWindowSurface(dpy, config, window, &[]));
        app.show_pattern(0);
    });
}

#[test]
fn a_surface_and_a_context_that_do_not_suit_each_other_are_refused() {
    Setup::on(Platform::Xlib).run(|| {
        let app = App::new(32, 24);
        let other = gles_context(app.dpy, window_config(app.dpy, RGB565, &[]), NONE);
        fails(EGL_BAD_MATCH, eglMakeCurrent(app.dpy, app.surface, app.surface, other));
        assert_eq!(eglGetCurrentContext(), app.context);

        let is_offscreen =
            |&config: &Handle| config_attrib(app.dpy, config, EGL_SURFACE_TYPE) & EGL_WINDOW_BIT == 0;
        let offscreen = all_configs(app.dpy).into_iter().find(is_offscreen).unwrap();
        let window = app.desktop.window(app.dpy, app.config, 8, 8);
        fails(EGL_BAD_MATCH, eglCreateWindowSurface(app.dpy, offscreen, window.native(), &[]));
        app.show_pattern(0);
    });
}

#[test]
fn the_log_names_the_call_the_error_and_the_cause() {
    let body = || {
        let dpy = Desktop::connect().display();
        fails(EGL_BAD_ATTRIBUTE, eglCreatePbufferSurface(dpy, pbuffer_config(dpy), &[UNKNOWN, 1]));
        fails(EGL_BAD_SURFACE, eglDestroySurface(dpy, INVENTED));
    };
    for mode in Mode::BOTH {
        let setup = Setup::on(Platform::Surfaceless).mode(mode);
        // By default nothing is logged, since programs make failing calls on purpose and the user need not act on them.
        setup.run(body).assert_quiet();
        setup
            .clone()
            .env("VKEGL_LOG", "info")
            .run(body)
            .assert_logged(&["eglCreatePbufferSurface", "BAD_ATTRIBUTE", "0x7777"])
            .assert_logged(&["eglDestroySurface", "BAD_SURFACE"]);
        setup.env("VKEGL_LOG", "off").run(body).assert_quiet();
    }
}

#[test]
fn a_warning_is_said_once() {
    let outcome = Setup::on(Platform::Xlib).env("VKEGL_COLORSPACE", "bt2020-pq").run(|| {
        let app = App::new(8, 8);
        for sizes in [RGBA8888, RGB888, RGBA8888] {
            let config = window_config(app.dpy, sizes, &[]);
            ok(eglCreateWindowSurface(
                app.dpy,
                config,
                app.desktop.window(app.dpy, config, 8, 8).native(),
                &[],
            ));
        }
    });
    assert_eq!(outcome.log().len(), 2, "one for each kind of window:\n{}", outcome.stderr);
}
