//! A GLX context that is current on the thread stays current through every EGL call.

use vkegl_tests::x11rb::protocol::xproto::ConnectionExt;
use vkegl_tests::*;

functions! { |name| abi::symbol("libGL.so.1", name);
    fn glXChooseVisual(display: Handle, screen: i32, list: *const i32) -> Handle;
    fn glXCreateContext(display: Handle, visual: Handle, share: Handle, direct: i32) -> Handle;
    fn glXMakeCurrent(display: Handle, drawable: Handle, context: Handle) -> i32;
}

const GLX_RGBA: i32 = 4;
const GLX_DOUBLEBUFFER: i32 = 5;

fn make_glx_context_current(x11: &x11::X11) {
    let visual = ok(glXChooseVisual(x11.xlib, 0, [GLX_RGBA, GLX_DOUBLEBUFFER, 0].as_ptr()));
    // SAFETY: an `XVisualInfo` starts with a pointer and the visual's ID.
    let [_, id] = unsafe { (visual.0 as *const [usize; 2]).read() };
    let window = x11.create_window(id as u32, [300, 300, 8, 8]);
    x11.xcb.map_window(window).unwrap().check().unwrap();
    ok(glXMakeCurrent(x11.xlib, Handle(window as usize), ok(glXCreateContext(x11.xlib, visual, NONE, 1))));
}

#[test]
fn no_egl_call_unbinds_a_glx_context() {
    for mode in Mode::WITH_CONTROL {
        Setup::on(Platform::Xlib).mode(mode).x_server(XServer { depth: 24, has_glx: true }).run(|| {
            let desktop = Desktop::connect();
            make_glx_context_current(desktop.x11());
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
