//! The EGL functions of the WGL host. Its handles are references to its objects, and its display is the driver.
//!
//! Their only caller is this crate, which passes live handles and well-formed lists.

use super::config::Config;
use super::context::{self, Context};
use super::driver::Driver;
use super::pbuffer::Pbuffer;
use crate::driver::binding;
use khronos::Boolean;
use khronos::FunctionAddress;
use khronos::Handle;
use khronos::NativeDisplay;
use khronos::SyncHandle;
use khronos::TRUE;
use khronos::egl;
use std::cell::Cell;
use std::ffi::CStr;
use std::ffi::c_char;
use std::ptr::null;
use std::sync::Arc;

thread_local! {
    static ERROR: Cell<i32> = const { Cell::new(egl::SUCCESS) };
}

/// Starts the driver, and returns a lookup for its EGL and GL functions.
pub(crate) fn open() -> Result<impl Fn(&CStr) -> FunctionAddress, String> {
    let driver = Driver::get().map_err(String::from)?;
    Ok(
        move |name: &CStr| {
            if name.to_bytes().starts_with(b"egl") { egl_function(name) } else { driver.function(name) }
        },
    )
}

fn egl_function(name: &CStr) -> FunctionAddress {
    FunctionAddress::of(match name.to_bytes() {
        b"eglBindAPI" => bind_api as _,
        b"eglClientWaitSyncKHR" => client_wait as _,
        b"eglCreateContext" => create_context as _,
        b"eglCreatePbufferSurface" => create_pbuffer as _,
        b"eglCreateSyncKHR" => create_fence as _,
        b"eglDestroyContext" => destroy::<Context> as _,
        b"eglDestroySurface" => destroy::<Pbuffer> as _,
        b"eglDestroySyncKHR" => destroy_fence as _,
        b"eglGetConfigAttrib" => config_attribute as _,
        b"eglGetConfigs" => list_configs as _,
        b"eglGetDisplay" => get_display as _,
        b"eglGetError" => get_error as _,
        b"eglGetSyncAttribKHR" => fence_attribute as _,
        b"eglInitialize" => initialize as _,
        b"eglMakeCurrent" => make_current as _,
        b"eglQueryContext" => query_context as _,
        b"eglQueryString" => query_string as _,
        b"eglWaitSyncKHR" => server_wait as _,
        _ => null(),
    })
}

/// Turns an outcome into what an EGL function returns, and keeps its error for `eglGetError`.
fn answer<T: Default>(outcome: Result<T, i32>) -> T {
    ERROR.set(outcome.as_ref().err().copied().unwrap_or(egl::SUCCESS));
    outcome.unwrap_or_default()
}

/// Like `answer`, for a query. `found` is `None` for an unknown attribute, which gives `EGL_BAD_ATTRIBUTE`.
fn answer_query(found: Option<i32>, value: &mut i32) -> Boolean {
    let Some(found) = found else { return answer(Err(egl::BAD_ATTRIBUTE)) };
    *value = found;
    answer(Ok(TRUE))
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

/// The handle of a context or pbuffer is a raw `Arc`, so that a thread's binding can hold another reference.
fn into_handle<T>(object: T) -> *const T {
    Arc::into_raw(Arc::new(object))
}

/// # Safety
/// `handle` must be null, or a live one from `into_handle`.
unsafe fn clone_handle<T>(handle: *const T) -> Option<Arc<T>> {
    if handle.is_null() {
        return None;
    }
    // SAFETY: the handle is live, and keeps its own count.
    unsafe {
        Arc::increment_strong_count(handle);
        Some(Arc::from_raw(handle))
    }
}

unsafe extern "system" fn destroy<T>(_: &Driver, handle: *const T) -> Boolean {
    // SAFETY: the handle came from `into_handle`, and the caller gives it up.
    drop(unsafe { Arc::from_raw(handle) });
    TRUE
}

extern "system" fn get_error() -> i32 {
    ERROR.replace(egl::SUCCESS)
}

extern "system" fn get_display(_: NativeDisplay) -> Option<&'static Driver> {
    Driver::get().ok()
}

extern "system" fn initialize(_: &Driver, _major: *mut i32, _minor: *mut i32) -> Boolean {
    TRUE
}

extern "system" fn query_string(driver: Option<&'static Driver>, name: i32) -> *const c_char {
    let text = match (driver, name) {
        (Some(_), egl::VENDOR) => c"WGL",
        (Some(driver), egl::EXTENSIONS) => &driver.egl_extensions,
        _ => c"",
    };
    text.as_ptr()
}

unsafe extern "system" fn list_configs(
    driver: &Driver,
    handles: *mut *const Config,
    capacity: i32,
    count: &mut i32,
) -> Boolean {
    *count = driver.configs.len() as i32;
    if !handles.is_null() {
        *count = capacity.min(*count);
        for (index, config) in driver.configs.iter().take(*count as usize).enumerate() {
            // SAFETY: the caller has room for `capacity` handles.
            unsafe { handles.add(index).write(config) };
        }
    }
    TRUE
}

extern "system" fn config_attribute(_: &Driver, config: &Config, name: i32, value: &mut i32) -> Boolean {
    answer_query(config.attributes.get(name), value)
}

unsafe extern "system" fn create_pbuffer(
    driver: &Driver,
    config: &Config,
    list: *const i32,
) -> *const Pbuffer {
    // SAFETY: the caller's list is terminated.
    let pbuffer = match unsafe { pairs(list) }[..] {
        [(egl::WIDTH, width), (egl::HEIGHT, height)] => {
            Pbuffer::new(driver.device, config.format, [width, height])
        }
        _ => Err(egl::BAD_ATTRIBUTE),
    };
    answer(pbuffer.map(into_handle))
}

/// Does nothing, because the `binding` module records the bound API for every host.
extern "system" fn bind_api(_api: i32) -> Boolean {
    TRUE
}

unsafe extern "system" fn create_context(
    driver: &Driver,
    config: Option<&Config>,
    share: Option<&Context>,
    list: *const i32,
) -> *const Context {
    let Some(config) = config else { return answer(Err(egl::BAD_CONFIG)) };
    // SAFETY: the caller's list is terminated.
    let attributes = unsafe { pairs(list) };
    answer(
        Context::new(driver.device, config.format, binding::bound_api(), share, &attributes).map(into_handle),
    )
}

extern "system" fn query_context(_: &Driver, context: &Context, name: i32, value: &mut i32) -> Boolean {
    answer_query((name == egl::CONTEXT_CLIENT_VERSION).then_some(context.major), value)
}

unsafe extern "system" fn make_current(
    driver: &Driver,
    draw: *const Pbuffer,
    read: *const Pbuffer,
    context: *const Context,
) -> Boolean {
    // SAFETY: the caller's handles are null or live.
    let new =
        unsafe { clone_handle(context).map(|context| (context, [clone_handle(draw), clone_handle(read)])) };
    answer(context::make_current(driver.device, new).map(|()| TRUE))
}

/// Any thread may wait for an EGL fence, even without a context, and GL's sync objects allow neither. So making a fence
/// waits for the commands before it. Every fence is then signalled from the start, and all share one handle.
unsafe extern "system" fn create_fence(_: &Driver, kind: i32, _list: *const i32) -> SyncHandle {
    // SAFETY: the caller has a context current.
    unsafe { windows_sys::Win32::Graphics::OpenGL::glFinish() };
    answer(if kind == egl::SYNC_FENCE { Ok(SyncHandle::from_bits(1)) } else { Err(egl::BAD_ATTRIBUTE) })
}

extern "system" fn destroy_fence(_: &Driver, _: SyncHandle) -> Boolean {
    TRUE
}

extern "system" fn client_wait(_: &Driver, _: SyncHandle, _flags: i32, _timeout: u64) -> i32 {
    egl::CONDITION_SATISFIED
}

extern "system" fn server_wait(_: &Driver, _: SyncHandle, _flags: i32) -> i32 {
    egl::TRUE
}

extern "system" fn fence_attribute(_: &Driver, _: SyncHandle, name: i32, value: &mut i32) -> Boolean {
    let found = match name {
        egl::SYNC_TYPE => Some(egl::SYNC_FENCE),
        egl::SYNC_STATUS => Some(egl::SIGNALED),
        egl::SYNC_CONDITION => Some(egl::SYNC_PRIOR_COMMANDS_COMPLETE),
        _ => None,
    };
    answer_query(found, value)
}
