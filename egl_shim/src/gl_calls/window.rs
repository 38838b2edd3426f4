//! The GL calls that a window system has to see.

use super::choice::Functions;
use crate::base::error::Result;
use crate::drawing::flush::WaitFor;
use crate::drawing::{flush, resize};
use crate::objects::current::Current;
use crate::objects::thread;
use config_gen::Size;
use khronos::FunctionAddress;
use khronos::tables::GlFunctions;
use std::ffi::CStr;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub(super) fn wrapper(name: &CStr) -> Option<FunctionAddress> {
    let function = match name.to_bytes() {
        b"glViewport" => viewport as *const (),
        b"glFlush" => flush as _,
        b"glFinish" => finish as _,
        _ => return None,
    };
    Some(FunctionAddress::of(function))
}

/// A toolkit answers a resize with one `glViewport`, one draw and one swap, so the buffer grows here.
unsafe extern "system" fn viewport(x: i32, y: i32, width: i32, height: i32) {
    let right = x.saturating_add(width).max(0) as u32;
    let top = y.saturating_add(height).max(0) as u32;
    quietly("glViewport", |current| match &current.draw {
        Some(surface) => resize::before_viewport(surface, Size::new(right, top)),
        None => Ok(()),
    });
    if let Some(gl) = hosts_functions() {
        // SAFETY: the app promises a current context.
        unsafe { gl.glViewport(x, y, width, height) };
    }
}

unsafe extern "system" fn flush() {
    if let Some(gl) = hosts_functions() {
        // SAFETY: the app promises a current context.
        unsafe { gl.glFlush() };
    }
    quietly("glFlush", |current| flush::flush(current, WaitFor::Nothing));
}

unsafe extern "system" fn finish() {
    if let Some(gl) = hosts_functions() {
        // SAFETY: the app promises a current context.
        unsafe { gl.glFinish() };
    }
    quietly("glFinish", |current| flush::flush(current, WaitFor::FrontBuffer));
}

/// Without libGLdispatch, the app may call our functions in a context that it made through the host itself.
#[inline]
fn hosts_functions() -> Option<&'static GlFunctions> {
    let host = match gl_host::current_host() {
        Some(host) => host,
        None => Functions::likely()?.host,
    };
    Some(&host.gl)
}

/// Runs our part of a GL call, which has no way to report an error.
#[inline]
fn quietly(call: &str, work: impl FnOnce(&Current) -> Result<()>) {
    let on_current = || thread::with(|thread| thread.current().map(|current| work(&current)));
    if let Ok(Some(Err(error))) = catch_unwind(AssertUnwindSafe(on_current)) {
        log::info!("{call}: {}", error.cause);
    }
}
