//! Simulates radeonsi's protected content on a driver that really draws: there are protected surfaces and textures, but
//! no protected contexts. No protection rule is enforced, so that a test can read the pixels.

use crate::extensions::{gl_integer, lacks};
use crate::tokens::*;
use crate::vendor::Handle;
use std::ffi::c_char;

pub fn is_on() -> bool {
    std::env::var_os("VKEGL_TEST_HOST_PROTECTS_TEXTURES").is_some()
}

replacements! {
    fn glGetIntegerv(name: i32, value: *mut i32) {
        mesa!(glGetIntegerv(name, value));
        if name == GL_NUM_EXTENSIONS && !lacks("GL_EXT_protected_textures") {
            *value += 1;
        }
    }

    fn glGetStringi(name: i32, index: u32) -> *const c_char {
        if name == GL_EXTENSIONS && index == gl_integer(GL_NUM_EXTENSIONS) as u32 {
            return c"GL_EXT_protected_textures".as_ptr();
        }
        mesa!(glGetStringi(name, index) -> *const c_char)
    }

    fn glTexParameteri(target: i32, name: i32, value: i32) {
        if name != GL_TEXTURE_PROTECTED_EXT {
            mesa!(glTexParameteri(target, name, value));
        }
    }

    fn eglCreateImageKHR(dpy: Handle, context: Handle, target: i32, buffer: Handle, list: *const i32) -> Handle {
        crate::protection::create(list, |list| mesa!(eglCreateImageKHR(dpy, context, target, buffer, list) -> Handle))
    }
}
