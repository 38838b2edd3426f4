//! What vkegl needs of a window and of a pixmap.

use crate::base::error::Result;
use crate::choice::{Blending, Pacer, Tearing};
use crate::vulkan::instance::Instance;
use ash::vk;
use config_gen::{PixelFormat, Size};
use std::time::Duration;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LastFrame {
    ShownAsFarAsKnown,
    NotShownYet,
}

/// Which swapchain formats display correctly in a window, whatever the driver lists.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SwapchainSupport {
    Any,
    Only(PixelFormat),
    None,
}

/// The window system's report of whether and when a frame was shown. Times are nanoseconds on the monotonic clock.
#[derive(Clone, Copy)]
pub struct PresentFeedback {
    pub id: u64,
    /// `None` if the frame was never shown.
    pub shown_at: Option<i64>,
    /// The time from one refresh to the next.
    pub refresh: Option<i64>,
}

/// The last refresh of a window's screen.
#[derive(Clone, Copy)]
pub struct SyncValues {
    pub microseconds: u64,
    pub count: u64,
}

/// What a window system does with an image that has been presented.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PresentMechanism {
    /// The window system's own rules limit how many frames are queued.
    Unknown,
    /// An X server without DRI3 is sent a copy at once.
    Copied,
    /// An X server with DRI3 queues the image itself, for the Present extension to show.
    Queued,
    /// A display queues the image for a page flip.
    Flipped,
    /// A Wayland surface shows the image until a later commit takes effect, and goes blank if the image is destroyed
    /// before then.
    Attached,
}

pub trait Window: Send + Sync {
    /// Makes a surface that is used only during the app's call.
    fn create_surface(&self, instance: &Instance) -> Result<vk::SurfaceKHR>;

    /// Makes a surface for swapchains. The driver goes on using such a surface after the app's call has returned.
    fn create_swapchain_surface(&self, instance: &Instance) -> Result<vk::SurfaceKHR> {
        self.create_surface(instance)
    }

    fn size(&self) -> Result<Size>;

    /// Fails if the connection has broken, which a driver might not report.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// Waits until the server has processed the app's requests, which must take effect before the next frame. Returns
    /// whether the app has grabbed the server. If it has, any Vulkan call about the window could block until the grab
    /// ends.
    fn sync_with_app(&self) -> Result<bool> {
        Ok(false)
    }

    /// Whether the app has grabbed the server. Unlike `sync_with_app`, this works even if the app has closed its
    /// connection.
    fn is_grabbed(&self) -> bool {
        false
    }

    fn swapchains(&self) -> SwapchainSupport {
        SwapchainSupport::Any
    }

    /// The pixel format that `put` takes. `None` if the window does not support `put`.
    fn pixels(&self) -> Option<PixelFormat> {
        None
    }

    /// Shows a frame through the app's own connection, for when no swapchain can. `frame` is laid out as
    /// `Packing::repack` returns it.
    fn put(&self, _size: Size, _frame: &[u8]) -> Result<()> {
        Ok(())
    }

    /// Whether `size` makes a request to a server, which is too slow for calls that have to be cheap.
    fn size_is_remote(&self) -> bool {
        false
    }

    /// Resizes a window whose size exists only in vkegl. Other windows ignore the call.
    fn set_size(&self, _size: Size) {}

    fn blending(&self) -> Blending {
        Blending::AsSwapchainSays
    }

    fn pacer(&self) -> Pacer {
        Pacer::Driver
    }

    fn tearing(&self) -> Tearing {
        Tearing::AtIntervalZero
    }

    /// Whether the app can describe the window's colours to the server itself. Only one party may describe them.
    fn has_colour_protocol(&self) -> bool {
        false
    }

    /// Whether creating the swapchain is deferred to the first swap. The system's EGL does not touch such a window
    /// before then, so apps may give it to another surface or swapchain meanwhile.
    fn is_claimed_at_first_frame(&self) -> bool {
        false
    }

    /// The address of the native surface behind the window, on a platform where several windows can share one.
    fn native_surface_address(&self) -> Option<usize> {
        None
    }

    /// Whether the driver uses a connection that the app may close. If so, each present must finish before its swap
    /// returns.
    fn uses_app_connection(&self) -> bool {
        false
    }

    fn present_mechanism(&self) -> PresentMechanism {
        PresentMechanism::Unknown
    }

    /// The screen's last refresh. This and `refresh_rate` are for a window system that has a `RefreshCounter`.
    fn sync_values(&self) -> Option<SyncValues> {
        None
    }

    /// The screen's refresh rate in hertz, as a numerator and a denominator.
    fn refresh_rate(&self) -> Option<(i32, i32)> {
        None
    }

    /// Called before each present. A window whose pacer is `Pacer::Window` waits up to `timeout` for the last frame to
    /// be shown.
    fn before_present(&self, _timeout: Duration) -> LastFrame {
        LastFrame::ShownAsFarAsKnown
    }

    /// Called before a present that changes the description of the window's colours.
    fn before_image_description_change(&self) {}

    /// Requests a `PresentFeedback` for the next present. This and `take_feedback` are for
    /// `TimestampSource::Compositor`.
    fn request_feedback(&self, _id: u64) {}

    fn take_feedback(&self) -> Vec<PresentFeedback> {
        Vec::new()
    }

    /// Called after each present with the size of the frame, or with `None` if the frame was dropped.
    fn after_present(&self, _shown: Option<Size>) {}

    /// Waits, with no timeout, until the server has read all that the driver has sent.
    fn round_trip(&self) {}
}

/// An offscreen image of the window system. Its pixels are BGRA bytes, top row first.
pub trait Pixmap: Send + Sync {
    fn size(&self) -> Size;
    fn depth(&self) -> u8;
    fn read(&self) -> Result<Vec<u8>>;
    fn write(&self, pixels: &[u8]) -> Result<()>;

    /// Exports the pixmap's own memory, so that the window system's later drawing is visible through it.
    #[cfg(unix)]
    fn export(&self) -> Result<DmaBuf>;
}

#[cfg(unix)]
pub struct DmaBuf {
    /// A DRM format code.
    pub fourcc: u32,
    /// `None` if the layout is implicit, which leaves the drivers to agree on it.
    pub modifier: Option<u64>,
    pub planes: Vec<DmaBufPlane>,
}

#[cfg(unix)]
pub struct DmaBufPlane {
    pub file: std::os::fd::OwnedFd,
    pub offset: u32,
    pub stride: u32,
}
