//! Windows with no server: headless ones, and those on a display that Vulkan drives.

use super::dump::Dump;
use super::interface::{CheckResult, Server, Window};
use crate::selftest::worker::display::{Display, Library, Unavailable};
use crate::selftest::worker::picture::Picture;
use crate::selftest::worker::surface::{NativeWindow, Surface};
use anyhow::{Result, bail};
use config_gen::Size;
use khronos::{DeviceHandle, Handle, Int, LayerHandle, egl};
use std::ptr;

pub struct Headless(pub Dump);

impl Server for Headless {
    /// Opens the default display, which is headless because the worker was started with `EGL_PLATFORM=headless`.
    fn open_display(&self) -> Result<Display> {
        Display::open_default(Library::load()?)
    }

    fn window(&mut self, _: u32, size: Size) -> Result<Box<dyn Window + '_>> {
        self.0.clear()?;
        Ok(Box::new(HeadlessWindow { dump: &self.0, size }))
    }
}

struct HeadlessWindow<'a> {
    dump: &'a Dump,
    size: Size,
}

impl Window for HeadlessWindow<'_> {
    fn native(&self) -> NativeWindow {
        let attributes = vec![egl::WIDTH, self.size.width as Int, egl::HEIGHT, self.size.height as Int];
        NativeWindow { handle: ptr::null_mut(), attributes }
    }

    fn size(&mut self, _: &dyn Surface) -> Result<Size> {
        Ok(self.size)
    }

    fn ask_for_size(&mut self, surface: &dyn Surface, size: Size) -> Result<()> {
        self.size = size;
        surface.set(egl::WIDTH, size.width as Int)?;
        surface.set(egl::HEIGHT, size.height as Int)
    }

    fn check(&mut self, surface: &dyn Surface, drawn: &[Picture]) -> Result<CheckResult> {
        self.dump.check(surface, drawn)
    }
}

/// The first output layer of the first device that has one.
pub struct KhrDisplay {
    dump: Dump,
    library: &'static Library,
    device: DeviceHandle,
    layer: LayerHandle,
}

impl KhrDisplay {
    pub fn find(dump: Dump) -> Result<Self> {
        let library = Library::load()?;
        let mut devices = [DeviceHandle::NONE; 32];
        let mut count = 0;
        // SAFETY: the array has room for so many handles.
        unsafe {
            library.functions.eglQueryDevicesEXT(devices.len() as Int, devices.as_mut_ptr(), &raw mut count)
        };
        for device in devices.into_iter().take(count as usize) {
            let display = open(library, device)?;
            let mut layer = LayerHandle::NONE;
            if display.initialize().is_ok() && display.has("EGL_VKEGL_output_window") {
                // SAFETY: the call writes one handle and one count.
                unsafe {
                    library.functions.eglGetOutputLayersEXT(
                        display.handle(),
                        ptr::null(),
                        &raw mut layer,
                        1,
                        &raw mut count,
                    )
                };
            }
            if !layer.is_none() {
                return Ok(Self { dump, library, device, layer });
            }
            display.terminate()?;
        }
        bail!(Unavailable("no Vulkan device has a display".into()))
    }
}

fn open(library: &'static Library, device: DeviceHandle) -> Result<Display> {
    // SAFETY: the library has listed the device.
    unsafe { Display::open(library, egl::PLATFORM_DEVICE_EXT, device.as_pointer()) }
}

impl Server for KhrDisplay {
    fn open_display(&self) -> Result<Display> {
        open(self.library, self.device)
    }

    fn window(&mut self, _: u32, _: Size) -> Result<Box<dyn Window + '_>> {
        self.dump.clear()?;
        Ok(Box::new(KhrDisplayWindow(self)))
    }
}

struct KhrDisplayWindow<'a>(&'a KhrDisplay);

impl Window for KhrDisplayWindow<'_> {
    fn native(&self) -> NativeWindow {
        NativeWindow { handle: self.0.layer.as_pointer(), attributes: Vec::new() }
    }

    fn size(&mut self, surface: &dyn Surface) -> Result<Size> {
        surface.size()
    }

    /// The window keeps the size of the display's mode.
    fn ask_for_size(&mut self, _: &dyn Surface, _: Size) -> Result<()> {
        Ok(())
    }

    fn check(&mut self, surface: &dyn Surface, drawn: &[Picture]) -> Result<CheckResult> {
        self.0.dump.check(surface, drawn)
    }
}
