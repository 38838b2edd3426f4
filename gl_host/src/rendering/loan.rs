//! A finished buffer that another thread reads back, while the app draws to a second one.

use super::framebuffer::Framebuffer;
use super::readback::{self, Layout};
use crate::base::aside;
use crate::base::error::Result;
use crate::objects::sync::Sync;
use config_gen::Rect;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How long the app waits for a reader that has not begun.
const PATIENCE: Duration = Duration::from_secs(1);

/// What is to be read, and when.
pub struct Request {
    /// Signals when the app's drawing is complete.
    pub drawn: Sync,
    pub area: Rect,
    pub layout: Layout,
}

#[derive(Clone, Copy)]
pub enum Read {
    Done,
    CalledOff,
}

#[derive(Default)]
struct Lent {
    request: Option<Request>,
    buffer: Option<Framebuffer>,
}

/// The place where a buffer passes between the two threads.
#[derive(Default)]
pub struct Loan {
    /// It stays locked for the length of a read. parking_lot's would allocate in the first frame that has to wait.
    lent: Mutex<Lent>,
    was_read: Condvar,
}

impl Loan {
    fn lock(&self) -> MutexGuard<'_, Lent> {
        self.lent.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// No context may be bound to the buffer.
    pub fn put(&self, buffer: Framebuffer) {
        self.lock().buffer = Some(buffer);
    }

    pub fn request(&self, request: Request) {
        self.lock().request = Some(request);
    }

    /// Waits for the read, and calls it off if it does not begin in time.
    pub fn await_read(&self) {
        let waited = self.was_read.wait_timeout_while(self.lock(), PATIENCE, |lent| lent.request.is_some());
        let (mut lent, _) = waited.unwrap_or_else(PoisonError::into_inner);
        lent.request = None;
    }

    pub fn take_back(&self) -> Option<Framebuffer> {
        self.await_read();
        self.lock().buffer.take()
    }

    /// Does what was requested, as `readback::read` does.
    ///
    /// The thread must be one of vkegl's, on which no other library has a context.
    pub fn read_into(&self, frame: &mut [u8]) -> Result<Read> {
        aside::adopt_this_thread();
        let mut lent = self.lock();
        let request = lent.request.take();
        // The waiter goes on once the lock is free.
        self.was_read.notify_all();
        let (Some(request), Some(buffer)) = (request, &lent.buffer) else { return Ok(Read::CalledOff) };
        request.drawn.client_wait(0, u64::MAX)?;
        readback::read(buffer, request.area, request.layout, frame)?;
        Ok(Read::Done)
    }
}
