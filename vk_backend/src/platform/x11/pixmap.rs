//! The app's X pixmap.

use super::geometry::{Geometry, geometry_of};
use super::link::{Link, is_broken};
use crate::base::error::{Error, ErrorKind, Result};
use crate::platform::window::Pixmap;
use config_gen::Size;
use khronos::{Handle, NativePixmap};
use x11rb::connection::{Connection, RequestConnection};
use x11rb::protocol::xproto::{self, ConnectionExt, CreateGCAux, ImageFormat};
use x11rb::xcb_ffi::XCBConnection;

const BYTES_PER_PIXEL: usize = 4;

/// More than the head of a `PutImage` request takes.
const REQUEST_HEAD_BYTES: usize = 64;

pub(super) struct X11Pixmap {
    link: Link,
    id: xproto::Pixmap,
    size: Size,
    depth: u8,
}

pub(super) fn no_pixmap(id: impl std::fmt::LowerHex) -> Error {
    Error::new(ErrorKind::BadPixmap, format!("{id:#x} is not an X pixmap"))
}

impl X11Pixmap {
    pub fn find(link: &Link, native: NativePixmap) -> Option<Self> {
        let id = u32::try_from(native.bits()).ok()?;
        let is_window = link.connection()?.get_window_attributes(id).ok()?.reply().is_ok();
        if is_window {
            return None;
        }
        let Geometry { size, depth } = geometry_of(link, id)?;
        Some(Self { link: link.clone(), id, size, depth })
    }

    fn get_image(&self) -> Option<Vec<u8>> {
        const ALL_PLANES: u32 = u32::MAX;
        let connection = self.link.connection()?;
        let width = self.size.width as u16;
        let height = self.size.height as u16;
        let cookie =
            connection.get_image(ImageFormat::Z_PIXMAP, self.id, 0, 0, width, height, ALL_PLANES).ok()?;
        let pixels = cookie.reply().ok()?.data;
        (pixels.len() == self.size.area() * BYTES_PER_PIXEL).then_some(pixels)
    }

    fn put_image(&self, pixels: &[u8]) -> Option<()> {
        let connection = self.link.connection()?;
        let context = connection.generate_id().ok()?;
        connection.create_gc(context, self.id, &CreateGCAux::new()).ok()?.ignore_error();
        let written = self.put_bands(&connection, context, pixels);
        connection.free_gc(context).ok()?.ignore_error();
        written
    }

    /// Sends as many rows at a time as fit in a request.
    fn put_bands(&self, connection: &XCBConnection, context: xproto::Gcontext, pixels: &[u8]) -> Option<()> {
        let width = self.size.width as u16;
        let row_bytes = usize::from(width) * BYTES_PER_PIXEL;
        let rows = (connection.maximum_request_bytes().saturating_sub(REQUEST_HEAD_BYTES) / row_bytes).max(1);
        for (index, band) in pixels.chunks(rows * row_bytes).enumerate() {
            let height = (band.len() / row_bytes) as u16;
            let top = (index * rows) as i16;
            let format = ImageFormat::Z_PIXMAP;
            let sent =
                connection.put_image(format, self.id, context, width, height, 0, top, 0, self.depth, band);
            sent.ok()?.check().ok()?;
        }
        if is_broken(connection) { None } else { Some(()) }
    }
}

impl Pixmap for X11Pixmap {
    fn size(&self) -> Size {
        self.size
    }

    fn depth(&self) -> u8 {
        self.depth
    }

    fn read(&self) -> Result<Vec<u8>> {
        let mut pixels = self.get_image().ok_or_else(|| no_pixmap(self.id))?;
        if self.depth < 32 {
            for pixel in pixels.chunks_exact_mut(BYTES_PER_PIXEL) {
                pixel[3] = u8::MAX;
            }
        }
        Ok(pixels)
    }

    fn write(&self, pixels: &[u8]) -> Result<()> {
        self.put_image(pixels).ok_or_else(|| no_pixmap(self.id))
    }
}
