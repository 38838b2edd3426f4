//! `eglMakeCurrent`: how often it is called.

use crate::vendor::Handle;
use std::sync::atomic::{AtomicU64, Ordering};

static BINDINGS: AtomicU64 = AtomicU64::new(0);

#[unsafe(no_mangle)]
extern "C" fn vkegl_test_host_bindings() -> u64 {
    BINDINGS.load(Ordering::Relaxed)
}

replacements! {
    fn eglMakeCurrent(dpy: Handle, draw: Handle, read: Handle, context: Handle) -> u32 {
        BINDINGS.fetch_add(1, Ordering::Relaxed);
        mesa!(eglMakeCurrent(dpy, draw, read, context) -> u32)
    }
}
