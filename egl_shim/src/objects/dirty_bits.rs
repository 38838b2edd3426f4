//! Which of a thread's GL calls we have to see. Any other costs one look at this.

use gl_host::Side;
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

/// How many threads have `DirtyBit::Draw` armed. It is quicker to read than a thread's variable in a shared library.
static ARMED_FOR_DRAWING: AtomicUsize = AtomicUsize::new(0);

/// False only if this thread need not look at its watch.
#[inline]
pub fn may_be_armed(side: Side) -> bool {
    side == Side::Read || ARMED_FOR_DRAWING.load(Ordering::Relaxed) != 0
}

/// A kind of call that can be the first to use a surface.
#[derive(Clone, Copy)]
pub enum DirtyBit {
    Draw = 1,
    Read = 2,
    Viewport = 4,
}

impl From<Side> for DirtyBit {
    fn from(side: Side) -> Self {
        match side {
            Side::Draw => Self::Draw,
            Side::Read => Self::Read,
        }
    }
}

/// Two sets of `DirtyBit`s.
pub struct DirtyBits {
    /// Those that have yet to come with framebuffer 0 as their object.
    awaited: Cell<u8>,
    /// Those of them whose next call may be the one. Calls on a framebuffer object go unseen until 0 is bound.
    armed: Cell<u8>,
}

impl DirtyBits {
    pub const fn of_nothing() -> Self {
        Self { awaited: Cell::new(0), armed: Cell::new(0) }
    }

    #[inline]
    pub fn is_armed(&self, kind: DirtyBit) -> bool {
        self.armed.get() & kind as u8 != 0
    }

    #[inline]
    pub fn awaits(&self, kind: DirtyBit) -> bool {
        self.awaited.get() & kind as u8 != 0
    }

    /// It is always safe to await a call again.
    pub fn start(&self, kind: DirtyBit) {
        self.awaited.set(self.awaited.get() | kind as u8);
        self.set_armed(self.armed.get() | kind as u8);
    }

    /// For a new frame, or new surfaces.
    #[inline]
    pub fn start_frame(&self) {
        self.start(DirtyBit::Draw);
        self.start(DirtyBit::Read);
    }

    pub fn end(&self, kind: DirtyBit) {
        self.awaited.set(self.awaited.get() & !(kind as u8));
        self.pause(kind);
    }

    pub fn pause(&self, kind: DirtyBit) {
        self.set_armed(self.armed.get() & !(kind as u8));
    }

    #[inline]
    pub fn resume(&self) {
        self.set_armed(self.awaited.get());
    }

    /// For a thread that has let go of its context.
    pub fn end_all(&self) {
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
