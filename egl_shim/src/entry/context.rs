//! Contexts, and what is current on a thread.

use super::call::Call;
use crate::base::attribute_list::AttributeList;
use crate::base::error::error;
use crate::base::out_params;
use crate::calls::make_current::make_current;
use crate::calls::{blob_cache, release, wait};
use crate::objects::context::Context;
use crate::objects::current::Handles;
use crate::objects::display::Display;
use crate::objects::thread::{self, LastError};
use gl_host::Api;
use khronos::{
    Boolean, ConfigHandle, ContextHandle, DisplayHandle, Handle, Int, SurfaceHandle, egl, signatures,
};

/// EGL 1.5, section 3.1.
#[unsafe(no_mangle)]
pub extern "system" fn eglGetError() -> Int {
    let call = Call::on_thread(signatures::eglGetError);
    call.run(|| match thread::with(|thread| thread.error.get()) {
        LastError::Code(code) => Ok(code),
        LastError::OfStub => Ok(gl_host::stub_error()),
    })
}

/// EGL 1.5, section 3.7.
#[unsafe(no_mangle)]
pub extern "system" fn eglBindAPI(api: Int) -> Boolean {
    let call = Call::on_thread(signatures::eglBindAPI);
    call.run(|| {
        let api = match api {
            egl::OPENGL_ES_API => Api::Es,
            egl::OPENGL_API => Api::Desktop,
            _ => return Err(error!(egl::BAD_PARAMETER, "{api:#x} is neither OpenGL nor OpenGL ES")),
        };
        thread::with(|thread| thread.bind_api(api));
        Ok(())
    })
}

/// EGL 1.5, section 3.7.
#[unsafe(no_mangle)]
pub extern "system" fn eglQueryAPI() -> Int {
    let call = Call::on_thread(signatures::eglQueryAPI);
    call.run(|| Ok(thread::api() as Int))
}

/// EGL 1.5, section 3.7.1.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn eglCreateContext(
    display: DisplayHandle,
    config: ConfigHandle,
    share: ContextHandle,
    list: *const Int,
) -> ContextHandle {
    let call = Call::on_display(signatures::eglCreateContext, (display, config, share, list));
    call.run(|| {
        let display = Display::find(display)?;
        let session = display.session()?;
        let config = if config.is_none() { None } else { Some(session.config(config)?) };
        let share = display.optional_object::<Context>(share)?;
        // SAFETY: the app's list is null or terminated.
        let list = unsafe { AttributeList::new(list) };
        let context = Context::new(&session, thread::api(), config, share.as_deref(), list)?;
        blob_cache::install_host_callbacks(&session);
        display.insert(&session, context.handle, context)
    })
}

/// EGL 1.5, section 3.7.2.
#[unsafe(no_mangle)]
pub extern "system" fn eglDestroyContext(display: DisplayHandle, context: ContextHandle) -> Boolean {
    let call = Call::on_display(signatures::eglDestroyContext, (display, context)).about(context);
    call.run(|| {
        Display::find(display)?.remove::<Context>(context)?;
        Ok(())
    })
}

/// EGL 1.5, section 3.7.3.
#[unsafe(no_mangle)]
pub extern "system" fn eglMakeCurrent(
    display: DisplayHandle,
    draw: SurfaceHandle,
    read: SurfaceHandle,
    context: ContextHandle,
) -> Boolean {
    let call = Call::on_any_display(signatures::eglMakeCurrent, display).about(context);
    call.run(|| thread::with(|thread| make_current(thread, display, Handles { draw, read, context })))
}

/// EGL 1.5, section 3.7.4.
#[unsafe(no_mangle)]
pub extern "system" fn eglGetCurrentContext() -> ContextHandle {
    let call = Call::on_thread(signatures::eglGetCurrentContext);
    call.run(|| {
        let (_, handles) = thread::current_handles();
        Ok(handles.context)
    })
}

/// EGL 1.5, section 3.7.4.
#[unsafe(no_mangle)]
pub extern "system" fn eglGetCurrentSurface(which: Int) -> SurfaceHandle {
    let call = Call::on_thread(signatures::eglGetCurrentSurface);
    call.run(|| {
        let (_, handles) = thread::current_handles();
        match which {
            egl::DRAW => Ok(handles.draw),
            egl::READ => Ok(handles.read),
            _ => Err(error!(egl::BAD_PARAMETER, "{which:#x} is neither EGL_DRAW nor EGL_READ")),
        }
    })
}

/// EGL 1.5, section 3.7.4.
#[unsafe(no_mangle)]
pub extern "system" fn eglGetCurrentDisplay() -> DisplayHandle {
    let call = Call::on_thread(signatures::eglGetCurrentDisplay);
    call.run(|| {
        let (display, _) = thread::current_handles();
        Ok(display)
    })
}

/// EGL 1.5, section 3.7.4.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn eglQueryContext(
    display: DisplayHandle,
    context: ContextHandle,
    name: Int,
    value: *mut Int,
) -> Boolean {
    let call = Call::on_display(signatures::eglQueryContext, (display, context, name, value)).about(context);
    call.run(|| {
        let found = Display::find(display)?.object::<Context>(context)?.query(name)?;
        // SAFETY: the app has room for the answer.
        unsafe { out_params::write(value, found) }
    })
}

/// EGL 1.5, section 3.8.
#[unsafe(no_mangle)]
pub extern "system" fn eglWaitClient() -> Boolean {
    let call = Call::on_thread(signatures::eglWaitClient);
    call.cancellation_point().run(wait::wait_client)
}

/// EGL 1.5, section 3.8.
#[unsafe(no_mangle)]
pub extern "system" fn eglWaitGL() -> Boolean {
    let call = Call::on_thread(signatures::eglWaitGL);
    call.cancellation_point().run(wait::wait_client)
}

/// EGL 1.5, section 3.8.
#[unsafe(no_mangle)]
pub extern "system" fn eglWaitNative(engine: Int) -> Boolean {
    let call = Call::on_thread(signatures::eglWaitNative);
    call.cancellation_point().run(|| wait::wait_native(engine))
}

/// EGL 1.5, section 3.12.
#[unsafe(no_mangle)]
pub extern "system" fn eglReleaseThread() -> Boolean {
    let call = Call::on_thread(signatures::eglReleaseThread);
    call.run(|| thread::with(release::release_thread))
}
