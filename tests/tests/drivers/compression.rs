//! `EGL_EXT_surface_compression`, which Mesa has from version 24 on.

use crate::machines::*;
use vkegl_tests::*;

functions! { eglGetProcAddress;
    fn eglQuerySupportedCompressionRatesEXT(dpy: Handle, config: Handle, list: *const isize, rates: &mut [i32], room: i32, count: *mut i32) -> i32;
}

fn rate_count(dpy: Handle, config: Handle, count: *mut i32) -> i32 {
    eglQuerySupportedCompressionRatesEXT(dpy, config, std::ptr::null(), &mut [0; 12], 12, count)
}

#[test]
fn a_window_that_asks_for_a_rate_is_not_compressed_and_says_so() {
    for mode in Mode::WITH_CONTROL {
        Amd::new("navi21").on(Platform::Wayland).mode(mode).run(|| {
            let list = [EGL_SURFACE_COMPRESSION_EXT, EGL_SURFACE_COMPRESSION_FIXED_RATE_DEFAULT_EXT];
            let scene = Scene::with(RGBA8888, &[], &list, &[]);
            assert!(has_extension(scene.dpy, "EGL_EXT_surface_compression"));
            scene.swap_frames(2);
            assert_eq!(queried(|count| rate_count(scene.dpy, scene.config, count)), 0);
            fails(EGL_BAD_CONFIG, rate_count(scene.dpy, Handle(8), &mut 0));
            if mode != Mode::Mesa {
                let rate = surface_attrib(scene.dpy, scene.surface, EGL_SURFACE_COMPRESSION_EXT);
                assert_eq!(rate, EGL_SURFACE_COMPRESSION_FIXED_RATE_NONE_EXT);
            }
        });
    }
}

#[test]
fn a_value_that_is_no_rate_is_refused() {
    Amd::new("navi21").on(Platform::Headless).run(|| {
        let dpy = Desktop::connect().display();
        let list = [EGL_WIDTH, 8, EGL_HEIGHT, 8, EGL_SURFACE_COMPRESSION_EXT, 4];
        fails(EGL_BAD_ATTRIBUTE, eglCreateWindowSurface(dpy, window_config(dpy, RGBA8888, &[]), NONE, &list));
    });
}
