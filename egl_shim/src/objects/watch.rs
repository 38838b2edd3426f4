//! Which of a thread's GL calls we have to see. Any other costs one look at this.

use gl_host::Side;
use std::cell::Cell;

/// A kind of call that can be the first to use a surface.
#[derive(Clone, Copy)]
pub enum Use {
    Draw = 1,
    Read = 2,
    Viewport = 4,
}

impl From<Side> for Use {
    fn from(side: Side) -> Self {
        match side {
            Side::Draw => Self::Draw,
            Side::Read => Self::Read,
        }
    }
}

/// Two sets of `Use`s.
pub struct Watch {
    /// Those that have yet to come with framebuffer 0 as their object.
    awaited: Cell<u8>,
    /// Those of them whose next call may be the one. Calls on a framebuffer object go unseen until 0 is bound.
    armed: Cell<u8>,
}

impl Watch {
    pub const fn of_nothing() -> Self {
        Self { awaited: Cell::new(0), armed: Cell::new(0) }
    }

    #[inline]
    pub fn is_armed(&self, kind: Use) -> bool {
        self.armed.get() & kind as u8 != 0
    }

    #[inline]
    pub fn awaits(&self, kind: Use) -> bool {
        self.awaited.get() & kind as u8 != 0
    }

    /// It is always safe to await a call again.
    pub fn start(&self, kind: Use) {
        self.awaited.set(self.awaited.get() | kind as u8);
        self.armed.set(self.armed.get() | kind as u8);
    }

    /// For a new frame, or new surfaces.
    #[inline]
    pub fn start_frame(&self) {
        self.start(Use::Draw);
        self.start(Use::Read);
    }

    pub fn end(&self, kind: Use) {
        self.awaited.set(self.awaited.get() & !(kind as u8));
        self.pause(kind);
    }

    pub fn pause(&self, kind: Use) {
        self.armed.set(self.armed.get() & !(kind as u8));
    }

    #[inline]
    pub fn resume(&self) {
        self.armed.set(self.awaited.get());
    }
}
