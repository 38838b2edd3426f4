//! Sync objects.

use super::call::Call;
use crate::base::attribute_list::{AttributeList, Items};
use crate::base::error::Result;
use crate::base::handles::new_handle;
use crate::base::out_params;
use crate::calls::syncs;
use crate::objects::display::Display;
use crate::objects::sync::Sync;
use khronos::{Attrib, Boolean, DisplayHandle, Int, SyncHandle, egl, signatures};

/// # Safety
/// `list` must be null or terminated, and any OpenCL event or file descriptor in it must be valid.
unsafe fn add_sync(
    display: DisplayHandle,
    kind: Int,
    list: impl Into<Items>,
    unknown_kind: Int,
) -> Result<SyncHandle> {
    let display = Display::find(display)?;
    // Section 3.8.1 names this error for a display that is not initialised.
    let session = display.session().map_err(|error| error.with_code(egl::BAD_DISPLAY))?;
    // SAFETY: the caller's promise is passed on.
    let sync = unsafe { syncs::create(&session, kind, AttributeList::new(list), unknown_kind) }?;
    display.insert(&session, new_handle(), sync)
}

/// EGL 1.5, section 3.8.1.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn eglCreateSync(
    display: DisplayHandle,
    kind: Int,
    list: *const Attrib,
) -> SyncHandle {
    let call = Call::on_display(signatures::eglCreateSync, (display, kind, list));
    call.run(|| {
        // SAFETY: the app vouches for its list, and for what is in it.
        unsafe { add_sync(display, kind, list, egl::BAD_PARAMETER) }
    })
}

/// `EGL_KHR_fence_sync`
pub unsafe extern "system" fn eglCreateSyncKHR(
    display: DisplayHandle,
    kind: Int,
    list: *const Int,
) -> SyncHandle {
    let call = Call::on_display(signatures::eglCreateSyncKHR, (display, kind, list));
    call.run(|| {
        // SAFETY: the app vouches for its list, and for what is in it.
        unsafe { add_sync(display, kind, list, egl::BAD_ATTRIBUTE) }
    })
}

/// `EGL_KHR_cl_event2`
pub unsafe extern "system" fn eglCreateSync64KHR(
    display: DisplayHandle,
    kind: Int,
    list: *const Attrib,
) -> SyncHandle {
    let call = Call::on_display(signatures::eglCreateSync64KHR, (display, kind, list));
    call.run(|| {
        // SAFETY: the app vouches for its list, and for what is in it.
        unsafe { add_sync(display, kind, list, egl::BAD_ATTRIBUTE) }
    })
}

/// EGL 1.5, section 3.8.1.
#[unsafe(no_mangle)]
pub extern "system" fn eglDestroySync(display: DisplayHandle, sync: SyncHandle) -> Boolean {
    let call = Call::on_display(signatures::eglDestroySync, (display, sync)).about(sync);
    call.run(|| {
        Display::find(display)?.remove::<Sync>(sync)?.wake_waiters();
        Ok(())
    })
}

/// `EGL_KHR_fence_sync`
pub extern "system" fn eglDestroySyncKHR(display: DisplayHandle, sync: SyncHandle) -> Boolean {
    let call = Call::on_display(signatures::eglDestroySyncKHR, (display, sync)).about(sync);
    call.run(|| {
        Display::find(display)?.remove::<Sync>(sync)?.wake_waiters();
        Ok(())
    })
}

/// EGL 1.5, section 3.8.1.
#[unsafe(no_mangle)]
pub extern "system" fn eglClientWaitSync(
    display: DisplayHandle,
    sync: SyncHandle,
    flags: Int,
    timeout: u64,
) -> Int {
    let call = Call::on_display(signatures::eglClientWaitSync, (display, sync, flags, timeout)).about(sync);
    call.cancellation_point().run(|| {
        let sync = Display::find(display)?.object::<Sync>(sync)?;
        syncs::client_wait(&sync, flags, timeout)
    })
}

/// `EGL_KHR_fence_sync`
pub extern "system" fn eglClientWaitSyncKHR(
    display: DisplayHandle,
    sync: SyncHandle,
    flags: Int,
    timeout: u64,
) -> Int {
    let call =
        Call::on_display(signatures::eglClientWaitSyncKHR, (display, sync, flags, timeout)).about(sync);
    call.cancellation_point().run(|| {
        let sync = Display::find(display)?.object::<Sync>(sync)?;
        syncs::client_wait(&sync, flags, timeout)
    })
}

/// EGL 1.5, section 3.8.1.
#[unsafe(no_mangle)]
pub extern "system" fn eglWaitSync(display: DisplayHandle, sync: SyncHandle, flags: Int) -> Boolean {
    let call = Call::on_display(signatures::eglWaitSync, (display, sync, flags)).about(sync);
    call.run(|| {
        let sync = Display::find(display)?.object::<Sync>(sync)?;
        syncs::server_wait(display, &sync, flags)
    })
}

/// `EGL_KHR_wait_sync`
pub extern "system" fn eglWaitSyncKHR(display: DisplayHandle, sync: SyncHandle, flags: Int) -> Int {
    let call = Call::on_display(signatures::eglWaitSyncKHR, (display, sync, flags)).about(sync);
    call.run(|| {
        let sync = Display::find(display)?.object::<Sync>(sync)?;
        syncs::server_wait(display, &sync, flags)?;
        Ok(egl::TRUE)
    })
}

/// EGL 1.5, section 3.8.1.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn eglGetSyncAttrib(
    display: DisplayHandle,
    sync: SyncHandle,
    name: Int,
    value: *mut Attrib,
) -> Boolean {
    let call = Call::on_display(signatures::eglGetSyncAttrib, (display, sync, name, value)).about(sync);
    call.run(|| {
        let sync = Display::find(display)?.object::<Sync>(sync)?;
        out_params::check_not_null(value)?;
        let found = sync.query(name)?;
        // SAFETY: the app has room for the answer.
        unsafe { out_params::write(value, found as Attrib) }
    })
}

/// `EGL_KHR_fence_sync`
pub unsafe extern "system" fn eglGetSyncAttribKHR(
    display: DisplayHandle,
    sync: SyncHandle,
    name: Int,
    value: *mut Int,
) -> Boolean {
    let call = Call::on_display(signatures::eglGetSyncAttribKHR, (display, sync, name, value)).about(sync);
    call.run(|| {
        let sync = Display::find(display)?.object::<Sync>(sync)?;
        out_params::check_not_null(value)?;
        let found = sync.query(name)?;
        // SAFETY: the app has room for the answer.
        unsafe { out_params::write(value, found) }
    })
}

/// `EGL_KHR_reusable_sync`
pub extern "system" fn eglSignalSyncKHR(display: DisplayHandle, sync: SyncHandle, status: Int) -> Boolean {
    let call = Call::on_display(signatures::eglSignalSyncKHR, (display, sync, status)).about(sync);
    call.run(|| Display::find(display)?.object::<Sync>(sync)?.signal(status))
}

/// `EGL_ANDROID_native_fence_sync`
pub extern "system" fn eglDupNativeFenceFDANDROID(display: DisplayHandle, sync: SyncHandle) -> Int {
    let call = Call::on_display(signatures::eglDupNativeFenceFDANDROID, (display, sync)).about(sync);
    call.run_or(
        |_| egl::NO_NATIVE_FENCE_FD_ANDROID,
        || Display::find(display)?.object::<Sync>(sync)?.duplicate_fd(),
    )
}
