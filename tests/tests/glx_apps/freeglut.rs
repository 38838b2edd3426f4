//! A freeglut program, which draws a lit teapot when the toolkit asks for a frame.

use crate::control::*;
use crate::program::{require, through_resizes, window_pixels};
use vkegl_tests::abi::symbol;
use vkegl_tests::*;

const SINGLE: u32 = 0;
const DOUBLE: u32 = 2;
const DEPTH: u32 = 16;
const WINDOW_WIDTH: i32 = 102;
const WINDOW_HEIGHT: i32 = 103;

functions! { |name| symbol("libglut.so.3.12", name);
    fn glutInit(count: &mut i32, arguments: Handle);
    fn glutInitDisplayMode(mode: u32);
    fn glutInitWindowPosition(x: i32, y: i32);
    fn glutInitWindowSize(width: i32, height: i32);
    fn glutCreateWindow(title: &str) -> i32;
    fn glutDisplayFunc(callback: Handle);
    fn glutMainLoopEvent();
    fn glutGet(name: i32) -> i32;
    fn glutSolidTeapot(size: f64);
    fn glutSwapBuffers();
    fn glutExit();
}

extern "C" fn display() {
    glClear(GL_DEPTH_BUFFER_BIT);
    draw_pattern(glutGet(WINDOW_WIDTH), glutGet(WINDOW_HEIGHT), 0);
    glutSolidTeapot(0.5);
    // With a single buffer, this only flushes.
    glutSwapBuffers();
}

fn show_teapot(buffers: u32) {
    glutInit(&mut 0, NONE);
    glutInitDisplayMode(buffers | DEPTH);
    // The default is (-1, -1), and the server reads only a window that lies wholly on the screen.
    glutInitWindowPosition(0, 0);
    glutInitWindowSize(320, 240);
    assert!(glutCreateWindow("test") > 0);
    [GL_DEPTH_TEST, GL_LIGHTING, GL_LIGHT0].into_iter().for_each(glEnable);
    glutDisplayFunc(Handle::of(display as *const ()));
    through_resizes((320, 240), |width, height| {
        eventually(|| {
            glutMainLoopEvent();
            let picture = window_pixels()?;
            pattern_as_on_mesa(width, height, 0, &picture)?;
            let [red, green, blue, _] = picture.at(width / 2, height / 2);
            require(red == green && green == blue, "the grey teapot is missing".into())
        });
    });
    glutExit();
}

#[test]
fn debian_12s_freeglut_shows_mesas_pixels_at_each_size_with_two_buffers() {
    beside_mesa(&machine(), || show_teapot(DOUBLE));
}

#[test]
fn debian_12s_freeglut_shows_mesas_pixels_at_each_size_with_one_buffer() {
    beside_mesa(&machine(), || show_teapot(SINGLE));
}
