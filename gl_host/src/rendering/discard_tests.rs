//! Conditional rendering and window rectangles, which can discard a clear or a blit. GL has no query for the first, and a
//! display list can set either unseen. So once any context has named one, all are taken to have it.

use std::sync::atomic::{AtomicBool, Ordering};

static WAS_NAMED: AtomicBool = AtomicBool::new(false);

/// For before a call that sets one.
pub fn note_discard_test() {
    WAS_NAMED.store(true, Ordering::Relaxed);
}

pub(super) fn may_have_discard_test() -> bool {
    WAS_NAMED.load(Ordering::Relaxed)
}
