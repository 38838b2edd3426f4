//! Implements `GL_EXT_semaphore_fd` for the test layer's semaphores. Each semaphore is an eventfd, which counts the
//! signals that have not been waited for.
//!
//! `glSignalSemaphoreEXT` waits until Mesa has finished all earlier commands, and the signal is delivered at the next
//! `glFlush`.

use crate::require;
use crate::tokens::*;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};
use std::sync::{LazyLock, Mutex};

static FILES: Mutex<BTreeMap<u32, OwnedFd>> = Mutex::new(BTreeMap::new());
static LAST_NAME: AtomicU32 = AtomicU32::new(0);
static SIGNALS: AtomicU64 = AtomicU64::new(0);

thread_local! {
    /// The texture that GL has acquired with `glWaitSemaphoreEXT`, and not yet released with `glSignalSemaphoreEXT`.
    static HELD: RefCell<Option<u32>> = const { RefCell::new(None) };
    static UNFLUSHED: RefCell<Vec<u32>> = const { RefCell::new(Vec::new()) };
}

pub fn is_on() -> bool {
    static ON: LazyLock<bool> =
        LazyLock::new(|| std::env::var_os("VKEGL_TEST_HOST_HAS_SEMAPHORES").is_some());
    *ON
}

#[unsafe(no_mangle)]
extern "C" fn vkegl_test_host_semaphore_signals() -> u64 {
    SIGNALS.load(Ordering::SeqCst)
}

unsafe fn only_texture(count: u32, textures: *const u32, layouts: *const i32) -> u32 {
    require(
        count == 1 && *layouts == GL_LAYOUT_GENERAL_EXT,
        "a semaphore must come with the image and its layout",
    );
    *textures
}

replacements! {
    fn glGenSemaphoresEXT(count: i32, names: *mut u32) {
        for index in 0..count as usize {
            *names.add(index) = LAST_NAME.fetch_add(1, Ordering::SeqCst) + 1;
        }
    }

    fn glDeleteSemaphoresEXT(count: i32, names: *const u32) {
        for index in 0..count as usize {
            FILES.lock().unwrap().remove(&*names.add(index));
        }
    }

    fn glImportSemaphoreFdEXT(name: u32, _kind: i32, file: i32) {
        FILES.lock().unwrap().insert(name, OwnedFd::from_raw_fd(file));
    }

    fn glWaitSemaphoreEXT(name: u32, _buffers: u32, _list: *const u32, count: u32, textures: *const u32, layouts: *const i32) {
        let mut signals = 0;
        libc::eventfd_read(FILES.lock().unwrap()[&name].as_raw_fd(), &raw mut signals);
        require(signals == 1, "GL may wait only for a semaphore that has one signal submitted");
        HELD.set(Some(only_texture(count, textures, layouts)));
    }

    fn glSignalSemaphoreEXT(name: u32, _buffers: u32, _list: *const u32, count: u32, textures: *const u32, layouts: *const i32) {
        require(HELD.take() == Some(only_texture(count, textures, layouts)), "GL can hand back only the image that it holds");
        mesa!(glFinish());
        UNFLUSHED.with_borrow_mut(|names| names.push(name));
    }

    fn glFlush() {
        mesa!(glFlush());
        for name in UNFLUSHED.take() {
            SIGNALS.fetch_add(1, Ordering::SeqCst);
            libc::eventfd_write(FILES.lock().unwrap()[&name].as_raw_fd(), 1);
        }
    }
}
