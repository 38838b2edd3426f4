//! A context or surface is current on one thread at a time.

use crate::base::error::{Result, error};
use khronos::egl;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Different for each living thread.
#[derive(Clone, Copy, PartialEq)]
pub struct ThreadId(usize);

impl ThreadId {
    /// Uses the address of `variable`, which must be thread-local.
    pub fn of<T>(variable: &T) -> Self {
        Self(std::ptr::from_ref(variable) as usize)
    }
}

const NOBODY: usize = 0;

/// The thread on which a context or surface is current, if any.
#[derive(Default)]
pub struct Claim(AtomicUsize);

impl Claim {
    #[inline]
    pub fn take(&self, thread: ThreadId) -> Result<()> {
        if self.is_held_by(thread) {
            return Ok(());
        }
        match self.0.compare_exchange(NOBODY, thread.0, Ordering::Acquire, Ordering::Relaxed) {
            Ok(_) => Ok(()),
            Err(_) => Err(error!(egl::BAD_ACCESS, "the context or a surface is current on another thread")),
        }
    }

    /// Does nothing unless `thread` holds the claim.
    pub fn release(&self, thread: ThreadId) {
        if self.is_held_by(thread) {
            self.0.store(NOBODY, Ordering::Release);
        }
    }

    pub fn is_held_by(&self, thread: ThreadId) -> bool {
        self.0.load(Ordering::Relaxed) == thread.0
    }

    pub fn is_held_by_other_than(&self, thread: ThreadId) -> bool {
        let holder = self.0.load(Ordering::Acquire);
        holder != NOBODY && holder != thread.0
    }
}
