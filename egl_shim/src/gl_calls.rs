//! The GL functions that the app gets: the host's own, but for three that a window system has to see.

use crate::{Handle, current, device, glvnd};
use gl_host::{Dispatch, Host};
use std::ffi::{CStr, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// As a vendor, libglvnd's libEGL looks after libGLdispatch. As a drop-in, we do.
fn dispatch() -> Option<&'static Dispatch> {
    if glvnd::is_vendor() { None } else { Dispatch::get() }
}

/// Sends this thread's direct GL calls to our functions. False if they belong to another library.
pub fn attach() -> bool {
    unsafe extern "C" fn resolve(name: *const c_char, _: Handle) -> Handle {
        // SAFETY: libGLdispatch passes a C string.
        function(unsafe { CStr::from_ptr(name) })
    }
    dispatch().is_none_or(|dispatch| dispatch.attach(resolve))
}

pub fn detach() {
    dispatch().inspect(|dispatch| dispatch.detach());
}

/// For `eglGetProcAddress`. An entry point of libGLdispatch is settled only when a context becomes
/// current, by which time we know whether the host needs its sRGB wrappers.
pub fn entry_point(name: &CStr) -> Handle {
    match dispatch() {
        _ if !name.to_bytes().starts_with(b"gl") => 0,
        Some(dispatch) => dispatch.function(name),
        None => function(name),
    }
}

pub fn function(name: &CStr) -> Handle {
    let Ok(host) = device::host() else { return 0 };
    match name.to_bytes() {
        b"glViewport" => viewport as *const () as Handle,
        b"glFlush" => flush as *const () as Handle,
        b"glFinish" => finish as *const () as Handle,
        _ => host.gl_function(name),
    }
}

/// Runs our part of a GL call, which has no way to report an error.
#[inline]
fn quietly(call: &str, work: impl FnOnce(&current::Current) -> crate::error::Result<()>) {
    if let Ok(Some(Err(error))) = catch_unwind(AssertUnwindSafe(|| current::peek(work))) {
        log::info!("{call}: {}", error.cause);
    }
}

/// A toolkit answers a resize with one `glViewport`, one draw and one swap, so the buffer grows here.
unsafe extern "system" fn viewport(x: i32, y: i32, width: i32, height: i32) {
    let corner = [x.saturating_add(width), y.saturating_add(height)].map(|edge| edge.max(0) as u32);
    quietly("glViewport", |current| {
        current.draw.as_ref().map_or(Ok(()), |surface| surface.before_viewport(corner))
    });
    // SAFETY: the app promises a current context.
    Host::loaded().inspect(|host| unsafe { host.gl.glViewport(x, y, width, height) });
}

unsafe extern "system" fn flush() {
    // SAFETY: the app promises a current context.
    Host::loaded().inspect(|host| unsafe { host.gl.glFlush() });
    quietly("glFlush", |current| {
        current.draw.as_ref().filter(|own| own.is_single_buffered()).map_or(Ok(()), |own| own.flush())
    });
}

unsafe extern "system" fn finish() {
    // SAFETY: the app promises a current context.
    Host::loaded().inspect(|host| unsafe { host.gl.glFinish() });
    quietly("glFinish", |current| {
        current.draw.as_ref().filter(|own| own.is_single_buffered()).map_or(Ok(()), |own| own.finish())
    });
}
