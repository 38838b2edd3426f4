//! One small file for each window system, behind two traits.

#[cfg(unix)]
pub mod android;
pub mod direct;
pub mod headless;
#[cfg(unix)]
#[cfg_attr(target_os = "android", allow(dead_code))]
mod library;
#[cfg(all(unix, not(target_os = "android")))]
pub mod wayland;
#[cfg(windows)]
pub mod win32;
#[cfg(all(unix, not(target_os = "android")))]
pub mod x11;

#[cfg(unix)]
pub use library::is_symbol;

use crate::Backend;
use crate::adapter::Adapter;
use crate::choice::Tearing;
use crate::error::{Error, ErrorKind, Result};
use crate::instance::Instance;
use crate::surface::Surface;
use ash::vk;
use config_gen::{Gpu, ServerGpu, Size, Visuals};
use std::ffi::CStr;
use std::sync::Arc;

/// What an app gives to name a window.
#[derive(Clone, Copy)]
pub struct WindowRequest {
    /// The platform's own handle, as `eglCreateWindowSurface` takes it.
    pub native: usize,
    /// The size, on a platform whose windows have none of their own.
    pub size: Option<Size>,
    /// Called on the thread that resizes the window, on a platform that tells us.
    pub on_resize: fn(),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LastFrame {
    ShownAsFarAsKnown,
    NotShownYet,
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
    unsafe fn new(
        instance: &Arc<Instance>,
        adapter: &Adapter,
        raw: vk::SurfaceKHR,
        native: impl std::any::Any,
    ) -> Self {
        // SAFETY: the caller's promise is passed on.
        Self { surface: unsafe { Surface::new(instance, adapter, raw) }, _native: Box::new(native) }
    }

    fn blends(&self) -> Result<bool> {
        Ok(!(self.surface.capabilities()?.supported_composite_alpha & !vk::CompositeAlphaFlagsKHR::OPAQUE)
            .is_empty())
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

    /// Whether the server is still there. Making a probe shows that too.
    fn answers(&self) -> bool {
        true
    }

    fn probe(&self, instance: &Arc<Instance>, adapter: &Adapter) -> Result<Probe>;

    /// Whether a window with alpha can blend with what is behind it.
    fn blends(&self, _instance: &Arc<Instance>, _adapter: &Adapter, probe: &Probe) -> Result<bool> {
        probe.blends()
    }

    /// The same, for when there is no surface to ask.
    fn always_blends(&self) -> bool {
        false
    }

    fn visuals(&self) -> Option<Visuals> {
        None
    }

    /// Memory is shared with the host as `AHardwareBuffer`s, and not as file descriptors.
    fn has_hardware_buffers(&self) -> bool {
        false
    }

    /// # Safety
    /// A handle that is a pointer must be to what the platform says, or to no readable memory at all.
    unsafe fn window(&self, backend: &Backend, request: WindowRequest) -> Result<Arc<dyn Window>>;

    fn pixmap(&self, _native: usize) -> Result<Box<dyn Pixmap>> {
        Err(Error::new(ErrorKind::BadPixmap, "this platform has no pixmaps"))
    }

    /// Waits for the window system to carry out what the app has asked of it.
    fn wait_native(&self) {}
}

/// `create_surface`, `before_present`, `after_present` and `settle` run on the thread that presents, and
/// the rest on the app's.
pub trait Window: Send + Sync {
    fn create_surface(&self, instance: &Instance) -> Result<vk::SurfaceKHR>;

    fn size(&self) -> Result<Size>;

    /// Says if the connection has broken, where a driver might not.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// `size` is a request to a server, too slow for calls that have to be cheap.
    fn size_is_remote(&self) -> bool {
        false
    }

    /// Resizes a window that has no size but ours. Says false for any other.
    fn set_size(&self, _size: Size) -> bool {
        false
    }

    /// The window blends its alpha whatever the swapchain says.
    fn always_blends(&self) -> bool {
        false
    }

    /// Presents must be made on the app's thread.
    fn presents_inline(&self) -> bool {
        false
    }

    /// `before_present` does the waiting that FIFO would do.
    fn paces_frames(&self) -> bool {
        self.presents_inline()
    }

    fn tearing(&self) -> Tearing {
        Tearing::AtIntervalZero
    }

    /// The app can describe the window's colours to the server itself, and only one party may.
    fn has_colour_protocol(&self) -> bool {
        false
    }

    /// The system's own EGL leaves such a window alone until the first swap, so the app may still give it to
    /// another surface, or to a swapchain of its own.
    fn is_claimed_at_first_frame(&self) -> bool {
        false
    }

    /// The address of what the window stands on, if several windows can share that. They must present inline.
    fn shared_target(&self) -> Option<usize> {
        None
    }

    /// The driver uses a connection that the app may close, so no present may outlast its swap.
    fn shares_connection(&self) -> bool {
        false
    }

    /// A software driver copies each image to the window, and needs none of them afterwards.
    fn copies_frames(&self) -> bool {
        false
    }

    /// `wait` asks the window to hold the frame until the last one has been shown.
    fn before_present(&self, _wait: bool) -> LastFrame {
        LastFrame::ShownAsFarAsKnown
    }

    /// Takes the size of the frame, or none if it was dropped.
    fn after_present(&self, _shown: Option<Size>) {}

    /// Waits for the server to have read all that the driver has sent.
    fn settle(&self) {}
}

/// An offscreen image of the window system. Its pixels are BGRA bytes, top row first.
pub trait Pixmap: Send + Sync {
    fn size(&self) -> Size;
    fn depth(&self) -> u8;
    fn read(&self) -> Result<Vec<u8>>;
    fn write(&self, pixels: &[u8]) -> Result<()>;
}

/// Reads a value through a pointer from the app, or gives none if the memory cannot be read.
///
/// # Safety
/// Any bytes must make a valid `T`.
pub unsafe fn peek<T: Copy>(address: usize) -> Option<T> {
    let mut value = std::mem::MaybeUninit::<T>::uninit();
    // SAFETY: the kernel checks the address as it copies from it, and `value` has room for what is read.
    #[cfg(unix)]
    let readable = unsafe {
        use std::os::fd::AsRawFd;
        match std::io::pipe() {
            Ok((_reader, writer)) => {
                libc::write(writer.as_raw_fd(), address as _, size_of::<T>()) == size_of::<T>() as isize
            }
            Err(_) => address != 0,
        }
    };
    #[cfg(not(unix))]
    let readable = address != 0;
    // SAFETY: the memory is readable, and the caller says that any bytes will do.
    readable.then(|| unsafe {
        std::ptr::copy_nonoverlapping(address as *const u8, value.as_mut_ptr().cast(), size_of::<T>());
        value.assume_init()
    })
}
