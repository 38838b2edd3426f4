//! The EGL program that these tests start from: a headless window with a context current on it.

use crate::layer::{assert_shows, last_frame};
use vkegl_test_layer::Frame;
use vkegl_tests::*;

/// The sides are unequal and odd, so that a wrong rotation or row padding shows in the picture.
pub const WIDTH: i32 = 37;
pub const HEIGHT: i32 = 23;

pub fn default_display() -> Handle {
    initialize(eglGetDisplay(NONE))
}

#[track_caller]
pub fn config_of(dpy: Handle, sizes: [i32; 4]) -> Handle {
    window_config(dpy, sizes, &[])
}

pub fn headless_window(dpy: Handle, config: Handle, list: &[i32]) -> Handle {
    eglCreateWindowSurface(dpy, config, NONE, &[&[EGL_WIDTH, WIDTH, EGL_HEIGHT, HEIGHT], list].concat())
}

pub fn pattern(number: usize) -> Picture {
    Picture::pattern(WIDTH, HEIGHT, number)
}

#[derive(Clone, Copy)]
pub struct Client {
    pub dpy: Handle,
    pub config: Handle,
    pub context: Handle,
    pub surface: Handle,
}

impl Client {
    #[track_caller]
    pub fn new() -> Self {
        Self::with(RGBA8888, &[])
    }

    #[track_caller]
    pub fn with(sizes: [i32; 4], surface_list: &[i32]) -> Self {
        let dpy = default_display();
        let config = config_of(dpy, sizes);
        Self::on(dpy, config, ok(headless_window(dpy, config, surface_list)))
    }

    #[track_caller]
    pub fn on(dpy: Handle, config: Handle, surface: Handle) -> Self {
        let client = Self { dpy, config, context: gles_context(dpy, config, NONE), surface };
        client.bind();
        client
    }

    pub fn of(app: &App) -> Self {
        Self { dpy: app.dpy, config: app.config, context: app.context, surface: app.surface }
    }

    #[track_caller]
    pub fn bind(&self) {
        ok(eglMakeCurrent(self.dpy, self.surface, self.surface, self.context));
    }

    #[track_caller]
    pub fn set(&self, name: i32, value: i32) {
        ok(eglSurfaceAttrib(self.dpy, self.surface, name, value));
    }

    #[track_caller]
    pub fn get(&self, name: i32) -> i32 {
        surface_attrib(self.dpy, self.surface, name)
    }

    #[track_caller]
    pub fn resize(&self, width: i32, height: i32) {
        self.set(EGL_WIDTH, width);
        self.set(EGL_HEIGHT, height);
    }

    /// Swaps, and returns the frame that was presented.
    #[track_caller]
    pub fn present(&self) -> Frame {
        ok(eglSwapBuffers(self.dpy, self.surface));
        ok(eglWaitClient());
        last_frame()
    }

    /// Draws the pattern at the surface's size, swaps, and checks the presented image.
    #[track_caller]
    pub fn show_pattern(&self, number: usize) -> Frame {
        let (width, height) = surface_size(self.dpy, self.surface);
        draw_pattern(width, height, number);
        let frame = self.present();
        assert_shows(&frame, &Picture::pattern(width, height, number));
        frame
    }

    /// Destroys the surface and the context.
    #[track_caller]
    pub fn close(self) {
        ok(eglMakeCurrent(self.dpy, NONE, NONE, NONE));
        ok(eglDestroySurface(self.dpy, self.surface));
        ok(eglDestroyContext(self.dpy, self.context));
    }

    /// Terminates the display too, so that the next client discovers the device afresh.
    #[track_caller]
    pub fn terminate(self) {
        self.close();
        ok(eglTerminate(self.dpy));
    }
}
