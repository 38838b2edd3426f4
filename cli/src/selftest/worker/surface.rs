//! What the self-test needs of a window's surface, in EGL or in GLX. A surface is current with a context of its own.

use crate::selftest::plan::Case;
use anyhow::Result;
use config_gen::{Rect, Size};
use khronos::Int;
use khronos::tables::SelftestFunctions;
use std::ffi::{CStr, c_void};

/// The arguments of `eglCreateWindowSurface` that depend on the window.
pub struct NativeWindow {
    pub handle: *mut c_void,
    pub attributes: Vec<Int>,
}

pub trait Surface {
    fn case(&self) -> Case;

    /// The GL functions. The surface's context is current for as long as they are borrowed.
    fn gl(&self) -> &SelftestFunctions;

    fn size(&self) -> Result<Size>;

    fn buffer_age(&self) -> Result<Int>;

    /// `eglSurfaceAttrib`.
    fn set(&self, name: Int, value: Int) -> Result<()>;

    /// Whether `EGL_RENDER_BUFFER` can be set.
    fn has_mutable_render_buffer(&self) -> bool;

    fn set_interval(&self, interval: Int) -> Result<()>;

    fn swap(&self) -> Result<()>;

    /// `rect` is counted from the bottom left.
    fn swap_with_damage(&self, rect: Rect) -> Result<()>;

    /// Returns when all frames have been presented.
    fn wait(&self) -> Result<()>;

    fn string(&self, name: u32) -> Option<String> {
        // SAFETY: GL gives null or a string.
        unsafe {
            let text = self.gl().glGetString(name);
            (!text.is_null()).then(|| CStr::from_ptr(text.cast()).to_string_lossy().into())
        }
    }
}
