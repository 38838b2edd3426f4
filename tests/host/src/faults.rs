//! Simulates driver bugs that raise no error. `VKEGL_TEST_HOST_FAULT` selects one.
//!
//! | fault | what happens |
//! |---|---|
//! | `other-layout` | The driver assumes the wrong row length for imported memory |
//! | `early-fences` | A wait for a fence returns at once |
//! | `wrong-pixel` | One pixel of each 10-bit frame that is read back is wrong |
//! | `stale-frame` | After the first three readbacks of 10-bit frames, `glReadPixels` writes nothing for them |
//! | `crash`, `hang` | The process aborts, or the call never returns, when a 10-bit frame is read back |

use crate::tokens::*;
use crate::vendor::Handle;
use std::ffi::c_void;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};

static FAULT: LazyLock<String> = LazyLock::new(|| std::env::var("VKEGL_TEST_HOST_FAULT").unwrap_or_default());

pub fn replaces(function: &str) -> bool {
    match FAULT.as_str() {
        "" => false,
        "other-layout" => function == "glTexStorageMem2DEXT",
        "early-fences" => function == "eglClientWaitSyncKHR",
        _ => function == "glReadPixels",
    }
}

replacements! {
    fn glTexStorageMem2DEXT(target: i32, levels: i32, format: i32, width: i32, height: i32, memory: u32, offset: u64) {
        mesa!(glTexStorageMem2DEXT(target, levels, format, width / 2, height, memory, offset));
    }

    fn eglClientWaitSyncKHR(_dpy: Handle, _sync: Handle, _flags: i32, _nanoseconds: u64) -> i32 {
        EGL_CONDITION_SATISFIED
    }

    fn glReadPixels(x: i32, y: i32, width: i32, height: i32, format: i32, kind: i32, pixels: *mut c_void) {
        static READS: AtomicU32 = AtomicU32::new(0);
        let fault = if kind == GL_UNSIGNED_INT_2_10_10_10_REV { FAULT.as_str() } else { "" };
        match fault {
            "crash" => std::process::abort(),
            "hang" => std::thread::sleep(std::time::Duration::MAX),
            "stale-frame" if READS.fetch_add(1, Ordering::SeqCst) >= 3 => return,
            _ => {}
        }
        mesa!(glReadPixels(x, y, width, height, format, kind, pixels));
        if fault == "wrong-pixel" {
            // Flips the top bit of the first pixel's first channel.
            *pixels.cast::<u32>() ^= 1 << 9;
        }
    }
}
