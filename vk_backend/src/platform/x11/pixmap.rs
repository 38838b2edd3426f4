//! The app's X pixmap.

use super::image::Image;
use super::link::{Link, x_id};
use super::requests::{Geometry, geometry_of};
use crate::base::error::{Error, ErrorKind, Result};
use crate::platform::window::Pixmap;
use config_gen::Size;
use khronos::NativePixmap;
use x11rb::protocol::xproto::{self, ConnectionExt, ImageFormat};

const BYTES_PER_PIXEL: usize = 4;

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
        let id = x_id(native);
        let is_window = link.connection()?.get_window_attributes(id).ok()?.reply().is_ok();
        if is_window {
            return None;
        }
        let Geometry { size, depth, .. } = geometry_of(link, id)?;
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
        let image = Image { size: self.size, depth: self.depth, bytes: pixels };
        image.put(&self.link, self.id).ok_or_else(|| no_pixmap(self.id))
    }
}
