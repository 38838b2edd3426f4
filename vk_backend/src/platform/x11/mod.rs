//! X11, through Xlib or XCB. Both get `VK_KHR_xcb_surface`, since SwiftShader has no Xlib surface.

mod dri3;
mod private;
mod xcb;

use super::library::{is_symbol, library};
use super::{Pixmap, Probe, Window, WindowRequest, WindowSystem, peek};
use crate::Backend;
use crate::adapter::Adapter;
use crate::choice::Tearing;
use crate::error::{Error, ErrorKind, FromCall, Result};
use crate::instance::Instance;
use ash::{khr, vk};
use config_gen::{Gpu, ServerGpu, Size, Visuals};
use parking_lot::Mutex;
use private::PrivateConnection;
use std::ffi::CStr;
use std::sync::Arc;
use std::time::Duration;
use xcb::{Connection, HiddenWindow, OwnedConnection, Screen, Visual, Xcb};

library!(XlibXcb = "libX11-xcb.so.1" {
fn XGetXCBConnection(usize) -> usize;
});

library!(Xlib = "libX11.so.6" {
    fn XDefaultScreen(usize) -> i32;
});

/// How long a thread waits for its turn to ask a window's size, before it asks out of turn.
const TURN_PATIENCE: Duration = Duration::from_secs(1);

/// How to reach the server.
#[derive(Clone)]
enum Link {
    /// The connection is looked up at each use, since a new `Display` may take a closed one's address.
    Xlib(&'static XlibXcb, &'static Xcb, usize),
    Xcb(Connection),
    Own(Arc<OwnedConnection>),
}

impl Link {
    /// Only for use during a call of the app's, which is when it promises that its connection is open.
    fn connection(&self) -> Connection {
        match self {
            // SAFETY: the display is open.
            Self::Xlib(xlib, xcb, display) => unsafe {
                Connection::borrow(xcb, (xlib.XGetXCBConnection)(*display))
            },
            Self::Xcb(connection) => *connection,
            Self::Own(own) => own.0,
        }
    }
}

pub struct X11 {
    link: Link,
    screen: Screen,
    private: Arc<PrivateConnection>,
    /// Swapping threads take turns to ask. libxcb can spin for ever if the server dies while two await replies.
    turn: Arc<Mutex<()>>,
}

/// Why there is no `X11`.
pub enum Unavailable {
    Server(String),
    Screen(String),
}

/// Whether a pointer from `eglGetDisplay` is to an Xlib `Display`, which names its allocator of IDs.
pub fn is_xlib_display(address: usize) -> bool {
    #[repr(C)]
    #[derive(Clone, Copy)]
    struct Start {
        _pointers: [usize; 2],
        _numbers: [i32; 4],
        _vendor_and_ids: [usize; 4],
        _shift: i32,
        resource_alloc: usize,
    }
    // SAFETY: any bytes make integers.
    unsafe { peek::<Start>(address) }.is_some_and(|display| is_symbol(display.resource_alloc, c"_XAllocID"))
}

impl X11 {
    /// A null `native` connects to `DISPLAY`.
    ///
    /// # Safety
    /// Any other `native` must be a `Display` if `is_xlib`, or else an `xcb_connection_t`.
    pub unsafe fn connect(
        native: usize,
        is_xlib: bool,
        screen: Option<i32>,
    ) -> std::result::Result<Self, Unavailable> {
        let (link, default_screen) = if native == 0 {
            OwnedConnection::open(None).map(|(own, screen)| (Link::Own(Arc::new(own)), screen))
        } else if is_xlib {
            XlibXcb::get().and_then(|xlib| {
                // SAFETY: the caller vouches for the display.
                Ok((Link::Xlib(xlib, Xcb::get()?, native), unsafe { (Xlib::get()?.XDefaultScreen)(native) }))
            })
        } else {
            // SAFETY: the caller vouches for the connection.
            Xcb::get().map(|xcb| (Link::Xcb(unsafe { Connection::borrow(xcb, native) }), 0))
        }
        .map_err(Unavailable::Server)?;
        let connection = link.connection();
        let number = screen.unwrap_or(default_screen);
        if connection.is_broken() {
            return Err(Unavailable::Server("the connection to the X server is broken".into()));
        }
        let screen = connection
            .screen(number)
            .ok_or_else(|| Unavailable::Screen(format!("the X server has no screen {number}")))?;
        Ok(Self {
            screen,
            private: Arc::new(PrivateConnection::beside(connection)),
            link,
            turn: Arc::default(),
        })
    }

    fn probe_visual(&self, instance: &Arc<Instance>, adapter: &Adapter, visual: Visual) -> Result<Probe> {
        let connection = self.link.connection();
        let window = HiddenWindow::new(connection, self.screen.root, visual);
        let window =
            window.ok_or_else(|| Error::new(ErrorKind::BadWindow, "the X server refused a probe window"))?;
        // SAFETY: the surface is new.
        Ok(unsafe { Probe::new(instance, adapter, create_surface(instance, connection, window.id)?, window) })
    }
}

fn create_surface(instance: &Instance, connection: Connection, window: u32) -> Result<vk::SurfaceKHR> {
    let info = vk::XcbSurfaceCreateInfoKHR::default().connection(connection.raw()).window(window);
    // SAFETY: the instance has the extension, and the connection is open whenever the surface is used.
    unsafe { khr::xcb_surface::Instance::new(instance.entry, &instance.raw).create_xcb_surface(&info, None) }
        .of("vkCreateXcbSurfaceKHR")
}

/// Mesa 22's lavapipe sends every image with a depth of 24, which a 32-bit window refuses.
fn draws_only_depth_24(adapter: &Adapter) -> bool {
    adapter.is_cpu() && matches!(adapter.mesa, Some(..23))
}

impl WindowSystem for X11 {
    fn surface_extension(&self) -> &'static CStr {
        khr::xcb_surface::NAME
    }

    fn answers(&self) -> bool {
        let connection = self.link.connection();
        connection.round_trip();
        !connection.is_broken()
    }

    fn gpu(&self, of_node: fn(u32, u32) -> Gpu) -> ServerGpu {
        let connection = self.link.connection();
        match dri3::device_number(connection, self.screen.root) {
            Some(number) => ServerGpu::Known(of_node(libc::major(number), libc::minor(number))),
            None if connection.has_extension("NV-GLX") => ServerGpu::Nvidia,
            None => ServerGpu::Software,
        }
    }

    fn probe(&self, instance: &Arc<Instance>, adapter: &Adapter) -> Result<Probe> {
        self.probe_visual(instance, adapter, self.screen.opaque)
    }

    /// The answer depends on the window's visual, so it takes a probe of its own.
    fn blends(&self, instance: &Arc<Instance>, adapter: &Adapter, _: &Probe) -> Result<bool> {
        match self.screen.with_alpha.filter(|_| !draws_only_depth_24(adapter)) {
            Some(visual) => self.probe_visual(instance, adapter, visual)?.blends(),
            None => Ok(false),
        }
    }

    fn visuals(&self) -> Option<Visuals> {
        let Screen { opaque, with_alpha, .. } = self.screen;
        Some(Visuals {
            kind: xcb::TRUE_COLOR.into(),
            opaque: opaque.id as i32,
            with_alpha: with_alpha.map(|own| own.id as i32),
        })
    }

    unsafe fn window(&self, backend: &Backend, request: WindowRequest) -> Result<Arc<dyn Window>> {
        let connection = self.link.connection();
        let found =
            u32::try_from(request.native).ok().filter(|&id| connection.window_has_pixels(id) == Some(true));
        let (id, (_, depth)) =
            found.and_then(|id| Some((id, connection.geometry(id)?))).ok_or_else(|| {
                Error::new(
                    ErrorKind::BadWindow,
                    format!("{:#x} is not an X window that can be drawn to", request.native),
                )
            })?;
        if depth == 32 && draws_only_depth_24(&backend.adapter) {
            return Err(Error::new(
                ErrorKind::Mismatch,
                "Mesa 22's lavapipe cannot draw to a window of depth 32; use the config's visual",
            ));
        }
        Ok(Arc::new(X11Window {
            link: self.link.clone(),
            apps: connection,
            private: self.private.clone(),
            turn: self.turn.clone(),
            id,
            depth,
            has_dri3: connection.has_extension("DRI3"),
            is_xwayland: connection.has_extension("XWAYLAND"),
        }))
    }

    fn pixmap(&self, native: usize) -> Result<Box<dyn Pixmap>> {
        let connection = self.link.connection();
        let found = u32::try_from(native).ok().filter(|&id| connection.window_has_pixels(id).is_none());
        let (id, (size, depth)) =
            found.and_then(|id| Some((id, connection.geometry(id)?))).ok_or_else(|| no_pixmap(native))?;
        Ok(Box::new(X11Pixmap { link: self.link.clone(), id, size, depth }))
    }

    fn wait_native(&self) {
        self.link.connection().round_trip();
    }
}

struct X11Window {
    link: Link,
    /// The app's connection, for the present thread to use if there is no private one.
    apps: Connection,
    private: Arc<PrivateConnection>,
    turn: Arc<Mutex<()>>,
    id: u32,
    depth: u8,
    has_dri3: bool,
    is_xwayland: bool,
}

impl Window for X11Window {
    fn create_surface(&self, instance: &Instance) -> Result<vk::SurfaceKHR> {
        create_surface(instance, self.private.open().unwrap_or(self.apps), self.id)
    }

    /// Asked on the app's connection, so that the answer follows the app's own requests.
    fn size(&self) -> Result<Size> {
        let _turn = self.turn.try_lock_for(TURN_PATIENCE);
        let geometry = self.link.connection().geometry(self.id);
        geometry
            .map(|(size, _)| size)
            .ok_or_else(|| Error::new(ErrorKind::BadWindow, format!("X window {:#x} is gone", self.id)))
    }

    fn size_is_remote(&self) -> bool {
        true
    }

    fn always_blends(&self) -> bool {
        self.depth == 32
    }

    /// Xwayland passes the wish to tear on to its compositor.
    fn tearing(&self) -> Tearing {
        if self.is_xwayland { Tearing::OnlyIfUserAsks } else { Tearing::AtIntervalZero }
    }

    fn is_claimed_at_first_frame(&self) -> bool {
        true
    }

    fn shares_connection(&self) -> bool {
        self.private.is_unavailable()
    }

    /// With DRI3, Mesa shares its images with the server, which may keep one.
    fn copies_frames(&self) -> bool {
        !self.has_dri3
    }

    fn after_present(&self, _: Option<Size>) {
        self.private.open().into_iter().for_each(Connection::discard_events);
    }

    fn settle(&self) {
        self.private.open().into_iter().for_each(Connection::round_trip);
    }
}

struct X11Pixmap {
    link: Link,
    id: u32,
    size: Size,
    depth: u8,
}

fn no_pixmap(id: usize) -> Error {
    Error::new(ErrorKind::BadPixmap, format!("{id:#x} is not an X pixmap"))
}

impl Pixmap for X11Pixmap {
    fn size(&self) -> Size {
        self.size
    }

    fn depth(&self) -> u8 {
        self.depth
    }

    fn read(&self) -> Result<Vec<u8>> {
        let pixels = self
            .link
            .connection()
            .get_image(self.id, self.size)
            .filter(|pixels| pixels.len() == self.size.area() * 4);
        let mut pixels = pixels.ok_or_else(|| no_pixmap(self.id as usize))?;
        if self.depth < 32 {
            for pixel in pixels.chunks_exact_mut(4) {
                pixel[3] = u8::MAX;
            }
        }
        Ok(pixels)
    }

    fn write(&self, pixels: &[u8]) -> Result<()> {
        let written = self.link.connection().put_image(self.id, self.size.width, self.depth, pixels);
        written.then_some(()).ok_or_else(|| no_pixmap(self.id as usize))
    }
}
