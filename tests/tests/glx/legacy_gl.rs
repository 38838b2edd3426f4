//! What old GL programs get from GLX and not from EGL: fonts in display lists, and accumulation buffers.

use crate::on_vkegl;
use vkegl_tests::glx::*;
use vkegl_tests::x11rb::connection::Connection;
use vkegl_tests::x11rb::protocol::xproto::{ConnectionExt, CreateGCAux};
use vkegl_tests::*;

functions! { gl_address;
    fn glAccum(operation: i32, value: f32);
    fn glCallLists(count: i32, kind: i32, lists: &[u8]);
    fn glClearAccum(red: f32, green: f32, blue: f32, alpha: f32);
    fn glListBase(base: i32);
    fn glWindowPos2i(x: i32, y: i32);
}

#[test]
fn text_in_an_x_font_has_the_servers_pixels_whatever_the_apps_unpack_state() {
    const TEXT: &[u8] = b"Jumpy gq_|~ @#W.";
    on_vkegl(|| {
        let app = GlxApp::new(120, 30);
        let x11 = app.desktop.x11();
        let [font, pen] = [(); 2].map(|()| x11.xcb.generate_id().unwrap());
        x11.xcb.open_font(font, b"fixed").unwrap().check().unwrap();
        let drawn_by_x = app.new_window(120, 30).xid();
        x11.xcb
            .create_gc(pen, drawn_by_x, &CreateGCAux::new().font(font).foreground(0xffffff).background(0))
            .unwrap();
        x11.xcb.image_text8(drawn_by_x, pen, 3, 20, TEXT).unwrap();
        let expected = x11.pixels(drawn_by_x);
        assert!(expected.bounds(BLACK)[2] > 80, "there is no text");

        glPixelStorei(GL_UNPACK_ROW_LENGTH, 77);
        glXUseXFont(Handle(font as usize), 32, 96, 1032);
        assert_eq!([gl_integer(GL_UNPACK_ROW_LENGTH), glGetError()], [77, GL_NO_ERROR]);
        clear(BLACK);
        glWindowPos2i(3, 10);
        glListBase(1000);
        glCallLists(TEXT.len() as i32, GL_UNSIGNED_BYTE, TEXT);
        app.swap();
        app.window.expect(&expected);
        raises(app.dpy, "BadFont", || glXUseXFont(Handle(0x7777), 32, 96, 1));
    });
}

/// Mesa cannot be the control, since its `glAccum` converts to and from sRGB even while `GL_FRAMEBUFFER_SRGB` is off.
#[test]
fn frames_can_be_mixed_in_the_accumulation_buffer() {
    on_vkegl(|| {
        let app = GlxApp::with(40, 30, &[GLX_DOUBLEBUFFER, 1, GLX_ACCUM_RED_SIZE, 16]);
        assert_eq!(gl_integer(GL_ACCUM_RED_BITS), 16);
        for (frame, operation) in [GL_LOAD, GL_ACCUM].into_iter().enumerate() {
            draw_pattern(40, 30, frame);
            glAccum(operation, 0.5);
        }
        glAccum(GL_RETURN, 1.0);
        app.swap();
        let [first, second] = [0, 1].map(|frame| Picture::pattern(40, 30, frame));
        let mean =
            |x, y| std::array::from_fn(|channel| first.at(x, y)[channel].midpoint(second.at(x, y)[channel]));
        app.window.expect_near(&Picture::from_fn(40, 30, mean), 1);
    });
}

#[test]
fn the_accumulation_buffer_obeys_the_scissor_and_the_colour_mask() {
    on_vkegl(|| {
        let app = GlxApp::with(40, 30, &[GLX_DOUBLEBUFFER, 1, GLX_ACCUM_RED_SIZE, 16]);
        clear(BLUE);
        glClearAccum(0.4, 0.2, 0.1, 0.5);
        glClear(GL_ACCUM_BUFFER_BIT);
        glEnable(GL_SCISSOR_TEST);
        for (left, operation, value) in [(2, GL_MULT, 0.5), (20, GL_ADD, 0.1)] {
            glScissor(left, 3, 10, 12);
            glAccum(operation, value);
        }
        glDisable(GL_SCISSOR_TEST);
        glColorMask(1, 1, 0, 0);
        glAccum(GL_RETURN, 2.0);
        app.swap();
        let expected = Picture::solid(40, 30, [204, 102, 255, 255])
            .filled([2, 3, 10, 12], [102, 51, 255, 255])
            .filled([20, 3, 10, 12], [255, 153, 255, 255]);
        app.window.expect_near(&expected, 1);
    });
}
