//! Single-buffered windows, and the front buffer of double-buffered ones.

use crate::{as_on_mesa, on_vkegl};
use vkegl_tests::glx::*;
use vkegl_tests::*;

const SINGLE: &[i32] = &[GLX_DOUBLEBUFFER, 0];

#[test]
fn a_single_buffered_window_shows_each_flush_whichever_buffer_it_names() {
    as_on_mesa(|| {
        let app = GlxApp::with(40, 30, SINGLE);
        assert_eq!(
            [GL_DOUBLEBUFFER, GL_DRAW_BUFFER, GL_READ_BUFFER].map(gl_integer),
            [0, GL_FRONT, GL_FRONT]
        );
        draw_pattern(40, 30, 0);
        glFlush();
        app.window.expect(&Picture::pattern(40, 30, 0));
        fill([3, 4, 5, 6], WHITE);
        glFinish();
        app.window.expect(&Picture::pattern(40, 30, 0).filled([3, 4, 5, 6], WHITE));
        glDrawBuffer(GL_BACK);
        assert_eq!(glGetError(), GL_NO_ERROR);
        draw_pattern(40, 30, 1);
        glFlush();
        app.window.expect(&Picture::pattern(40, 30, 1));
    });
}

#[test]
fn a_single_buffered_window_follows_its_size_and_shows_its_drawing_when_released() {
    on_vkegl(|| {
        let app = GlxApp::with(40, 30, SINGLE);
        app.show_pattern(0);
        app.window.resize(90, 70);
        draw_pattern(90, 70, 1);
        app.release();
        app.window.expect(&Picture::pattern(90, 70, 1));
    });
}

#[test]
fn after_glx_wait_x_gl_draws_on_top_of_what_x_drew() {
    on_vkegl(|| {
        let app = GlxApp::with(40, 30, SINGLE);
        draw_pattern(40, 30, 0);
        glXWaitGL();
        let marked = app.window.mark_with_x(0);
        glXWaitX();
        assert_eq!(read_pixels(40, 30), marked);
        fill([5, 18, 8, 6], BLACK);
        glFlush();
        app.window.expect(&marked.filled([5, 18, 8, 6], BLACK));
    });
}

#[test]
fn drawing_to_the_front_of_a_double_buffered_window_shows_on_top_of_the_last_frame() {
    on_vkegl(|| {
        let app = GlxApp::new(40, 30);
        app.show_pattern(0);
        glDrawBuffer(GL_FRONT);
        fill([3, 4, 5, 6], WHITE);
        glFlush();
        app.window.expect(&Picture::pattern(40, 30, 0).filled([3, 4, 5, 6], WHITE));
        glDrawBuffer(GL_BACK);
        app.show_pattern(1);
    });
}
