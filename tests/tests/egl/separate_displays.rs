//! Several vkegl displays can render on one display of the host. To the app they must still behave as separate
//! displays.

use crate::in_both_modes;
use std::sync::atomic::{AtomicUsize, Ordering};
use vkegl_tests::*;

functions! { eglGetProcAddress;
    fn eglSetBlobCacheFuncsANDROID(dpy: Handle, set: Handle, get: Handle);
}

fn surfaceless() -> Handle {
    initialize(eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NONE, &[]))
}

#[test]
fn a_fence_takes_a_context_of_its_own_display() {
    in_both_modes(Platform::Xlib, || {
        let app = App::new(8, 8);
        for other in [surfaceless(), Desktop::connect().display(), initialize(eglGetDisplay(NONE))] {
            fails(EGL_BAD_MATCH, eglCreateSync(other, EGL_SYNC_FENCE, &[]));
            fails(EGL_BAD_MATCH, eglCreateSyncKHR(other, EGL_SYNC_FENCE, &[]));
        }
        ok(eglCreateSyncKHR(app.dpy, EGL_SYNC_FENCE, &[]));

        let other = surfaceless();
        ok(eglMakeCurrent(other, NONE, NONE, gles_context(other, pbuffer_config(other), NONE)));
        fails(EGL_BAD_MATCH, eglCreateSyncKHR(app.dpy, EGL_SYNC_FENCE, &[]));
    });
}

/// The number of calls to each blob cache's `get` and `set` functions.
static LOOKUPS: [AtomicUsize; 2] = [const { AtomicUsize::new(0) }; 2];
static STORES: [AtomicUsize; 2] = [const { AtomicUsize::new(0) }; 2];

/// Gives the display a blob cache that counts its calls and stores nothing. Returns the resulting EGL error.
fn set_cache<const CACHE: usize>(dpy: Handle) -> i32 {
    extern "C" fn set<const CACHE: usize>(_: Handle, _: isize, _: Handle, _: isize) {
        STORES[CACHE].fetch_add(1, Ordering::SeqCst);
    }
    extern "C" fn get<const CACHE: usize>(_: Handle, _: isize, _: Handle, _: isize) -> isize {
        LOOKUPS[CACHE].fetch_add(1, Ordering::SeqCst);
        0
    }
    eglSetBlobCacheFuncsANDROID(
        dpy,
        Handle::of(set::<CACHE> as *const ()),
        Handle::of(get::<CACHE> as *const ()),
    );
    eglGetError()
}

fn calls_of(cache: usize) -> [usize; 2] {
    [&LOOKUPS, &STORES].map(|counts| counts[cache].load(Ordering::SeqCst))
}

fn compile_a_shader(dpy: Handle, color: &str) {
    let config = pbuffer_config(dpy);
    let surface = pbuffer(dpy, config, 4, 4);
    ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
    draw_strip(WHOLE_VIEWPORT, color);
    glFinish();
}

#[test]
fn each_display_takes_its_own_blob_cache_functions() {
    for mode in Mode::BOTH {
        // Mesa 22's software driver has no blob cache.
        Setup::on(Platform::Xlib).mode(mode).mesa(Mesa::newest()).run(|| {
            let first = Desktop::connect().display();
            let second = surfaceless();
            assert_eq!([set_cache::<0>(first), set_cache::<1>(second)], [EGL_SUCCESS; 2]);
            assert_eq!(set_cache::<0>(second), EGL_BAD_PARAMETER);

            compile_a_shader(second, "vec4(place, 0.25, 1.0)");
            eventually(|| (!calls_of(1).contains(&0)).then_some(()).ok_or("its cache is not used".into()));
            assert_eq!(calls_of(0), [0, 0]);

            compile_a_shader(first, "vec4(place.yx, 0.75, 1.0)");
            ok(eglTerminate(second));
            let at_termination = calls_of(1);
            compile_a_shader(first, "vec4(place.xx, 0.5, 1.0)");
            eventually(|| (!calls_of(0).contains(&0)).then_some(()).ok_or("its cache is not used".into()));
            assert_eq!(calls_of(1), at_termination);
            assert_eq!(set_cache::<1>(surfaceless()), EGL_SUCCESS);
        });
    }
}

#[test]
fn the_surfaceless_platform_refuses_windows_and_pixmaps_before_it_looks_at_the_config() {
    in_both_modes(Platform::Surfaceless, || {
        let dpy = surfaceless();
        for config in [NONE, pbuffer_config(dpy)] {
            fails(EGL_BAD_NATIVE_WINDOW, eglCreateWindowSurface(dpy, config, NONE, &[]));
            fails(EGL_BAD_NATIVE_WINDOW, eglCreatePlatformWindowSurface(dpy, config, NONE, &[]));
            fails(EGL_BAD_NATIVE_PIXMAP, eglCreatePixmapSurface(dpy, config, NONE, &[]));
            fails(EGL_BAD_NATIVE_PIXMAP, eglCreatePlatformPixmapSurface(dpy, config, NONE, &[]));
        }
    });
}
