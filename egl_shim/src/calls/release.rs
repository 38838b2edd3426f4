//! The ways in which the app's context stops being current.
//!
//! A Vulkan driver may briefly make a context of its own current, and then make the app's current again. The app's
//! binding is only *suspended* meanwhile, so it can be restored even if its handles have been destroyed.

use crate::base::error::Result;
use crate::drawing::flush;
use crate::gl_calls::install;
use crate::load_mode::{LoadMode, vendor};
use crate::objects::current::Current;
use crate::objects::thread::{self, Thread};
use crate::system::caller;
use app_process::{exit, thread_exit};
use gl_host::{Api, Requester};
use khronos::{Boolean, Handle, Label};

/// Updates the thread's record of its binding, after the host has made the change.
#[inline]
pub(super) fn replace_current(thread: &Thread, new: Option<Current>) {
    if let Some(old) = &*thread.current.borrow() {
        old.release_claims(new.as_ref(), thread.id());
    }
    thread.suspended.set(None);
    if new.is_none() {
        thread.dirty_bits.clear_all();
    }
    let old = thread.current.replace(new);
    // The old binding is dropped with `current` not borrowed, since it may be the last owner of a whole session.
    drop(old);
}

/// Runs `change`, which leaves none of our contexts current. The app's binding is suspended if the requester is a
/// Vulkan driver, and released otherwise.
pub(super) fn unbind_app_context(
    thread: &Thread,
    requester: Requester,
    change: impl FnOnce() -> Result<()>,
) -> Result<()> {
    match requester {
        Requester::VulkanDriver => {
            let has_context = thread.current().is_some();
            let binding = gl_host::suspend_current();
            change()?;
            if has_context {
                thread.suspended.set(Some(binding));
            }
        }
        Requester::App => {
            if let Some(current) = thread.current() {
                flush::flush_or_log(&current);
            }
            change()?;
            replace_current(thread, None);
            exit::after_release();
        }
    }
    Ok(())
}

/// `eglMakeCurrent` with no context.
pub fn release(thread: &Thread) -> Result<()> {
    let may_be_driver = thread.forwarded.get().is_some() || app_process::is_nested();
    let requester = if may_be_driver { Requester::VulkanDriver } else { Requester::App };
    unbind_app_context(thread, requester, || {
        gl_host::release_current()?;
        install::uninstall();
        thread.forwarded.set(None);
        Ok(())
    })
}

/// `eglReleaseThread`. A Vulkan driver calls it when the driver is unloaded, and that must not release the app's
/// context.
pub fn release_thread(thread: &Thread) -> Result<Boolean> {
    if thread.belongs_to_glx() {
        reset_api_and_label(thread);
        return Ok(khronos::TRUE);
    }
    if !caller::is_vulkan() {
        release_apps_thread(thread)?;
        return Ok(khronos::TRUE);
    }
    let has_drivers_context =
        thread.forwarded.get().is_some_and(|(display, _)| display.requester == Requester::VulkanDriver);
    if has_drivers_context {
        release(thread)?;
    } else if vendor::libglvnd_has_current_context() {
        // libglvnd releases the app's context unless this call fails.
        return Ok(khronos::FALSE);
    }
    // libglvnd's `eglReleaseThread` resets its bound API to OpenGL ES even if we fail. Inside one of our calls,
    // `undo_nested_calls` restores it. Inside the app's own Vulkan call nothing can, so ours is reset to match.
    if LoadMode::of_process() == LoadMode::Vendor && !app_process::is_nested() {
        thread.api.set(Api::Es);
    }
    Ok(khronos::TRUE)
}

fn reset_api_and_label(thread: &Thread) {
    thread.api.set(Api::Es);
    thread.displaced_api.set(None);
    thread.label.set(Label::NONE);
}

fn release_apps_thread(thread: &Thread) -> Result<()> {
    release(thread)?;
    replace_current(thread, None);
    reset_api_and_label(thread);
    for host in gl_host::loaded_hosts() {
        // SAFETY: the call takes nothing, and no context of the host is current.
        unsafe { host.egl.eglReleaseThread() };
    }
    Ok(())
}

/// Arranges for a context that is left current to be released when its thread ends, so that other threads can bind it.
#[inline]
pub(super) fn arrange_release_at_thread_end(thread: &Thread) {
    if !thread.releases_at_thread_end.get() {
        thread.releases_at_thread_end.set(true);
        // An error is ignored, since an ending thread has no caller to report it to.
        thread_exit::run_when_this_thread_ends(|| _ = thread::with(release_apps_thread));
    }
}
