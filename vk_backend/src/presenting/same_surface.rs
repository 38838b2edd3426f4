//! Lets several EGL surfaces share one `wl_surface`, by allowing only one of them to have a swapchain at a time.
//!
//! A second swapchain on a `wl_surface` is a protocol error, which ends the app's connection.

use super::swapchain_state::SwapchainState;
use parking_lot::{Mutex, MutexGuard};
use std::sync::{Arc, Weak};

/// Points to the window that presented last on a `wl_surface`. Its lock is held across each present, and is taken
/// before the lock of any window's `SwapchainState`.
pub(super) type Holder = Mutex<Weak<Mutex<SwapchainState>>>;

/// The holder of each `wl_surface` that has a window, by the surface's address.
static HOLDERS: Mutex<Vec<(usize, Weak<Holder>)>> = Mutex::new(Vec::new());

pub(super) fn holder_of(surface: usize) -> Arc<Holder> {
    let mut holders = HOLDERS.lock();
    holders.retain(|(_, holder)| holder.strong_count() > 0);
    let mut of_surface = holders.iter().filter(|(address, _)| *address == surface);
    of_surface.find_map(|(_, holder)| holder.upgrade()).unwrap_or_else(|| {
        let holder = Arc::default();
        holders.push((surface, Arc::downgrade(&holder)));
        holder
    })
}

/// Destroys any other window's swapchain on the surface. No window can claim the surface again while the guard lives.
pub(super) fn claim<'a>(
    holder: &'a Holder,
    state: &Arc<Mutex<SwapchainState>>,
) -> MutexGuard<'a, Weak<Mutex<SwapchainState>>> {
    let mut holder = holder.lock();
    if holder.as_ptr() != Arc::as_ptr(state) {
        if let Some(other) = holder.upgrade() {
            other.lock().leave_window();
        }
        *holder = Arc::downgrade(state);
    }
    holder
}
