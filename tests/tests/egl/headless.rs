//! Window surfaces with real swapchains but no window server. Nothing displays their pixels, so these tests read the
//! back buffer. The tests that use the Vulkan test layer check the presented images.

use vkegl_tests::*;

const EXTENSION: &str = "EGL_VKEGL_headless_window";

#[test]
fn a_headless_window_swaps_and_resizes() {
    // Mesa 22's lavapipe has no headless surface.
    for (driver, mesa, mode) in [
        (Driver::SwiftShader, Mesa::current(), Mode::DropIn),
        (Driver::Lavapipe, Mesa::newest(), Mode::Vendor),
    ] {
        let outcome =
            Setup::on(Platform::Headless).driver(driver).mesa(mesa).mode(mode).env_remove("VKEGL_LOG").run(
                || {
                    let dpy = Desktop::connect().display();
                    assert!(has_extension(dpy, EXTENSION));
                    let config = window_config(dpy, RGBA8888, &[]);
                    let surface =
                        ok(eglCreateWindowSurface(dpy, config, NONE, &[EGL_WIDTH, 64, EGL_HEIGHT, 48]));
                    ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
                    assert_eq!(surface_size(dpy, surface), (64, 48));
                    for (frame, (width, height)) in
                        [(64, 48), (201, 133), (5, 7)].repeat(3).into_iter().enumerate()
                    {
                        ok(eglSurfaceAttrib(dpy, surface, EGL_WIDTH, width));
                        ok(eglSurfaceAttrib(dpy, surface, EGL_HEIGHT, height));
                        draw_pattern(width, height, frame);
                        assert_eq!(read_pixels(width, height), Picture::pattern(width, height, frame));
                        ok(eglSwapBuffers(dpy, surface));
                        assert_eq!(surface_size(dpy, surface), (width, height));
                    }
                    ok(eglWaitClient());
                    ok(eglReleaseThread());
                    ok(eglTerminate(dpy));
                },
            );
        outcome.assert_quiet();
    }
}

#[test]
fn headless_windows_are_many_and_need_a_sensible_size() {
    Setup::on(Platform::Headless).driver(Driver::SwiftShader).run(|| {
        let dpy = Desktop::connect().display();
        let config = window_config(dpy, RGB888, &[]);
        let create = |width| eglCreateWindowSurface(dpy, config, NONE, &[EGL_WIDTH, width, EGL_HEIGHT, 8]);
        let surfaces = [8, 9].map(|width| ok(create(width)));
        assert_eq!(surfaces.map(|surface| surface_size(dpy, surface)), [(8, 8), (9, 8)]);
        for width in [-1, i32::MAX] {
            assert_eq!(create(width), NONE);
            assert_ne!(eglGetError(), EGL_SUCCESS);
        }
        fails(EGL_BAD_PARAMETER, eglSurfaceAttrib(dpy, surfaces[0], EGL_WIDTH, -1));
    });
}

#[test]
fn debian_12s_lavapipe_has_no_headless_surfaces_and_so_no_headless_windows() {
    Setup::on(Platform::Headless).mesa(Mesa::V22).driver(Driver::Lavapipe).run(|| {
        let dpy = Desktop::connect().display();
        assert!(!has_extension(dpy, EXTENSION));
        assert_eq!(choose_configs(dpy, &[EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT]), []);
    });
}
