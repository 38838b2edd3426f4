//! The handles that we give out. None is ever given out twice, so a stale one cannot name a newer object.

use khronos::Handle;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The distance between handles, so that one that is slightly off is no handle.
const STEP: usize = 8;

static NEXT: AtomicUsize = AtomicUsize::new(0x7E00_0000);

/// A later handle is greater.
pub fn new_handle<H: Handle>() -> H {
    HandleRange::reserve(1).at(0)
}

/// A run of handles, for things that a display has from the start.
#[derive(Clone, Copy)]
pub struct HandleRange<H> {
    first: H,
}

impl<H: Handle> HandleRange<H> {
    pub fn reserve(count: usize) -> Self {
        Self { first: H::from_bits(NEXT.fetch_add(count * STEP, Ordering::Relaxed)) }
    }

    pub fn at(self, index: usize) -> H {
        H::from_bits(self.first.bits().wrapping_add(index * STEP))
    }

    /// None unless the handle is among the first `count`.
    pub fn index_of(self, handle: H, count: usize) -> Option<usize> {
        let index = handle.bits().wrapping_sub(self.first.bits()) / STEP;
        (index < count && self.at(index) == handle).then_some(index)
    }
}
