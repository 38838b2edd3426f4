//! Asks the size of a window or pixmap.
//!
//! Each swap asks, and a steady frame allocates nothing. x11rb allocates for every request, so this one goes to
//! libxcb directly, and x11rb only reads the reply.

use super::link::Link;
use crate::base::library::library;
use config_gen::Size;
use std::ffi::c_void;
use std::ptr::null_mut;
use x11rb::protocol::xproto::{Drawable, GetGeometryReply};
use x11rb::x11_utils::TryParse;

type Cookie = u32;
type Reply = [u8; 32];

library!(Xcb = "libxcb.so.1" {
    fn xcb_get_geometry(*mut c_void, Drawable) -> Cookie;
    fn xcb_get_geometry_reply(*mut c_void, Cookie, *mut *mut c_void) -> *mut Reply;
});

pub(super) struct Geometry {
    pub size: Size,
    pub depth: u8,
}

/// None if there is no such drawable, or the connection is broken.
pub(super) fn geometry_of(link: &Link, drawable: Drawable) -> Option<Geometry> {
    let xcb = Xcb::get().ok()?;
    let connection = link.raw();
    let mut error = null_mut();
    // SAFETY: the connection is open. XCB mallocs a whole reply or an error, and both are ours to free.
    let bytes = unsafe {
        let cookie = (xcb.xcb_get_geometry)(connection, drawable);
        let reply = (xcb.xcb_get_geometry_reply)(connection, cookie, &mut error);
        let bytes = reply.as_ref().copied();
        libc::free(reply.cast());
        libc::free(error);
        bytes?
    };
    let (reply, _) = GetGeometryReply::try_parse(&bytes).ok()?;
    Some(Geometry { size: Size::new(reply.width.into(), reply.height.into()), depth: reply.depth })
}
