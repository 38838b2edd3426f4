//! The EGL program that the measurements share: windows side by side, on whichever EGL the environment selects.

use crate::environment::{SCREEN, Size};
use crate::presents::Presents;
use anyhow::Result;
use vkegl_tests::*;
use x11rb::protocol::xproto::ConnectionExt;

/// Enough frames to use every slot and every swapchain image once.
pub const WARM_UP_FRAMES: u64 = 8;

/// Mapped X windows, and the count of the frames that reach them.
pub struct Windows {
    pub ids: Vec<u32>,
    pub presents: Presents,
}

impl Windows {
    pub fn open(desktop: &Desktop, count: i32, Size(width, height): Size) -> Result<Self> {
        let x11 = desktop.x11();
        let columns = SCREEN.0 / width;
        let mut ids = Vec::new();
        let mut corners = Vec::new();
        for index in 0..count {
            let x = index % columns * width;
            let y = index / columns * height;
            let id = x11.create_window(x11.screen().root_visual, [x, y, width, height]);
            x11.xcb.map_window(id)?.check()?;
            ids.push(id);
            corners.push((x, y + height - 1));
        }
        Ok(Self { ids, presents: Presents::watch(None, corners)? })
    }
}

pub struct Program {
    pub dpy: Handle,
    pub config: Handle,
    pub context: Handle,
}

impl Program {
    pub fn start(desktop: &Desktop) -> Self {
        Self::on(desktop.display())
    }

    pub fn on(dpy: Handle) -> Self {
        let config = window_config(dpy, RGB888, &[EGL_SURFACE_TYPE, EGL_WINDOW_BIT | EGL_PBUFFER_BIT]);
        Self::with_config(dpy, config)
    }

    pub fn with_config(dpy: Handle, config: Handle) -> Self {
        Self { dpy, config, context: gles_context(dpy, config, NONE) }
    }

    /// A program on the surfaceless platform, where Mesa's EGL does the same work as it does as vkegl's host.
    pub fn offscreen() -> Self {
        Self::offscreen_with(RGBA8888)
    }

    pub fn offscreen_with(sizes: [i32; 4]) -> Self {
        let dpy = ok(eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NONE, attribs![]));
        initialize(dpy);
        Self::with_config(dpy, pbuffer_config_with(dpy, sizes))
    }

    pub fn bind(&self, surface: Handle) -> Handle {
        ok(eglMakeCurrent(self.dpy, surface, surface, self.context));
        surface
    }

    /// A window surface, made current, that swaps without waiting for the display.
    pub fn x11_window(&self, id: u32) -> Handle {
        self.window(Handle(id as usize))
    }

    pub fn window(&self, native: Handle) -> Handle {
        let surface = self.bind(ok(eglCreateWindowSurface(self.dpy, self.config, native, &[])));
        ok(eglSwapInterval(self.dpy, 0));
        surface
    }

    /// A pbuffer, made current.
    pub fn pbuffer(&self, Size(width, height): Size) -> Handle {
        self.bind(pbuffer(self.dpy, self.config, width, height))
    }

    pub fn show(&self, surface: Handle, frame: u64) {
        draw(frame);
        ok(eglSwapBuffers(self.dpy, surface));
    }
}

pub fn draw(frame: u64) {
    clear([frame as u8, 128, 64, 255]);
}

pub fn start(windows: i32, size: Size) -> Result<(Windows, Program)> {
    let desktop = Desktop::connect();
    Ok((Windows::open(&desktop, windows, size)?, Program::start(&desktop)))
}
