//! Counts the calls of `eglMakeCurrent`, and how often a pbuffer is bound by a second context.

use crate::tokens::EGL_WIDTH;
use crate::vendor::Handle;
use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

static BINDINGS: AtomicU64 = AtomicU64::new(0);

static SECOND_BINDINGS: AtomicU64 = AtomicU64::new(0);

/// For each live pbuffer, the first context that bound it.
static FIRST_CONTEXTS: Mutex<BTreeMap<Handle, Handle>> = Mutex::new(BTreeMap::new());

/// How often a pbuffer was bound by a context other than its first, which makes iris reallocate the pbuffer. Pbuffers
/// that are one pixel wide are not counted.
#[unsafe(no_mangle)]
extern "C" fn vkegl_test_host_second_bindings() -> u64 {
    SECOND_BINDINGS.load(Ordering::Relaxed)
}

#[unsafe(no_mangle)]
extern "C" fn vkegl_test_host_bindings() -> u64 {
    BINDINGS.load(Ordering::Relaxed)
}

replacements! {
    fn eglMakeCurrent(dpy: Handle, draw: Handle, read: Handle, context: Handle) -> u32 {
        BINDINGS.fetch_add(1, Ordering::Relaxed);
        for pbuffer in [draw, read].into_iter().filter(|&pbuffer| pbuffer != 0) {
            let mut width = 0_i32;
            mesa!(eglQuerySurface(dpy, pbuffer, EGL_WIDTH, &raw mut width) -> u32);
            if width > 1 && *FIRST_CONTEXTS.lock().unwrap().entry(pbuffer).or_insert(context) != context {
                SECOND_BINDINGS.fetch_add(1, Ordering::Relaxed);
            }
        }
        mesa!(eglMakeCurrent(dpy, draw, read, context) -> u32)
    }

    fn eglDestroySurface(dpy: Handle, surface: Handle) -> u32 {
        FIRST_CONTEXTS.lock().unwrap().remove(&surface);
        mesa!(eglDestroySurface(dpy, surface) -> u32)
    }
}
