//! The app's X window.

use super::image::Image;
use super::refresh;
use super::screen::{Visual, find_visual};
use super::server::Server;
use super::server_connection::{AppConnection, has_extension, is_broken, x_id};
use crate::base::error::{Error, ErrorKind, FromCall, Result};
use crate::choice::{Blending, Tearing};
use crate::platform::window::{LastFrame, PresentMechanism, SwapchainSupport, SyncValues, Window};
use crate::vulkan::instance::Instance;
use app_process::GuardedConnection;
use ash::{khr, vk};
use config_gen::{PixelFormat, Size};
use khronos::NativeWindow;
use std::ffi::c_void;
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{self, ConnectionExt, WindowClass};
use x11rb::xcb_ffi::XCBConnection;

pub(super) struct X11Window {
    server: Arc<Server>,
    connection: AppConnection,
    /// Our own connection for this window. It is taken for the first swapchain, which is never made while the app has
    /// grabbed the server.
    private: OnceLock<Option<Arc<GuardedConnection<XCBConnection>>>>,
    id: xproto::Window,
    visual: Visual,
    swapchains: SwapchainSupport,
    has_dri3: bool,
    is_xwayland: bool,
    /// The X ID with which `sync_values` selects Present events.
    selection: OnceLock<Option<u32>>,
}

/// `connection` is an `xcb_connection_t`.
pub(super) fn create_surface(
    instance: &Instance,
    connection: *mut c_void,
    window: xproto::Window,
) -> Result<vk::SurfaceKHR> {
    let functions = khr::xcb_surface::Instance::new(instance.entry, &instance.raw);
    let info = vk::XcbSurfaceCreateInfoKHR::default().connection(connection).window(window);
    // SAFETY: the instance has the extension, and the connection is open whenever the surface is used.
    unsafe { functions.create_xcb_surface(&info, None) }.of("vkCreateXcbSurfaceKHR")
}

impl X11Window {
    /// Returns `None` unless `native` is an `InputOutput` window.
    pub fn find(
        server: &Arc<Server>,
        native: NativeWindow,
        swapchains_of: impl Fn(Visual) -> SwapchainSupport,
    ) -> Option<Self> {
        let id = x_id(native);
        let app_connection = AppConnection::of(&server.server_connection)?;
        let connection = app_connection.get()?;
        let attributes = connection.get_window_attributes(id).ok()?.reply().ok()?;
        if attributes.class != WindowClass::INPUT_OUTPUT {
            return None;
        }
        let visual = find_visual(connection, attributes.visual)?;
        Some(Self {
            server: server.clone(),
            private: OnceLock::new(),
            id,
            visual,
            swapchains: swapchains_of(visual),
            has_dri3: has_extension(connection, "DRI3"),
            is_xwayland: has_extension(connection, "XWAYLAND"),
            selection: OnceLock::new(),
            connection: app_connection,
        })
    }

    fn app_connection(&self) -> Result<&XCBConnection> {
        self.connection
            .get()
            .ok_or_else(|| Error::new(ErrorKind::BadWindow, "the app's X connection is closed or broken"))
    }

    fn private(&self) -> Option<&XCBConnection> {
        Some(self.private.get()?.as_ref()?)
    }

    fn take_private(&self) -> Option<&XCBConnection> {
        Some(self.private.get_or_init(|| self.server.private.for_window()).as_ref()?)
    }

    fn gone(&self) -> Error {
        Error::new(ErrorKind::BadWindow, format!("X window {:#x} is gone", self.id))
    }
}

impl Window for X11Window {
    fn create_surface(&self, instance: &Instance) -> Result<vk::SurfaceKHR> {
        create_surface(instance, self.app_connection()?.get_raw_xcb_connection(), self.id)
    }

    fn create_swapchain_surface(&self, instance: &Instance) -> Result<vk::SurfaceKHR> {
        let connection = self.take_private().map_or_else(|| self.app_connection(), Ok)?;
        create_surface(instance, connection.get_raw_xcb_connection(), self.id)
    }

    fn size(&self) -> Result<Size> {
        self.server.size_of(self.app_connection()?, self.id).ok_or_else(|| self.gone())
    }

    fn check(&self) -> Result<()> {
        if self.private().is_some_and(is_broken) { Err(self.gone()) } else { Ok(()) }
    }

    fn sync_with_app(&self) -> Result<bool> {
        let is_grabbed =
            self.server.sync_with_app(self.app_connection()?, self.id).ok_or_else(|| self.gone())?;
        Ok(is_grabbed && !self.uses_app_connection())
    }

    fn is_grabbed(&self) -> bool {
        !self.uses_app_connection() && self.server.is_grabbed()
    }

    fn swapchains(&self) -> SwapchainSupport {
        self.swapchains
    }

    fn pixels(&self) -> Option<PixelFormat> {
        self.visual.pixels
    }

    fn put(&self, size: Size, frame: &[u8]) -> Result<()> {
        let image = Image { size, depth: self.visual.depth, bytes: frame };
        image.put(self.app_connection()?, self.id).ok_or_else(|| self.gone())
    }

    fn size_is_remote(&self) -> bool {
        true
    }

    fn blending(&self) -> Blending {
        if self.visual.depth == 32 { Blending::Always } else { Blending::AsSwapchainSays }
    }

    /// Xwayland passes a request for tearing on to its compositor, so the Wayland rule applies.
    fn tearing(&self) -> Tearing {
        if self.is_xwayland { Tearing::OnlyIfUserAsks } else { Tearing::AtIntervalZero }
    }

    fn is_claimed_at_first_frame(&self) -> bool {
        true
    }

    fn uses_app_connection(&self) -> bool {
        self.private.get().is_some_and(Option::is_none)
    }

    fn present_mechanism(&self) -> PresentMechanism {
        if self.has_dri3 { PresentMechanism::Queued } else { PresentMechanism::Copied }
    }

    fn sync_values(&self) -> Option<SyncValues> {
        let connection = self.connection.get()?;
        let selection = (*self.selection.get_or_init(|| connection.generate_id().ok()))?;
        refresh::sync_values(connection, self.id, selection)
    }

    fn refresh_rate(&self) -> Option<(i32, i32)> {
        refresh::refresh_rate(self.connection.get()?, self.id)
    }

    /// Discards the private connection's events. Errors from the driver's requests pile up there, and nothing else
    /// reads them.
    fn before_present(&self, _: Duration) -> LastFrame {
        if let Some(private) = self.private() {
            while let Ok(Some(_)) = private.poll_for_raw_event() {}
        }
        LastFrame::ShownAsFarAsKnown
    }

    /// The request looks up an atom that does not exist, with a 16 KiB name. After a shorter request the X.Org server
    /// shrinks the connection's buffer, and then has to fault the pages in again for the next frame that comes through
    /// it (`Quirk::X11_REQUEST_BUFFER_SHRINKS`).
    fn round_trip(&self) {
        const ONLY_IF_IT_EXISTS: bool = true;
        if let Some(private) = self.take_private()
            && let Ok(cookie) = private.intern_atom(ONLY_IF_IT_EXISTS, &[0; 1 << 14])
        {
            _ = cookie.reply();
        }
    }
}
