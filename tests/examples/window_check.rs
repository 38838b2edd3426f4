//! Checks the pixels of a window on the session's own X server and drivers. `scripts/try-gpu` runs it.

use vkegl_tests::*;

fn main() {
    let srgb = [EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB];
    let cases = [
        ("RGB888", RGB888, &[][..], &[][..]),
        ("RGBA8888", RGBA8888, &[], &[]),
        ("sRGB", RGB888, &[], &srgb),
        ("multisampled", RGB888, &[EGL_SAMPLES, 4], &[]),
    ];
    for (name, sizes, config_list, surface_list) in cases {
        let app = App::with(120, 90, sizes, config_list, surface_list);
        let vendor = eglQueryString(app.dpy, EGL_VENDOR).string();
        assert_eq!(vendor, "vkegl", "start this with `vkegl run`");
        for (frame, (width, height)) in [(120, 90), (151, 77), (33, 101)].into_iter().enumerate() {
            ok(eglSwapInterval(app.dpy, frame as i32 % 2));
            app.window.resize(width, height);
            app.show_pattern(frame);
        }
        fill([4, 4, 9, 7], RED);
        ok(eglSwapBuffersWithDamageKHR(app.dpy, app.surface, &[4, 4, 9, 7], 1));
        app.window.expect(&Picture::pattern(33, 101, 2).filled([4, 4, 9, 7], RED));
        app.terminate();
        app.window.destroy();
        println!("ok: {name}");
    }
}
