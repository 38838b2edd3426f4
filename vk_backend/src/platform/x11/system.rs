//! One screen of an X server, as a window system.

use super::gpu::servers_gpu;
use super::hidden_window::HiddenWindow;
use super::peer::Peer;
use super::pixmap::{self, X11Pixmap, no_pixmap};
use super::refresh;
use super::screen::{Screen, USUAL_PIXELS, Visual};
use super::server::{Server, size_of_window};
use super::server_connection::{Client, ServerConnection};
use super::window::{X11Window, create_surface};
use crate::base::error::{Error, ErrorKind, Result};
use crate::platform::system::{ProbeSurface, WindowRequest, WindowSystem};
use crate::platform::window::{Pixmap, SwapchainSupport, Window};
use crate::vulkan::adapter::Adapter;
use crate::vulkan::instance::Instance;
use ash::khr;
use config_gen::{Gpu, Quirk, RefreshCounter, ServerGpu, SurfaceColorSpace, SurfaceFormat, Visuals};
use khronos::{NativeDisplay, NativePixmap};
use std::ffi::CStr;
use std::os::fd::AsRawFd;
use std::sync::Arc;

pub struct X11 {
    server: Arc<Server>,
    screen: Screen,
}

/// Why `X11::connect` failed.
pub enum Unavailable {
    Server(String),
    Screen(String),
}

impl X11 {
    /// Uses the app's connection, or connects to `DISPLAY` if `native` is null.
    ///
    /// # Safety
    /// Unless it is null, `native` must be a connection of the library that `client` names.
    pub unsafe fn connect(
        native: NativeDisplay,
        client: Client,
        screen: Option<i32>,
    ) -> std::result::Result<Self, Unavailable> {
        // SAFETY: the caller's promise is passed on.
        let (server_connection, default_screen) =
            unsafe { ServerConnection::new(native, client) }.map_err(Unavailable::Server)?;
        let Some(connection) = server_connection.connection() else {
            return Err(Unavailable::Server("the connection to the X server is broken".into()));
        };
        let number = screen.unwrap_or(default_screen);
        let Some(screen) = Screen::find(&connection, number) else {
            return Err(Unavailable::Screen(format!("the X server has no screen {number}")));
        };
        let server = Server::new(server_connection, Peer::of(connection.as_raw_fd()));
        Ok(Self { server: Arc::new(server), screen })
    }

    fn probe_visual(
        &self,
        instance: &Arc<Instance>,
        adapter: &Adapter,
        visual: Visual,
    ) -> Result<ProbeSurface> {
        let server_connection = &self.server.server_connection;
        let Some(window) = HiddenWindow::new(server_connection, self.screen.root, visual) else {
            return Err(Error::new(ErrorKind::BadWindow, "the X server refused a probe window"));
        };
        let surface = create_surface(instance, server_connection.raw(), window.id)?;
        // SAFETY: the surface is new.
        Ok(unsafe { ProbeSurface::new(instance, adapter, surface, window) })
    }

    /// Which swapchains display correctly in a window of this visual. Software drivers send four bytes for each pixel,
    /// whatever the window has (`Quirk::X11_PIXELS_HAVE_FOUR_BYTES`), and Mesa 22's lavapipe always sends depth 24
    /// (`Quirk::X11_DEPTH_IS_ALWAYS_24`). On a screen that does not have `USUAL_PIXELS`, Mesa lists the screen's format
    /// for every window (`Quirk::X11_SCREEN_FORMAT_IS_LISTED`).
    fn swapchains_of(&self, adapter: &Adapter, visual: Visual) -> SwapchainSupport {
        let draws_only_depth_24 = adapter.has_quirk(Quirk::X11_DEPTH_IS_ALWAYS_24);
        let sends_four_bytes = adapter.has_quirk(Quirk::X11_PIXELS_HAVE_FOUR_BYTES);
        match visual.pixels {
            _ if draws_only_depth_24 && visual.depth != 24 => SwapchainSupport::None,
            Some(USUAL_PIXELS) if self.screen.is_usual() => SwapchainSupport::Any,
            Some(pixels) if pixels.bytes_per_pixel() == 4 || !sends_four_bytes => {
                SwapchainSupport::Only(pixels)
            }
            _ => SwapchainSupport::None,
        }
    }
}

impl WindowSystem for X11 {
    fn surface_extension(&self) -> &'static CStr {
        khr::xcb_surface::NAME
    }

    fn is_responding(&self) -> bool {
        let connection = self.server.server_connection.connection();
        connection.is_some_and(|connection| size_of_window(&connection, self.screen.root).is_some())
    }

    fn gpu(&self, of_node: fn(u32, u32) -> Gpu) -> ServerGpu {
        match self.server.server_connection.connection() {
            Some(connection) => servers_gpu(&connection, self.screen.root, of_node),
            // The next use of the connection reports that it is broken.
            None => ServerGpu::Software,
        }
    }

    fn probe(&self, instance: &Arc<Instance>, adapter: &Adapter) -> Result<ProbeSurface> {
        self.probe_visual(instance, adapter, self.screen.default)
    }

    /// Blending depends on the window's visual, so this makes a probe of its own with the alpha visual.
    fn blends(&self, instance: &Arc<Instance>, adapter: &Adapter, _: &ProbeSurface) -> Result<bool> {
        let Some(visual) = self.screen.with_alpha else { return Ok(false) };
        // SwiftShader reports that the window is opaque, but still sends the alpha.
        if adapter.has_quirk(Quirk::X11_ALPHA_IS_NOT_LISTED)
            || self.swapchains_of(adapter, visual) == SwapchainSupport::None
        {
            return Ok(true);
        }
        let probe = self.probe_visual(instance, adapter, visual)?;
        // Vulkan allows no other query on a surface that the device does not support.
        match probe.surface.presenting_family(0..adapter.families.len() as u32)? {
            Some(_) => probe.blends(),
            None => Ok(false),
        }
    }

    /// On X11, the window's visual decides whether it blends.
    fn always_blends(&self) -> bool {
        self.screen.with_alpha.is_some()
    }

    /// On a screen that does not have `USUAL_PIXELS`, the formats are those of the screen's visuals. If no swapchain
    /// has a window's format, its frames are put into the window without Vulkan.
    fn formats(&self, listed: Vec<SurfaceFormat>) -> Vec<SurfaceFormat> {
        if self.screen.is_usual() { listed } else { self.formats_without_swapchain() }
    }

    fn formats_without_swapchain(&self) -> Vec<SurfaceFormat> {
        let visuals = [Some(self.screen.default), self.screen.opaque, self.screen.with_alpha];
        let format =
            |pixels| SurfaceFormat { pixels, encodes: false, space: SurfaceColorSpace::SrgbNonlinear };
        visuals.into_iter().filter_map(|visual| visual?.pixels).map(format).collect()
    }

    fn visuals(&self) -> Option<Visuals> {
        Some(self.screen.visuals())
    }

    fn refresh_counter(&self) -> RefreshCounter {
        refresh::counter_of(&self.server.server_connection, self.screen.root)
    }

    unsafe fn window(
        &self,
        _: &Instance,
        adapter: &Adapter,
        request: WindowRequest,
    ) -> Result<Arc<dyn Window>> {
        let Some(window) =
            X11Window::find(&self.server, request.native, |visual| self.swapchains_of(adapter, visual))
        else {
            let cause = format!("{:#x} is not an X window that can be drawn to", request.native);
            return Err(Error::new(ErrorKind::BadWindow, cause));
        };
        Ok(Arc::new(window))
    }

    fn exports_pixmaps(&self) -> bool {
        self.server.server_connection.connection().is_some_and(|connection| pixmap::can_export(&connection))
    }

    fn pixmap(&self, native: NativePixmap) -> Result<Box<dyn Pixmap>> {
        let pixmap =
            X11Pixmap::find(&self.server.server_connection, native).ok_or_else(|| no_pixmap(native))?;
        Ok(Box::new(pixmap))
    }
}
