//! Counts the bytes that `glReadPixels` reads, and checks that each read is allowed.

use crate::extensions::{is_es, lacks};
use crate::require;
use crate::tokens::*;
use std::ffi::c_void;
use std::sync::atomic::{AtomicU64, Ordering};

static BYTES_READ: AtomicU64 = AtomicU64::new(0);

#[unsafe(no_mangle)]
extern "C" fn vkegl_test_host_bytes_read() -> u64 {
    BYTES_READ.load(Ordering::Relaxed)
}

replacements! {
    fn glPixelStorei(name: i32, value: i32) {
        let extension = match name {
            GL_PACK_INVERT_MESA => Some("GL_MESA_pack_invert"),
            GL_PACK_REVERSE_ROW_ORDER_ANGLE => Some("GL_ANGLE_pack_reverse_row_order"),
            _ => None,
        };
        require(!extension.is_some_and(lacks), "reading rows in reverse needs its extension");
        mesa!(glPixelStorei(name, value));
    }

    fn glReadPixels(x: i32, y: i32, width: i32, height: i32, format: i32, kind: i32, pixels: *mut c_void) {
        require(!(is_es() && format == GL_BGRA && lacks("GL_EXT_read_format_bgra")), "reading BGRA needs its extension");
        require(!crate::protection::reads_protected(), "protected pixels must not be read back");
        let pixel_size = match kind {
            GL_UNSIGNED_SHORT_5_6_5 => 2,
            GL_HALF_FLOAT | GL_HALF_FLOAT_OES => 8,
            GL_FLOAT => 16,
            _ => 4,
        };
        crate::gpu::finish();
        BYTES_READ.fetch_add(width.max(0) as u64 * height.max(0) as u64 * pixel_size, Ordering::Relaxed);
        mesa!(glReadPixels(x, y, width, height, format, kind, pixels));
    }
}
