//! Work on a thread of its own, while the caller waits.
//!
//! A thread has one GL context. One that another library has made current, such as GLX's, would be unbound by ours,
//! and we could not bind it again.

use super::error::{Error, Result};
use khronos::egl;

/// Lends a value to the other thread.
struct Lent<T>(T);

// SAFETY: only one of the two threads runs at a time, and `run` asks that nothing is tied to a thread.
unsafe impl<T> Send for Lent<T> {}

impl<T> Lent<T> {
    fn take(self) -> T {
        self.0
    }
}

/// # Safety
/// Neither `work` nor its result may hold anything that belongs to one thread, such as a lock's guard.
pub(crate) unsafe fn run<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let work = Lent(work);
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().name("vkegl-aside".into());
        let thread = without_signals(|| builder.spawn_scoped(scope, || Lent(work.take()())));
        let thread =
            thread.map_err(|why| Error::new(egl::BAD_ALLOC, format!("no thread could be started: {why}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).take()
    })
}

/// A thread that is started in here takes none of the app's signals.
#[cfg(unix)]
fn without_signals<T>(start: impl FnOnce() -> T) -> T {
    // SAFETY: both sets are plain data, and this thread gets its own mask back.
    unsafe {
        let (mut all, mut previous) = std::mem::zeroed::<(libc::sigset_t, libc::sigset_t)>();
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_BLOCK, &all, &mut previous);
        let thread = start();
        libc::pthread_sigmask(libc::SIG_SETMASK, &previous, std::ptr::null_mut());
        thread
    }
}

#[cfg(not(unix))]
fn without_signals<T>(start: impl FnOnce() -> T) -> T {
    start()
}
