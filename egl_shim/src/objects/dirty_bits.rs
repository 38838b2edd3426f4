//! Per-thread flags that say which GL calls need work from vkegl before they run. Any other wrapped call costs only a
//! check of these flags.

use gl_host::BindingPoint;
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

/// How many threads have `DirtyBit::Draw` armed. In a shared library this is quicker to read than thread-local storage.
static ARMED_FOR_DRAWING: AtomicUsize = AtomicUsize::new(0);

/// A quick check that avoids thread-local storage. If it is false, this thread's bit for `side` is not armed.
#[inline]
pub fn may_be_armed(side: BindingPoint) -> bool {
    side == BindingPoint::Read || ARMED_FOR_DRAWING.load(Ordering::Relaxed) != 0
}

/// A kind of call that can be the first to use a surface.
#[derive(Clone, Copy)]
pub enum DirtyBit {
    Draw = 1,
    Read = 2,
    Viewport = 4,
}

impl From<BindingPoint> for DirtyBit {
    fn from(side: BindingPoint) -> Self {
        match side {
            BindingPoint::Draw => Self::Draw,
            BindingPoint::Read => Self::Read,
        }
    }
}

/// A thread's dirty bits, as two masks of `DirtyBit` values.
pub struct DirtyBits {
    /// The kinds of call that need work the next time that they act on framebuffer 0.
    awaited: Cell<u8>,
    /// The awaited bits to check on the next GL call. A bit is disarmed while an FBO of the app's is bound or a display
    /// list is being compiled, and armed again when that ends.
    armed: Cell<u8>,
}

impl DirtyBits {
    pub const fn empty() -> Self {
        Self { awaited: Cell::new(0), armed: Cell::new(0) }
    }

    #[inline]
    pub fn is_armed(&self, kind: DirtyBit) -> bool {
        self.armed.get() & kind as u8 != 0
    }

    #[inline]
    pub fn is_set(&self, kind: DirtyBit) -> bool {
        self.awaited.get() & kind as u8 != 0
    }

    /// Sets and arms a bit. Setting one unnecessarily is always safe.
    pub fn set(&self, kind: DirtyBit) {
        self.awaited.set(self.awaited.get() | kind as u8);
        self.set_armed(self.armed.get() | kind as u8);
    }

    /// Sets the draw and read bits, as for a new frame or newly bound surfaces.
    #[inline]
    pub fn start_frame(&self) {
        self.set(DirtyBit::Draw);
        self.set(DirtyBit::Read);
    }

    pub fn clear(&self, kind: DirtyBit) {
        self.awaited.set(self.awaited.get() & !(kind as u8));
        self.disarm(kind);
    }

    pub fn disarm(&self, kind: DirtyBit) {
        self.set_armed(self.armed.get() & !(kind as u8));
    }

    #[inline]
    pub fn rearm(&self) {
        self.set_armed(self.awaited.get());
    }

    /// Clears every bit, when the thread releases its context.
    pub fn clear_all(&self) {
        self.awaited.set(0);
        self.set_armed(0);
    }

    #[inline]
    fn set_armed(&self, kinds: u8) {
        let was_armed = self.is_armed(DirtyBit::Draw);
        self.armed.set(kinds);
        match (was_armed, self.is_armed(DirtyBit::Draw)) {
            (false, true) => _ = ARMED_FOR_DRAWING.fetch_add(1, Ordering::Relaxed),
            (true, false) => _ = ARMED_FOR_DRAWING.fetch_sub(1, Ordering::Relaxed),
            _ => {}
        }
    }
}
