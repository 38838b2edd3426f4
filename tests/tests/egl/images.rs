//! EGL images.

use crate::in_both_modes;
use vkegl_tests::*;

/// Creates a texture that holds the picture, and leaves the texture bound.
pub fn texture_of(picture: &Picture) -> i32 {
    let texture = generated(glGenTextures);
    let Picture { width, height, pixels } = picture.flipped();
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexImage2D(
        GL_TEXTURE_2D,
        0,
        GL_RGBA,
        width,
        height,
        0,
        GL_RGBA,
        GL_UNSIGNED_BYTE,
        pixels.as_flattened(),
    );
    texture
}

/// Creates a framebuffer object with the texture as its colour attachment, and leaves the framebuffer bound.
pub fn framebuffer_on(texture: i32) -> i32 {
    let framebuffer = generated(glGenFramebuffers);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
    framebuffer
}

/// Draws the image to the window from a context that shares nothing with the app's.
fn show_from_unshared_context(app: &App, image: Handle, expected: &Picture) {
    glFinish();
    ok(eglMakeCurrent(app.dpy, app.surface, app.surface, gles_context(app.dpy, app.config, NONE)));
    glBindTexture(GL_TEXTURE_2D, generated(glGenTextures));
    glEGLImageTargetTexture2DOES(GL_TEXTURE_2D, image);
    assert_eq!(glGetError(), GL_NO_ERROR);
    draw_texture();
    app.swap();
    app.window.expect(expected);
}

#[test]
fn an_image_carries_a_texture_to_another_context() {
    for (mode, linkage) in Mode::BOTH.into_iter().zip([Linkage::Direct, Linkage::ProcAddress]) {
        Setup::on(Platform::Xlib).mode(mode).linkage(linkage).run(|| {
            let app = App::new(64, 48);
            let texture = Handle(texture_of(&Picture::pattern(64, 48, 1)) as usize);
            let list = attribs![EGL_IMAGE_PRESERVED, EGL_TRUE];
            let image = ok(eglCreateImage(app.dpy, app.context, EGL_GL_TEXTURE_2D, texture, list));
            show_from_unshared_context(&app, image, &Picture::pattern(64, 48, 1));
            ok(eglDestroyImage(app.dpy, image));
            fails(EGL_BAD_PARAMETER, eglDestroyImage(app.dpy, image));
        });
    }
}

#[test]
fn an_image_of_a_renderbuffer_follows_what_is_drawn_to_it() {
    in_both_modes(Platform::Xlib, || {
        let app = App::new(64, 48);
        let renderbuffer = generated(glGenRenderbuffers);
        glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
        glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 64, 48);
        let image = ok(eglCreateImageKHR(
            app.dpy,
            app.context,
            EGL_GL_RENDERBUFFER,
            Handle(renderbuffer as usize),
            &[],
        ));
        glBindFramebuffer(GL_FRAMEBUFFER, generated(glGenFramebuffers));
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, renderbuffer);
        draw_pattern(64, 48, 3);
        show_from_unshared_context(&app, image, &Picture::pattern(64, 48, 3));
        ok(eglDestroyImageKHR(app.dpy, image));
    });
}

#[test]
fn an_image_needs_a_real_source() {
    Setup::on(Platform::Xlib).run(|| {
        let App { dpy, context, .. } = App::new(8, 8);
        let texture = Handle(texture_of(&Picture::solid(8, 8, RED)) as usize);
        fails(EGL_BAD_PARAMETER, eglCreateImage(dpy, context, EGL_GL_TEXTURE_2D, NONE, &[]));
        fails(EGL_BAD_PARAMETER, eglCreateImage(dpy, context, 0x7777, texture, &[]));
        fails(
            EGL_BAD_PARAMETER,
            eglCreateImage(dpy, context, EGL_GL_TEXTURE_2D, texture, attribs![0x7777, 0]),
        );
        fails(EGL_BAD_CONTEXT, eglCreateImage(dpy, Handle(0x7777), EGL_GL_TEXTURE_2D, texture, &[]));
    });
}
