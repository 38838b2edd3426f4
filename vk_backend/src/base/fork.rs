//! `fork`, which copies the locks that other threads hold, but not the threads that would release them.
//!
//! An app with one thread expects its child to find none taken. But while a driver makes a device, a swapchain or a
//! shader, it loads libraries and adds exit handlers, under locks that the child's `exit` needs. So a `fork` waits for
//! that work, and for our threads' GL calls. It does not wait for a steady present, which takes only locks of the
//! parent's own objects.

use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// How many threads are doing such work. A `fork` keeps it locked. It is the standard library's lock, since parking_lot's
/// may pass itself to a waiting thread that the child lacks.
static BUSY_THREADS: Mutex<usize> = Mutex::new(0);
static THREAD_IS_DONE: Condvar = Condvar::new();

thread_local! {
    static IS_BUSY: Cell<bool> = const { Cell::new(false) };
}

fn busy_threads() -> MutexGuard<'static, usize> {
    BUSY_THREADS.lock().unwrap_or_else(PoisonError::into_inner)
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
            *busy_threads() += 1;
        }
        Self { is_outermost, _stays_on_its_thread: PhantomData }
    }
}

impl Drop for NoFork {
    fn drop(&mut self) {
        if self.is_outermost {
            *busy_threads() -= 1;
            THREAD_IS_DONE.notify_all();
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
        static HELD: Cell<Option<ManuallyDrop<MutexGuard<'static, usize>>>> = const { Cell::new(None) };
    }

    extern "C" fn before() {
        // A driver may start a helper program as it sets up.
        if !IS_BUSY.get() {
            let waited = THREAD_IS_DONE.wait_timeout_while(busy_threads(), PATIENCE, |count| *count > 0);
            let (lock, _) = waited.unwrap_or_else(PoisonError::into_inner);
            HELD.set(Some(ManuallyDrop::new(lock)));
        }
    }
    extern "C" fn in_parent() {
        drop(HELD.take().map(ManuallyDrop::into_inner));
    }
    extern "C" fn in_child() {
        if let Some(mut count) = HELD.take().map(ManuallyDrop::into_inner) {
            *count = 0;
        }
    }
    INSTALLED.call_once(|| {
        // SAFETY: the library is never unloaded, so the handlers stay valid.
        unsafe { libc::pthread_atfork(Some(before), Some(in_parent), Some(in_child)) };
    });
}
