//! What vkegl needs of a window system.

use super::window::{Pixmap, Window};
use crate::base::error::{Error, ErrorKind, Result};
use crate::vulkan::adapter::Adapter;
use crate::vulkan::instance::Instance;
use crate::vulkan::surface::Surface;
use ash::vk;
use config_gen::Drivers;
use config_gen::{FrameClock, Gpu, RefreshCounter, ServerGpu, Size, SurfaceFormat, Visuals};
use khronos::{NativePixmap, NativeWindow};
use std::ffi::CStr;
use std::sync::Arc;

/// What an app gives to name a window.
#[derive(Clone, Copy)]
pub struct WindowRequest {
    /// The platform's own handle, as `eglCreateWindowSurface` takes it.
    pub native: NativeWindow,
    /// The size, on a platform whose windows have none of their own.
    pub size: Option<Size>,
    /// Called on the thread that resizes the window, on a platform that tells us.
    pub on_resize: fn(),
}

/// A surface that no one sees, made only to be asked questions.
pub struct Probe {
    pub(crate) surface: Surface,
    /// What the surface stands on. It goes after the surface.
    _native: Box<dyn std::any::Any>,
}

impl Probe {
    /// # Safety
    /// `raw` must be a new surface of this instance.
    pub(super) unsafe fn new(
        instance: &Arc<Instance>,
        adapter: &Adapter,
        raw: vk::SurfaceKHR,
        native: impl std::any::Any,
    ) -> Self {
        // SAFETY: the caller's promise is passed on.
        Self { surface: unsafe { Surface::new(instance, adapter, raw) }, _native: Box::new(native) }
    }

    pub(super) fn blends(&self) -> Result<bool> {
        let modes = self.surface.capabilities()?.supported_composite_alpha;
        Ok(modes.intersects(!vk::CompositeAlphaFlagsKHR::OPAQUE))
    }
}

pub trait WindowSystem: Send + Sync {
    fn surface_extension(&self) -> &'static CStr;

    /// What the server runs on. `of_node` describes the GPU of a DRM node, from its major and minor number.
    fn gpu(&self, _of_node: fn(u32, u32) -> Gpu) -> ServerGpu {
        ServerGpu::NoServer
    }

    /// Says why a device cannot present here, if that is known without a surface.
    fn check(&self, _instance: &Instance, _adapter: &Adapter) -> Result<()> {
        Ok(())
    }

    /// What the server is, as far as quirks go.
    fn drivers(&self) -> Drivers {
        Drivers::empty()
    }

    /// Whether the server is still there. Making a probe shows that too.
    fn answers(&self) -> bool {
        true
    }

    fn probe(&self, instance: &Arc<Instance>, adapter: &Adapter) -> Result<Probe>;

    /// Lets go of what was kept for `probe`, since the app's connection is ours to use only during its call.
    fn end_discovery(&self) {}

    /// Whether a window with alpha can blend with what is behind it.
    fn blends(&self, _instance: &Arc<Instance>, _adapter: &Adapter, probe: &Probe) -> Result<bool> {
        probe.blends()
    }

    /// The same, for when there is no surface to ask.
    fn always_blends(&self) -> bool {
        false
    }

    /// The formats that windows can have, given those that the driver lists.
    fn formats(&self, listed: Vec<SurfaceFormat>) -> Vec<SurfaceFormat> {
        listed
    }

    /// The formats of the windows that take frames through `Window::put`.
    fn formats_without_swapchain(&self) -> Vec<SurfaceFormat> {
        Vec::new()
    }

    fn visuals(&self) -> Option<Visuals> {
        None
    }

    /// What tells when frames are shown, given the best that the driver has.
    fn frame_clock(&self, drivers: Option<FrameClock>) -> Option<FrameClock> {
        drivers
    }

    fn refresh_counter(&self) -> RefreshCounter {
        RefreshCounter::None
    }

    /// Memory is shared with the host as `AHardwareBuffer`s, and not as file descriptors.
    fn has_hardware_buffers(&self) -> bool {
        false
    }

    /// # Safety
    /// A handle that is a pointer must be to what the platform says, or to no readable memory at all.
    unsafe fn window(
        &self,
        instance: &Instance,
        adapter: &Adapter,
        request: WindowRequest,
    ) -> Result<Arc<dyn Window>>;

    /// Whether `Pixmap::export` works.
    fn exports_pixmaps(&self) -> bool {
        false
    }

    fn pixmap(&self, _native: NativePixmap) -> Result<Box<dyn Pixmap>> {
        Err(Error::new(ErrorKind::BadPixmap, "this platform has no pixmaps"))
    }
}
