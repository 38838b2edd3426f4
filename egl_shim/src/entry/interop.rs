//! `EGL_MESA_gl_interop`, by which OpenCL drivers reach GL's objects. Its functions return codes of their own.

use super::call::Call;
use crate::base::error::Result;
use crate::objects::context::Context;
use crate::objects::display::Display;
use khronos::{ContextHandle, DisplayHandle, Int, egl, signatures};
use std::ffi::c_void;
use std::sync::Arc;

// From Mesa's `GL/mesa_glinterop.h`.
const OUT_OF_RESOURCES: Int = 1;
pub const INVALID_DISPLAY: Int = 5;
const INVALID_CONTEXT: Int = 6;

fn interop_code(error: Int) -> Int {
    match error {
        egl::BAD_CONTEXT => INVALID_CONTEXT,
        egl::BAD_ALLOC => OUT_OF_RESOURCES,
        _ => INVALID_DISPLAY,
    }
}

fn find_context(display: DisplayHandle, context: ContextHandle) -> Result<Arc<Context>> {
    let context = Display::find(display)?.object::<Context>(context)?;
    context.session.require("EGL_MESA_gl_interop")?;
    Ok(context)
}

/// Describes the context's GPU.
pub unsafe extern "system" fn eglGLInteropQueryDeviceInfoMESA(
    display: DisplayHandle,
    context: ContextHandle,
    answer: *mut c_void,
) -> Int {
    let call = Call::on_display(signatures::eglGLInteropQueryDeviceInfoMESA, (display, context, answer))
        .about(context);
    call.run_or(interop_code, || {
        let context = find_context(display, context)?;
        let host = &context.session.host;
        // SAFETY: the context is live, and the caller vouches for its structures.
        Ok(unsafe { host.host().egl.eglGLInteropQueryDeviceInfoMESA(host.raw(), context.host.raw(), answer) })
    })
}

/// Exports a GL object's memory.
pub unsafe extern "system" fn eglGLInteropExportObjectMESA(
    display: DisplayHandle,
    context: ContextHandle,
    object: *mut c_void,
    answer: *mut c_void,
) -> Int {
    let call = Call::on_display(signatures::eglGLInteropExportObjectMESA, (display, context, object, answer))
        .about(context);
    call.run_or(interop_code, || {
        let context = find_context(display, context)?;
        let host = &context.session.host;
        // SAFETY: the context is live, and the caller vouches for its structures.
        Ok(unsafe {
            host.host().egl.eglGLInteropExportObjectMESA(host.raw(), context.host.raw(), object, answer)
        })
    })
}

/// Flushes GL's work on objects.
pub unsafe extern "system" fn eglGLInteropFlushObjectsMESA(
    display: DisplayHandle,
    context: ContextHandle,
    count: u32,
    objects: *mut c_void,
    answer: *mut c_void,
) -> Int {
    let call = Call::on_display(
        signatures::eglGLInteropFlushObjectsMESA,
        (display, context, count, objects, answer),
    )
    .about(context);
    call.run_or(interop_code, || {
        let context = find_context(display, context)?;
        let host = &context.session.host;
        // SAFETY: the context is live, and the caller vouches for its structures.
        Ok(unsafe {
            host.host().egl.eglGLInteropFlushObjectsMESA(
                host.raw(),
                context.host.raw(),
                count,
                objects,
                answer,
            )
        })
    })
}
