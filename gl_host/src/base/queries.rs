//! Reads strings, integers and extension lists from a driver.

use khronos::gl;
use khronos::tables::GlFunctions;
use std::ffi::{CStr, c_char};

/// # Safety
/// `text` must be null or a C string.
pub(crate) unsafe fn owned_text(text: *const c_char) -> String {
    if text.is_null() {
        return String::new();
    }
    // SAFETY: the caller vouches for any pointer but null.
    unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned()
}

/// Whether a driver's extension string has this name.
pub(crate) fn lists(extensions: &str, name: &str) -> bool {
    extensions.split(' ').any(|listed| listed == name)
}

/// Whether a version string is that of desktop GL 1 or 2.
pub(crate) fn is_before_gl_3(version: &str) -> bool {
    version.starts_with("1.") || version.starts_with("2.")
}

pub(crate) trait Queries {
    /// # Safety
    /// A context must be current, and `name` must have a single value.
    unsafe fn integer(&self, name: u32) -> u32;

    /// # Safety
    /// A context must be current.
    unsafe fn string(&self, name: u32) -> String;

    /// # Safety
    /// A context must be current, of desktop GL or of OpenGL ES 3 or later.
    unsafe fn extensions(&self) -> Vec<String>;
}

impl Queries for GlFunctions {
    unsafe fn integer(&self, name: u32) -> u32 {
        let mut value = 0;
        // SAFETY: there is room for the one value.
        unsafe { self.glGetIntegerv(name, &mut value) };
        value as u32
    }

    unsafe fn string(&self, name: u32) -> String {
        // SAFETY: GL returns null or a C string.
        unsafe { owned_text(self.glGetString(name).cast()) }
    }

    unsafe fn extensions(&self) -> Vec<String> {
        // SAFETY: a context is current, and each call is made only in a version that has it.
        unsafe {
            if is_before_gl_3(&self.string(gl::VERSION)) {
                return self.string(gl::EXTENSIONS).split_whitespace().map(String::from).collect();
            }
            let name = |index| owned_text(self.glGetStringi(gl::EXTENSIONS, index).cast());
            (0..self.integer(gl::NUM_EXTENSIONS)).map(name).collect()
        }
    }
}
