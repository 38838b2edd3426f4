//! Asks an X server which GPU it runs on.

use super::xcb::Connection;
use crate::platform::library::library;
use std::ffi::c_void;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};

library!(Dri3 = "libxcb-dri3.so.0" {
    fn xcb_dri3_open(*mut c_void, u32, u32) -> u32;
    fn xcb_dri3_open_reply(*mut c_void, u32, *mut *mut c_void) -> *mut OpenReply;
    fn xcb_dri3_open_reply_fds(*mut c_void, *mut OpenReply) -> *const i32;
});

/// The start of the reply.
#[repr(C)]
pub(super) struct OpenReply {
    _kind: u8,
    file_count: u8,
}

/// The number of the DRM node that the server opens for the clients of a screen.
pub(super) fn device_number(connection: Connection, root: u32) -> Option<libc::dev_t> {
    const ANY_PROVIDER: u32 = 0;
    // A request of an extension that the server lacks would end the connection.
    if !connection.has_extension("DRI3") {
        return None;
    }
    let dri3 = Dri3::get().ok()?;
    let raw = connection.raw();
    let mut error = std::ptr::null_mut();
    // SAFETY: the connection is open. XCB mallocs the reply or the error, and the reply's file is ours.
    unsafe {
        let reply =
            (dri3.xcb_dri3_open_reply)(raw, (dri3.xcb_dri3_open)(raw, root, ANY_PROVIDER), &mut error);
        let has_file = !reply.is_null() && (*reply).file_count == 1;
        let node = has_file.then(|| OwnedFd::from_raw_fd(*(dri3.xcb_dri3_open_reply_fds)(raw, reply)));
        libc::free(reply.cast());
        libc::free(error);
        let node = node?;
        let mut status = std::mem::zeroed::<libc::stat>();
        (libc::fstat(node.as_raw_fd(), &mut status) == 0).then_some(status.st_rdev)
    }
}
