//! The few X requests that vkegl makes.
//!
//! They go through XCB even for an Xlib display: that needs no `XInitThreads`, and an error comes back
//! to us rather than to a handler that ends the app. Each swap makes one, so none of them allocates.

use crate::platform::library::library;
use config_gen::Size;
use std::ffi::{CStr, c_char, c_void};
use std::ptr::{null, null_mut};

pub(super) const TRUE_COLOR: u8 = 4;
const INPUT_OUTPUT: u16 = 1;
const Z_PIXMAP: u8 = 2;

type Raw = *mut c_void;
type Cookie = u32;

#[repr(C)]
pub(super) struct Cursor<T> {
    data: *const T,
    remaining: i32,
    index: i32,
}

#[repr(C)]
pub(super) struct RawScreen {
    root: u32,
    _unused: [u32; 7],
    root_visual: u32,
    _flags: [u8; 2],
    root_depth: u8,
}

#[repr(C)]
pub(super) struct Depth {
    depth: u8,
    _pad: u8,
    visual_count: u16,
    _more_pad: u32,
}

#[repr(C)]
pub(super) struct VisualType {
    id: u32,
    class: u8,
    _unused: [u8; 3],
    red_mask: u32,
    _other_masks: [u32; 3],
}

/// Every reply starts with these 32 bytes, and `length` words follow them.
#[repr(C)]
#[derive(Clone, Copy)]
pub(super) struct Reply {
    _kind: u8,
    depth: u8,
    _sequence: u16,
    length: u32,
    body: [u16; 12],
}

library!(Xcb = "libxcb.so.1" {
    fn xcb_connect(*const c_char, *mut i32) -> Raw;
    fn xcb_connection_has_error(Raw) -> i32;
    fn xcb_create_colormap_checked(Raw, u8, u32, u32, u32) -> Cookie;
    fn xcb_create_gc_checked(Raw, u32, u32, u32, *const u32) -> Cookie;
    fn xcb_create_window_checked(Raw, u8, u32, u32, i16, i16, u16, u16, u16, u16, u32, u32, *const u32) -> Cookie;
    fn xcb_depth_next(*mut Cursor<Depth>);
    fn xcb_depth_visuals(*const Depth) -> *const VisualType;
    fn xcb_destroy_window_checked(Raw, u32) -> Cookie;
    fn xcb_discard_reply(Raw, Cookie);
    fn xcb_disconnect(Raw);
    fn xcb_flush(Raw) -> i32;
    fn xcb_free_colormap_checked(Raw, u32) -> Cookie;
    fn xcb_free_gc_checked(Raw, u32) -> Cookie;
    fn xcb_generate_id(Raw) -> u32;
    fn xcb_get_file_descriptor(Raw) -> i32;
    fn xcb_get_geometry(Raw, u32) -> Cookie;
    fn xcb_get_image(Raw, u8, u32, i16, i16, u16, u16, u32) -> Cookie;
    fn xcb_get_input_focus(Raw) -> Cookie;
    fn xcb_get_maximum_request_length(Raw) -> u32;
    fn xcb_get_setup(Raw) -> *const c_void;
    fn xcb_get_window_attributes(Raw, u32) -> Cookie;
    fn xcb_poll_for_queued_event(Raw) -> *mut c_void;
    fn xcb_put_image_checked(Raw, u8, u32, u32, u16, u16, i16, i16, u8, u8, u32, *const u8) -> Cookie;
    fn xcb_query_extension(Raw, u16, *const u8) -> Cookie;
    fn xcb_request_check(Raw, Cookie) -> *mut c_void;
    fn xcb_screen_allowed_depths_iterator(*const RawScreen) -> Cursor<Depth>;
    fn xcb_screen_next(*mut Cursor<RawScreen>);
    fn xcb_setup_roots_iterator(*const c_void) -> Cursor<RawScreen>;
    fn xcb_wait_for_reply(Raw, Cookie, *mut *mut c_void) -> *mut Reply;
});

#[derive(Clone, Copy)]
pub(super) struct Visual {
    pub id: u32,
    pub depth: u8,
}

#[derive(Clone, Copy)]
pub(super) struct Screen {
    pub root: u32,
    pub opaque: Visual,
    pub with_alpha: Option<Visual>,
}

/// An XCB connection that is open, though perhaps broken. XCB is safe to use from any thread.
#[derive(Clone, Copy)]
pub(super) struct Connection {
    xcb: &'static Xcb,
    raw: usize,
}

/// A connection that we opened.
pub(super) struct OwnedConnection(pub Connection);

impl OwnedConnection {
    /// Connects to a display, or to `DISPLAY`, and gives its default screen too.
    pub fn open(name: Option<&CStr>) -> Result<(Self, i32), String> {
        let xcb = Xcb::get()?;
        let mut screen = 0;
        let own = Self(Connection {
            xcb,
            // SAFETY: the name is null or a C string. Even a failure gives a connection, to be disconnected.
            raw: unsafe { (xcb.xcb_connect)(name.map_or(null(), CStr::as_ptr), &mut screen) } as usize,
        });
        match own.0.is_broken() {
            true => Err(format!(
                "no X server answers at DISPLAY={:?}",
                std::env::var_os("DISPLAY").unwrap_or_default()
            )),
            false => Ok((own, screen)),
        }
    }
}

impl Drop for OwnedConnection {
    fn drop(&mut self) {
        // SAFETY: the connection is ours, and all that used it held this owner.
        unsafe { (self.0.xcb.xcb_disconnect)(self.0.raw()) };
    }
}

impl Connection {
    /// # Safety
    /// `raw` must be an `xcb_connection_t` that stays open while this is used.
    pub unsafe fn borrow(xcb: &'static Xcb, raw: usize) -> Self {
        Self { xcb, raw }
    }

    pub fn raw(self) -> Raw {
        self.raw as Raw
    }

    pub fn is_broken(self) -> bool {
        // SAFETY: the connection is open.
        unsafe { (self.xcb.xcb_connection_has_error)(self.raw()) != 0 }
    }

    pub fn fd(self) -> i32 {
        // SAFETY: the connection is open.
        unsafe { (self.xcb.xcb_get_file_descriptor)(self.raw()) }
    }

    pub fn screen(self, number: i32) -> Option<Screen> {
        let xcb = self.xcb;
        if self.is_broken() {
            return None;
        }
        // SAFETY: the cursors walk the connection's setup data, and are read only while items remain.
        unsafe {
            let mut screens = (xcb.xcb_setup_roots_iterator)((xcb.xcb_get_setup)(self.raw()));
            if !(0..screens.remaining).contains(&number) {
                return None;
            }
            for _ in 0..number {
                (xcb.xcb_screen_next)(&mut screens);
            }
            let screen = &*screens.data;
            let mut depths = (xcb.xcb_screen_allowed_depths_iterator)(screen);
            let mut visuals = Vec::new();
            while depths.remaining > 0 {
                let depth = &*depths.data;
                let all =
                    std::slice::from_raw_parts((xcb.xcb_depth_visuals)(depth), depth.visual_count.into());
                let usual = all.iter().filter(|own| own.class == TRUE_COLOR && own.red_mask == 0xFF_0000);
                visuals.extend(usual.map(|own| Visual { id: own.id, depth: depth.depth }));
                (xcb.xcb_depth_next)(&mut depths);
            }
            visuals.sort_by_key(|visual| visual.id != screen.root_visual);
            let of_depth = |depth| visuals.iter().copied().find(|visual| visual.depth == depth);
            let root = Visual { id: screen.root_visual, depth: screen.root_depth };
            Some(Screen { root: screen.root, opaque: of_depth(24).unwrap_or(root), with_alpha: of_depth(32) })
        }
    }

    /// Waits for a reply, and passes `read` its head and the bytes after that. None if there was an error.
    fn reply<T>(self, cookie: Cookie, read: impl FnOnce(&Reply, &[u8]) -> T) -> Option<T> {
        let mut error = null_mut();
        // SAFETY: the connection is open. XCB mallocs a reply as long as its head says, or an error.
        unsafe {
            let reply = (self.xcb.xcb_wait_for_reply)(self.raw(), cookie, &mut error);
            let result = reply.as_ref().map(|head| {
                read(head, std::slice::from_raw_parts(reply.add(1).cast(), head.length as usize * 4))
            });
            libc::free(reply.cast());
            libc::free(error);
            result
        }
    }

    /// Waits for the server to carry out a request, and says whether it succeeded.
    fn check(self, cookie: Cookie) -> bool {
        // SAFETY: the connection is open, and XCB mallocs any error.
        let error = unsafe { (self.xcb.xcb_request_check)(self.raw(), cookie) };
        // SAFETY: the error is ours to free.
        unsafe { libc::free(error) };
        error.is_null() && !self.is_broken()
    }

    /// The size and depth of a window or pixmap.
    pub fn geometry(self, drawable: u32) -> Option<(Size, u8)> {
        // SAFETY: the connection is open.
        let cookie = unsafe { (self.xcb.xcb_get_geometry)(self.raw(), drawable) };
        self.reply(cookie, |reply, _| (Size::new(reply.body[4].into(), reply.body[5].into()), reply.depth))
    }

    /// Whether this is a window that has pixels, or none if it is no window.
    pub fn window_has_pixels(self, window: u32) -> Option<bool> {
        // SAFETY: the connection is open.
        let cookie = unsafe { (self.xcb.xcb_get_window_attributes)(self.raw(), window) };
        self.reply(cookie, |reply, _| reply.body[2] == INPUT_OUTPUT)
    }

    pub fn has_extension(self, name: &str) -> bool {
        // SAFETY: the connection is open, and the name is as long as the request says.
        let cookie = unsafe { (self.xcb.xcb_query_extension)(self.raw(), name.len() as u16, name.as_ptr()) };
        self.reply(cookie, |reply, _| reply.body[0].to_ne_bytes()[0] != 0) == Some(true)
    }

    pub fn round_trip(self) {
        // SAFETY: the connection is open.
        self.reply(unsafe { (self.xcb.xcb_get_input_focus)(self.raw()) }, |_, _| ());
    }

    /// Errors of the driver's requests pile up as events on a connection that no one else reads.
    pub fn discard_events(self) {
        while let Some(event) =
            // SAFETY: the connection is open, and XCB mallocs each event.
            std::ptr::NonNull::new(unsafe { (self.xcb.xcb_poll_for_queued_event)(self.raw()) })
        {
            // SAFETY: the event is ours to free.
            unsafe { libc::free(event.as_ptr()) };
        }
    }

    pub fn get_image(self, drawable: u32, size: Size) -> Option<Vec<u8>> {
        // SAFETY: the connection is open.
        let cookie = unsafe {
            (self.xcb.xcb_get_image)(
                self.raw(),
                Z_PIXMAP,
                drawable,
                0,
                0,
                size.width as u16,
                size.height as u16,
                !0,
            )
        };
        self.reply(cookie, |_, pixels| pixels.to_vec())
    }

    /// `pixels` holds whole rows of four bytes a pixel.
    pub fn put_image(self, drawable: u32, width: u32, depth: u8, pixels: &[u8]) -> bool {
        let xcb = self.xcb;
        let raw = self.raw();
        let row = width as usize * 4;
        // SAFETY: the connection is open, and each request is given the length of its own rows.
        unsafe {
            let rows =
                (((xcb.xcb_get_maximum_request_length)(raw) as usize * 4).saturating_sub(64) / row).max(1);
            let gc = (xcb.xcb_generate_id)(raw);
            (xcb.xcb_discard_reply)(raw, (xcb.xcb_create_gc_checked)(raw, gc, drawable, 0, null()));
            let written = pixels.chunks(rows * row).enumerate().all(|(index, band)| {
                let height = (band.len() / row) as u16;
                let top = (index * rows) as i16;
                let length = band.len() as u32;
                self.check((xcb.xcb_put_image_checked)(
                    raw,
                    Z_PIXMAP,
                    drawable,
                    gc,
                    width as u16,
                    height,
                    0,
                    top,
                    0,
                    depth,
                    length,
                    band.as_ptr(),
                ))
            });
            (xcb.xcb_discard_reply)(raw, (xcb.xcb_free_gc_checked)(raw, gc));
            written
        }
    }
}

/// A window that is never mapped.
pub(super) struct HiddenWindow {
    connection: Connection,
    pub id: u32,
    colormap: u32,
}

impl HiddenWindow {
    pub fn new(connection: Connection, root: u32, visual: Visual) -> Option<Self> {
        const BORDER_PIXEL_AND_COLORMAP: u32 = 1 << 3 | 1 << 13;
        let xcb = connection.xcb;
        let raw = connection.raw();
        // SAFETY: the connection is open, and there is a value for each bit of the mask.
        unsafe {
            let own =
                Self { connection, id: (xcb.xcb_generate_id)(raw), colormap: (xcb.xcb_generate_id)(raw) };
            (xcb.xcb_discard_reply)(
                raw,
                (xcb.xcb_create_colormap_checked)(raw, 0, own.colormap, root, visual.id),
            );
            let mask = BORDER_PIXEL_AND_COLORMAP;
            let values = [0, own.colormap];
            let cookie = (xcb.xcb_create_window_checked)(
                raw,
                visual.depth,
                own.id,
                root,
                0,
                0,
                1,
                1,
                0,
                INPUT_OUTPUT,
                visual.id,
                mask,
                values.as_ptr(),
            );
            connection.check(cookie).then_some(own)
        }
    }
}

impl Drop for HiddenWindow {
    fn drop(&mut self) {
        let xcb = self.connection.xcb;
        let raw = self.connection.raw();
        // SAFETY: the connection is open, since a probe ends before eglInitialize returns.
        unsafe {
            (xcb.xcb_discard_reply)(raw, (xcb.xcb_destroy_window_checked)(raw, self.id));
            (xcb.xcb_discard_reply)(raw, (xcb.xcb_free_colormap_checked)(raw, self.colormap));
            (xcb.xcb_flush)(raw);
        }
    }
}
