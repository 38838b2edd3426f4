//! Delays the thread on which Mesa handles page flips, as a busy machine can. `build.rs` exports `drmHandleEvent` from
//! this executable, so the driver calls this version in place of libdrm's.

use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;
use vkegl_tests::*;

const DELAY: Duration = Duration::from_secs(1);

static IS_ON: AtomicBool = AtomicBool::new(false);
static STARTED: AtomicUsize = AtomicUsize::new(0);
static FINISHED: AtomicUsize = AtomicUsize::new(0);

#[unsafe(no_mangle)]
unsafe extern "C" fn drmHandleEvent(fd: c_int, handlers: *mut c_void) -> c_int {
    let is_late = IS_ON.load(Ordering::SeqCst);
    if is_late {
        STARTED.fetch_add(1, Ordering::SeqCst);
        std::thread::sleep(DELAY);
    }
    // SAFETY: the function has this signature, and gets the caller's own arguments.
    let result = unsafe {
        let libdrm = libloading::Library::new("libdrm.so.2").unwrap();
        libdrm.get::<unsafe extern "C" fn(c_int, *mut c_void) -> c_int>(b"drmHandleEvent").unwrap()(
            fd, handlers,
        )
    };
    FINISHED.fetch_add(is_late.into(), Ordering::SeqCst);
    result
}

/// Delays the handling of each page flip during `work`, and waits until all are handled. Fails if there was no flip.
pub fn with_late_page_flips(work: impl FnOnce()) {
    let before = STARTED.load(Ordering::SeqCst);
    IS_ON.store(true, Ordering::SeqCst);
    work();
    eventually(|| match [&STARTED, &FINISHED].map(|count| count.load(Ordering::SeqCst) - before) {
        [started, finished] if started > 0 && started == finished => Ok(()),
        [started, finished] => Err(format!("{finished} of {started} page flips have been handled")),
    });
    IS_ON.store(false, Ordering::SeqCst);
}
