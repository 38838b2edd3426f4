//! WGL's contexts, as EGL contexts.

use super::device::Device;
use super::pbuffer::Pbuffer;
use crate::driver::binding::Api;
use khronos::Handle;
use khronos::WglContext;
use khronos::egl;
use khronos::wgl;
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ptr::null_mut;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use windows_sys::Win32::Graphics::OpenGL::{glScissor, glViewport, wglDeleteContext, wglMakeCurrent};

/// The `EGLContext` of a context is a raw `Arc`. A thread that has the context current holds another reference.
pub(super) struct Context {
    raw: WglContext,
    pub major: i32,
    had_surface: AtomicBool,
    /// A one-pixel pbuffer, bound when EGL binds no surface. WGL needs a device context to make or bind a context.
    placeholder_pbuffer: Pbuffer,
}

/// A context with its draw and read pbuffers. These references delay their destruction until they are not current.
pub(super) type Binding = (Arc<Context>, [Option<Arc<Pbuffer>>; 2]);

thread_local! {
    /// Never dropped: a thread-local destructor would run under the loader's lock, where a driver must not be called.
    static CURRENT: ManuallyDrop<Cell<Option<Binding>>> = const { ManuallyDrop::new(Cell::new(None)) };
}

/// Returns the major version that an EGL attribute list asks for, and the list for `wglCreateContextAttribsARB`.
fn translate(api: Api, attributes: &[(i32, i32)]) -> Result<(i32, Vec<i32>), i32> {
    let is_desktop = api == Api::Desktop;
    let mut major = 1;
    let mut minor = 0;
    let mut flags = 0;
    let mut profile = wgl::CONTEXT_CORE_PROFILE_BIT_ARB;
    let mut list = Vec::new();
    for &(name, value) in attributes {
        match (name, value) {
            (egl::CONTEXT_MAJOR_VERSION, _) => major = value,
            (egl::CONTEXT_MINOR_VERSION, _) => minor = value,
            (egl::CONTEXT_OPENGL_PROFILE_MASK, _) if is_desktop => profile = value,
            // These flags have the same values in WGL.
            (egl::CONTEXT_FLAGS_KHR, 0..=7) if is_desktop || value <= wgl::CONTEXT_DEBUG_BIT_ARB => {
                flags |= value
            }
            (egl::CONTEXT_OPENGL_DEBUG, 0..=1) => flags |= value * wgl::CONTEXT_DEBUG_BIT_ARB,
            (egl::CONTEXT_OPENGL_FORWARD_COMPATIBLE, 0..=1) if is_desktop => {
                flags |= value * wgl::CONTEXT_FORWARD_COMPATIBLE_BIT_ARB;
            }
            (egl::CONTEXT_OPENGL_ROBUST_ACCESS | egl::CONTEXT_OPENGL_ROBUST_ACCESS_EXT, 0..=1) => {
                flags |= value * wgl::CONTEXT_ROBUST_ACCESS_BIT_ARB;
            }
            (
                egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY
                | egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT,
                egl::NO_RESET_NOTIFICATION | egl::LOSE_CONTEXT_ON_RESET,
            ) => {
                if value != egl::NO_RESET_NOTIFICATION {
                    list.extend([
                        wgl::CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB,
                        wgl::LOSE_CONTEXT_ON_RESET_ARB,
                    ]);
                }
            }
            // These have the same tokens in WGL.
            (egl::CONTEXT_OPENGL_NO_ERROR_KHR, 0..=1) | (egl::CONTEXT_RELEASE_BEHAVIOR_KHR, _) => {
                list.extend([name, value]);
            }
            _ => return Err(egl::BAD_ATTRIBUTE),
        }
    }
    list.extend([
        wgl::CONTEXT_MAJOR_VERSION_ARB,
        major,
        wgl::CONTEXT_MINOR_VERSION_ARB,
        minor,
        wgl::CONTEXT_FLAGS_ARB,
        flags,
    ]);
    if !is_desktop {
        list.extend([wgl::CONTEXT_PROFILE_MASK_ARB, wgl::CONTEXT_ES_PROFILE_BIT_EXT]);
    } else if (major, minor) >= (3, 2) {
        // Any other bit would ask for OpenGL ES.
        list.extend([
            wgl::CONTEXT_PROFILE_MASK_ARB,
            Some(profile).filter(|bit| matches!(bit, 1 | 2)).ok_or(egl::BAD_MATCH)?,
        ]);
    }
    list.push(0);
    Ok((major, list))
}

impl Context {
    pub fn new(
        device: Device,
        format: i32,
        api: Api,
        share: Option<&Self>,
        attributes: &[(i32, i32)],
    ) -> Result<Self, i32> {
        let (major, list) = translate(api, attributes)?;
        let placeholder_pbuffer = Pbuffer::new(device, format, [1, 1])?;
        let share = share.map_or(WglContext::NONE, |context| context.raw);
        // SAFETY: the device context and any shared context are live, and the list is terminated.
        let raw =
            unsafe { device.wgl.wglCreateContextAttribsARB(placeholder_pbuffer.dc, share, list.as_ptr()) };
        Ok(Self {
            raw: raw.some().ok_or(egl::BAD_MATCH)?,
            major,
            had_surface: false.into(),
            placeholder_pbuffer,
        })
    }

    fn bind(&self, device: Device, surfaces: &[Option<Arc<Pbuffer>>; 2]) -> Result<(), i32> {
        let [draw, read] =
            surfaces.each_ref().map(|surface| surface.as_deref().unwrap_or(&self.placeholder_pbuffer));
        if [draw.format, read.format] != [self.placeholder_pbuffer.format; 2] {
            return Err(egl::BAD_MATCH);
        }
        // SAFETY: the context and the pbuffers are live, and GL is called only once they are current.
        unsafe {
            if device.wgl.wglMakeContextCurrentARB(draw.dc, read.dc, self.raw) == 0 {
                return Err(egl::BAD_ALLOC);
            }
            // WGL sets the viewport and scissor at the first binding, which may have been to the one-pixel pbuffer.
            if surfaces[0].is_some() && !self.had_surface.swap(true, Ordering::Relaxed) {
                let [width, height] = draw.size;
                glViewport(0, 0, width, height);
                glScissor(0, 0, width, height);
            }
        }
        Ok(())
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: the context is ours, and no binding holds it any longer.
        unsafe { wglDeleteContext(self.raw.as_pointer()) };
    }
}

fn bind(device: Device, binding: Option<&Binding>) -> Result<(), i32> {
    match binding {
        Some((context, surfaces)) => context.bind(device, surfaces),
        None => {
            // SAFETY: a release names no object.
            unsafe { wglMakeCurrent(null_mut(), null_mut()) };
            Ok(())
        }
    }
}

pub(super) fn make_current(device: Device, new: Option<Binding>) -> Result<(), i32> {
    let old = CURRENT.with(|current| current.take());
    let bound = bind(device, new.as_ref());
    // After a failure WGL has no current context, whereas EGL must keep the previous one.
    if bound.is_err() {
        _ = bind(device, old.as_ref());
    }
    CURRENT.with(|current| current.set(if bound.is_ok() { new } else { old }));
    bound
}
