//! One screen of an X server, as a window system.

use super::geometry::geometry_of;
use super::gpu::servers_gpu;
use super::hidden_window::HiddenWindow;
use super::link::{Client, Link};
use super::pixmap::{X11Pixmap, no_pixmap};
use super::private::PrivateConnection;
use super::screen::{Screen, Visual};
use super::window::{Server, X11Window, create_surface};
use crate::base::error::{Error, ErrorKind, Result};
use crate::platform::system::{Probe, WindowRequest, WindowSystem};
use crate::platform::window::{Pixmap, Window};
use crate::vulkan::adapter::Adapter;
use crate::vulkan::instance::Instance;
use ash::khr;
use config_gen::{Gpu, ServerGpu, Visuals};
use khronos::{NativeDisplay, NativePixmap};
use parking_lot::Mutex;
use std::ffi::CStr;
use std::sync::Arc;

pub struct X11 {
    server: Arc<Server>,
    screen: Screen,
}

/// Why there is no `X11`.
pub enum Unavailable {
    Server(String),
    Screen(String),
}

impl X11 {
    /// With no `native` it connects to `DISPLAY`.
    ///
    /// # Safety
    /// Any other `native` must be a connection of `client`.
    pub unsafe fn connect(
        native: NativeDisplay,
        client: Client,
        screen: Option<i32>,
    ) -> std::result::Result<Self, Unavailable> {
        // SAFETY: the caller's promise is passed on.
        let (link, default_screen) = unsafe { Link::new(native, client) }.map_err(Unavailable::Server)?;
        let Some(connection) = link.connection() else {
            return Err(Unavailable::Server("the connection to the X server is broken".into()));
        };
        let number = screen.unwrap_or(default_screen);
        let Some(screen) = Screen::find(&connection, number) else {
            return Err(Unavailable::Screen(format!("the X server has no screen {number}")));
        };
        let server = Server { link, private: PrivateConnection::beside(&connection), turn: Mutex::new(()) };
        Ok(Self { server: Arc::new(server), screen })
    }

    fn probe_visual(&self, instance: &Arc<Instance>, adapter: &Adapter, visual: Visual) -> Result<Probe> {
        let link = &self.server.link;
        let Some(window) = HiddenWindow::new(link, self.screen.root, visual) else {
            return Err(Error::new(ErrorKind::BadWindow, "the X server refused a probe window"));
        };
        let surface = create_surface(instance, link.raw(), window.id)?;
        // SAFETY: the surface is new.
        Ok(unsafe { Probe::new(instance, adapter, surface, window) })
    }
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
        geometry_of(&self.server.link, self.screen.root).is_some()
    }

    fn gpu(&self, of_node: fn(u32, u32) -> Gpu) -> ServerGpu {
        match self.server.link.connection() {
            Some(connection) => servers_gpu(&connection, self.screen.root, of_node),
            // What uses the connection next reports that it is broken.
            None => ServerGpu::Software,
        }
    }

    fn probe(&self, instance: &Arc<Instance>, adapter: &Adapter) -> Result<Probe> {
        self.probe_visual(instance, adapter, self.screen.opaque)
    }

    /// The answer depends on the window's visual, so it takes a probe of its own.
    fn blends(&self, instance: &Arc<Instance>, adapter: &Adapter, _: &Probe) -> Result<bool> {
        match self.screen.with_alpha {
            Some(visual) if !draws_only_depth_24(adapter) => {
                self.probe_visual(instance, adapter, visual)?.blends()
            }
            _ => Ok(false),
        }
    }

    fn visuals(&self) -> Option<Visuals> {
        Some(self.screen.visuals())
    }

    unsafe fn window(
        &self,
        _: &Instance,
        adapter: &Adapter,
        request: WindowRequest,
    ) -> Result<Arc<dyn Window>> {
        let Some(window) = X11Window::find(&self.server, request.native) else {
            let cause = format!("{:#x} is not an X window that can be drawn to", request.native);
            return Err(Error::new(ErrorKind::BadWindow, cause));
        };
        if window.depth == 32 && draws_only_depth_24(adapter) {
            let cause = "Mesa 22's lavapipe cannot draw to a window of depth 32; use the config's visual";
            return Err(Error::new(ErrorKind::Mismatch, cause));
        }
        Ok(Arc::new(window))
    }

    fn pixmap(&self, native: NativePixmap) -> Result<Box<dyn Pixmap>> {
        let pixmap = X11Pixmap::find(&self.server.link, native).ok_or_else(|| no_pixmap(native))?;
        Ok(Box::new(pixmap))
    }
}
