//! Conditional rendering and window rectangles, which can discard a clear or a blit. GL has no query for conditional
//! rendering, and a display list can enable either without vkegl seeing it. So once any context has used either
//! feature, every context is assumed to have it enabled.

use std::sync::atomic::{AtomicBool, Ordering};

static WAS_NAMED: AtomicBool = AtomicBool::new(false);

/// Call before a GL call that begins conditional rendering or sets window rectangles.
pub fn note_discard_test() {
    WAS_NAMED.store(true, Ordering::Relaxed);
}

pub(super) fn may_have_discard_test() -> bool {
    WAS_NAMED.load(Ordering::Relaxed)
}
