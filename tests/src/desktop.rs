//! Windows that behave alike on X11 and Wayland.

use crate::wayland::{self, Wayland};
use crate::x11::{self, X11};
use crate::*;
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicI32, Ordering};
use wayland_client::Proxy;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_egl::WlEglSurface;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, CreateGCAux, Rectangle};

/// Windows are placed in a four-by-four grid of cells of this size, and the seventeenth reuses the first cell. A window
/// that is larger than a cell covers its neighbours.
pub const CELL: (i32, i32) = (160, 120);

/// A connection to the setup's server.
#[derive(Clone)]
pub enum Desktop {
    X11(X11),
    Wayland(Box<Wayland>),
    None,
}

impl Desktop {
    pub fn connect() -> Self {
        match Platform::current() {
            Platform::Xlib => Self::X11(X11::connect_xlib()),
            Platform::Xcb => Self::X11(X11::connect_xcb()),
            Platform::Wayland => Self::Wayland(Wayland::connect().into()),
            Platform::Headless | Platform::Surfaceless => Self::None,
        }
    }

    #[track_caller]
    pub fn x11(&self) -> &X11 {
        let Self::X11(x11) = self else { panic!("the platform is not X11") };
        x11
    }

    #[track_caller]
    pub fn wayland(&self) -> &Wayland {
        let Self::Wayland(wayland) = self else { panic!("the platform is not Wayland") };
        wayland
    }

    pub fn native(&self) -> Handle {
        match self {
            Self::X11(x11) => x11.native(),
            Self::Wayland(wayland) => wayland.native(),
            Self::None => NONE,
        }
    }

    pub fn disconnect(&self) {
        match self {
            Self::X11(x11) => x11.disconnect(),
            Self::Wayland(wayland) => wayland.disconnect(),
            Self::None => {}
        }
    }

    /// The EGL display, not yet initialised.
    pub fn get_display(&self, list: &[isize]) -> Handle {
        let platform = match Platform::current() {
            Platform::Xlib => EGL_PLATFORM_X11_KHR,
            Platform::Xcb => EGL_PLATFORM_XCB_EXT,
            Platform::Wayland => EGL_PLATFORM_WAYLAND_KHR,
            Platform::Surfaceless => EGL_PLATFORM_SURFACELESS_MESA,
            Platform::Headless => return eglGetDisplay(NONE),
        };
        eglGetPlatformDisplay(platform, self.native(), list)
    }

    /// The EGL display, initialised.
    #[track_caller]
    pub fn display(&self) -> Handle {
        initialize(self.get_display(&[]))
    }

    /// A visible window that suits the config.
    #[track_caller]
    pub fn window(&self, dpy: Handle, config: Handle, width: i32, height: i32) -> Window {
        let window = self.hidden_window(dpy, config, width, height);
        window.show();
        window
    }

    /// A visible window with the root window's visual. Creating it makes no EGL call.
    pub fn plain_window(&self, width: i32, height: i32) -> Window {
        let window = self.window_of_visual(|| self.x11().screen().root_visual, width, height);
        window.show();
        window
    }

    /// A visible X window with this visual.
    #[track_caller]
    pub fn window_with_visual(&self, visual: u32, width: i32, height: i32) -> Window {
        let window = self.window_of_visual(|| visual, width, height);
        window.show();
        window
    }

    /// An unmapped X window, or a `wl_surface` with no role.
    #[track_caller]
    pub fn hidden_window(&self, dpy: Handle, config: Handle, width: i32, height: i32) -> Window {
        self.window_of_visual(|| config_attrib(dpy, config, EGL_NATIVE_VISUAL_ID) as u32, width, height)
    }

    /// `visual` is called only on X11.
    #[track_caller]
    fn window_of_visual(&self, visual: impl FnOnce() -> u32, width: i32, height: i32) -> Window {
        static COUNT: AtomicI32 = AtomicI32::new(0);
        let cell = COUNT.fetch_add(1, Ordering::Relaxed);
        let x = cell % 4 * CELL.0;
        let y = cell / 4 % 4 * CELL.1;
        let native = match self {
            Self::X11(x11) => Native::X11(x11.create_window(visual(), [x, y, width, height])),
            Self::Wayland(wayland) => {
                let surface = wayland.create_surface();
                let window = WlEglSurface::new(surface.id(), width, height).unwrap();
                Native::Wayland(surface, ManuallyDrop::new(window))
            }
            Self::None => panic!("the platform has no windows"),
        };
        Window { desktop: self.clone(), native, place: (x, y), size: (width, height).into() }
    }
}

enum Native {
    X11(u32),
    Wayland(WlSurface, ManuallyDrop<WlEglSurface>),
}

/// A native window. It lasts until [`Window::destroy`].
pub struct Window {
    desktop: Desktop,
    native: Native,
    /// The top left corner on the screen.
    pub place: (i32, i32),
    size: std::sync::Mutex<(i32, i32)>,
}

// SAFETY: a `wl_egl_window` is plain memory, and a test that shares one orders its uses as an app would.
unsafe impl Sync for Window {}

impl Window {
    /// The `EGLNativeWindowType`.
    pub fn native(&self) -> Handle {
        match &self.native {
            Native::X11(id) => Handle(*id as usize),
            Native::Wayland(_, window) => Handle::of(window.ptr()),
        }
    }

    #[track_caller]
    pub fn xid(&self) -> u32 {
        let Native::X11(id) = self.native else { panic!("not an X window") };
        id
    }

    #[track_caller]
    pub fn wayland(&self) -> (&WlSurface, &WlEglSurface) {
        let Native::Wayland(surface, window) = &self.native else { panic!("not a Wayland window") };
        (surface, window)
    }

    pub fn size(&self) -> (i32, i32) {
        *self.size.lock().unwrap()
    }

    pub fn show(&self) {
        match &self.native {
            Native::X11(id) => self.desktop.x11().xcb.map_window(*id).unwrap().check().unwrap(),
            Native::Wayland(surface, _) => {
                self.desktop.wayland().make_subsurface(surface, self.place.0, self.place.1);
            }
        }
    }

    /// On X11, the server has resized the window by the time this returns.
    pub fn resize(&self, width: i32, height: i32) {
        *self.size.lock().unwrap() = (width, height);
        match &self.native {
            Native::X11(id) => self.desktop.x11().resize(*id, width, height),
            Native::Wayland(_, window) => window.resize(width, height, 0, 0),
        }
    }

    /// Destroys the X window or the `wl_egl_window`. Call it once.
    pub fn destroy(&self) {
        match &self.native {
            Native::X11(id) => self.desktop.x11().xcb.destroy_window(*id).unwrap().check().unwrap(),
            // SAFETY: nothing else drops the window.
            Native::Wayland(_, window) => drop(unsafe { std::ptr::read::<WlEglSurface>(&**window) }),
        }
    }

    /// The window's pixels as the server has them now. On Wayland, these are the pixels that cover the background in
    /// the window's cell, so the picture has the size of the committed buffer.
    pub fn pixels(&self) -> Picture {
        if let Native::X11(id) = self.native {
            return x11::pixels(id);
        }
        let screen = wayland::screenshot();
        let (x, y) = self.place;
        let (width, height) = self.size();
        let width = width.max(CELL.0).min(screen.width - x);
        let height = height.max(CELL.1).min(screen.height - y);
        let cell = screen.cropped([x, y, width, height]);
        let [left, top, width, height] = cell.bounds(wayland::BACKGROUND);
        cell.cropped([0, 0, left + width, top + height])
    }

    /// Draws a white square in the top left corner with X requests. Returns the picture that the window should then
    /// show, if it had this frame of the pattern.
    pub fn mark_with_x(&self, frame: usize) -> Picture {
        let xcb = &self.desktop.x11().xcb;
        let brush = xcb.generate_id().unwrap();
        xcb.create_gc(brush, self.xid(), &CreateGCAux::new().foreground(0xffffff)).unwrap();
        xcb.poly_fill_rectangle(self.xid(), brush, &[Rectangle { x: 0, y: 0, width: 9, height: 9 }]).unwrap();
        let (width, height) = self.size();
        Picture::pattern(width, height, frame).filled([0, height - 9, 9, 9], WHITE)
    }

    /// Waits until the server shows exactly this picture.
    #[track_caller]
    pub fn expect(&self, picture: &Picture) {
        self.expect_near(picture, 0);
    }

    #[track_caller]
    pub fn expect_near(&self, picture: &Picture, tolerance: u8) {
        picture.await_from(tolerance, || self.pixels());
    }
}
