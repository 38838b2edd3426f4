//! A write to a dead server or a closed pipe raises `SIGPIPE`, which ends most programs. None of ours may.

use std::cell::Cell;

thread_local! {
    static IS_QUIET: Cell<bool> = const { Cell::new(false) };
}

/// While one lives, this thread's writes raise no `SIGPIPE`. They just fail.
pub struct QuietPipes {
    /// None if an outer one has the signal in hand.
    before: Option<Before>,
}

/// How the app had the signal.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(unix), expect(dead_code, reason = "only Unix has the signal"))]
enum Before {
    Open,
    Blocked,
    BlockedAndPending,
}

impl QuietPipes {
    pub fn begin() -> Self {
        let is_outermost = !IS_QUIET.replace(true);
        Self { before: is_outermost.then(block) }
    }
}

impl Drop for QuietPipes {
    fn drop(&mut self) {
        if let Some(before) = self.before {
            restore(before);
            IS_QUIET.set(false);
        }
    }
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
fn block() -> Before {
    // SAFETY: a set is plain data, and each call has room for its answer.
    unsafe {
        let mut set = std::mem::zeroed();
        libc::pthread_sigmask(libc::SIG_BLOCK, &only_sigpipe(), &mut set);
        if libc::sigismember(&set, libc::SIGPIPE) == 0 {
            return Before::Open;
        }
        libc::sigpending(&mut set);
        if libc::sigismember(&set, libc::SIGPIPE) == 0 { Before::Blocked } else { Before::BlockedAndPending }
    }
}

/// Takes away the signal that has come meanwhile, if one has, and leaves the mask as it was.
#[cfg(unix)]
fn restore(before: Before) {
    let signal = only_sigpipe();
    let no_time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the set and the time outlive the calls, and no answer is asked for.
    unsafe {
        if before != Before::BlockedAndPending {
            libc::sigtimedwait(&signal, std::ptr::null_mut(), &no_time);
        }
        if before == Before::Open {
            libc::pthread_sigmask(libc::SIG_UNBLOCK, &signal, std::ptr::null_mut());
        }
    }
}

#[cfg(not(unix))]
fn block() -> Before {
    Before::Open
}

#[cfg(not(unix))]
fn restore(_: Before) {}
