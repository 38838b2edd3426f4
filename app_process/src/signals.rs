//! This thread's signal mask. Windows has no signals, so there these types do nothing.
//!
//! This module uses libc, because rustix's signal functions are only for programs that have no C library.

/// The state of `SIGPIPE` on the app's thread before vkegl blocked it.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(unix), expect(dead_code, reason = "only Unix has the signal"))]
pub(crate) enum SigpipeState {
    Unblocked,
    Blocked,
    Pending,
}

#[cfg(unix)]
fn only_sigpipe() -> libc::sigset_t {
    // SAFETY: a set is plain data.
    unsafe {
        let mut set = std::mem::zeroed();
        libc::sigemptyset(&mut set);
        libc::sigaddset(&mut set, libc::SIGPIPE);
        set
    }
}

#[cfg(unix)]
impl SigpipeState {
    pub fn block() -> Self {
        // SAFETY: a set is plain data, and each call has room for its answer.
        unsafe {
            let mut set = std::mem::zeroed();
            libc::pthread_sigmask(libc::SIG_BLOCK, &only_sigpipe(), &mut set);
            if libc::sigismember(&set, libc::SIGPIPE) == 0 {
                return Self::Unblocked;
            }
            libc::sigpending(&mut set);
            if libc::sigismember(&set, libc::SIGPIPE) == 0 { Self::Blocked } else { Self::Pending }
        }
    }

    /// Discards a `SIGPIPE` that has arrived since `block`, and restores the app's mask for that signal.
    pub fn restore(self) {
        let signal = only_sigpipe();
        let no_time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: the set and the time outlive the calls, and no answer is asked for.
        unsafe {
            if self != Self::Pending {
                libc::sigtimedwait(&signal, std::ptr::null_mut(), &no_time);
            }
            if self == Self::Unblocked {
                libc::pthread_sigmask(libc::SIG_UNBLOCK, &signal, std::ptr::null_mut());
            }
        }
    }
}

#[cfg(not(unix))]
impl SigpipeState {
    pub fn block() -> Self {
        Self::Unblocked
    }

    pub fn restore(self) {}
}

/// Blocks the app's signals on this thread until this value is dropped. Any thread that is started meanwhile inherits
/// the mask, and keeps it.
pub struct SignalsBlocked {
    #[cfg(unix)]
    previous: libc::sigset_t,
}

impl SignalsBlocked {
    #[cfg(unix)]
    pub(crate) fn begin() -> Self {
        // SAFETY: both sets are plain data.
        unsafe {
            let (mut blocked, mut previous) = std::mem::zeroed::<(libc::sigset_t, libc::sigset_t)>();
            libc::sigfillset(&mut blocked);
            for fault in
                [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGSYS, libc::SIGTRAP]
            {
                libc::sigdelset(&mut blocked, fault);
            }
            libc::pthread_sigmask(libc::SIG_BLOCK, &blocked, &mut previous);
            Self { previous }
        }
    }

    #[cfg(not(unix))]
    pub(crate) fn begin() -> Self {
        Self {}
    }
}

#[cfg(unix)]
impl Drop for SignalsBlocked {
    fn drop(&mut self) {
        // SAFETY: the set is the one that this thread had.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.previous, std::ptr::null_mut()) };
    }
}
