//! `EGL_MESA_gl_interop`, by which OpenCL drivers reach GL's objects. Its functions return codes of their own.

use crate::Handle;
use crate::context::Context;
use crate::display::Display;
use crate::error::Result;
use gl_host::EglFunctions;
use khronos::egl;
use khronos_egl::Int;

// From Mesa's `GL/mesa_glinterop.h`.
const OUT_OF_RESOURCES: Int = 1;
const INVALID_DISPLAY: Int = 5;
const INVALID_CONTEXT: Int = 6;

fn interop_code(error: Int) -> Int {
    match error {
        egl::BAD_CONTEXT => INVALID_CONTEXT,
        egl::BAD_ALLOC => OUT_OF_RESOURCES,
        _ => INVALID_DISPLAY,
    }
}

/// Passes `call` the host's functions, display and context.
fn on_host(
    display: Handle,
    context: Handle,
    call: impl FnOnce(&EglFunctions, Handle, Handle) -> Int,
) -> Result<Int> {
    let context = Display::find(display)?.object::<Context>(context)?;
    let session = &context.session;
    session.require("EGL_MESA_gl_interop")?;
    Ok(call(&session.host.host().egl, session.host.raw(), context.host.raw()))
}

entry_points! {
    Display fn eglGLInteropQueryDeviceInfoMESA(display: Handle, context: Handle, answer: Handle) -> Int,
    about display, context, or |code| interop_code(code) =>
        on_host(display, context, |egl, display, context| egl.eglGLInteropQueryDeviceInfoMESA(display, context, answer));

    Display fn eglGLInteropExportObjectMESA(display: Handle, context: Handle, object: Handle, answer: Handle) -> Int,
    about display, context, or |code| interop_code(code) =>
        on_host(display, context, |egl, display, context| egl.eglGLInteropExportObjectMESA(display, context, object, answer));

    Display fn eglGLInteropFlushObjectsMESA(display: Handle, context: Handle, count: u32, objects: Handle, answer: Handle) -> Int,
    about display, context, or |code| interop_code(code) =>
        on_host(display, context, |egl, display, context| egl.eglGLInteropFlushObjectsMESA(display, context, count, objects, answer));
}
