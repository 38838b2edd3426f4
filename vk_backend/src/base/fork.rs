//! `fork`, which copies the locks that other threads hold, but not the threads that would release them.
//!
//! An app with one thread expects its child to find none taken. But while a driver makes a device, a swapchain or a
//! shader, it loads libraries and adds exit handlers, under locks that the child's `exit` needs. So a `fork` waits for
//! that work, and for our threads' GL calls. It does not wait for a steady present, which takes only locks of the
//! parent's own objects.

use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

#[derive(Default)]
struct Counts {
    /// Threads that are doing such work.
    busy: usize,
    /// Threads that are waiting to fork. No work begins meanwhile, or several windows could keep them waiting in turn.
    forks: usize,
}

/// A `fork` keeps it locked. It is the standard library's lock, since parking_lot's may pass itself to a waiting thread
/// that the child lacks.
static COUNTS: Mutex<Counts> = Mutex::new(Counts { busy: 0, forks: 0 });
static CHANGED: Condvar = Condvar::new();

thread_local! {
    static IS_BUSY: Cell<bool> = const { Cell::new(false) };
}

fn counts() -> MutexGuard<'static, Counts> {
    COUNTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Holds off a `fork` on other threads for as long as it lives.
pub(crate) struct NoFork {
    is_outermost: bool,
    _stays_on_its_thread: PhantomData<*const ()>,
}

impl NoFork {
    pub fn begin() -> Self {
        let is_outermost = !IS_BUSY.replace(true);
        if is_outermost {
            let waited = CHANGED.wait_while(counts(), |counts| counts.forks > 0);
            waited.unwrap_or_else(PoisonError::into_inner).busy += 1;
        }
        Self { is_outermost, _stays_on_its_thread: PhantomData }
    }
}

impl Drop for NoFork {
    fn drop(&mut self) {
        if self.is_outermost {
            counts().busy -= 1;
            CHANGED.notify_all();
            IS_BUSY.set(false);
        }
    }
}

/// For before a thread of ours is started.
#[cfg(unix)]
pub(super) fn install_handlers() {
    use std::mem::ManuallyDrop;
    use std::sync::Once;
    use std::time::Duration;

    /// The other thread may be waiting for the one that forks, as under a grab of the X server.
    const PATIENCE: Duration = Duration::from_secs(2);

    static INSTALLED: Once = Once::new();
    thread_local! {
        /// It has no destructor, so an exit handler can fork too.
        static HELD: Cell<Option<ManuallyDrop<MutexGuard<'static, Counts>>>> = const { Cell::new(None) };
    }

    extern "C" fn before() {
        // A driver may start a helper program as it sets up.
        if !IS_BUSY.get() {
            let mut counts = counts();
            counts.forks += 1;
            let waited = CHANGED.wait_timeout_while(counts, PATIENCE, |counts| counts.busy > 0);
            let (counts, _) = waited.unwrap_or_else(PoisonError::into_inner);
            HELD.set(Some(ManuallyDrop::new(counts)));
        }
    }
    extern "C" fn in_parent() {
        if let Some(mut counts) = HELD.take().map(ManuallyDrop::into_inner) {
            counts.forks -= 1;
            CHANGED.notify_all();
        }
    }
    extern "C" fn in_child() {
        if let Some(mut counts) = HELD.take().map(ManuallyDrop::into_inner) {
            *counts = Counts::default();
        }
    }
    INSTALLED.call_once(|| {
        // SAFETY: the library is never unloaded, so the handlers stay valid.
        unsafe { libc::pthread_atfork(Some(before), Some(in_parent), Some(in_child)) };
    });
}
