//! The extensions and capabilities that the test host reports.

use crate::tokens::*;
use crate::vendor::{Handle, fail};
use std::collections::BTreeSet;
use std::ffi::{CStr, CString, c_char};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{LazyLock, Mutex};

static CONTEXTS_ASKED_FOR: AtomicU64 = AtomicU64::new(0);

#[unsafe(no_mangle)]
extern "C" fn vkegl_test_host_contexts_asked_for() -> u64 {
    CONTEXTS_ASKED_FOR.load(Ordering::Relaxed)
}

pub fn lacks(name: &str) -> bool {
    static LACKING: LazyLock<String> =
        LazyLock::new(|| std::env::var("VKEGL_TEST_HOST_LACKS").unwrap_or_default());
    LACKING.split(' ').any(|lacking| lacking == name)
}

/// Returns an extension string with `additions` appended and the hidden extensions removed. Like the original, the new
/// string is never freed.
unsafe fn filtered_extensions(list: *const c_char, additions: &[&str]) -> *const c_char {
    static LISTS: Mutex<BTreeSet<CString>> = Mutex::new(BTreeSet::new());
    if list.is_null() {
        return list;
    }
    let text = CStr::from_ptr(list).to_string_lossy();
    let names = text.split_whitespace().chain(additions.iter().copied()).filter(|name| !lacks(name));
    let list = CString::new(names.collect::<Vec<_>>().join(" ")).unwrap();
    let mut lists = LISTS.lock().unwrap();
    lists.insert(list.clone());
    lists.get(&list).unwrap().as_ptr()
}

pub unsafe fn gl_integer(name: i32) -> i32 {
    let mut value = 0;
    mesa!(glGetIntegerv(name, &raw mut value));
    value
}

pub unsafe fn is_es() -> bool {
    CStr::from_ptr(mesa!(glGetString(GL_VERSION) -> *const c_char)).to_bytes().starts_with(b"OpenGL ES")
}

/// The name of the GL extension at `index`, or a placeholder if that extension is hidden.
unsafe fn gl_extension(index: u32) -> *const c_char {
    if crate::semaphores::is_on() && index == gl_integer(GL_NUM_EXTENSIONS) as u32 {
        return c"GL_EXT_semaphore_fd".as_ptr();
    }
    let name = mesa!(glGetStringi(GL_EXTENSIONS, index) -> *const c_char);
    let hidden = !name.is_null() && lacks(&CStr::from_ptr(name).to_string_lossy());
    // The placeholder keeps `GL_NUM_EXTENSIONS` and the other extensions' indices unchanged.
    if hidden { c"GL_VKEGL_hidden".as_ptr() } else { name }
}

pub unsafe fn create_context(dpy: Handle, config: Handle, share: Handle, list: *const i32) -> Handle {
    CONTEXTS_ASKED_FOR.fetch_add(1, Ordering::Relaxed);
    if config == 0 && lacks("EGL_KHR_no_config_context") {
        return fail(EGL_BAD_CONFIG);
    }
    mesa!(eglCreateContext(dpy, config, share, list) -> Handle)
}

replacements! {
    fn eglQueryString(dpy: Handle, name: i32) -> *const c_char {
        let text = mesa!(eglQueryString(dpy, name) -> *const c_char);
        match name {
            EGL_EXTENSIONS if dpy != 0 && crate::protection::is_on() => {
                filtered_extensions(text, &["EGL_EXT_protected_content", "EGL_EXT_protected_surface"])
            }
            EGL_EXTENSIONS if dpy != 0 && crate::protected_textures::is_on() => filtered_extensions(text, &["EGL_EXT_protected_surface"]),
            EGL_EXTENSIONS if dpy != 0 && crate::gpu::is_on() => filtered_extensions(text, &["EGL_ANDROID_native_fence_sync"]),
            EGL_EXTENSIONS => filtered_extensions(text, &[]),
            // vkegl knows that Mesa's pbuffers are not protected, so this host must not call itself Mesa.
            EGL_VENDOR if !text.is_null() && crate::protection::is_on() => c"vkegl's test host".as_ptr(),
            EGL_VENDOR if !text.is_null() && crate::nvidia::is_like_nvidia() => c"played NVIDIA".as_ptr(),
            EGL_CLIENT_APIS if !text.is_null() && lacks("desktop-gl") => c"OpenGL_ES".as_ptr(),
            _ => text,
        }
    }

    fn eglBindAPI(api: i32) -> u32 {
        if api == EGL_OPENGL_API && lacks("desktop-gl") {
            return fail(EGL_BAD_PARAMETER);
        }
        mesa!(eglBindAPI(api) -> u32)
    }

    fn eglGetConfigAttrib(dpy: Handle, config: Handle, name: i32, value: *mut i32) -> u32 {
        let found = mesa!(eglGetConfigAttrib(dpy, config, name, value) -> u32);
        if found != 0 && matches!(name, EGL_RENDERABLE_TYPE | EGL_CONFORMANT) && lacks("desktop-gl") {
            *value &= !EGL_OPENGL_BIT;
        }
        // Configs deeper than 8 bits are hidden by clearing their surface type, since vkegl skips a config without
        // pbuffers.
        if found != 0 && name == EGL_SURFACE_TYPE && crate::nvidia::is_like_nvidia() {
            let mut red = 0;
            mesa!(eglGetConfigAttrib(dpy, config, EGL_RED_SIZE, &raw mut red) -> u32);
            if red > 8 {
                *value = 0;
            }
        }
        found
    }

    fn eglCreateContext(dpy: Handle, config: Handle, share: Handle, list: *const i32) -> Handle {
        create_context(dpy, config, share, list)
    }

    fn glTexStorage2D(target: i32, levels: i32, format: i32, width: i32, height: i32) {
        // Format 0 makes Mesa fail the call with `GL_INVALID_ENUM`.
        let format = if format == GL_RGBA16F && lacks("float-rendering") { 0 } else { format };
        mesa!(glTexStorage2D(target, levels, format, width, height));
    }

    fn glGetString(name: i32) -> *const c_char {
        let text = mesa!(glGetString(name) -> *const c_char);
        let additions: &[&str] = if crate::semaphores::is_on() { &["GL_EXT_semaphore_fd"] } else { &[] };
        if name == GL_EXTENSIONS { filtered_extensions(text, additions) } else { text }
    }

    fn glGetStringi(name: i32, index: u32) -> *const c_char {
        if name == GL_EXTENSIONS { gl_extension(index) } else { mesa!(glGetStringi(name, index) -> *const c_char) }
    }

    fn glGetIntegerv(name: i32, value: *mut i32) {
        mesa!(glGetIntegerv(name, value));
        if name == GL_NUM_EXTENSIONS && crate::semaphores::is_on() {
            *value += 1;
        }
        if name == GL_IMPLEMENTATION_COLOR_READ_FORMAT && *value == GL_BGRA && lacks("GL_EXT_read_format_bgra") {
            *value = GL_RGBA;
        }
    }
}
