//! Sends pixels to a window or pixmap through the app's connection.

use super::server_connection::is_broken;
use config_gen::Size;
use x11rb::connection::{Connection, RequestConnection};
use x11rb::protocol::xproto::{self, ConnectionExt, CreateGCAux, ImageFormat};
use x11rb::xcb_ffi::XCBConnection;

/// An upper bound on the size of a `PutImage` request's header.
const REQUEST_HEAD_BYTES: usize = 64;

/// Pixels in a drawable's own format, top row first, with each row padded to four bytes.
#[derive(Clone, Copy)]
pub(super) struct Image<'a> {
    pub size: Size,
    pub depth: u8,
    pub bytes: &'a [u8],
}

impl Image<'_> {
    /// Sends the image, and waits until the server has it. Returns `None` if the drawable is gone.
    pub fn put(self, connection: &XCBConnection, drawable: xproto::Drawable) -> Option<()> {
        let context = connection.generate_id().ok()?;
        connection.create_gc(context, drawable, &CreateGCAux::new()).ok()?.ignore_error();
        let written = self.put_bands(connection, drawable, context);
        connection.free_gc(context).ok()?.ignore_error();
        written
    }

    /// Sends as many rows at a time as fit in a request.
    fn put_bands(
        self,
        connection: &XCBConnection,
        drawable: xproto::Drawable,
        context: xproto::Gcontext,
    ) -> Option<()> {
        let width = self.size.width as u16;
        let row_bytes = self.bytes.len() / self.size.height as usize;
        let rows = (connection.maximum_request_bytes().saturating_sub(REQUEST_HEAD_BYTES) / row_bytes).max(1);
        for (index, band) in self.bytes.chunks(rows * row_bytes).enumerate() {
            let height = (band.len() / row_bytes) as u16;
            let top = (index * rows) as i16;
            let format = ImageFormat::Z_PIXMAP;
            let sent =
                connection.put_image(format, drawable, context, width, height, 0, top, 0, self.depth, band);
            sent.ok()?.check().ok()?;
        }
        if is_broken(connection) { None } else { Some(()) }
    }
}
