//! sRGB windows. Mesa 25 has no sRGB pbuffers, so on that host vkegl emulates the default framebuffer with a
//! framebuffer object. The app must not be able to detect the emulation.

use crate::images::{framebuffer_on, texture_of};
use vkegl_tests::*;

functions! { gl_address;
    fn glCopyTexImage2D(target: i32, level: i32, format: i32, x: i32, y: i32, width: i32, height: i32, border: i32);
}

const SRGB: &[i32] = &[EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB];
const HALF: [u8; 4] = [128, 128, 128, 255];
const HALF_ENCODED: [u8; 4] = [188, 188, 188, 255];

fn srgb_app() -> App {
    App::with(64, 48, RGBA8888, &[EGL_DEPTH_SIZE, 24, EGL_STENCIL_SIZE, 8], SRGB)
}

/// Runs the body as a drop-in with the GL functions that `libGLESv2.so.2` exports, and as a vendor with those from
/// `eglGetProcAddress`. The emulated framebuffer has to work with both.
#[track_caller]
fn with_both_linkages(body: fn()) {
    Setup::on(Platform::Xlib).linkage(Linkage::Direct).run(body);
    Setup::on(Platform::Xlib).mode(Mode::Vendor).run(body);
}

fn attachment(which: i32, name: i32) -> i32 {
    let mut value = -1;
    glGetFramebufferAttachmentParameteriv(GL_FRAMEBUFFER, which, name, &mut value);
    value
}

pub fn draw_half_grey() {
    let app = srgb_app();
    assert_eq!(surface_attrib(app.dpy, app.surface, EGL_GL_COLORSPACE), EGL_GL_COLORSPACE_SRGB);
    for (width, height) in [(64, 48), (131, 99)] {
        app.window.resize(width, height);
        app.show_pattern(0);
        draw_strip(WHOLE_VIEWPORT, "vec4(0.5, 0.5, 0.5, 1.0)");
        app.swap();
        app.window.expect_near(&Picture::solid(width, height, HALF_ENCODED), 1);
    }
}

#[test]
fn an_srgb_window_is_encoded_exactly_once() {
    crate::on_both_servers_and_drivers(draw_half_grey);
}

#[test]
fn every_kind_of_srgb_window_is_encoded() {
    for (sizes, samples) in [(RGB888, 0), (RGB888, 4), (RGBA8888, 4)] {
        Setup::on(Platform::Xlib)
            .run(|| {
                let app = App::with(64, 48, sizes, &[EGL_SAMPLES, samples], SRGB);
                assert_eq!((gl_integer(GL_SAMPLES), gl_integer(GL_ALPHA_BITS)), (samples, sizes[3]));
                clear(HALF);
                read_pixels(64, 48).compare(&Picture::solid(64, 48, HALF_ENCODED), 1).unwrap();
                app.swap();
                app.window.expect_near(&Picture::solid(64, 48, HALF_ENCODED), 1);

                clear([0, 0, 0, 0]);
                let alpha = if sizes == RGB888 { 255 } else { 0 };
                assert_eq!(read_pixels(64, 48), Picture::solid(64, 48, [0, 0, 0, alpha]));
            })
            .assert_quiet();
    }
}

#[test]
fn an_srgb_window_stores_raw_values_while_encoding_is_turned_off() {
    for (sizes, samples) in [(RGBA8888, 0), (RGB888, 4), (RGBA8888, 4)] {
        for mode in [Mode::Mesa, Mode::DropIn] {
            // Mesa 22 still encodes while `GL_FRAMEBUFFER_SRGB` is disabled, even on its own EGL.
            Setup::on(Platform::Xlib).mode(mode).mesa(Mesa::newest()).run(|| {
                let app = App::with(64, 48, sizes, &[EGL_SAMPLES, samples], SRGB);
                clear(RED);
                glDisable(GL_FRAMEBUFFER_SRGB);
                clear(HALF);
                assert_eq!(read_pixels(64, 48), Picture::solid(64, 48, HALF));
                app.swap();
                app.window.expect(&Picture::solid(64, 48, HALF));
                assert_eq!((glIsEnabled(GL_FRAMEBUFFER_SRGB), glGetError()), (0, GL_NO_ERROR));
            });
        }
    }
}

#[test]
fn a_context_can_copy_from_an_srgb_window_before_it_has_drawn_there() {
    for (sizes, format) in [(RGBA8888, GL_SRGB8_ALPHA8), (RGB888, GL_SRGB8)] {
        Setup::on(Platform::Xlib).run(|| {
            let app = App::with(64, 48, sizes, &[], SRGB);
            clear(RED);
            glFinish();
            ok(eglMakeCurrent(app.dpy, app.surface, app.surface, gles_context(app.dpy, app.config, NONE)));
            glBindTexture(GL_TEXTURE_2D, generated(glGenTextures));
            glCopyTexImage2D(GL_TEXTURE_2D, 0, format, 0, 0, 4, 4, 0);
            clear(BLACK);
            draw_texture();
            app.swap();
            app.window.expect(&Picture::solid(64, 48, RED));
        });
    }
}

#[test]
fn one_context_goes_between_srgb_and_linear_surfaces() {
    with_both_linkages(|| {
        let app = srgb_app();
        let window = app.desktop.window(app.dpy, app.config, 64, 48);
        let linear = ok(eglCreateWindowSurface(app.dpy, app.config, window.native(), &[]));
        assert_eq!(surface_attrib(app.dpy, linear, EGL_GL_COLORSPACE), EGL_GL_COLORSPACE_LINEAR);
        for (surface, window, shown) in
            [(linear, &window, HALF), (app.surface, &app.window, HALF_ENCODED)].repeat(2)
        {
            ok(eglMakeCurrent(app.dpy, surface, surface, app.context));
            clear(HALF);
            ok(eglSwapBuffers(app.dpy, surface));
            window.expect_near(&Picture::solid(64, 48, shown), 1);
            show_pattern(app.dpy, surface, window, 0);
        }
    });
}

#[test]
fn a_second_context_finds_what_the_first_drew() {
    Setup::on(Platform::Xlib).run(|| {
        let app = srgb_app();
        draw_pattern(64, 48, 0);
        glFinish();
        ok(eglMakeCurrent(app.dpy, app.surface, app.surface, gles_context(app.dpy, app.config, NONE)));
        fill([5, 5, 10, 10], HALF);
        app.swap();
        app.window.expect_near(&Picture::pattern(64, 48, 0).filled([5, 5, 10, 10], HALF_ENCODED), 1);
    });
}

#[test]
fn desktop_gl_encodes_only_while_asked_to() {
    Setup::on(Platform::Xlib).run(|| {
        let app = srgb_app();
        ok(eglBindAPI(EGL_OPENGL_API));
        ok(eglMakeCurrent(
            app.dpy,
            app.surface,
            app.surface,
            ok(eglCreateContext(app.dpy, app.config, NONE, &[])),
        ));
        for (switch, shown) in
            [(glEnable as fn(i32), HALF_ENCODED), (glDisable, HALF), (glEnable, HALF_ENCODED)]
        {
            switch(GL_FRAMEBUFFER_SRGB);
            clear(HALF);
            app.swap();
            app.window.expect_near(&Picture::solid(64, 48, shown), 1);
        }
    });
}

#[test]
fn framebuffer_zero_is_the_window() {
    with_both_linkages(|| {
        let app = srgb_app();
        let bindings = || [GL_DRAW_FRAMEBUFFER_BINDING, GL_READ_FRAMEBUFFER_BINDING].map(gl_integer);
        assert_eq!(bindings(), [0, 0]);
        let framebuffer = framebuffer_on(texture_of(&Picture::pattern(64, 48, 1)));
        assert_eq!(bindings(), [framebuffer, framebuffer]);
        glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
        assert_eq!(bindings(), [0, framebuffer]);
        glBlitFramebuffer(0, 0, 64, 48, 0, 0, 64, 48, GL_COLOR_BUFFER_BIT, GL_NEAREST);
        app.swap();
        assert_eq!(bindings(), [0, framebuffer]);
        app.window.expect(&Picture::pattern(64, 48, 1));

        glBindFramebuffer(GL_FRAMEBUFFER, 0);
        clear(HALF);
        read_pixels(64, 48).compare(&Picture::solid(64, 48, HALF_ENCODED), 1).unwrap();
        assert_eq!(glGetError(), GL_NO_ERROR);
    });
}

#[test]
fn deleting_framebuffers_falls_back_to_the_window_and_never_deletes_it() {
    with_both_linkages(|| {
        let app = srgb_app();
        framebuffer_on(texture_of(&Picture::solid(8, 8, RED)));
        glDeleteFramebuffers(32, &Vec::from_iter(0..32));
        assert_eq!(gl_integer(GL_FRAMEBUFFER_BINDING), 0);
        clear(HALF);
        app.swap();
        app.window.expect_near(&Picture::solid(64, 48, HALF_ENCODED), 1);
        assert_eq!(glGetError(), GL_NO_ERROR);
    });
}

#[test]
fn the_window_is_drawn_and_read_as_the_back_buffer() {
    with_both_linkages(|| {
        let app = srgb_app();
        assert_eq!([GL_DRAW_BUFFER0, GL_READ_BUFFER].map(gl_integer), [GL_BACK; 2]);
        draw_pattern(64, 48, 0);
        glDrawBuffers(1, &[GL_NONE]);
        glReadBuffer(GL_NONE);
        assert_eq!([GL_DRAW_BUFFER0, GL_READ_BUFFER].map(gl_integer), [GL_NONE; 2]);
        clear(WHITE);
        glDrawBuffers(1, &[GL_BACK]);
        glReadBuffer(GL_BACK);
        assert_eq!(read_pixels(64, 48), Picture::pattern(64, 48, 0));
        assert_eq!(glGetError(), GL_NO_ERROR);

        glDrawBuffers(1, &[GL_COLOR_ATTACHMENT0]);
        assert_eq!(glGetError(), GL_INVALID_OPERATION);
        glReadBuffer(GL_COLOR_ATTACHMENT0);
        assert_eq!(glGetError(), GL_INVALID_OPERATION);
        app.show_pattern(1);
    });
}

#[test]
fn the_window_describes_itself_as_a_default_framebuffer() {
    with_both_linkages(|| {
        let app = srgb_app();
        assert_eq!(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_COMPLETE);
        for which in [GL_BACK, GL_DEPTH, GL_STENCIL] {
            assert_eq!(attachment(which, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE), GL_FRAMEBUFFER_DEFAULT);
        }
        assert_eq!(attachment(GL_BACK, GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING), GL_SRGB);
        assert_eq!(attachment(GL_BACK, GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE), 8);
        assert_eq!(attachment(GL_DEPTH, GL_FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE), 24);
        assert_eq!(attachment(GL_STENCIL, GL_FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE), 8);
        assert_eq!([GL_RENDERBUFFER_BINDING, GL_TEXTURE_BINDING_2D].map(gl_integer), [0, 0]);
        assert_eq!(glGetError(), GL_NO_ERROR);

        attachment(GL_COLOR_ATTACHMENT0, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE);
        assert_ne!(glGetError(), GL_NO_ERROR);
        let texture = texture_of(&Picture::solid(8, 8, RED));
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
        assert_eq!(glGetError(), GL_INVALID_OPERATION);
        app.show_pattern(0);
    });
}

#[test]
fn the_window_is_invalidated_by_the_names_of_a_default_framebuffer() {
    with_both_linkages(|| {
        let app = srgb_app();
        glInvalidateFramebuffer(GL_FRAMEBUFFER, 3, &[GL_COLOR, GL_DEPTH, GL_STENCIL]);
        draw_pattern(64, 48, 0);
        glInvalidateFramebuffer(GL_FRAMEBUFFER, 2, &[GL_DEPTH, GL_STENCIL]);
        assert_eq!(glGetError(), GL_NO_ERROR);
        glInvalidateFramebuffer(GL_FRAMEBUFFER, 1, &[GL_COLOR_ATTACHMENT0]);
        assert_eq!(glGetError(), GL_INVALID_ENUM);
        app.swap();
        app.window.expect(&Picture::pattern(64, 48, 0));
    });
}

#[test]
fn a_name_that_the_app_binds_without_generating_it_is_its_own() {
    with_both_linkages(|| {
        for samples in [0, 4] {
            let wanted = [EGL_DEPTH_SIZE, 24, EGL_STENCIL_SIZE, 8, EGL_SAMPLES, samples];
            let app = App::with(64, 48, RGBA8888, &wanted, SRGB);
            draw_pattern(64, 48, 0);
            for name in 1..=8 {
                assert_eq!(glIsFramebuffer(name), 0);
                glBindFramebuffer(GL_FRAMEBUFFER, name);
                assert_eq!(gl_integer(GL_FRAMEBUFFER_BINDING), name);
                let texture = texture_of(&Picture::solid(8, 8, RED));
                glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
                clear(WHITE);
                assert_eq!(read_pixels(8, 8), Picture::solid(8, 8, WHITE));
            }
            assert_eq!(glGetError(), GL_NO_ERROR);
            app.swap();
            app.window.expect(&Picture::pattern(64, 48, 0));
        }
    });
}

#[test]
fn a_multisampled_srgb_window_has_its_samples_and_is_read_and_kept_like_any_other() {
    with_both_linkages(|| {
        let app = App::with(64, 48, RGBA8888, &[EGL_SAMPLES, 4, EGL_DEPTH_SIZE, 24], SRGB);
        assert_eq!([GL_SAMPLE_BUFFERS, GL_SAMPLES].map(gl_integer), [1, 4]);
        clear(BLACK);
        assert_eq!(read_pixels(64, 48), Picture::solid(64, 48, BLACK));
        draw_strip(&[-1.0, -1.0, 1.0, -1.0, -1.0, 0.9], "vec4(1.0)");
        glEnable(GL_SCISSOR_TEST);
        glScissor(0, 0, 1, 1);
        let read = read_pixels(64, 48);
        assert_eq!([read.at(0, 47), read.at(63, 0)], [WHITE, BLACK]);
        ok(eglSurfaceAttrib(app.dpy, app.surface, EGL_SWAP_BEHAVIOR, EGL_BUFFER_PRESERVED));
        app.swap();
        glFinish();
        let drawn = app.window.pixels();
        assert!(drawn.pixels.iter().filter(|pixel| (30..240).contains(&pixel[0])).count() > 30);
        assert_eq!(glIsEnabled(GL_SCISSOR_TEST), 1);

        ok(eglMakeCurrent(app.dpy, app.surface, app.surface, gles_context(app.dpy, app.config, NONE)));
        fill([50, 30, 5, 5], RED);
        ok(eglMakeCurrent(app.dpy, app.surface, app.surface, app.context));
        fill([40, 40, 5, 5], BLUE);
        app.swap();
        app.window.expect_near(&drawn.filled([50, 30, 5, 5], RED).filled([40, 40, 5, 5], BLUE), 1);
        assert_eq!(glGetError(), GL_NO_ERROR);
    });
}

/// This test uses a pbuffer, because the suite's window servers accept no floating-point formats.
#[test]
fn a_float_surface_keeps_its_samples_and_leaves_small_names_alone_like_an_srgb_one() {
    Setup::on(Platform::Xlib).mesa(Mesa::newest()).run(|| {
        let dpy = Desktop::connect().display();
        let float = [EGL_COLOR_COMPONENT_TYPE_EXT, EGL_COLOR_COMPONENT_TYPE_FLOAT_EXT, EGL_SAMPLES, 4];
        let config = exact_config(dpy, [16; 4], &[&float[..], &[EGL_SURFACE_TYPE, EGL_PBUFFER_BIT]].concat());
        let core = [EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 3];
        for (api, list) in [(EGL_OPENGL_ES_API, &core[..2]), (EGL_OPENGL_API, &[]), (EGL_OPENGL_API, &core)] {
            ok(eglBindAPI(api));
            let surface = pbuffer(dpy, config, 8, 8);
            ok(eglMakeCurrent(dpy, surface, surface, ok(eglCreateContext(dpy, config, NONE, list))));
            assert_eq!(gl_integer(GL_SAMPLES), 4);
            glClearColor(2.0, 0.5, 0.25, 1.0);
            glClear(GL_COLOR_BUFFER_BIT);
            glBindFramebuffer(GL_FRAMEBUFFER, 1);
            let is_core = list.len() == core.len();
            assert_eq!(glGetError(), if is_core { GL_INVALID_OPERATION } else { GL_NO_ERROR });
            assert_eq!(gl_integer(GL_FRAMEBUFFER_BINDING), if is_core { 0 } else { 1 });
            glBindFramebuffer(GL_FRAMEBUFFER, 0);
            let mut pixel = [0; 16];
            glReadPixels(0, 0, 1, 1, GL_RGBA, GL_FLOAT, &mut pixel);
            assert_eq!(glGetError(), GL_NO_ERROR);
            assert_eq!(
                pixel,
                [2.0_f32, 0.5, 0.25, 1.0].map(f32::to_ne_bytes).as_flattened(),
                "{api:#x} {list:x?}"
            );
        }
    });
}
