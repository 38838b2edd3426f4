//! Lets several EGL surfaces share one `wl_surface`, by allowing only one of them to have a swapchain at a time.
//!
//! A second swapchain on a `wl_surface` is a protocol error, which ends the app's connection.

use super::swapchain_state::SwapchainState;
use parking_lot::{Mutex, MutexGuard};
use std::sync::{Arc, Weak};

/// Points to the window that presented last on a `wl_surface`. Its lock is held across each present, and is taken
/// before the lock of any window's `SwapchainState`.
pub(super) type WlSurfaceOwner = Mutex<Weak<Mutex<SwapchainState>>>;

/// The `WlSurfaceOwner` of each `wl_surface` that an EGL surface uses, by the `wl_surface`'s address.
static OWNERS: Mutex<Vec<(usize, Weak<WlSurfaceOwner>)>> = Mutex::new(Vec::new());

pub(super) fn owner_of(surface: usize) -> Arc<WlSurfaceOwner> {
    let mut owners = OWNERS.lock();
    owners.retain(|(_, surface_owner)| surface_owner.strong_count() > 0);
    let mut of_surface = owners.iter().filter(|(address, _)| *address == surface);
    of_surface.find_map(|(_, surface_owner)| surface_owner.upgrade()).unwrap_or_else(|| {
        let surface_owner = Arc::default();
        owners.push((surface, Arc::downgrade(&surface_owner)));
        surface_owner
    })
}

/// Destroys any other window's swapchain on the surface. No window can claim the surface again while the guard lives.
pub(super) fn claim<'a>(
    surface_owner: &'a WlSurfaceOwner,
    state: &Arc<Mutex<SwapchainState>>,
) -> MutexGuard<'a, Weak<Mutex<SwapchainState>>> {
    let mut surface_owner = surface_owner.lock();
    if surface_owner.as_ptr() != Arc::as_ptr(state) {
        if let Some(other) = surface_owner.upgrade() {
            other.lock().leave_window();
        }
        *surface_owner = Arc::downgrade(state);
    }
    surface_owner
}
