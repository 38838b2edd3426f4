//! Limits how many of a window's frames are queued for presentation, and waits for the last one.
//!
//! `VK_KHR_present_wait` tells when a frame is shown. Without it, the only sign that a frame has left the queue is that
//! its image can be acquired again, so the queue is limited by holding several images. Mesa guarantees that all images
//! but one can be held. Other drivers get a plain acquire.
//!
//! On a display, Mesa needs the present waits:
//! - It reads the kernel's page-flip events only once a present has had an ID, or an acquire has had to wait
//!   (`Quirk::DISPLAY_FLIPS_NEED_PRESENT_ID`).
//! - An acquire that times out makes every later present wait fail (`Quirk::DISPLAY_TIMEOUT_LOSES_SURFACE`).
//! - While an acquire waits, Venus cannot finish the present that would free an image (the same quirk).
//! - A page flip that completes after its swapchain is destroyed writes to freed memory
//!   (`Quirk::DISPLAY_LATE_FLIP_CRASHES`).

use super::swapchain::{Swapchain, SyncMode};
use crate::base::error::Result;
use crate::platform::window::PresentMechanism;
use crate::vulkan::adapter::Adapter;
use config_gen::{PresentModes, Quirk};
use std::time::Duration;

/// The longest wait for an X server to show a frame. A server shows a hidden window's frames once a second, if at all.
const X11_TIMEOUT: Duration = Duration::from_secs(1);

/// Without present wait, an image that cannot be acquired within this time is assumed to be on the screen.
const SCAN_OUT_TIMEOUT: Duration = Duration::from_millis(100);

/// The longest wait for the last frame on a display, or for Mesa to copy it to an X server without present wait.
/// Setting a monitor's mode can take seconds.
const LAST_FRAME_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
pub(super) struct QueueLimit {
    pub present_mechanism: PresentMechanism,
    /// Whether the driver is Mesa on X11, which queues frames for a thread of its own (`Quirk::X11_FRAMES_ARE_QUEUED`).
    queues_frames: bool,
}

impl QueueLimit {
    pub fn new(adapter: &Adapter, present_mechanism: PresentMechanism) -> Self {
        let is_x11 = matches!(present_mechanism, PresentMechanism::Copied | PresentMechanism::Queued);
        Self { present_mechanism, queues_frames: is_x11 && adapter.has_quirk(Quirk::X11_FRAMES_ARE_QUEUED) }
    }

    /// Acquires an image once at most one earlier frame is still queued. Returns `None` if that takes longer than
    /// `timeout`.
    pub fn acquire(
        self,
        swapchain: &mut Swapchain,
        sync_mode: SyncMode,
        timeout: Duration,
    ) -> Result<Option<usize>> {
        let images = swapchain.images.len();
        let is_fifo = swapchain.plan.mode.intersects(PresentModes::FIFO | PresentModes::FIFO_RELAXED);
        let has_present_wait = swapchain.raw.device.present_wait.is_some();
        // A swapchain of two images has none free until the last frame is shown.
        let must_be_shown = swapchain.presents.saturating_sub((images > 2).into());
        let mut count = 1;
        match self.present_mechanism {
            PresentMechanism::Flipped if !swapchain.wait_for_present(must_be_shown, timeout)? => {
                return Ok(None);
            }
            PresentMechanism::Queued | PresentMechanism::Copied if is_fifo && has_present_wait => {
                swapchain.wait_for_present(must_be_shown, X11_TIMEOUT)?;
            }
            _ if self.queues_frames && (is_fifo || self.present_mechanism == PresentMechanism::Copied) => {
                count = images - 1
            }
            _ => {}
        }
        swapchain.acquire(count.max(1), sync_mode, timeout)
    }

    /// Waits until an X server or a display has the last frame. A driver drops the frames that it has queued when their
    /// swapchain is destroyed.
    pub fn wait_for_last_frame(self, swapchain: &mut Swapchain) -> Result<()> {
        let images = swapchain.images.len();
        match self.present_mechanism {
            PresentMechanism::Flipped => {
                _ = swapchain.wait_for_present(swapchain.presents, LAST_FRAME_TIMEOUT)?
            }
            _ if !swapchain.is_in_use() => {}
            PresentMechanism::Queued | PresentMechanism::Copied
                if swapchain.raw.device.present_wait.is_some() =>
            {
                swapchain.wait_for_present(swapchain.presents, X11_TIMEOUT)?;
            }
            PresentMechanism::Copied if self.queues_frames => {
                _ = swapchain.acquire(images, SyncMode::OnCpu, LAST_FRAME_TIMEOUT)?
            }
            PresentMechanism::Queued if self.queues_frames => {
                swapchain.acquire(images - 1, SyncMode::OnCpu, X11_TIMEOUT)?;
                swapchain.acquire(images, SyncMode::OnCpu, SCAN_OUT_TIMEOUT)?;
            }
            _ => {}
        }
        Ok(())
    }
}
