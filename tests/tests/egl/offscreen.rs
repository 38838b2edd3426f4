//! Pbuffers.

use crate::images::framebuffer_on;
use crate::in_both_modes;
use vkegl_tests::*;

const AS_TEXTURE: &[i32] = &[
    EGL_WIDTH,
    64,
    EGL_HEIGHT,
    48,
    EGL_TEXTURE_FORMAT,
    EGL_TEXTURE_RGBA,
    EGL_TEXTURE_TARGET,
    EGL_TEXTURE_2D,
];

/// Draws to a new pbuffer on the display, and checks the pixels that are read back.
pub fn draw_offscreen(dpy: Handle) {
    let config = pbuffer_config(dpy);
    let surface = pbuffer(dpy, config, 33, 17);
    ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
    assert_eq!(surface_size(dpy, surface), (33, 17));
    draw_pattern(33, 17, 0);
    // A swap has no effect on a pbuffer.
    ok(eglSwapBuffers(dpy, surface));
    assert_eq!(read_pixels(33, 17), Picture::pattern(33, 17, 0));
}

#[test]
fn pbuffers_work_on_every_platform() {
    for platform in [Platform::Headless, Platform::Surfaceless, Platform::Xcb, Platform::Wayland] {
        in_both_modes(platform, || draw_offscreen(Desktop::connect().display()));
    }
}

#[test]
fn an_srgb_pbuffer_is_encoded() {
    Setup::on(Platform::Surfaceless).run(|| {
        let dpy = Desktop::connect().display();
        let config = pbuffer_config(dpy);
        let list = [EGL_WIDTH, 4, EGL_HEIGHT, 4, EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB];
        let surface = ok(eglCreatePbufferSurface(dpy, config, &list));
        ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
        clear([128, 0, 255, 128]);
        read_pixels(4, 4).compare(&Picture::solid(4, 4, [188, 0, 255, 128]), 1).unwrap();
    });
}

#[test]
fn an_empty_pbuffer_can_be_made_current() {
    Setup::on(Platform::Surfaceless).run(|| {
        let dpy = Desktop::connect().display();
        let config = pbuffer_config(dpy);
        let surface = ok(eglCreatePbufferSurface(dpy, config, &[]));
        ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
        assert_eq!(surface_size(dpy, surface), (0, 0));
    });
}

#[test]
fn a_pbuffer_bound_as_a_texture_gives_its_pixels() {
    in_both_modes(Platform::Xlib, || {
        let app = App::with(64, 48, RGBA8888, &[EGL_BIND_TO_TEXTURE_RGBA, EGL_TRUE], &[]);
        let source = ok(eglCreatePbufferSurface(app.dpy, app.config, AS_TEXTURE));
        let drawing_context = gles_context(app.dpy, app.config, NONE);
        for frame in 0..2 {
            ok(eglMakeCurrent(app.dpy, source, source, drawing_context));
            draw_pattern(64, 48, frame);
            ok(eglMakeCurrent(app.dpy, app.surface, app.surface, app.context));
            glBindTexture(GL_TEXTURE_2D, generated(glGenTextures));
            ok(eglBindTexImage(app.dpy, source, EGL_BACK_BUFFER));
            fails(EGL_BAD_ACCESS, eglBindTexImage(app.dpy, source, EGL_BACK_BUFFER));
            draw_texture();
            app.swap();
            app.window.expect(&Picture::pattern(64, 48, frame));
            ok(eglReleaseTexImage(app.dpy, source, EGL_BACK_BUFFER));
        }
    });
}

#[test]
fn binding_the_current_pbuffer_includes_what_was_just_drawn() {
    Setup::on(Platform::Surfaceless).run(|| {
        let dpy = Desktop::connect().display();
        let config = pbuffer_config(dpy);
        let surface = ok(eglCreatePbufferSurface(dpy, config, AS_TEXTURE));
        ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
        framebuffer_on(crate::images::texture_of(&Picture::solid(64, 48, BLACK)));
        let framebuffer = gl_integer(GL_FRAMEBUFFER_BINDING);
        glBindFramebuffer(GL_FRAMEBUFFER, 0);
        draw_pattern(64, 48, 2);
        glBindTexture(GL_TEXTURE_2D, generated(glGenTextures));
        ok(eglBindTexImage(dpy, surface, EGL_BACK_BUFFER));
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
        draw_texture();
        assert_eq!(read_pixels(64, 48), Picture::pattern(64, 48, 2));
    });
}

#[test]
fn only_a_pbuffer_made_for_it_binds_as_a_texture() {
    Setup::on(Platform::Xlib).run(|| {
        let App { dpy, config, surface, .. } = App::with(8, 8, RGBA8888, &[], &[]);
        fails(EGL_BAD_SURFACE, eglBindTexImage(dpy, surface, EGL_BACK_BUFFER));
        fails(EGL_BAD_MATCH, eglBindTexImage(dpy, pbuffer(dpy, config, 8, 8), EGL_BACK_BUFFER));
        let suitable = ok(eglCreatePbufferSurface(dpy, config, AS_TEXTURE));
        fails(EGL_BAD_PARAMETER, eglBindTexImage(dpy, suitable, EGL_SINGLE_BUFFER));
        fails(EGL_BAD_MATCH, eglCreatePbufferSurface(dpy, config, &AS_TEXTURE[..6]));
    });
}
