//! The EGL program that the tests start from.

use crate::gl;
use crate::window::Window;
use khronos_egl::{self as egl, Config, Context, Display, DynamicInstance, EGL1_5, Surface};
use std::sync::LazyLock;

pub const SIZE: (i32, i32) = (64, 48);
pub const ES3: [i32; 3] = [egl::CONTEXT_MAJOR_VERSION, 3, egl::NONE];

pub static EGL: LazyLock<DynamicInstance<EGL1_5>> = LazyLock::new(|| {
    // SAFETY: the library is the one under test, which implements EGL 1.5.
    unsafe { DynamicInstance::<EGL1_5>::load_required_from_filename("libEGL.dll") }.unwrap()
});

/// A window with an OpenGL ES 3 context current on it.
pub struct App {
    pub window: Window,
    pub dpy: Display,
    pub config: Config,
    pub surface: Surface,
    pub context: Context,
}

pub fn window_surface(dpy: Display, config: Config, window: &Window) -> Result<Surface, egl::Error> {
    // SAFETY: the library checks the handle.
    unsafe { EGL.create_window_surface(dpy, config, window.0, None) }
}

impl App {
    pub fn new() -> Self {
        Self::with(Window::new(8, SIZE), egl::DEFAULT_DISPLAY, &[])
    }

    /// `config_attributes` are extra attributes for `eglChooseConfig`.
    pub fn with(window: Window, native_display: egl::NativeDisplayType, config_attributes: &[i32]) -> Self {
        // SAFETY: the library checks the handle.
        let dpy = unsafe { EGL.get_display(native_display) }.unwrap();
        assert_eq!(EGL.initialize(dpy), Ok((1, 5)));
        assert_eq!(EGL.query_string(Some(dpy), egl::VENDOR), Ok(c"vkegl"));
        let list = [&[egl::RENDERABLE_TYPE, egl::OPENGL_ES3_BIT], config_attributes, &[egl::NONE]].concat();
        let mut configs = Vec::with_capacity(EGL.get_config_count(dpy).unwrap());
        EGL.choose_config(dpy, &list, &mut configs).unwrap();
        let has_8_bits = |&config: &Config| EGL.get_config_attrib(dpy, config, egl::RED_SIZE) == Ok(8);
        let config = configs.into_iter().find(has_8_bits).unwrap();
        let surface = window_surface(dpy, config, &window).unwrap();
        let context = EGL.create_context(dpy, config, None, &ES3).unwrap();
        let app = Self { window, dpy, config, surface, context };
        app.bind(Some(surface), context);
        app
    }

    pub fn bind(&self, surface: Option<Surface>, context: Context) {
        EGL.make_current(self.dpy, surface, surface, Some(context)).unwrap();
    }

    pub fn size(&self) -> (i32, i32) {
        [egl::WIDTH, egl::HEIGHT].map(|name| EGL.query_surface(self.dpy, self.surface, name).unwrap()).into()
    }

    pub fn swap(&self) -> Result<(), egl::Error> {
        EGL.swap_buffers(self.dpy, self.surface)
    }

    /// Draws frames until the screen shows one.
    #[track_caller]
    pub fn show_scene(&self, background: u32) {
        let paint = || {
            gl::draw_scene(background);
            self.swap().unwrap();
        };
        self.window.expect_scene(paint, background);
    }
}
