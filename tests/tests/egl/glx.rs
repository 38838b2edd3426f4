//! A context of the system's GLX that is current on the thread stays current through every EGL call.

use vkegl_tests::glx::GlxApp;
use vkegl_tests::*;

#[test]
fn no_egl_call_unbinds_a_glx_context() {
    for mode in Mode::WITH_CONTROL {
        Setup::on(Platform::Xlib).mode(mode).x_server(XServer { depth: 24, has_glx: true }).run(|| {
            let desktop = GlxApp::on_any_vendor(8, 8, &[]).desktop;
            let still_draws = |after: &str| {
                for color in [RED, GREEN] {
                    clear(color);
                    assert_eq!(read_pixels(8, 8), Picture::solid(8, 8, color), "after {after}");
                }
            };
            let dpy = desktop.display();
            still_draws("eglInitialize");
            let config = window_config(dpy, RGBA8888, &[]);
            let context = gles_context(dpy, config, NONE);
            still_draws("eglCreateContext");
            let srgb = [EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB];
            let window = desktop.window(dpy, config, 16, 16);
            let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), &srgb));
            still_draws("eglCreateWindowSurface");
            ok(eglCreatePbufferSurface(dpy, config, &[srgb, [EGL_WIDTH, 4], [EGL_HEIGHT, 4]].concat()));
            still_draws("eglCreatePbufferSurface");
            window.resize(30, 20);
            assert_eq!(surface_size(dpy, surface), (30, 20));
            still_draws("eglQuerySurface");
            fails(EGL_BAD_ACCESS, eglMakeCurrent(dpy, surface, surface, context));
            still_draws("eglMakeCurrent");
            ok(eglDestroySurface(dpy, surface));
            ok(eglDestroyContext(dpy, context));
            ok(eglReleaseThread());
            ok(eglTerminate(dpy));
            still_draws("eglTerminate");
        });
    }
}
