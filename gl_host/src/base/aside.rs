//! Work on a thread of its own, while the caller waits.
//!
//! A thread has one GL context. One that another library has made current, such as GLX's, would be unbound by ours,
//! and we could not bind it again.

use super::error::{Error, Result};
use khronos::egl;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// # Safety
/// Neither `work` nor its result may hold anything that belongs to one thread, such as a lock's guard.
pub(crate) unsafe fn run<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let mut work = Some(work);
    let mut outcome = None;
    let mut job = || outcome = work.take().map(|work| catch_unwind(AssertUnwindSafe(work)));
    // SAFETY: the caller's promise is passed on, and the job does not unwind.
    unsafe { on_new_thread(&mut job) }
        .map_err(|why| Error::new(egl::BAD_ALLOC, format!("no thread could be started: {why}")))?;
    outcome.expect("the thread has run the job").unwrap_or_else(|panic| resume_unwind(panic))
}

/// A thread of the standard library's takes the dynamic loader's lock as it starts. Our caller holds that lock if it is
/// the constructor of a library, so the thread is the C library's own. It takes none of the app's signals.
///
/// # Safety
/// `job` must not unwind, or mind which thread runs it.
#[cfg(unix)]
unsafe fn on_new_thread(mut job: &mut dyn FnMut()) -> std::io::Result<()> {
    use std::ffi::c_void;
    use std::ptr::{null, null_mut};

    extern "C" fn start(job: *mut c_void) -> *mut c_void {
        // SAFETY: the name is short enough, and the job's owner waits for this thread.
        unsafe {
            libc::pthread_setname_np(libc::pthread_self(), c"vkegl-aside".as_ptr());
            (*job.cast::<&mut dyn FnMut()>())();
        }
        null_mut()
    }

    // SAFETY: the sets and the handle are plain data, this thread gets its own mask back, and the job outlives the other.
    unsafe {
        let (mut all, mut previous, mut thread) = std::mem::zeroed::<(libc::sigset_t, libc::sigset_t, _)>();
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_BLOCK, &all, &mut previous);
        let error = libc::pthread_create(&mut thread, null(), start, (&raw mut job).cast());
        libc::pthread_sigmask(libc::SIG_SETMASK, &previous, null_mut());
        if error != 0 {
            return Err(std::io::Error::from_raw_os_error(error));
        }
        libc::pthread_join(thread, null_mut());
    }
    Ok(())
}

/// # Safety
/// As above.
#[cfg(not(unix))]
unsafe fn on_new_thread(job: &mut dyn FnMut()) -> std::io::Result<()> {
    struct Lent<'a>(&'a mut dyn FnMut());

    // SAFETY: only one of the two threads runs at a time, and the job does not mind which.
    unsafe impl Send for Lent<'_> {}

    impl Lent<'_> {
        fn run(self) {
            (self.0)();
        }
    }

    let job = Lent(job);
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().name("vkegl-aside".into()).spawn_scoped(scope, || job.run())?;
        _ = thread.join();
        Ok(())
    })
}
