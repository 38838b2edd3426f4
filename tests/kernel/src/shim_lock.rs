//! Serialises calls into the shim, which is not thread-safe as a kernel is. The shim's table of open nodes has no lock,
//! and all listings of `/dev/dri` share one cursor.

use crate::nodes::Node;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

static mut LOCK: libc::pthread_mutex_t = libc::PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;

/// The open `DIR *` of `/dev/dri` that holds the lock, or zero.
static LISTING: AtomicUsize = AtomicUsize::new(0);

pub struct ShimLock(());

impl ShimLock {
    pub unsafe fn take() -> Self {
        libc::pthread_mutex_lock(&raw mut LOCK);
        Self(())
    }

    /// Takes the lock only if `fd` is a render node, since a call on any other file may block.
    pub unsafe fn for_file(fd: c_int) -> Option<Self> {
        Node::of(fd).map(|_| Self::take())
    }
}

impl Drop for ShimLock {
    fn drop(&mut self) {
        // SAFETY: this thread holds the lock.
        unsafe { libc::pthread_mutex_unlock(&raw mut LOCK) };
    }
}

/// Calls `opendir`. A listing of `/dev/dri` holds the lock until `closedir`.
pub unsafe fn open_folder(path: *const c_char) -> *mut c_void {
    let turn = (CStr::from_ptr(path) == c"/dev/dri").then(|| ShimLock::take());
    let folder = next!(opendir(path) -> *mut c_void);
    if turn.is_some() && !folder.is_null() {
        LISTING.store(folder as usize, SeqCst);
        std::mem::forget(turn);
    }
    folder
}

replace! {
    closedir (folder: *mut c_void) -> c_int {
        let has_turn = LISTING.compare_exchange(folder as usize, 0, SeqCst, SeqCst).is_ok_and(|open| open != 0);
        let _lock = has_turn.then(|| ShimLock(()));
        next!(closedir(folder) -> c_int)
    }

    close (fd: c_int) -> c_int {
        let _lock = ShimLock::for_file(fd);
        next!(close(fd) -> c_int)
    }

    dup (fd: c_int) -> c_int {
        let _lock = ShimLock::for_file(fd);
        next!(dup(fd) -> c_int)
    }

    fcntl | fcntl64 (fd: c_int, command: c_int, argument: usize) -> c_int {
        let _lock = ShimLock::for_file(fd);
        next!(fcntl64(fd, command, argument) -> c_int)
    }

    mmap | mmap64 (place: *mut c_void, length: usize, access: c_int, flags: c_int, fd: c_int, offset: i64) -> *mut c_void {
        let _lock = ShimLock::for_file(fd);
        next!(mmap64(place, length, access, flags, fd, offset) -> *mut c_void)
    }
}
