//! sRGB windows. Mesa 25 has no sRGB pbuffers, so there a framebuffer object stands in for the default
//! framebuffer, and the app must not be able to tell.

use crate::images::{framebuffer_on, texture_of};
use vkegl_tests::*;

const SRGB: &[i32] = &[EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB];
const HALF: [u8; 4] = [128, 128, 128, 255];
const HALF_ENCODED: [u8; 4] = [188, 188, 188, 255];

fn srgb_app() -> App {
    App::with(64, 48, RGBA8888, &[EGL_DEPTH_SIZE, 24, EGL_STENCIL_SIZE, 8], SRGB)
}

/// The stand-in has to work through both of the ways in which GL calls reach vkegl.
#[track_caller]
fn however_linked(body: fn()) {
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
    for (sizes, samples) in [(RGB888, 0), (RGBA8888, 4)] {
        // A documented limit: the stand-in has one sample, and the log says so.
        let drawn = if Mesa::current() == Mesa::V22 { samples } else { 0 };
        let outcome = Setup::on(Platform::Xlib).run(|| {
            let app = App::with(64, 48, sizes, &[EGL_SAMPLES, samples], SRGB);
            assert_eq!((gl_integer(GL_SAMPLES), gl_integer(GL_ALPHA_BITS)), (drawn, sizes[3]));
            clear(HALF);
            read_pixels(64, 48).compare(&Picture::solid(64, 48, HALF_ENCODED), 1).unwrap();
            app.swap();
            app.window.expect_near(&Picture::solid(64, 48, HALF_ENCODED), 1);
        });
        assert_eq!(outcome.stderr.contains("one sample"), drawn != samples, "{}", outcome.stderr);
    }
}

#[test]
fn one_context_goes_between_srgb_and_linear_surfaces() {
    however_linked(|| {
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
    however_linked(|| {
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
    however_linked(|| {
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
    however_linked(|| {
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
    however_linked(|| {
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
    however_linked(|| {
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
