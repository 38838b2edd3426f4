//! Sync objects.

use crate::Handle;
use crate::attributes::{Answer, AttributeList};
use crate::display::Display;
use crate::error::{Error, Result};
use crate::objects::new_handle;
use crate::sync::Sync;
use khronos::egl;
use khronos_egl::{Boolean, Int};
use std::sync::Arc;

fn find(display: Handle, sync: Handle) -> Result<Arc<Sync>> {
    Display::find(display)?.object(sync)
}

fn create(display: Handle, kind: Int, list: Result<AttributeList>, unknown_kind: Int) -> Result<Handle> {
    let display = Display::find(display)?;
    // Section 3.8.1.2 names this error for a display that is not initialised.
    let session = display.session().map_err(|error| Error { code: egl::BAD_DISPLAY, ..error })?;
    display.insert(&session, new_handle(), Sync::new(&session, kind, &list?, unknown_kind)?)
}

fn query<T: TryFrom<i32> + Default>(
    display: Handle,
    sync: Handle,
    name: Int,
    answer: Result<Answer<T>>,
) -> Result<()> {
    let (sync, answer) = (find(display, sync)?, answer?);
    sync.query(name).map(|value| answer.set(value.try_into().unwrap_or_default()))
}

entry_points! {
    core fn eglCreateSync(display: Handle, kind: Int, list: *const isize) -> Handle, about display, display =>
        create(display, kind, AttributeList::read(list), egl::BAD_PARAMETER);

    Display fn eglCreateSyncKHR(display: Handle, kind: Int, list: *const Int) -> Handle, about display, display =>
        create(display, kind, AttributeList::read(list), egl::BAD_ATTRIBUTE);

    Display fn eglCreateSync64KHR(display: Handle, kind: Int, list: *const isize) -> Handle, about display, display =>
        create(display, kind, AttributeList::read(list), egl::BAD_ATTRIBUTE);

    core fn eglDestroySync(display: Handle, sync: Handle) -> Boolean, about display, sync => Display::find(display)?.destroy::<Sync>(sync);

    Display fn eglDestroySyncKHR(display: Handle, sync: Handle) -> Boolean, about display, sync => Display::find(display)?.destroy::<Sync>(sync);

    core fn eglClientWaitSync(display: Handle, sync: Handle, flags: Int, timeout: u64) -> Int, about display, sync =>
        find(display, sync)?.client_wait(flags, timeout);

    Display fn eglClientWaitSyncKHR(display: Handle, sync: Handle, flags: Int, timeout: u64) -> Int, about display, sync =>
        find(display, sync)?.client_wait(flags, timeout);

    core fn eglWaitSync(display: Handle, sync: Handle, flags: Int) -> Boolean, about display, sync =>
        find(display, sync)?.server_wait(Display::find(display)?, flags);

    Display fn eglWaitSyncKHR(display: Handle, sync: Handle, flags: Int) -> Boolean, about display, sync =>
        find(display, sync)?.server_wait(Display::find(display)?, flags);

    core fn eglGetSyncAttrib(display: Handle, sync: Handle, name: Int, value: *mut isize) -> Boolean, about display, sync =>
        query(display, sync, name, Answer::at(value));

    Display fn eglGetSyncAttribKHR(display: Handle, sync: Handle, name: Int, value: *mut Int) -> Boolean, about display, sync =>
        query(display, sync, name, Answer::at(value));

    Display fn eglSignalSyncKHR(display: Handle, sync: Handle, mode: Int) -> Boolean, about display, sync => find(display, sync)?.signal(mode);

    Display fn eglDupNativeFenceFDANDROID(display: Handle, sync: Handle) -> Int, about display, sync, or |_| egl::NO_NATIVE_FENCE_FD_ANDROID =>
        find(display, sync)?.duplicate_fd();
}
