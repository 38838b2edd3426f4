//! Fences. Any thread may wait for one of EGL's, with no context, and GL's own allow neither. So making
//! a fence waits for the commands before it, and every fence is signalled from the start.

use super::{Driver, answer};
use crate::Handle;
use khronos::egl;
use khronos_egl::Boolean;
use windows_sys::Win32::Graphics::OpenGL::glFinish;

/// Fences have no state, so one handle serves them all.
const FENCE: Handle = 1;

pub(super) unsafe extern "system" fn create(_: &Driver, kind: i32, _list: *const i32) -> Handle {
    // SAFETY: the caller has a context current.
    unsafe { glFinish() };
    answer(if kind == egl::SYNC_FENCE { Ok(FENCE) } else { Err(egl::BAD_ATTRIBUTE) })
}

pub(super) extern "system" fn destroy(_: &Driver, _fence: Handle) -> Boolean {
    khronos_egl::TRUE
}

pub(super) extern "system" fn client_wait(_: &Driver, _fence: Handle, _flags: i32, _timeout: u64) -> i32 {
    egl::CONDITION_SATISFIED
}

pub(super) extern "system" fn server_wait(_: &Driver, _fence: Handle, _flags: i32) -> i32 {
    egl::TRUE
}

pub(super) extern "system" fn attribute(_: &Driver, _fence: Handle, name: i32, value: &mut i32) -> Boolean {
    *value = match name {
        egl::SYNC_TYPE => egl::SYNC_FENCE,
        egl::SYNC_STATUS => egl::SIGNALED,
        egl::SYNC_CONDITION => khronos_egl::SYNC_PRIOR_COMMANDS_COMPLETE,
        _ => return answer(Err(egl::BAD_ATTRIBUTE)),
    };
    khronos_egl::TRUE
}
