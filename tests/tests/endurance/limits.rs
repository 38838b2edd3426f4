//! A size beyond the limits gives an error, and vkegl does not try to allocate a buffer of that size.

use crate::drop_in_and_vendor;
use crate::footprint::status_bytes;
use vkegl_tests::*;

/// Asserts that `work` grows the peak address space by less than 512 MiB. The smallest square frame that these tests
/// expect to be refused would take more than a gigabyte.
fn assert_allocates_no_frame(work: impl FnOnce()) {
    let before = status_bytes("VmPeak");
    work();
    assert!(status_bytes("VmPeak") - before < 512 << 20, "the address space grew by a frame's worth");
}

#[test]
fn a_pbuffer_past_the_limit_is_refused_or_cut_down() {
    for setup in drop_in_and_vendor(Platform::Surfaceless) {
        setup.run(|| {
            let dpy = Desktop::connect().display();
            let config = pbuffer_config(dpy);
            let [wide, tall] =
                [EGL_MAX_PBUFFER_WIDTH, EGL_MAX_PBUFFER_HEIGHT].map(|name| config_attrib(dpy, config, name));
            assert_allocates_no_frame(|| {
                let sizes =
                    [(wide + 1, 1), (1, tall + 1), (wide + 1, tall), (65536, 65536), (i32::MAX, i32::MAX)];
                for (width, height) in sizes {
                    let list = [EGL_WIDTH, width, EGL_HEIGHT, height];
                    fails(EGL_BAD_ALLOC, eglCreatePbufferSurface(dpy, config, &list));
                }
            });
            let list = [EGL_WIDTH, i32::MAX, EGL_HEIGHT, 3, EGL_LARGEST_PBUFFER, EGL_TRUE];
            let largest = ok(eglCreatePbufferSurface(dpy, config, &list));
            assert_eq!(surface_size(dpy, largest), (wide, 3));
            ok(eglMakeCurrent(dpy, largest, largest, gles_context(dpy, config, NONE)));
            draw_pattern(wide, 3, 0);
            assert_eq!(read_pixels(wide, 3), Picture::pattern(wide, 3, 0));
        });
    }
}

#[test]
fn a_window_past_the_limit_is_refused_until_it_shrinks() {
    for setup in Platform::SERVERS.into_iter().flat_map(drop_in_and_vendor) {
        let outcome = setup.env("VKEGL_LOG", "info").run(|| {
            let app = App::new(64, 48);
            app.show_pattern(0);
            let most = if Platform::current() == Platform::Wayland { i32::MAX } else { i16::MAX.into() };
            for (frame, (width, height)) in
                [(most, most), (most, 1), (20_000, 20_000)].into_iter().enumerate()
            {
                assert_allocates_no_frame(|| {
                    let window = app.desktop.hidden_window(app.dpy, app.config, width, height);
                    fails(EGL_BAD_ALLOC, eglCreateWindowSurface(app.dpy, app.config, window.native(), &[]));
                    app.window.resize(width, height);
                    draw_pattern(width, height, 0);
                    // On Wayland the first swap may still succeed, and present the frame that was drawn into the old
                    // buffer.
                    let swaps = if Platform::current() == Platform::Wayland { 2 } else { 1 };
                    let works = (0..swaps).all(|_| eglSwapBuffers(app.dpy, app.surface) == EGL_TRUE);
                    fails(EGL_BAD_ALLOC, i32::from(works));
                });
                app.window.resize(70, 50);
                app.show_pattern(frame + 1);
            }
        });
        outcome.assert_logged(&["BAD_ALLOC", "20000x20000"]);
    }
}

#[test]
fn a_headless_window_past_the_limit_is_refused() {
    Setup::on(Platform::Headless).driver(Driver::SwiftShader).run(|| {
        let dpy = Desktop::connect().display();
        let config = window_config(dpy, RGB888, &[]);
        let create = |side| eglCreateWindowSurface(dpy, config, NONE, &[EGL_WIDTH, side, EGL_HEIGHT, side]);
        let surface = ok(create(16));
        ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
        ok(eglSwapBuffers(dpy, surface));
        ok(eglWaitClient());
        assert_allocates_no_frame(|| {
            for side in [20_000, i32::MAX] {
                fails(EGL_BAD_ALLOC, create(side));
                fails(EGL_BAD_ALLOC, eglSurfaceAttrib(dpy, surface, EGL_WIDTH, side));
            }
        });
        ok(eglSwapBuffers(dpy, surface));
        assert_eq!(surface_size(dpy, surface), (16, 16));
    });
}
