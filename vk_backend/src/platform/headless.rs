//! Windows with no window system, on `VK_EXT_headless_surface`.

use super::system::{ProbeSurface, WindowRequest, WindowSystem};
use super::window::Window;
use crate::base::error::{Error, ErrorKind, FromCall, Result};
use crate::vulkan::adapter::Adapter;
use crate::vulkan::instance::Instance;
use ash::{ext, vk};
use config_gen::{Quirk, Size};
use khronos::{Handle, NativeWindow};
use parking_lot::Mutex;
use std::ffi::CStr;
use std::sync::Arc;

pub struct Headless;

struct HeadlessWindow(Mutex<Size>);

fn create_surface(instance: &Instance) -> Result<vk::SurfaceKHR> {
    let functions = ext::headless_surface::Instance::new(instance.entry, &instance.raw);
    // SAFETY: the instance has the extension.
    unsafe { functions.create_headless_surface(&Default::default(), None) }.of("vkCreateHeadlessSurfaceEXT")
}

impl WindowSystem for Headless {
    fn surface_extension(&self) -> &'static CStr {
        ext::headless_surface::NAME
    }

    /// If another driver has the extension, the loader would pass that driver's surface to an old Mesa, which crashes
    /// on it (`Quirk::HEADLESS_SURFACE_CRASHES`).
    fn check(&self, _: &Instance, adapter: &Adapter) -> Result<()> {
        if adapter.has_quirk(Quirk::HEADLESS_SURFACE_CRASHES) && !adapter.is_only_driver {
            return Err(Error::new(ErrorKind::Mismatch, "it lacks VK_EXT_headless_surface"));
        }
        Ok(())
    }

    fn probe(&self, instance: &Arc<Instance>, adapter: &Adapter) -> Result<ProbeSurface> {
        // SAFETY: the surface is new.
        Ok(unsafe { ProbeSurface::new(instance, adapter, create_surface(instance)?, ()) })
    }

    unsafe fn window(&self, _: &Instance, _: &Adapter, request: WindowRequest) -> Result<Arc<dyn Window>> {
        match (request.native, request.size) {
            (NativeWindow::NONE, Some(size)) => Ok(Arc::new(HeadlessWindow(size.into()))),
            _ => Err(Error::new(
                ErrorKind::BadWindow,
                "there is no window server; a headless window has a null handle, EGL_WIDTH and EGL_HEIGHT",
            )),
        }
    }
}

impl Window for HeadlessWindow {
    fn create_surface(&self, instance: &Instance) -> Result<vk::SurfaceKHR> {
        create_surface(instance)
    }

    fn size(&self) -> Result<Size> {
        Ok(*self.0.lock())
    }

    fn set_size(&self, size: Size) {
        *self.0.lock() = size;
    }
}
