//! Keeps SwiftShader away from the Wayland buffer that is being shown.
//!
//! Each of its images takes turns with two buffers, and a present waits with no limit for the older one. A compositor
//! keeps the buffer that it shows until its next repaint, or for as long as the window is hidden. An image is safe while
//! each of its frames is shown before the next, and while none is. So whenever that changes, the frame takes another.

use super::swapchain::{Order, Swapchain};
use crate::base::error::Result;
use crate::platform::window::LastFrame;
use std::time::Duration;

pub(super) struct BufferRotation {
    last_look: LastFrame,
    needs_another_image: bool,
}

impl BufferRotation {
    pub fn new() -> Self {
        Self { last_look: LastFrame::ShownAsFarAsKnown, needs_another_image: false }
    }

    /// For before each present.
    pub fn note(&mut self, look: LastFrame) {
        self.needs_another_image |= look != self.last_look;
        self.last_look = look;
    }

    /// Holds every image, so that it can choose among them.
    pub fn acquire(&mut self, swapchain: &mut Swapchain, timeout: Duration) -> Result<Option<usize>> {
        let last_used = swapchain.acquire(swapchain.images.len(), Order::OnCpu, timeout)?;
        Ok(last_used.map(|index| {
            if std::mem::take(&mut self.needs_another_image) { swapchain.turn_to_oldest() } else { index }
        }))
    }
}
