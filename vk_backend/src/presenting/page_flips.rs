//! Waits for page flips with `VK_KHR_present_wait`, because Mesa's swapchains on a display need that:
//! - Mesa reads the kernel's page-flip events only once a present has had an ID, or an acquire has had to wait. Until then
//!   a frame stays in its queue.
//! - An acquire that times out gives `VK_ERROR_SURFACE_LOST_KHR`, and so does every present wait after it.
//! - While an acquire waits, Venus cannot finish the present that would free an image.
//! - A page flip that completes after its swapchain is destroyed writes to freed memory.

use crate::base::error::{Error, Result};
use crate::vulkan::device::Owned;
use ash::vk;
use std::time::Duration;

/// The longest that the end of a swapchain waits for its last page flip. Setting a monitor's mode can take seconds.
const LAST_FLIP_TIMEOUT: Duration = Duration::from_secs(10);

/// Whether every present needs an ID, and the waits below do anything.
pub(super) fn are_awaited(swapchain: &Owned<vk::SwapchainKHR>) -> bool {
    swapchain.device.is_mesa_on_display && swapchain.device.present_wait.is_some()
}

/// Waits until the present with this ID is on the display, which frees the images of all earlier ones. False if the time
/// runs out. The swapchain must not have been an `oldSwapchain`.
pub(super) fn wait_for(swapchain: &Owned<vk::SwapchainKHR>, id: u64, timeout: Duration) -> Result<bool> {
    let functions = swapchain.device.present_wait.as_ref().filter(|_| are_awaited(swapchain) && id > 0);
    let Some(functions) = functions else { return Ok(true) };
    // SAFETY: the swapchain is live, is not retired, and is used by no other thread.
    match unsafe { functions.wait_for_present(swapchain.raw, id, timeout.as_nanos() as u64) } {
        Ok(()) | Err(vk::Result::SUBOPTIMAL_KHR) => Ok(true),
        Err(vk::Result::TIMEOUT) => Ok(false),
        Err(result) => Err(Error::of_call("vkWaitForPresentKHR", result)),
    }
}

/// For before a swapchain is replaced or destroyed, which has to go ahead whatever the driver answers.
pub(super) fn wait_for_last(swapchain: &Owned<vk::SwapchainKHR>, id: u64) {
    if !swapchain.device.is_lost() {
        _ = wait_for(swapchain, id, LAST_FLIP_TIMEOUT);
    }
}
