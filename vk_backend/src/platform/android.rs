//! Android's `ANativeWindow`, on `VK_KHR_android_surface`, and its hardware buffers.

use super::system::{ProbeSurface, WindowRequest, WindowSystem};
use super::window::Window;
use crate::base::error::{Error, ErrorKind, FromCall, Result};
use crate::base::library::library;
use crate::base::memory::peek;
use crate::vulkan::adapter::Adapter;
use crate::vulkan::instance::Instance;
use ash::{khr, vk};
use config_gen::{Size, Visuals};
use khronos::{Handle, HardwareBuffer, NativeWindow, egl};
use std::ffi::{CStr, c_void};
use std::ptr::null_mut;
use std::sync::Arc;

// These are loaded at run time. The `ndk-sys` crate would link to the libraries, and an older Android lacks some of
// their functions.
library!(NativeWindows = "libandroid.so" {
    fn ANativeWindow_acquire(NativeWindow);
    fn ANativeWindow_getHeight(NativeWindow) -> i32;
    fn ANativeWindow_getWidth(NativeWindow) -> i32;
    fn ANativeWindow_release(NativeWindow);
});

// Hardware buffers have a table of their own, since they came in a later Android than windows did.
library!(HardwareBuffers = "libandroid.so" {
    fn AHardwareBuffer_release(HardwareBuffer);
});

library!(ImageReaders = "libmediandk.so" {
    fn AImageReader_delete(*mut c_void);
    fn AImageReader_getWindow(*mut c_void, *mut NativeWindow) -> i32;
    fn AImageReader_new(i32, i32, i32, i32, *mut *mut c_void) -> i32;
});

/// The first word of every `ANativeWindow`.
const WINDOW_MAGIC: u32 = u32::from_be_bytes(*b"_wnd");

// The same numbers name the formats of windows and of images.
const FORMAT_RGBA_8888: i32 = 1;
const FORMAT_RGBX_8888: i32 = 2;

pub struct Android(&'static NativeWindows);

/// A reference to the app's window.
struct AndroidWindow {
    raw: NativeWindow,
    functions: &'static NativeWindows,
}

/// An `AImageReader`, which consumes the hidden window behind a probe surface.
struct ImageReader {
    raw: *mut c_void,
    functions: &'static ImageReaders,
}

/// # Safety
/// The caller must own a reference to the `AHardwareBuffer`, and must not use that reference afterwards.
pub(crate) unsafe fn release_hardware_buffer(buffer: HardwareBuffer) {
    if let Ok(functions) = HardwareBuffers::get() {
        // SAFETY: the caller owns the reference that this releases.
        unsafe { (functions.AHardwareBuffer_release)(buffer) };
    }
}

fn create_surface(instance: &Instance, window: NativeWindow) -> Result<vk::SurfaceKHR> {
    let functions = khr::android_surface::Instance::new(instance.entry, &instance.raw);
    let info = vk::AndroidSurfaceCreateInfoKHR::default().window(window.as_pointer());
    // SAFETY: the instance has the extension, and the callers hold the window.
    unsafe { functions.create_android_surface(&info, None) }.of("vkCreateAndroidSurfaceKHR")
}

impl Android {
    pub fn connect() -> std::result::Result<Self, String> {
        NativeWindows::get().map(Self)
    }
}

impl WindowSystem for Android {
    fn surface_extension(&self) -> &'static CStr {
        khr::android_surface::NAME
    }

    /// Used only on a system with no surfaceless query. A library cannot make a window, but an image reader has one.
    fn probe(&self, instance: &Arc<Instance>, adapter: &Adapter) -> Result<ProbeSurface> {
        let functions = ImageReaders::get().map_err(|why| Error::new(ErrorKind::Mismatch, why))?;
        let check = |call, status| match status {
            0 => Ok(()),
            _ => Err(Error::new(ErrorKind::Exhausted, format!("{call} returned {status}"))),
        };
        let mut raw = null_mut();
        let mut window = NativeWindow::NONE;
        // SAFETY: each output pointer is valid. The window belongs to the reader, which outlives the new surface.
        unsafe {
            check("AImageReader_new", (functions.AImageReader_new)(1, 1, FORMAT_RGBA_8888, 1, &mut raw))?;
            let reader = ImageReader { raw, functions };
            check("AImageReader_getWindow", (functions.AImageReader_getWindow)(raw, &mut window))?;
            Ok(ProbeSurface::new(instance, adapter, create_surface(instance, window)?, reader))
        }
    }

    /// Surfaces inherit their alpha mode from the window.
    fn always_blends(&self) -> bool {
        true
    }

    /// Apps pass the visual to `ANativeWindow_setBuffersGeometry`. The swapchain sets the real format.
    fn visuals(&self) -> Option<Visuals> {
        Some(Visuals {
            kind: egl::NONE,
            opaque: Some(FORMAT_RGBX_8888),
            with_alpha: Some(FORMAT_RGBA_8888),
            unusual: None,
        })
    }

    fn has_hardware_buffers(&self) -> bool {
        HardwareBuffers::get().is_ok()
    }

    unsafe fn window(&self, _: &Instance, _: &Adapter, request: WindowRequest) -> Result<Arc<dyn Window>> {
        let raw = request.native;
        let functions = self.0;
        // SAFETY: any bytes are a valid integer, and an object that starts with the magic word is a window.
        unsafe {
            if peek::<u32>(raw.bits()) != Some(WINDOW_MAGIC) {
                return Err(Error::new(ErrorKind::BadWindow, format!("{raw:#x} is not an ANativeWindow")));
            }
            (functions.ANativeWindow_acquire)(raw);
        }
        Ok(Arc::new(AndroidWindow { raw, functions }))
    }
}

impl Window for AndroidWindow {
    fn create_surface(&self, instance: &Instance) -> Result<vk::SurfaceKHR> {
        create_surface(instance, self.raw)
    }

    /// The size as the user sees it, however the screen is rotated.
    fn size(&self) -> Result<Size> {
        let getters = [self.functions.ANativeWindow_getWidth, self.functions.ANativeWindow_getHeight];
        // SAFETY: we hold a reference to the window.
        match getters.map(|get| u32::try_from(unsafe { get(self.raw) })) {
            [Ok(width), Ok(height)] => Ok(Size::new(width, height)),
            _ => Err(Error::new(ErrorKind::BadWindow, "the window's Surface has been destroyed")),
        }
    }

    /// The window's buffer queue may be in another process.
    fn size_is_remote(&self) -> bool {
        true
    }
}

impl Drop for AndroidWindow {
    fn drop(&mut self) {
        // SAFETY: the reference is ours.
        unsafe { (self.functions.ANativeWindow_release)(self.raw) };
    }
}

impl Drop for ImageReader {
    fn drop(&mut self) {
        // SAFETY: the reader is ours, and its surface has gone.
        unsafe { (self.functions.AImageReader_delete)(self.raw) };
    }
}
