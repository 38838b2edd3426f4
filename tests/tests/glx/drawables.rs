//! Pbuffers, pixmaps, and separate read drawables.

use crate::{as_on_mesa, on_vkegl};
use vkegl_tests::glx::*;
use vkegl_tests::*;

functions! { gl_address;
    fn glCopyPixels(x: i32, y: i32, width: i32, height: i32, kind: i32);
    fn glWindowPos2i(x: i32, y: i32);
}

functions! { glXGetProcAddress;
    fn glXChooseFBConfigSGIX(dpy: Handle, screen: i32, list: List, count: *mut i32) -> *const Handle;
    fn glXCreateContextWithConfigSGIX(dpy: Handle, config: Handle, kind: i32, share: Handle, direct: i32) -> Handle;
    fn glXCreateGLXPbufferSGIX(dpy: Handle, config: Handle, width: i32, height: i32, list: List) -> Handle;
    fn glXDestroyGLXPbufferSGIX(dpy: Handle, pbuffer: Handle);
    fn glXGetCurrentReadDrawableSGI() -> Handle;
    fn glXMakeCurrentReadSGI(dpy: Handle, draw: Handle, read: Handle, context: Handle) -> i32;
    fn glXQueryGLXPbufferSGIX(dpy: Handle, pbuffer: Handle, name: i32, value: *mut i32);
}

const FOR_ALL_DRAWABLES: [i32; 2] = [GLX_DRAWABLE_TYPE, GLX_WINDOW_BIT | GLX_PBUFFER_BIT | GLX_PIXMAP_BIT];

#[test]
fn a_pbuffer_keeps_its_picture_and_can_be_read_into_a_window() {
    as_on_mesa(|| {
        let app = GlxApp::with(40, 30, [FOR_ALL_DRAWABLES, [GLX_DOUBLEBUFFER, 1]].as_flattened());
        let pbuffer = app.pbuffer(40, 30);
        assert_eq!([GLX_WIDTH, GLX_HEIGHT].map(|name| drawable_attrib(app.dpy, pbuffer, name)), [40, 30]);
        app.bind(pbuffer);
        draw_pattern(40, 30, 2);
        app.bind(app.window.native());
        app.show_pattern(0);
        assert_eq!(glXMakeContextCurrent(app.dpy, app.window.native(), pbuffer, app.context), 1);
        assert_eq!(glXGetCurrentReadDrawable(), pbuffer);
        glWindowPos2i(0, 0);
        glCopyPixels(0, 0, 40, 30, GL_COLOR);
        app.swap();
        app.window.expect(&Picture::pattern(40, 30, 2));
    });
}

#[test]
fn a_double_buffered_pbuffer_swaps_and_works_until_it_is_released() {
    on_vkegl(|| {
        let app = GlxApp::new(8, 8);
        let pbuffer = app.pbuffer(40, 30);
        glXSelectEvent(app.dpy, pbuffer, GLX_PBUFFER_CLOBBER_MASK as usize);
        let mut events = 0;
        glXGetSelectedEvent(app.dpy, pbuffer, &mut events);
        assert_eq!(events, GLX_PBUFFER_CLOBBER_MASK as usize);
        app.bind(pbuffer);
        draw_pattern(40, 30, 0);
        glXSwapBuffers(app.dpy, pbuffer);
        glXDestroyPbuffer(app.dpy, pbuffer);
        draw_pattern(40, 30, 1);
        for (buffer, frame) in [(GL_FRONT, 0), (GL_BACK, 1)] {
            glReadBuffer(buffer);
            assert_eq!(read_pixels(40, 30), Picture::pattern(40, 30, frame));
        }
        app.release();
        raises(app.dpy, "GLXBadDrawable", || glXMakeCurrent(app.dpy, pbuffer, app.context));
    });
}

#[test]
fn a_pixmap_gets_gls_drawing_at_glx_wait_gl() {
    as_on_mesa(|| {
        let app = GlxApp::with(8, 8, [FOR_ALL_DRAWABLES, [GLX_DOUBLEBUFFER, 0]].as_flattened());
        let x11 = app.desktop.x11();
        let depth = x11.depth_of(fb_attrib(app.dpy, app.config, GLX_VISUAL_ID) as u32);
        let visual = glXGetVisualFromFBConfig(app.dpy, app.config);
        for frame in 0..2 {
            let pixmap = x11.create_pixmap(depth, 40, 30);
            let drawable = match frame {
                0 => glXCreateGLXPixmap(app.dpy, visual, Handle(pixmap as usize)),
                _ => glXCreatePixmap(app.dpy, app.config, Handle(pixmap as usize), List(&[])),
            };
            app.bind(drawable);
            draw_pattern(40, 30, frame);
            // Mesa's software GLX does nothing in `glXWaitGL`.
            if Mode::current() == Mode::Mesa {
                glFinish()
            } else {
                glXWaitGL()
            }
            assert_eq!(x11.pixels(pixmap), Picture::pattern(40, 30, frame));
            app.release();
            [glXDestroyGLXPixmap, glXDestroyPixmap][frame](app.dpy, drawable);
        }
    });
}

#[test]
fn the_sgi_names_of_configs_pbuffers_and_read_drawables_work() {
    on_vkegl(|| {
        let dpy = Desktop::connect().native();
        let list = List(&[GLX_DRAWABLE_TYPE, GLX_PBUFFER_BIT, GLX_RED_SIZE, 8]);
        // SAFETY: a list that no config matches would be null, and any other has a first config.
        let config = *unsafe { glXChooseFBConfigSGIX(dpy, 0, list, &mut 0).as_ref() }.unwrap();
        let context = glXCreateContextWithConfigSGIX(dpy, config, GLX_RGBA_TYPE, NONE, 1);
        let [first, second] = [40, 8].map(|width| glXCreateGLXPbufferSGIX(dpy, config, width, 30, List(&[])));
        assert_eq!(glXMakeCurrentReadSGI(dpy, first, second, context), 1);
        draw_pattern(40, 30, 1);
        assert_eq!(glXMakeCurrentReadSGI(dpy, second, first, context), 1);
        assert_eq!([glXGetCurrentDrawable(), glXGetCurrentReadDrawableSGI()], [second, first]);
        assert_eq!(read_pixels(40, 30), Picture::pattern(40, 30, 1));
        let mut width = 0;
        glXQueryGLXPbufferSGIX(dpy, second, GLX_WIDTH, &mut width);
        assert_eq!(width, 8);
        glXDestroyGLXPbufferSGIX(dpy, second);
        raises(dpy, "GLXBadDrawable", || drawable_attrib(dpy, second, GLX_WIDTH));
    });
}
