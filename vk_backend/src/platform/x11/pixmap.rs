//! The app's X pixmap.

use super::image::Image;
use super::screen::visuals_of;
use super::server_connection::{AppConnection, ServerConnection, x_id};
use crate::base::error::{Error, ErrorKind, Result};
use crate::platform::window::{DmaBuf, DmaBufPlane, Pixmap};
use config_gen::{PixelFormat, Size};
use drm::buffer::{DrmFourcc, DrmModifier};
use khronos::NativePixmap;
use x11rb::connection::Connection;
use x11rb::protocol::dri3::ConnectionExt as _;
use x11rb::protocol::xproto::{self, ConnectionExt, ImageFormat};
use x11rb::xcb_ffi::XCBConnection;

const BYTES_PER_PIXEL: usize = 4;

pub(super) struct X11Pixmap {
    connection: AppConnection,
    id: xproto::Pixmap,
    size: Size,
    depth: u8,
}

pub(super) fn no_pixmap(id: impl std::fmt::LowerHex) -> Error {
    Error::new(ErrorKind::BadPixmap, format!("{id:#x} is not an X pixmap"))
}

/// DRI3 1.2 added the request that gives all of a pixmap's planes. X.Org has had it since 1.20.
pub(super) fn can_export(connection: &XCBConnection) -> bool {
    let version = connection.dri3_query_version(1, 2).ok().and_then(|cookie| cookie.reply().ok());
    version.is_some_and(|version| (version.major_version, version.minor_version) >= (1, 2))
}

/// The DRM format of a pixmap of this depth. A pixmap has no visual, and at depth 30 servers differ in the order of the
/// channels, so the order is taken from the server's visuals.
fn fourcc_of(connection: &XCBConnection, depth: u8) -> Option<DrmFourcc> {
    let mut visuals = connection.setup().roots.iter().flat_map(visuals_of);
    match depth {
        8 => Some(DrmFourcc::R8),
        16 => Some(DrmFourcc::Rgb565),
        24 => Some(DrmFourcc::Xrgb8888),
        30 if visuals.any(|(visual, _)| visual.pixels == Some(PixelFormat::Rgb10A2)) => {
            Some(DrmFourcc::Xbgr2101010)
        }
        30 => Some(DrmFourcc::Xrgb2101010),
        32 => Some(DrmFourcc::Argb8888),
        _ => None,
    }
}

impl X11Pixmap {
    pub fn find(server_connection: &ServerConnection, native: NativePixmap) -> Option<Self> {
        let id = x_id(native);
        let app_connection = AppConnection::of(server_connection)?;
        let connection = app_connection.get()?;
        let is_window = connection.get_window_attributes(id).ok()?.reply().is_ok();
        let geometry = connection.get_geometry(id).ok()?.reply().ok().filter(|_| !is_window)?;
        let size = Size::new(geometry.width.into(), geometry.height.into());
        Some(Self { connection: app_connection, id, size, depth: geometry.depth })
    }

    fn get_image(&self) -> Option<Vec<u8>> {
        const ALL_PLANES: u32 = u32::MAX;
        let connection = self.connection.get()?;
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
        self.connection
            .get()
            .and_then(|connection| image.put(connection, self.id))
            .ok_or_else(|| no_pixmap(self.id))
    }

    fn export(&self) -> Result<DmaBuf> {
        let refusal = |why: &str| Error::new(ErrorKind::BadPixmap, format!("pixmap {:#x} {why}", self.id));
        let connection = self.connection.get().ok_or_else(|| no_pixmap(self.id))?;
        let fourcc = fourcc_of(connection, self.depth)
            .ok_or_else(|| refusal(&format!("has depth {}, which no image has", self.depth)))?;
        let reply = connection.dri3_buffers_from_pixmap(self.id).ok().and_then(|cookie| cookie.reply().ok());
        let reply = reply.ok_or_else(|| refusal("is not in memory that the X server can share"))?;
        let planes = reply.buffers.into_iter().zip(reply.offsets).zip(reply.strides);
        Ok(DmaBuf {
            fourcc: fourcc as u32,
            modifier: Some(reply.modifier).filter(|&modifier| DrmModifier::Invalid != modifier),
            planes: planes.map(|((file, offset), stride)| DmaBufPlane { file, offset, stride }).collect(),
        })
    }
}
