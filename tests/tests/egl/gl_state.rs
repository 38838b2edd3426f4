//! A swap leaves the app's GL state unchanged, and shows the right frame whatever that state is.

use crate::images::{framebuffer_on, texture_of};
use vkegl_tests::*;

functions! { gl_address;
    fn glEnablei(switch: i32, index: i32);
    fn glIsEnabledi(switch: i32, index: i32) -> u8;
}

/// State that every version of GL has.
const BASIC: &[i32] =
    &[GL_VIEWPORT, GL_SCISSOR_BOX, GL_SCISSOR_TEST, GL_BLEND, GL_COLOR_WRITEMASK, GL_PACK_ALIGNMENT];
const MODERN: &[i32] = &[
    GL_DRAW_FRAMEBUFFER_BINDING,
    GL_READ_FRAMEBUFFER_BINDING,
    GL_READ_BUFFER,
    GL_PIXEL_PACK_BUFFER_BINDING,
    GL_PACK_ROW_LENGTH,
    GL_PACK_SKIP_ROWS,
    GL_TEXTURE_BINDING_2D,
    GL_ACTIVE_TEXTURE,
    GL_RASTERIZER_DISCARD,
];

#[derive(Clone, Copy, PartialEq)]
enum Version {
    Basic,
    Modern,
}

fn set_awkward_state(version: Version) {
    glViewport(1, 2, 3, 4);
    glEnable(GL_SCISSOR_TEST);
    glScissor(5, 6, 7, 8);
    glEnable(GL_BLEND);
    glColorMask(0, 1, 0, 1);
    glPixelStorei(GL_PACK_ALIGNMENT, 8);
    if version == Version::Modern {
        glReadBuffer(GL_NONE);
        glActiveTexture(GL_TEXTURE0 + 2);
        framebuffer_on(texture_of(&Picture::solid(8, 8, WHITE)));
        glBindBuffer(GL_PIXEL_PACK_BUFFER, generated(glGenBuffers));
        glPixelStorei(GL_PACK_ROW_LENGTH, 500);
        glPixelStorei(GL_PACK_SKIP_ROWS, 3);
        glEnable(GL_RASTERIZER_DISCARD);
    }
    assert_eq!(glGetError(), GL_NO_ERROR);
}

fn swap_in_awkward_state(api: i32, context_list: &[i32], surface_list: &[i32], version: Version) {
    let desktop = Desktop::connect();
    let dpy = desktop.display();
    let config = window_config(dpy, RGBA8888, &[]);
    let window = desktop.window(dpy, config, 61, 47);
    let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), surface_list));
    ok(eglBindAPI(api));
    let context = ok(eglCreateContext(dpy, config, NONE, context_list));
    let app = App { desktop, dpy, config, context, window, surface };
    ok(eglMakeCurrent(app.dpy, app.surface, app.surface, context));
    draw_pattern(61, 47, 0);
    set_awkward_state(version);
    let names = [BASIC, if version == Version::Modern { MODERN } else { &[] }].concat();
    let state = || names.iter().map(|&name| (name, gl_integers(name))).collect::<Vec<_>>();
    let before = state();

    app.swap();
    assert_eq!(glGetError(), GL_NO_ERROR);
    app.window.expect(&Picture::pattern(61, 47, 0));
    // The second of these swaps also has to handle a resize.
    for (width, height) in [(61, 47), (99, 88)] {
        app.window.resize(width, height);
        glEnable(0x7777);
        app.swap();
        assert_eq!([glGetError(), glGetError()], [GL_INVALID_ENUM, GL_NO_ERROR]);
        assert_eq!(state(), before);
    }
    assert_eq!((eglGetCurrentContext(), eglQueryAPI()), (context, api));
    assert_eq!([EGL_DRAW, EGL_READ].map(eglGetCurrentSurface), [app.surface; 2]);
}

#[test]
fn a_swap_keeps_the_state_and_error_of_debian_12s_gles_1() {
    // Debian builds its later Mesa releases without GLES 1.
    Setup::on(Platform::Xlib)
        .mesa(Mesa::V22)
        .run(|| swap_in_awkward_state(EGL_OPENGL_ES_API, &[], &[], Version::Basic));
}

#[test]
fn a_swap_keeps_the_state_and_error_of_gles_2() {
    // Without the override, Mesa returns a 3.2 context for a request for 2.0.
    Setup::on(Platform::Xlib).env("MESA_GLES_VERSION_OVERRIDE", "2.0").run(|| {
        swap_in_awkward_state(EGL_OPENGL_ES_API, &[EGL_CONTEXT_MAJOR_VERSION, 2], &[], Version::Basic);
        assert!(glGetString(GL_VERSION).string().starts_with("OpenGL ES 2.0"));
    });
}

#[test]
fn a_swap_keeps_the_state_and_error_of_gles_3() {
    for (platform, mode) in Platform::SERVERS.into_iter().zip(Mode::BOTH) {
        for space in [EGL_GL_COLORSPACE_LINEAR, EGL_GL_COLORSPACE_SRGB] {
            Setup::on(platform).mode(mode).run(|| {
                let version = [EGL_CONTEXT_MAJOR_VERSION, 3];
                swap_in_awkward_state(
                    EGL_OPENGL_ES_API,
                    &version,
                    &[EGL_GL_COLORSPACE, space],
                    Version::Modern,
                );
            });
        }
    }
}

#[test]
fn a_swap_keeps_the_state_and_error_of_desktop_gl() {
    for version in [&[][..], &[EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 3]] {
        Setup::on(Platform::Xlib)
            .run(|| swap_in_awkward_state(EGL_OPENGL_API, version, &[], Version::Modern));
    }
}

/// Swaps a multisampled sRGB window after enabling a scissor test. vkegl resolves an emulated framebuffer with a blit
/// in the app's context, and the scissor test of viewport 0 must not clip that blit.
fn swap_with_samples_after(enable_scissor: impl FnOnce()) -> App {
    let srgb = [EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB];
    let app = App::with(64, 48, RGBA8888, &[EGL_SAMPLES, 4], &srgb);
    clear(RED);
    glScissor(0, 0, 1, 1);
    enable_scissor();
    app.swap();
    app.window.expect(&Picture::solid(64, 48, RED));
    app
}

#[test]
fn a_swap_keeps_the_scissor_test_of_each_viewport() {
    for scissored in [0, 2] {
        Setup::on(Platform::Xlib).mesa(Mesa::newest()).run(|| {
            let _app = swap_with_samples_after(|| glEnablei(GL_SCISSOR_TEST, scissored));
            for viewport in 0..4 {
                let is_on = glIsEnabledi(GL_SCISSOR_TEST, viewport) != 0;
                assert_eq!(is_on, viewport == scissored, "viewport {viewport}");
            }
            assert_eq!(glGetError(), GL_NO_ERROR);
        });
    }
}

#[test]
fn a_swap_keeps_the_scissor_test_of_a_context_with_one_viewport() {
    let no_arrays = "-GL_ARB_viewport_array -GL_OES_viewport_array";
    Setup::on(Platform::Xlib).mesa(Mesa::newest()).env("MESA_EXTENSION_OVERRIDE", no_arrays).run(|| {
        let _app = swap_with_samples_after(|| glEnable(GL_SCISSOR_TEST));
        assert!(!glGetString(GL_EXTENSIONS).string().contains("viewport_array "));
        assert_eq!((glIsEnabled(GL_SCISSOR_TEST), glGetError()), (1, GL_NO_ERROR));
    });
}
