//! Where errors go besides `eglGetError`: the log, and the callback of `EGL_KHR_debug`.

use crate::attributes::{AttributeList, boolean, unknown};
use crate::context::Context;
use crate::display::Display;
use crate::error::{Error, Result};
use crate::surface::Surface;
use crate::sync::Sync;
use crate::{Handle, thread};
use gl_host::Image;
use khronos::egl;
use parking_lot::Mutex;
use std::ffi::{CStr, CString, c_char};
use std::sync::atomic::Ordering;

pub type Callback = unsafe extern "system" fn(i32, *const c_char, i32, Handle, Handle, *const c_char);

#[derive(Clone, Copy)]
struct Control {
    callback: Option<Callback>,
    /// For critical errors, errors, warnings and information.
    enabled: [bool; 4],
}

const INITIAL: Control = Control { callback: None, enabled: [true, true, false, false] };

static CONTROL: Mutex<Control> = Mutex::new(INITIAL);

fn position(kind: i32) -> Result<usize> {
    let kinds = [
        egl::DEBUG_MSG_CRITICAL_KHR,
        egl::DEBUG_MSG_ERROR_KHR,
        egl::DEBUG_MSG_WARN_KHR,
        egl::DEBUG_MSG_INFO_KHR,
    ];
    kinds.iter().position(|&own| own == kind).ok_or_else(|| unknown(kind, "debug output"))
}

pub fn control(callback: Option<Callback>, list: &AttributeList) -> Result<()> {
    let mut control = CONTROL.lock();
    let mut enabled = control.enabled;
    for (name, value) in list.narrow()? {
        enabled[position(name)?] = boolean(name, value)?;
    }
    *control = if callback.is_some() { Control { callback, enabled } } else { INITIAL };
    Ok(())
}

pub fn query(name: i32) -> Result<isize> {
    let control = *CONTROL.lock();
    match name {
        egl::DEBUG_CALLBACK_KHR => Ok(control.callback.map_or(0, |callback| callback as usize as isize)),
        _ => Ok(control.enabled[position(name)?].into()),
    }
}

pub fn set_label(display: Handle, kind: i32, object: Handle, label: Handle) -> Result<()> {
    if kind == egl::OBJECT_THREAD_KHR {
        thread::with(|thread| thread.label.set(label));
        return Ok(());
    }
    let display = Display::find(display)?;
    match kind {
        egl::OBJECT_DISPLAY_KHR => {
            require!(object == display.handle(), egl::BAD_PARAMETER, "{object:#x} is not the display");
            display.label.store(label, Ordering::Relaxed);
            Ok(())
        }
        egl::OBJECT_CONTEXT_KHR => display.set_label::<Context>(object, label),
        egl::OBJECT_SURFACE_KHR => display.set_label::<Surface>(object, label),
        egl::OBJECT_IMAGE_KHR => display.set_label::<Image>(object, label),
        egl::OBJECT_SYNC_KHR => display.set_label::<Sync>(object, label),
        _ => Err(error!(egl::BAD_PARAMETER, "{kind:#x} is not a kind of object")),
    }
}

/// `subject` is the call's display and primary object. With none, the primary object is the thread.
#[cold]
pub fn announce(call: &CStr, subject: Option<(Handle, Handle)>, error: &Error) {
    crate::settings::settings();
    let is_critical = [egl::BAD_ALLOC, egl::CONTEXT_LOST].contains(&error.code);
    let level = match (error.is_routine, is_critical) {
        (true, _) => log::Level::Info,
        (_, true) => log::Level::Error,
        _ => log::Level::Warn,
    };
    log::log!(level, "{}: {}: {}", call.to_string_lossy(), error.name(), error.cause);

    let Control { callback, enabled } = *CONTROL.lock();
    let (kind, is_enabled) = if is_critical {
        (egl::DEBUG_MSG_CRITICAL_KHR, enabled[0])
    } else {
        (egl::DEBUG_MSG_ERROR_KHR, enabled[1])
    };
    if let Some(callback) = callback.filter(|_| is_enabled) {
        let thread_label = thread::with(|thread| thread.label.get());
        let label = subject.map_or(thread_label, |(display, object)| {
            Display::look_up(display).map_or(0, |own| own.label_of(object))
        });
        let message = CString::new(error.cause.replace('\0', "")).unwrap_or_default();
        // SAFETY: the app gave a function of this type, and the strings outlive the call.
        unsafe { callback(error.code, call.as_ptr(), kind, thread_label, label, message.as_ptr()) };
    }
}
