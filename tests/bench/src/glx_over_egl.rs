//! A `libGL.so` that turns the GLX calls of glmark2 into EGL calls.
//!
//! glmark2 has no build for desktop GL over EGL on X11. With this library its GLX build is one, so the benchmark can
//! run the same program over both APIs. A frame costs one more function call, and GL calls do not pass through here.
//!
//! It serves one display and one window. GLX's configs and contexts are EGL's handles.

use std::ffi::{CStr, c_char};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicI32, Ordering};
use vkegl_tests::glx::{
    GLX_ALPHA_SIZE, GLX_BAD_ATTRIBUTE, GLX_BLUE_SIZE, GLX_BUFFER_SIZE, GLX_DEPTH_SIZE, GLX_FBCONFIG_ID,
    GLX_GREEN_SIZE, GLX_RED_SIZE, GLX_SAMPLES, GLX_STENCIL_SIZE, GLX_SWAP_INTERVAL_EXT, GLX_VISUAL_ID,
};
use vkegl_tests::*;

/// Each GLX attribute of a config that glmark2 asks for, with its name in EGL.
const ATTRIBUTES: [(i32, i32); 10] = [
    (GLX_FBCONFIG_ID, EGL_CONFIG_ID),
    (GLX_VISUAL_ID, EGL_NATIVE_VISUAL_ID),
    (GLX_BUFFER_SIZE, EGL_BUFFER_SIZE),
    (GLX_RED_SIZE, EGL_RED_SIZE),
    (GLX_GREEN_SIZE, EGL_GREEN_SIZE),
    (GLX_BLUE_SIZE, EGL_BLUE_SIZE),
    (GLX_ALPHA_SIZE, EGL_ALPHA_SIZE),
    (GLX_DEPTH_SIZE, EGL_DEPTH_SIZE),
    (GLX_STENCIL_SIZE, EGL_STENCIL_SIZE),
    (GLX_SAMPLES, EGL_SAMPLES),
];

static SURFACE: OnceLock<Handle> = OnceLock::new();
static SWAP_INTERVAL: AtomicI32 = AtomicI32::new(1);

fn egl_display(xlib: Handle) -> Handle {
    static DISPLAY: OnceLock<Handle> = OnceLock::new();
    *DISPLAY.get_or_init(|| {
        let dpy = initialize(eglGetPlatformDisplay(EGL_PLATFORM_X11_KHR, xlib, &[]));
        // The benchmark looks for this line, to be sure that glmark2 has loaded this library.
        println!("EGL_VENDOR: {}", eglQueryString(dpy, EGL_VENDOR).string());
        ok(eglBindAPI(EGL_OPENGL_API));
        dpy
    })
}

/// Returns null for GLX's own functions, which glmark2 then finds with `dlsym`.
///
/// # Safety
/// `name` must be a C string.
#[unsafe(no_mangle)]
unsafe extern "C" fn glXGetProcAddress(name: *const c_char) -> Handle {
    // SAFETY: the caller's promise.
    let name = unsafe { CStr::from_ptr(name) }.to_string_lossy();
    if name.starts_with("glX") { NONE } else { eglGetProcAddress(&name) }
}

#[unsafe(no_mangle)]
extern "C" fn glXQueryVersion(_: Handle, major: &mut i32, minor: &mut i32) -> i32 {
    (*major, *minor) = (1, 4);
    1
}

#[unsafe(no_mangle)]
extern "C" fn glXQueryExtensionsString(_: Handle, _screen: i32) -> *const c_char {
    c"GLX_EXT_swap_control".as_ptr()
}

/// Returns every config that has windows and desktop GL. glmark2 picks among them by their sizes.
#[unsafe(no_mangle)]
extern "C" fn glXChooseFBConfig(xlib: Handle, _screen: i32, _list: Handle, count: &mut i32) -> *mut Handle {
    let configs = choose_configs(egl_display(xlib), &[EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT]);
    *count = configs.len() as i32;
    // SAFETY: the new block is checked, and has room for all the configs. `XFree` can free what `malloc` returns.
    unsafe {
        let array = libc::malloc(size_of_val(&configs[..])).cast::<Handle>();
        assert!(!array.is_null());
        array.copy_from(configs.as_ptr(), configs.len());
        array
    }
}

#[unsafe(no_mangle)]
extern "C" fn glXGetFBConfigAttrib(xlib: Handle, config: Handle, name: i32, value: &mut i32) -> i32 {
    let Some(&(_, name)) = ATTRIBUTES.iter().find(|(in_glx, _)| *in_glx == name) else {
        return GLX_BAD_ATTRIBUTE;
    };
    *value = config_attrib(egl_display(xlib), config, name);
    0
}

#[unsafe(no_mangle)]
extern "C" fn glXCreateNewContext(
    xlib: Handle,
    config: Handle,
    _kind: i32,
    share: Handle,
    _direct: i32,
) -> Handle {
    eglCreateContext(egl_display(xlib), config, share, &[])
}

#[unsafe(no_mangle)]
extern "C" fn glXDestroyContext(xlib: Handle, context: Handle) {
    ok(eglDestroyContext(egl_display(xlib), context));
}

#[unsafe(no_mangle)]
extern "C" fn glXGetCurrentContext() -> Handle {
    eglGetCurrentContext()
}

#[unsafe(no_mangle)]
extern "C" fn glXMakeCurrent(xlib: Handle, window: Handle, context: Handle) -> i32 {
    let dpy = egl_display(xlib);
    let create = || {
        let config = choose_configs(dpy, &[EGL_CONFIG_ID, context_attrib(dpy, context, EGL_CONFIG_ID)])[0];
        ok(eglCreateWindowSurface(dpy, config, window, &[]))
    };
    let surface = if context.is_some() { *SURFACE.get_or_init(create) } else { NONE };
    eglMakeCurrent(dpy, surface, surface, context)
}

#[unsafe(no_mangle)]
extern "C" fn glXSwapBuffers(xlib: Handle, _window: Handle) {
    ok(eglSwapBuffers(egl_display(xlib), *SURFACE.get().expect("the window has never been current")));
}

#[unsafe(no_mangle)]
extern "C" fn glXSwapIntervalEXT(xlib: Handle, _window: Handle, interval: i32) {
    ok(eglSwapInterval(egl_display(xlib), interval));
    SWAP_INTERVAL.store(interval, Ordering::Relaxed);
}

#[unsafe(no_mangle)]
extern "C" fn glXQueryDrawable(_: Handle, _window: Handle, name: i32, value: &mut i32) {
    assert_eq!(name, GLX_SWAP_INTERVAL_EXT);
    *value = SWAP_INTERVAL.load(Ordering::Relaxed);
}
