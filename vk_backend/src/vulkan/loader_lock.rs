//! Keeps the destruction of a device or an instance apart from the calls that search the Vulkan loader's list of devices
//! (`Quirk::DEVICE_LIST_IS_UNLOCKED`). That list covers every instance in the process, and each presenting thread has a
//! device of its own.

use parking_lot::RwLock;
use std::time::Duration;

static DEVICE_LIST: RwLock<()> = RwLock::new(());

/// After this long a thread goes on without the lock. Its holder may never release it: a swapchain's creation blocks
/// under the app's X grab, and a forked child lacks its parent's threads.
const TIMEOUT: Duration = Duration::from_secs(5);

/// Hold the result while a device is created and its functions are looked up, or while a swapchain is created.
#[must_use]
pub(crate) fn for_creation() -> impl Sized {
    DEVICE_LIST.try_read_for(TIMEOUT)
}

/// Hold the result while a device or an instance is destroyed.
#[must_use]
pub(crate) fn for_destruction() -> impl Sized {
    DEVICE_LIST.try_write_for(TIMEOUT)
}
