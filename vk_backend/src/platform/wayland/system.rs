//! A Wayland compositor, as a window system.

use super::display::Display;
use super::globals::{Compositor, Globals};
use super::hidden_surface::HiddenSurface;
use super::window::{WaylandWindow, create_surface};
use crate::base::error::{Error, ErrorKind, Result};
use crate::platform::system::{ProbeSurface, WindowRequest, WindowSystem};
use crate::platform::window::Window;
use crate::vulkan::adapter::Adapter;
use crate::vulkan::instance::Instance;
use ash::khr;
use config_gen::{Drivers, Gpu, ServerGpu, TimestampSource};
use khronos::NativeDisplay;
use parking_lot::Mutex;
use std::ffi::CStr;
use std::sync::{Arc, OnceLock};
use wayland_client::Proxy;
use wayland_protocols::wp::presentation_time::client::wp_presentation::WpPresentation;

pub struct Wayland {
    /// Held from the query of the globals until the end of discovery. Dropping it uses the display, so this field must
    /// come before `display`.
    compositor: Mutex<Option<Compositor>>,
    display: Arc<Display>,
    server_globals: OnceLock<Arc<Globals>>,
}

impl Wayland {
    /// Uses the app's display, or connects to `WAYLAND_DISPLAY` if `native` is null.
    ///
    /// # Safety
    /// Unless it is null, `native` must be a `wl_display`.
    pub unsafe fn connect(native: NativeDisplay) -> std::result::Result<Self, String> {
        // SAFETY: the caller's promise is passed on.
        let display = unsafe { Display::new(native) }?;
        Ok(Self { compositor: Mutex::default(), display: Arc::new(display), server_globals: OnceLock::new() })
    }

    fn server_globals(&self) -> &Arc<Globals> {
        self.server_globals.get_or_init(|| {
            let (server_globals, compositor) = Globals::of(&self.display);
            *self.compositor.lock() = compositor;
            Arc::new(server_globals)
        })
    }

    fn hidden_surface(&self) -> Option<HiddenSurface> {
        self.server_globals();
        let mut compositor = self.compositor.lock();
        // A forked child runs discovery again, after `end_discovery` has dropped the compositor.
        if compositor.is_none() {
            *compositor = Globals::of(&self.display).1;
        }
        compositor.as_ref().map(HiddenSurface::new)
    }
}

impl WindowSystem for Wayland {
    fn surface_extension(&self) -> &'static CStr {
        khr::wayland_surface::NAME
    }

    fn drivers(&self) -> Drivers {
        self.server_globals().drivers()
    }

    fn is_responding(&self) -> bool {
        self.display.connection().is_some_and(|connection| connection.roundtrip().is_ok())
    }

    fn gpu(&self, of_node: fn(u32, u32) -> Gpu) -> ServerGpu {
        self.server_globals().gpu(of_node)
    }

    /// Never chooses present wait, which blocks the swap. `wp_presentation` reports the time without a wait.
    fn timestamp_source(&self, drivers: Option<TimestampSource>) -> Option<TimestampSource> {
        let compositors = self
            .server_globals()
            .name_of(WpPresentation::interface().name)
            .and(Some(TimestampSource::Compositor));
        drivers.filter(|&clock| clock != TimestampSource::PresentWait).or(compositors)
    }

    fn probe(&self, instance: &Arc<Instance>, adapter: &Adapter) -> Result<ProbeSurface> {
        let Some(hidden) = self.hidden_surface() else {
            return Err(Error::new(ErrorKind::BadWindow, "the compositor gave no probe surface"));
        };
        let surface = create_surface(instance, &self.display, hidden.raw())?;
        // SAFETY: the surface is new.
        Ok(unsafe { ProbeSurface::new(instance, adapter, surface, hidden) })
    }

    fn end_discovery(&self) {
        *self.compositor.lock() = None;
    }

    unsafe fn window(&self, _: &Instance, _: &Adapter, request: WindowRequest) -> Result<Arc<dyn Window>> {
        // SAFETY: the caller's promise is passed on.
        Ok(unsafe { WaylandWindow::new(&self.display, self.server_globals(), request) }?)
    }
}
