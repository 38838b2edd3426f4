//! The steps that every EGL program starts with.

use crate::*;

pub const RGB888: [i32; 4] = [8, 8, 8, 0];
pub const RGBA8888: [i32; 4] = [8, 8, 8, 8];
pub const RGB565: [i32; 4] = [5, 6, 5, 0];
pub const RGB10_A2: [i32; 4] = [10, 10, 10, 2];
/// The channels are half floats.
pub const RGBA16F: [i32; 4] = [16; 4];

/// A GLES window config that has exactly these channel sizes, and also matches `list`.
#[track_caller]
pub fn window_config(dpy: Handle, sizes: [i32; 4], list: &[i32]) -> Handle {
    let wanted = [EGL_SURFACE_TYPE, EGL_WINDOW_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT];
    let float = [EGL_COLOR_COMPONENT_TYPE_EXT, EGL_COLOR_COMPONENT_TYPE_FLOAT_EXT];
    exact_config(dpy, sizes, &[&wanted[..], if sizes == RGBA16F { &float } else { &[] }, list].concat())
}

/// An RGBA8888 GLES config for pbuffers.
#[track_caller]
pub fn pbuffer_config(dpy: Handle) -> Handle {
    pbuffer_config_with(dpy, RGBA8888)
}

#[track_caller]
pub fn pbuffer_config_with(dpy: Handle, sizes: [i32; 4]) -> Handle {
    exact_config(dpy, sizes, &[EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT])
}

#[track_caller]
pub fn pbuffer(dpy: Handle, config: Handle, width: i32, height: i32) -> Handle {
    ok(eglCreatePbufferSurface(dpy, config, &[EGL_WIDTH, width, EGL_HEIGHT, height]))
}

/// A GLES 3 context.
#[track_caller]
pub fn gles_context(dpy: Handle, config: Handle, share: Handle) -> Handle {
    ok(eglCreateContext(dpy, config, share, &[EGL_CONTEXT_MAJOR_VERSION, 3]))
}

/// A visible window with a surface, and a GLES 3 context current on it. Dropping it releases nothing.
pub struct App {
    pub desktop: Desktop,
    pub dpy: Handle,
    pub config: Handle,
    pub context: Handle,
    pub window: Window,
    pub surface: Handle,
}

impl App {
    /// Creates an app with an RGB888 config.
    #[track_caller]
    pub fn new(width: i32, height: i32) -> Self {
        Self::with(width, height, RGB888, &[], &[])
    }

    #[track_caller]
    pub fn with(width: i32, height: i32, sizes: [i32; 4], config_list: &[i32], surface_list: &[i32]) -> Self {
        let desktop = Desktop::connect();
        let dpy = desktop.display();
        let config = window_config(dpy, sizes, config_list);
        let context = gles_context(dpy, config, NONE);
        let window = desktop.window(dpy, config, width, height);
        let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), surface_list));
        ok(eglMakeCurrent(dpy, surface, surface, context));
        Self { desktop, dpy, config, context, window, surface }
    }

    #[track_caller]
    pub fn swap(&self) {
        ok(eglSwapBuffers(self.dpy, self.surface));
    }

    /// Draws the pattern at the window's size, swaps once, and waits until the server shows it.
    #[track_caller]
    pub fn show_pattern(&self, frame: usize) {
        show_pattern(self.dpy, self.surface, &self.window, frame);
    }

    /// Releases the context and terminates the display.
    #[track_caller]
    pub fn terminate(&self) {
        ok(eglMakeCurrent(self.dpy, NONE, NONE, NONE));
        ok(eglTerminate(self.dpy));
    }
}

/// Draws the pattern on the current surface, swaps once, and waits until the server shows it.
#[track_caller]
pub fn show_pattern(dpy: Handle, surface: Handle, window: &Window, frame: usize) {
    let (width, height) = window.size();
    draw_pattern(width, height, frame);
    ok(eglSwapBuffers(dpy, surface));
    window.expect(&Picture::pattern(width, height, frame));
}
