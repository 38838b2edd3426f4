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

/// Which swapchains show up right in a window, whatever the driver lists.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Swapchains {
    Any,
    Only(PixelFormat),
    None,
}

/// What became of a frame at the screen. Times are nanoseconds on the monotonic clock.
#[derive(Clone, Copy)]
pub struct FrameReport {
    pub id: u64,
    /// None if it was never seen.
    pub shown_at: Option<i64>,
    /// From one refresh to the next.
    pub refresh: Option<i64>,
}

/// The last refresh of a window's screen.
#[derive(Clone, Copy)]
pub struct Refresh {
    pub microseconds: u64,
    pub count: u64,
}

/// What a window system does with an image that has been presented.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Delivery {
    /// Its own rules limit how many frames are on their way.
    Unknown,
    /// An X server without DRI3 is sent a copy at once.
    Copied,
    /// An X server with DRI3 queues the image itself, for the Present extension to show.
    Queued,
    /// A display queues the image for a page flip.
    Flipped,
    /// A Wayland surface shows the image until a later commit takes effect, and goes blank if it is destroyed before.
    Attached,
}

pub trait Window: Send + Sync {
    /// A surface that is used only during the app's call.
    fn create_surface(&self, instance: &Instance) -> Result<vk::SurfaceKHR>;

    /// A surface for swapchains, whose driver goes on using it after the app's call has returned.
    fn create_lasting_surface(&self, instance: &Instance) -> Result<vk::SurfaceKHR> {
        self.create_surface(instance)
    }

    fn size(&self) -> Result<Size>;

    /// Says if the connection has broken, where a driver might not.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// Waits for the server to have done what the app has asked of it, which comes before the next frame. Returns whether
    /// the app has grabbed the server. Any Vulkan call about the window could then block until the grab ends.
    fn sync_with_app(&self) -> Result<bool> {
        Ok(false)
    }

    /// Like `sync_with_app`, for a call during which the app's connection may be closed.
    fn is_grabbed(&self) -> bool {
        false
    }

    fn swapchains(&self) -> Swapchains {
        Swapchains::Any
    }

    /// The pixels that `put` takes, if the window takes any.
    fn pixels(&self) -> Option<PixelFormat> {
        None
    }

    /// Shows a frame through the app's own connection, where no swapchain can. It is as `Packing::repack` gives it.
    fn put(&self, _size: Size, _frame: &[u8]) -> Result<()> {
        Ok(())
    }

    /// `size` is a request to a server, too slow for calls that have to be cheap.
    fn size_is_remote(&self) -> bool {
        false
    }

    /// Resizes a window that has no size but ours. Any other ignores it.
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

    /// The app can describe the window's colours to the server itself, and only one party may.
    fn has_colour_protocol(&self) -> bool {
        false
    }

    /// The system's own EGL leaves such a window alone until the first swap, so the app may still give it to
    /// another surface, or to a swapchain of its own.
    fn is_claimed_at_first_frame(&self) -> bool {
        false
    }

    /// The address of what the window stands on, if several windows can share that.
    fn shared_target(&self) -> Option<usize> {
        None
    }

    /// The driver uses a connection that the app may close, so no present may outlast its swap.
    fn shares_connection(&self) -> bool {
        false
    }

    fn delivery(&self) -> Delivery {
        Delivery::Unknown
    }

    /// These two are for a window system that has a `RefreshCounter`.
    fn last_refresh(&self) -> Option<Refresh> {
        None
    }

    /// In hertz, as a numerator and a denominator.
    fn refresh_rate(&self) -> Option<(i32, i32)> {
        None
    }

    /// Waits so long for the last frame to be shown, on a window that is its own `Pacer`.
    fn before_present(&self, _timeout: Duration) -> LastFrame {
        LastFrame::ShownAsFarAsKnown
    }

    /// The next present describes the window's colours anew.
    fn before_new_colours(&self) {}

    /// Asks what becomes of the next present. These two are for `FrameClock::Compositor`.
    fn request_report(&self, _id: u64) {}

    fn take_reports(&self) -> Vec<FrameReport> {
        Vec::new()
    }

    /// Takes the size of the frame, or none if it was dropped.
    fn after_present(&self, _shown: Option<Size>) {}

    /// Waits until the server has read all that the driver has sent, for as long as it takes.
    fn round_trip(&self) {}
}

/// An offscreen image of the window system. Its pixels are BGRA bytes, top row first.
pub trait Pixmap: Send + Sync {
    fn size(&self) -> Size;
    fn depth(&self) -> u8;
    fn read(&self) -> Result<Vec<u8>>;
    fn write(&self, pixels: &[u8]) -> Result<()>;

    /// Its own memory, which goes on showing what the window system draws.
    #[cfg(unix)]
    fn export(&self) -> Result<DmaBuf>;
}

#[cfg(unix)]
pub struct DmaBuf {
    /// A DRM format code.
    pub fourcc: u32,
    /// None if the drivers settle the layout between them.
    pub modifier: Option<u64>,
    pub planes: Vec<DmaBufPlane>,
}

#[cfg(unix)]
pub struct DmaBufPlane {
    pub file: std::os::fd::OwnedFd,
    pub offset: u32,
    pub stride: u32,
}
