//! WGL's contexts, as EGL contexts.

use super::config::Config;
use super::pbuffer::Pbuffer;
use super::{Driver, answer, pairs};
use crate::context::BOUND_API;
use crate::{Api, Handle};
use khronos::egl;
use khronos_egl::Boolean;
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ptr::null_mut;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use windows_sys::Win32::Graphics::OpenGL::{glScissor, glViewport, wglDeleteContext, wglMakeCurrent};

const MAJOR_VERSION: i32 = 0x2091;
const MINOR_VERSION: i32 = 0x2092;
const FLAGS: i32 = 0x2094;
const PROFILE_MASK: i32 = 0x9126;
const RESET_NOTIFICATION_STRATEGY: i32 = 0x8256;
const LOSE_CONTEXT_ON_RESET: i32 = 0x8252;
const CORE_PROFILE_BIT: i32 = 1;
const ES_PROFILE_BIT: i32 = 4;

/// The bits of `EGL_CONTEXT_FLAGS_KHR`, which are WGL's too.
const DEBUG_BIT: i32 = 1;
const FORWARD_COMPATIBLE_BIT: i32 = 2;
const ROBUST_ACCESS_BIT: i32 = 4;

/// An EGL handle to one is an `Arc`, which a thread's binding shares.
pub(super) struct Context {
    raw: Handle,
    major: i32,
    had_surface: AtomicBool,
    /// WGL makes a context for a device context, and binds none without one.
    stand_in: Pbuffer,
}

/// What is current is destroyed only once it no longer is.
type Binding = (Arc<Context>, [Option<Arc<Pbuffer>>; 2]);

thread_local! {
    /// A destructor would run under the loader's lock, where a driver must not be called.
    static CURRENT: ManuallyDrop<Cell<Option<Binding>>> = const { ManuallyDrop::new(Cell::new(None)) };
}

/// The major version that a list asks for, and the list for `wglCreateContextAttribsARB`.
fn translate(api: Api, attributes: &[(i32, i32)]) -> Result<(i32, Vec<i32>), i32> {
    let is_desktop = api == Api::Desktop;
    let mut major = 1;
    let mut minor = 0;
    let mut flags = 0;
    let mut profile = CORE_PROFILE_BIT;
    let mut list = Vec::new();
    for &(name, value) in attributes {
        match (name, value) {
            (egl::CONTEXT_MAJOR_VERSION, _) => major = value,
            (egl::CONTEXT_MINOR_VERSION, _) => minor = value,
            (egl::CONTEXT_OPENGL_PROFILE_MASK, _) if is_desktop => profile = value,
            (egl::CONTEXT_FLAGS_KHR, 0..=7) if is_desktop || value <= DEBUG_BIT => flags |= value,
            (egl::CONTEXT_OPENGL_DEBUG, 0..=1) => flags |= value * DEBUG_BIT,
            (egl::CONTEXT_OPENGL_FORWARD_COMPATIBLE, 0..=1) if is_desktop => {
                flags |= value * FORWARD_COMPATIBLE_BIT;
            }
            (egl::CONTEXT_OPENGL_ROBUST_ACCESS | egl::CONTEXT_OPENGL_ROBUST_ACCESS_EXT, 0..=1) => {
                flags |= value * ROBUST_ACCESS_BIT;
            }
            (
                egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY
                | egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT,
                egl::NO_RESET_NOTIFICATION | khronos_egl::LOSE_CONTEXT_ON_RESET,
            ) => {
                if value != egl::NO_RESET_NOTIFICATION {
                    list.extend([RESET_NOTIFICATION_STRATEGY, LOSE_CONTEXT_ON_RESET]);
                }
            }
            // These have the same tokens in WGL.
            (egl::CONTEXT_OPENGL_NO_ERROR_KHR, 0..=1) | (egl::CONTEXT_RELEASE_BEHAVIOR_KHR, _) => {
                list.extend([name, value]);
            }
            _ => return Err(egl::BAD_ATTRIBUTE),
        }
    }
    list.extend([MAJOR_VERSION, major, MINOR_VERSION, minor, FLAGS, flags]);
    if !is_desktop {
        list.extend([PROFILE_MASK, ES_PROFILE_BIT]);
    } else if (major, minor) >= (3, 2) {
        // Any other bit would ask for OpenGL ES.
        list.extend([PROFILE_MASK, Some(profile).filter(|bit| matches!(bit, 1 | 2)).ok_or(egl::BAD_MATCH)?]);
    }
    list.push(0);
    Ok((major, list))
}

impl Context {
    /// `share` is zero or a live WGL context.
    pub fn new(
        driver: &Driver,
        format: i32,
        api: Api,
        share: Handle,
        attributes: &[(i32, i32)],
    ) -> Result<Self, i32> {
        let (major, list) = translate(api, attributes)?;
        let stand_in = Pbuffer::new(driver, format, [1, 1])?;
        // SAFETY: the device context is live, and the list is terminated.
        match unsafe { driver.wgl.wglCreateContextAttribsARB(stand_in.dc, share, list.as_ptr()) } {
            0 => Err(egl::BAD_MATCH),
            raw => Ok(Self { raw, major, had_surface: false.into(), stand_in }),
        }
    }

    fn bind(&self, driver: &Driver, surfaces: &[Option<Arc<Pbuffer>>; 2]) -> Result<(), i32> {
        let [draw, read] = surfaces.each_ref().map(|own| own.as_deref().unwrap_or(&self.stand_in));
        if [draw.format, read.format] != [self.stand_in.format; 2] {
            return Err(egl::BAD_MATCH);
        }
        // SAFETY: the context and the pbuffers are live, and GL is called only once they are current.
        unsafe {
            if driver.wgl.wglMakeContextCurrentARB(draw.dc, read.dc, self.raw) == 0 {
                return Err(egl::BAD_ALLOC);
            }
            // WGL sets these at the first binding, which may have been to the stand-in.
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
        unsafe { wglDeleteContext(self.raw as _) };
    }
}

/// # Safety
/// `handle` must be null, or a live handle from `Arc::into_raw`.
unsafe fn share<T>(handle: *const T) -> Option<Arc<T>> {
    // SAFETY: the handle's own count is left as it was.
    (!handle.is_null()).then(|| Arc::clone(&ManuallyDrop::new(unsafe { Arc::from_raw(handle) })))
}

/// The choice is kept in `BOUND_API`, as for any host.
pub(super) extern "system" fn bind_api(_api: i32) -> Boolean {
    khronos_egl::TRUE
}

pub(super) unsafe extern "system" fn create(
    driver: &Driver,
    config: Option<&Config>,
    share: Option<&Context>,
    list: *const i32,
) -> Handle {
    let api = if BOUND_API.get() == egl::OPENGL_API { Api::Desktop } else { Api::Es };
    // SAFETY: the caller's list is terminated.
    let attributes = unsafe { pairs(list) };
    let context = config.ok_or(egl::BAD_CONFIG).and_then(|config| {
        Context::new(driver, config.format, api, share.map_or(0, |own| own.raw), &attributes)
    });
    answer(context.map(|context| Arc::into_raw(Arc::new(context)) as Handle))
}

pub(super) unsafe extern "system" fn destroy(_: &Driver, context: *const Context) -> Boolean {
    // SAFETY: the handle came from `create`, and the caller gives it up.
    drop(unsafe { Arc::from_raw(context) });
    khronos_egl::TRUE
}

pub(super) extern "system" fn query(_: &Driver, context: &Context, name: i32, value: &mut i32) -> Boolean {
    *value = context.major;
    answer(if name == egl::CONTEXT_CLIENT_VERSION { Ok(khronos_egl::TRUE) } else { Err(egl::BAD_ATTRIBUTE) })
}

pub(super) unsafe extern "system" fn make_current(
    driver: &Driver,
    draw: *const Pbuffer,
    read: *const Pbuffer,
    context: *const Context,
) -> Boolean {
    // SAFETY: the caller's handles are null or live.
    let new = unsafe { share(context).map(|context| (context, [share(draw), share(read)])) };
    let bind = |binding: &Option<Binding>| match binding {
        Some((context, surfaces)) => context.bind(driver, surfaces),
        None => {
            // SAFETY: a release names no object.
            unsafe { wglMakeCurrent(null_mut(), null_mut()) };
            Ok(())
        }
    };
    let old = CURRENT.with(|current| current.take());
    let bound = bind(&new);
    // A failure leaves WGL with no context, and EGL with the one that it had.
    if bound.is_err() {
        _ = bind(&old);
    }
    CURRENT.with(|current| current.set(if bound.is_ok() { new } else { old }));
    answer(bound.map(|()| khronos_egl::TRUE))
}
