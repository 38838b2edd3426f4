//! The native part of a pixmap surface. Vulkan has no pixmaps, so pixels are copied at each point where EGL orders GL's
//! drawing with the window system's.

use super::in_use::InUse;
use crate::base::error::Result;
use gl_host::{Framebuffer, readback};
use vk_backend::platform::Pixmap;

pub struct PixmapSurface {
    pixmap: Box<dyn Pixmap>,
    /// The pixmap's and the buffer's pixels at the last copy. If one has not changed since, it is not copied over the
    /// other.
    native_pixels: Vec<u8>,
    buffer_pixels: Vec<u8>,
    /// `None` in GLX, where a pixmap can have any number of surfaces, and can be freed before them.
    in_use: Option<InUse>,
}

impl PixmapSurface {
    pub fn new(pixmap: Box<dyn Pixmap>, in_use: Option<InUse>) -> Self {
        Self { pixmap, native_pixels: Vec::new(), buffer_pixels: Vec::new(), in_use }
    }

    pub fn load(&mut self, buffer: &Framebuffer) -> Result<()> {
        let pixels = match self.pixmap.read() {
            Err(_) if self.in_use.is_none() => return Ok(()),
            read => read?,
        };
        if pixels != self.native_pixels {
            readback::fill_from_bgra(buffer, &pixels)?;
            self.buffer_pixels = readback::to_bgra(buffer)?;
            self.native_pixels = pixels;
        }
        Ok(())
    }

    pub fn store(&mut self, buffer: &Framebuffer) -> Result<()> {
        let pixels = readback::to_bgra(buffer)?;
        if pixels != self.buffer_pixels {
            self.native_pixels = match self.pixmap.write(&pixels).and_then(|()| self.pixmap.read()) {
                Err(_) if self.in_use.is_none() => return Ok(()),
                read => read?,
            };
            self.buffer_pixels = pixels;
        }
        Ok(())
    }
}
