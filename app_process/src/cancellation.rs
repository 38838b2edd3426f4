//! Handles `pthread_cancel`. Cancellation is deferred while a thread is in one of our calls, and takes effect when a
//! blocking call, such as a swap, returns.
//!
//! Android and Windows have no cancellation.

#[cfg(target_os = "linux")]
const PTHREAD_CANCEL_DISABLE: i32 = 1;

// These functions unwind the stack if the thread is cancelled.
#[cfg(target_os = "linux")]
unsafe extern "C-unwind" {
    fn pthread_setcancelstate(state: i32, previous: *mut i32) -> i32;
    fn pthread_testcancel();
}

/// Until this value is dropped, a request to cancel the thread stays pending.
pub struct CancellationDisabled {
    #[cfg(target_os = "linux")]
    previous: i32,
}

impl CancellationDisabled {
    #[cfg(target_os = "linux")]
    #[inline]
    pub fn begin() -> Self {
        let mut previous = 0;
        // SAFETY: there is room for the answer.
        unsafe { pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &mut previous) };
        Self { previous }
    }

    #[cfg(not(target_os = "linux"))]
    pub fn begin() -> Self {
        Self {}
    }
}

#[cfg(target_os = "linux")]
impl Drop for CancellationDisabled {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the state is the one that this thread had, and there is room for the answer.
        unsafe { pthread_setcancelstate(self.previous, &mut 0) };
    }
}

/// Ends the thread if it has been cancelled. On the system's GL a blocking call is a cancellation point, and a render
/// loop may have no other, so vkegl has to provide one too. Inside a guard this function does nothing.
///
/// # Safety
/// No frame of ours between the caller and the app may have anything to drop.
#[inline]
pub unsafe fn cancellation_point() {
    // SAFETY: the frames that it unwinds need no clean-up.
    #[cfg(target_os = "linux")]
    unsafe {
        pthread_testcancel()
    };
}
