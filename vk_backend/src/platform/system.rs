//! What vkegl needs of a window system.

use super::window::{Pixmap, Window};
use crate::base::error::{Error, ErrorKind, Result};
use crate::vulkan::adapter::Adapter;
use crate::vulkan::instance::Instance;
use crate::vulkan::surface::Surface;
use ash::vk;
use config_gen::{Drivers, Gpu, RefreshCounter, ServerGpu, Size, SurfaceFormat, TimestampSource, Visuals};
use khronos::{NativePixmap, NativeWindow};
use std::ffi::CStr;
use std::sync::Arc;

/// What an app passes to identify a window.
#[derive(Clone, Copy)]
pub struct WindowRequest {
    /// The platform's own handle, as `eglCreateWindowSurface` takes it.
    pub native: NativeWindow,
    /// The size, on a platform whose windows have none of their own.
    pub size: Option<Size>,
    /// Called on the thread that resizes the window, on platforms that report resizes.
    pub on_resize: fn(),
}

/// A hidden surface that is made only to query Vulkan.
pub struct ProbeSurface {
    pub(crate) surface: Surface,
    /// The native object behind the surface. It must be dropped after the surface.
    _native: Box<dyn std::any::Any>,
}

impl ProbeSurface {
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

    /// The GPU that the server runs on. `of_node` describes the GPU of a DRM node, given its major and minor numbers.
    fn gpu(&self, _of_node: fn(u32, u32) -> Gpu) -> ServerGpu {
        ServerGpu::NoServer
    }

    /// Fails with the reason if it is known, without a surface, that the adapter cannot present here.
    fn check(&self, _instance: &Instance, _adapter: &Adapter) -> Result<()> {
        Ok(())
    }

    /// The flags that select the window server's quirks.
    fn drivers(&self) -> Drivers {
        Drivers::empty()
    }

    /// Whether the server still responds. Only needed when no probe is made, since making a probe checks this too.
    fn is_responding(&self) -> bool {
        true
    }

    fn probe(&self, instance: &Arc<Instance>, adapter: &Adapter) -> Result<ProbeSurface>;

    /// Releases what was kept for `probe`, since we may use the app's connection only during the app's call.
    fn end_discovery(&self) {}

    /// Whether a window with alpha can blend with what is behind it.
    fn blends(&self, _instance: &Arc<Instance>, _adapter: &Adapter, probe: &ProbeSurface) -> Result<bool> {
        probe.blends()
    }

    /// Like `blends`, for the case where there is no surface to query.
    fn always_blends(&self) -> bool {
        false
    }

    /// The formats that windows can have, given those that the driver lists.
    fn formats(&self, listed: Vec<SurfaceFormat>) -> Vec<SurfaceFormat> {
        listed
    }

    /// The formats of the windows that are presented through `Window::put`.
    fn formats_without_swapchain(&self) -> Vec<SurfaceFormat> {
        Vec::new()
    }

    fn visuals(&self) -> Option<Visuals> {
        None
    }

    /// The source of frames' display times, given the best source that the Vulkan driver has.
    fn timestamp_source(&self, drivers: Option<TimestampSource>) -> Option<TimestampSource> {
        drivers
    }

    fn refresh_counter(&self) -> RefreshCounter {
        RefreshCounter::None
    }

    /// Whether memory is shared with the host as `AHardwareBuffer`s instead of file descriptors.
    fn has_hardware_buffers(&self) -> bool {
        false
    }

    /// # Safety
    /// If the native handle is a pointer, it must point to the platform's window type, or to no readable memory at all.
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
