//! Work on a helper thread, while the caller waits.

use crate::guard::guard;
use std::panic::resume_unwind;

/// Runs `work` on a new thread, and waits for its result. Fails if no thread could be started. If `work` panics, the
/// caller panics too.
///
/// # Safety
/// Neither `work` nor its result may hold anything that belongs to one thread, such as a lock's guard.
pub unsafe fn run<T>(work: impl FnOnce() -> T) -> std::io::Result<T> {
    let mut work = Some(work);
    let mut result = None;
    let mut job = || result = work.take().and_then(|work| guard(work).ok());
    // SAFETY: the caller's promise is passed on, and the job does not unwind.
    unsafe { on_new_thread(&mut job) }?;
    Ok(result.unwrap_or_else(|| resume_unwind(Box::new("a helper thread has panicked"))))
}

/// Runs `job` on a thread from `pthread_create`, with the app's signals blocked, and joins that thread. `std::thread`
/// is not used because its threads take the dynamic loader's lock as they start, and our caller holds that lock if it
/// is the constructor of a library.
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
            libc::pthread_setname_np(libc::pthread_self(), c"vkegl-helper".as_ptr());
            (*job.cast::<&mut dyn FnMut()>())();
        }
        null_mut()
    }

    // SAFETY: the handle is plain data, and the job outlives the thread.
    unsafe {
        let mut thread = std::mem::zeroed();
        let blocked = crate::signals::SignalsBlocked::begin();
        let error = libc::pthread_create(&mut thread, null(), start, (&raw mut job).cast());
        drop(blocked);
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
    struct Sendable<'a>(&'a mut dyn FnMut());

    // SAFETY: only one of the two threads runs at a time, and the job does not mind which.
    unsafe impl Send for Sendable<'_> {}

    impl Sendable<'_> {
        fn run(self) {
            (self.0)();
        }
    }

    let job = Sendable(job);
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().name("vkegl-helper".into()).spawn_scoped(scope, || job.run())?;
        _ = thread.join();
        Ok(())
    })
}
