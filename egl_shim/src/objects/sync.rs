//! An EGLSync. Fences are the host's. Reusable syncs involve no GL, so they are our own.

use crate::base::attribute_list::unknown;
use crate::base::error::{Result, error};
use khronos::egl;
use parking_lot::{Condvar, Mutex};
use std::time::{Duration, Instant};

pub enum Sync {
    Host { sync: gl_host::Sync, kind: i32 },
    Reusable(Reusable),
}

impl Sync {
    pub fn signal(&self, status: i32) -> Result<()> {
        let Self::Reusable(reusable) = self else {
            return Err(error!(egl::BAD_MATCH, "only a reusable sync object can be signalled"));
        };
        match status {
            egl::SIGNALED => reusable.set(),
            egl::UNSIGNALED => reusable.clear(),
            _ => return Err(error!(egl::BAD_ATTRIBUTE, "{status:#x} is not a status")),
        }
        Ok(())
    }

    /// Destroying a reusable sync object wakes the threads that wait for it.
    pub fn wake_waiters(&self) {
        if let Self::Reusable(reusable) = self {
            reusable.set();
        }
    }

    pub fn query(&self, name: i32) -> Result<i32> {
        match (self, name) {
            (Self::Host { kind, .. }, egl::SYNC_TYPE) => Ok(*kind),
            (Self::Host { sync, .. }, egl::SYNC_STATUS | egl::SYNC_CONDITION) => Ok(sync.query(name)?),
            (Self::Reusable(_), egl::SYNC_TYPE) => Ok(egl::SYNC_REUSABLE_KHR),
            (Self::Reusable(reusable), egl::SYNC_STATUS) => Ok(reusable.status()),
            (Self::Reusable(_), egl::SYNC_CONDITION) => {
                Err(error!(egl::BAD_MATCH, "a reusable sync object has no condition"))
            }
            _ => Err(unknown(name, "a sync object")),
        }
    }

    pub fn duplicate_fd(&self) -> Result<i32> {
        match self {
            Self::Host { sync, kind: egl::SYNC_NATIVE_FENCE_ANDROID } => Ok(sync.duplicate_fd()?),
            _ => Err(error!(egl::BAD_PARAMETER, "the sync object is not a native fence")),
        }
    }
}

#[derive(Default)]
pub struct Reusable {
    signal: Mutex<Signal>,
    was_set: Condvar,
}

#[derive(Default)]
struct Signal {
    is_set: bool,
    /// Counts the signals, so that a waiter wakes even if the sync object is unsignalled again at once.
    times_set: u64,
}

impl Reusable {
    fn set(&self) {
        let mut signal = self.signal.lock();
        signal.is_set = true;
        signal.times_set += 1;
        self.was_set.notify_all();
    }

    fn clear(&self) {
        self.signal.lock().is_set = false;
    }

    fn status(&self) -> i32 {
        if self.signal.lock().is_set { egl::SIGNALED } else { egl::UNSIGNALED }
    }

    /// Waits for a signal, and returns the result of `eglClientWaitSync`.
    pub fn wait(&self, nanoseconds: u64) -> i32 {
        const FOREVER: u64 = u64::MAX;
        let mut signal = self.signal.lock();
        let before = signal.times_set;
        let is_unset = |signal: &mut Signal| !signal.is_set && signal.times_set == before;
        if nanoseconds != FOREVER
            && let Some(deadline) = Instant::now().checked_add(Duration::from_nanos(nanoseconds))
        {
            self.was_set.wait_while_until(&mut signal, is_unset, deadline);
        } else {
            self.was_set.wait_while(&mut signal, is_unset);
        }
        if is_unset(&mut signal) { egl::TIMEOUT_EXPIRED } else { egl::CONDITION_SATISFIED }
    }
}
