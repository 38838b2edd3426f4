//! The requests that every frame makes.
//!
//! A steady frame allocates nothing. x11rb allocates for every request, so these go to libxcb directly, and x11rb
//! only reads the reply.

use super::link::Link;
use crate::base::library::library;
use config_gen::Size;
use quiet_pipes::QuietPipes;
use std::ffi::c_void;
use std::ptr::null_mut;
use x11rb::protocol::xproto::{Drawable, GetGeometryReply};
use x11rb::x11_utils::TryParse;

/// A request's number on its connection.
pub(super) type Cookie = u32;
type Reply = [u8; 32];

library!(Xcb = "libxcb.so.1" {
    fn xcb_get_geometry(*mut c_void, Drawable) -> Cookie;
    fn xcb_get_geometry_reply(*mut c_void, Cookie, *mut *mut c_void) -> *mut Reply;
    fn xcb_intern_atom(*mut c_void, u8, u16, *const u8) -> Cookie;
    fn xcb_intern_atom_reply(*mut c_void, Cookie, *mut *mut c_void) -> *mut Reply;
    fn xcb_no_operation(*mut c_void) -> Cookie;
});

pub(super) struct Geometry {
    pub size: Size,
    pub depth: u8,
    pub request: Cookie,
}

/// None if there is no such drawable, or the connection is broken.
pub(super) fn geometry_of(link: &Link, drawable: Drawable) -> Option<Geometry> {
    let xcb = Xcb::get().ok()?;
    let _quiet = QuietPipes::begin();
    let connection = link.raw();
    let mut error = null_mut();
    // SAFETY: the connection is open. XCB mallocs a whole reply or an error, and both are ours to free.
    let (request, bytes) = unsafe {
        let cookie = (xcb.xcb_get_geometry)(connection, drawable);
        let reply = (xcb.xcb_get_geometry_reply)(connection, cookie, &mut error);
        let bytes = reply.as_ref().copied();
        libc::free(reply.cast());
        libc::free(error);
        (cookie, bytes?)
    };
    let (reply, _) = GetGeometryReply::try_parse(&bytes).ok()?;
    Some(Geometry { size: Size::new(reply.width.into(), reply.height.into()), depth: reply.depth, request })
}

/// Waits until the server has dealt with all earlier requests.
///
/// It asks for an atom with a long name, which does not exist. After a request of less than 16 KiB, the X.Org server
/// shrinks the connection's buffer, and then has to fault the pages in again for the next frame that comes through it.
pub(super) fn long_round_trip(link: &Link) {
    const ONLY_IF_IT_EXISTS: u8 = 1;
    static NAME: [u8; 1 << 14] = [0; _];
    let Ok(xcb) = Xcb::get() else { return };
    let _quiet = QuietPipes::begin();
    let connection = link.raw();
    let mut error = null_mut();
    // SAFETY: the connection is open, and the name is this long. The reply or the error is ours to free.
    unsafe {
        let cookie = (xcb.xcb_intern_atom)(connection, ONLY_IF_IT_EXISTS, NAME.len() as u16, NAME.as_ptr());
        libc::free((xcb.xcb_intern_atom_reply)(connection, cookie, &mut error).cast());
        libc::free(error);
    }
}

/// Uses up the connection's next request number, with no wait for the server.
pub(super) fn next_request(link: &Link) -> Option<Cookie> {
    let xcb = Xcb::get().ok()?;
    // Xlib sends what it has buffered first.
    let _quiet = QuietPipes::begin();
    // SAFETY: the connection is open.
    Some(unsafe { (xcb.xcb_no_operation)(link.raw()) })
}
