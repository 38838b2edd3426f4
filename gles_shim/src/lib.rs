//! `libGLESv2.dll`. Each function of OpenGL ES 3.2 passes its call to the one that `libEGL.dll` gives out.
#![allow(non_snake_case)]
#![cfg(windows)]

use std::ffi::c_char;
use std::sync::OnceLock;

#[link(name = "libEGL", kind = "raw-dylib")]
unsafe extern "system" {
    fn eglGetProcAddress(name: *const c_char) -> usize;
}

// The generated signatures name their types through these two modules.
mod __gl_imports {
    pub use std::os::raw;
}

mod types {
    pub use f32 as GLfloat;
    pub use i32 as GLint;
    pub use i32 as GLsizei;
    pub use i64 as GLint64;
    pub use isize as GLintptr;
    pub use isize as GLsizeiptr;
    pub use std::ffi::c_char as GLchar;
    pub use u8 as GLboolean;
    pub use u8 as GLubyte;
    pub use u32 as GLbitfield;
    pub use u32 as GLenum;
    pub use u32 as GLuint;
    pub use u64 as GLuint64;
    pub use usize as GLDEBUGPROC;
    pub use usize as GLsync;
}

/// A function that the host lacks does nothing and returns zero.
macro_rules! forward {
    ($name:ident($($argument:ident: $type:ty),*) -> $result:ty) => {
        #[unsafe(no_mangle)]
        #[allow(clippy::too_many_arguments, clippy::unused_unit)]
        unsafe extern "system" fn $name($($argument: $type),*) -> $result {
            type Function = Option<unsafe extern "system" fn($($type),*) -> $result>;
            static FUNCTION: OnceLock<Function> = OnceLock::new();
            let name = concat!(stringify!($name), "\0").as_ptr().cast();
            // SAFETY: the registry gives the function of this name this signature, and the app's promises
            // are that function's own. Every result is a number or a pointer, for which zero is valid.
            unsafe {
                match FUNCTION.get_or_init(|| std::mem::transmute::<usize, Function>(eglGetProcAddress(name))) {
                    Some(function) => function($($argument),*),
                    None => std::mem::zeroed(),
                }
            }
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/functions.rs"));
