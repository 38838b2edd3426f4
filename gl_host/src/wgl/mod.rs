//! The host on Windows, which has no EGL: as much of one as this crate calls, over WGL's pbuffers.
//!
//! Its only caller is this crate, which passes live handles and well-formed lists.
#![allow(non_snake_case, clippy::too_many_arguments)]

mod config;
mod context;
mod driver;
mod pbuffer;
mod sync;

use crate::Handle;
use driver::Driver;
use khronos::egl;
use khronos_egl::Boolean;
use std::cell::Cell;
use std::ffi::{CStr, c_char};

pub(crate) const LIBRARY: &str = "opengl32.dll";

thread_local! {
    static ERROR: Cell<i32> = const { Cell::new(egl::SUCCESS) };
}

/// Starts the driver, and gives the way to its EGL and GL functions.
pub(crate) fn open() -> Result<impl Fn(&CStr) -> Handle, String> {
    let driver = Driver::get().map_err(String::from)?;
    Ok(move |name: &CStr| match name.to_bytes().starts_with(b"egl") {
        true => egl_function(name),
        false => driver.function(name),
    })
}

fn egl_function(name: &CStr) -> Handle {
    let function = match name.to_bytes() {
        b"eglBindAPI" => context::bind_api as *const (),
        b"eglClientWaitSyncKHR" => sync::client_wait as _,
        b"eglCreateContext" => context::create as _,
        b"eglCreatePbufferSurface" => pbuffer::create as _,
        b"eglCreateSyncKHR" => sync::create as _,
        b"eglDestroyContext" => context::destroy as _,
        b"eglDestroySurface" => pbuffer::destroy as _,
        b"eglDestroySyncKHR" => sync::destroy as _,
        b"eglGetConfigAttrib" => config::attribute as _,
        b"eglGetConfigs" => config::list as _,
        b"eglGetDisplay" => get_display as _,
        b"eglGetError" => get_error as _,
        b"eglGetSyncAttribKHR" => sync::attribute as _,
        b"eglInitialize" => initialize as _,
        b"eglMakeCurrent" => context::make_current as _,
        b"eglQueryContext" => context::query as _,
        b"eglQueryString" => query_string as _,
        b"eglWaitSyncKHR" => sync::server_wait as _,
        _ => std::ptr::null(),
    };
    function as Handle
}

/// Turns an outcome into what an EGL function returns, and keeps its error for `eglGetError`.
fn answer<T: Default>(outcome: Result<T, i32>) -> T {
    ERROR.set(outcome.as_ref().err().copied().unwrap_or(egl::SUCCESS));
    outcome.unwrap_or_default()
}

/// # Safety
/// `list` must be an attribute list that ends with `EGL_NONE`.
unsafe fn pairs(list: *const i32) -> Vec<(i32, i32)> {
    // SAFETY: nothing past the terminator is read, and each name before it has a value.
    unsafe {
        let names = (0..).map(|index| list.add(index * 2));
        names.take_while(|&name| *name != egl::NONE).map(|name| (*name, *name.add(1))).collect()
    }
}

extern "system" fn get_error() -> i32 {
    ERROR.replace(egl::SUCCESS)
}

/// The display is the driver.
extern "system" fn get_display(_native: Handle) -> Option<&'static Driver> {
    Driver::get().ok()
}

extern "system" fn initialize(_: &Driver, _major: Handle, _minor: Handle) -> Boolean {
    khronos_egl::TRUE
}

extern "system" fn query_string(driver: Option<&'static Driver>, name: i32) -> *const c_char {
    match (driver, name) {
        (Some(_), egl::VENDOR) => c"WGL",
        (Some(driver), egl::EXTENSIONS) => &driver.egl_extensions,
        _ => c"",
    }
    .as_ptr()
}
