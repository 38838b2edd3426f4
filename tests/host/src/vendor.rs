//! The libglvnd vendor interface. Calls are forwarded to Mesa's vendor, except for the functions that this crate
//! replaces.

use crate::tokens::EGL_OPENGL_API;
use std::cell::Cell;
use std::ffi::{CStr, c_char, c_void};
use std::sync::OnceLock;

/// Any EGL handle.
pub type Handle = usize;

/// Calls Mesa's function of this name. The arguments' types must be those of the C function.
macro_rules! mesa {
    ($name:ident($($argument:expr),*) $(-> $result:ty)?) => {{
        let address = $crate::vendor::mesa_function(concat!(stringify!($name), "\0").as_ptr().cast());
        let function: unsafe extern "C" fn($(mesa!(@type $argument)),*) $(-> $result)? = $crate::vendor::cast(address);
        function($($argument),*)
    }};
    (@type $argument:expr) => { _ };
}

/// Defines entry points that replace Mesa's, and a function that finds them by name.
macro_rules! replacements {
    ($($(#[$doc:meta])* fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)? $body:block)*) => {
        $(
            $(#[$doc])*
            #[allow(non_snake_case)]
            unsafe extern "C" fn $name($($argument: $type),*) $(-> $result)? $body
        )*

        pub fn replacement(name: &str) -> Option<*const std::ffi::c_void> {
            [$((stringify!($name), $name as _)),*].into_iter().find(|(listed, _)| *listed == name).map(|(_, address)| address)
        }
    };
}

type GetProcAddress = unsafe extern "C" fn(*const c_char) -> *const c_void;
type GetPlatformDisplay = unsafe extern "C" fn(i32, Handle, *const isize) -> Handle;

/// The first fields of `__EGLapiImports`.
#[repr(C)]
struct Imports {
    get_platform_display: GetPlatformDisplay,
    get_supports_api: unsafe extern "C" fn(i32) -> u32,
    get_vendor_string: *const c_void,
    get_proc_address: GetProcAddress,
}

static MESA: OnceLock<GetProcAddress> = OnceLock::new();
static MESA_DISPLAY: OnceLock<GetPlatformDisplay> = OnceLock::new();

thread_local! {
    static ERROR: Cell<Option<i32>> = const { Cell::new(None) };
}

pub unsafe fn mesa_function(name: *const c_char) -> *const c_void {
    MESA.get().expect("__egl_Main comes first")(name)
}

pub unsafe fn mesa_display(platform: i32, native: Handle, list: *const isize) -> Handle {
    MESA_DISPLAY.get().expect("__egl_Main comes first")(platform, native, list)
}

pub unsafe fn cast<Function>(address: *const c_void) -> Function {
    assert!(!address.is_null(), "Mesa lacks a function");
    std::mem::transmute_copy(&address)
}

pub fn is_broken(function: &str) -> bool {
    std::env::var("VKEGL_TEST_HOST_FAILS").is_ok_and(|broken| broken == function)
}

/// Sets the thread's EGL error, and returns the failure value for an EGL call.
pub fn fail<T: Default>(error: i32) -> T {
    ERROR.set(Some(error));
    T::default()
}

replacements! {
    fn eglGetError() -> i32 {
        let mesas = mesa!(eglGetError() -> i32);
        ERROR.take().unwrap_or(mesas)
    }

    fn eglGetProcAddress(name: *const c_char) -> *const c_void {
        let text = CStr::from_ptr(name).to_str().unwrap_or_default();
        let tables = [replacement, crate::bindings::replacement, crate::extensions::replacement, crate::readback::replacement];
        let protecting = crate::protection::replacement(text).filter(|_| crate::protection::is_on());
        let texturing = crate::protected_textures::replacement(text).filter(|_| crate::protected_textures::is_on());
        let playing = crate::nvidia::replacement(text).filter(|_| crate::nvidia::is_on());
        let working = crate::gpu::replacement(text).filter(|_| crate::gpu::is_on());
        let back_only = crate::back_buffer::replacement(text).filter(|_| crate::nvidia::is_like_nvidia());
        let sharing = crate::semaphores::replacement(text).filter(|_| crate::semaphores::is_on());
        let faulty = crate::faults::replacement(text).filter(|_| crate::faults::replaces(text));
        faulty.or(sharing).or(protecting).or(texturing).or(playing).or(working).or(back_only).or_else(|| tables.iter().find_map(|table| table(text))).unwrap_or_else(|| mesa_function(name))
    }
}

unsafe extern "C" fn supports_api(api: i32) -> u32 {
    (api != EGL_OPENGL_API || !crate::extensions::lacks("desktop-gl")).into()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn __egl_Main(version: u32, exports: Handle, vendor: Handle, imports: *mut Imports) -> u32 {
    let library = libc::dlopen(c"libEGL_mesa.so.0".as_ptr(), libc::RTLD_LAZY | libc::RTLD_LOCAL);
    assert!(!library.is_null(), "Mesa's EGL vendor is not installed");
    let main: unsafe extern "C" fn(u32, Handle, Handle, *mut Imports) -> u32 =
        cast(libc::dlsym(library, c"__egl_Main".as_ptr()));
    if main(version, exports, vendor, imports) == 0 {
        return 0;
    }
    MESA.get_or_init(|| (*imports).get_proc_address);
    MESA_DISPLAY.get_or_init(|| (*imports).get_platform_display);
    if crate::nvidia::is_on() {
        (*imports).get_platform_display = crate::nvidia::platform_display;
    }
    (*imports).get_proc_address = eglGetProcAddress;
    (*imports).get_supports_api = supports_api;
    1
}
