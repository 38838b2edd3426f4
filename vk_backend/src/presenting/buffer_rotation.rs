//! Stops SwiftShader from waiting for the Wayland buffer that is being shown (`Quirk::WAYLAND_WAITS_FOR_SHOWN_BUFFER`).
//!
//! Each SwiftShader image alternates between two buffers, and a present waits with no timeout for the older one. A
//! compositor holds the buffer that it shows until its next repaint, or for as long as the window is hidden. Reusing an
//! image is safe while each of its frames is shown before the next, and also while none is shown. So whenever the
//! window changes from one of those states to the other, the next frame uses a different image.

use super::swapchain::{Swapchain, SyncMode};
use crate::base::error::Result;
use crate::platform::window::LastFrame;
use std::time::Duration;

pub(super) struct BufferRotation {
    last_status: LastFrame,
    needs_another_image: bool,
}

impl BufferRotation {
    pub fn new() -> Self {
        Self { last_status: LastFrame::ShownAsFarAsKnown, needs_another_image: false }
    }

    /// Records whether the last frame was shown. Call this before each present.
    pub fn note(&mut self, look: LastFrame) {
        self.needs_another_image |= look != self.last_status;
        self.last_status = look;
    }

    /// Acquires all of the swapchain's images, and returns the index of the one to write: the last one used, or the
    /// oldest if the window has just been hidden or shown.
    pub fn acquire(&mut self, swapchain: &mut Swapchain, timeout: Duration) -> Result<Option<usize>> {
        let last_used = swapchain.acquire(swapchain.images.len(), SyncMode::OnCpu, timeout)?;
        Ok(last_used.map(|index| {
            if std::mem::take(&mut self.needs_another_image) {
                swapchain.select_oldest_acquired()
            } else {
                index
            }
        }))
    }
}
