//! Pixmap surfaces and `eglCopyBuffers`. Vulkan has no pixmaps, so pixels are copied at each point where
//! EGL orders GL's drawing with the window system's.

use super::{Kind, NativeInUse, Options, Surface};
use crate::attributes::AttributeList;
use crate::error::Result;
use crate::session::Session;
use crate::{Handle, current};
use config_gen::{Config, Platform};
use khronos::egl;
use std::sync::Arc;
use vk_backend::platform::Pixmap;

pub(super) struct PixmapState {
    pixmap: Box<dyn Pixmap>,
    /// Each side as it was at the last copy. A side that has not changed is not copied over the other.
    native_pixels: Vec<u8>,
    buffer_pixels: Vec<u8>,
}

impl Surface {
    pub fn pixmap(
        session: &Arc<Session>,
        config: &Config,
        native: Handle,
        list: &AttributeList,
    ) -> Result<Self> {
        // EGL_KHR_platform_wayland names an error of its own.
        require!(session.platform != Platform::Wayland, egl::BAD_PARAMETER, "Wayland has no pixmaps");
        let pixmap = session.pixmap(native)?;
        let options = Options::parse(session, config, Kind::Pixmap, list)?;
        require!(
            config.renders_to_pixmap(pixmap.depth()),
            egl::BAD_MATCH,
            "config {} does not fit a pixmap of depth {}",
            config.id(),
            pixmap.depth()
        );
        let in_use = NativeInUse::claim(session, native)?;
        let mut surface = Self::new(session, config, Kind::Pixmap, options, pixmap.size())?;
        let state = surface.state.get_mut();
        state.pixmap = Some(PixmapState { pixmap, native_pixels: Vec::new(), buffer_pixels: Vec::new() });
        state.native = Some(in_use);
        Ok(surface)
    }

    pub(super) fn load_pixmap(&self) -> Result<()> {
        let super::State { pixmap: Some(own), buffer, .. } = &mut *self.state.lock() else { return Ok(()) };
        let pixels = own.pixmap.read()?;
        if pixels != own.native_pixels {
            buffer.fill_from_bgra(&pixels)?;
            (own.native_pixels, own.buffer_pixels) = (pixels, buffer.to_bgra()?);
        }
        Ok(())
    }

    pub fn store_pixmap(&self) -> Result<()> {
        let super::State { pixmap: Some(own), buffer, .. } = &mut *self.state.lock() else { return Ok(()) };
        let pixels = buffer.to_bgra()?;
        if pixels != own.buffer_pixels {
            own.pixmap.write(&pixels)?;
            (own.native_pixels, own.buffer_pixels) = (own.pixmap.read()?, pixels);
        }
        Ok(())
    }

    pub fn copy_to_pixmap(&self, native: Handle) -> Result<()> {
        self.check_is_drawn_to()?;
        require!(
            !self.options.protected && !self.options.opaque,
            egl::BAD_ACCESS,
            "a protected or opaque surface cannot be copied"
        );
        let (pixmap, state) = (self.session.pixmap(native)?, self.state.lock());
        let (size, channels) = (state.buffer.size(), self.channels);
        require!(
            pixmap.size() == size && pixmap.depth() >= 24 && channels.is_8_bit(),
            egl::BAD_MATCH,
            "a {size} buffer of {channels} does not fit a {} pixmap of depth {}",
            pixmap.size(),
            pixmap.depth()
        );
        Ok(pixmap.write(&state.buffer.to_bgra()?)?)
    }

    pub(super) fn check_is_drawn_to(&self) -> Result<()> {
        require!(
            current::peek(|current| current.draws_to(self)) == Some(true),
            egl::BAD_SURFACE,
            "the surface is not this thread's draw surface"
        );
        Ok(())
    }
}
