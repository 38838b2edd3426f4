//! Pbuffer surfaces, and binding them to textures.

use super::{Kind, Options, Surface, max_pbuffer_size};
use crate::attributes::AttributeList;
use crate::current;
use crate::error::Result;
use crate::session::Session;
use config_gen::Config;
use khronos::egl;
use std::sync::Arc;

impl Surface {
    pub fn pbuffer(session: &Arc<Session>, config: &Config, list: &AttributeList) -> Result<Self> {
        let options = Options::parse(session, config, Kind::Pbuffer, list)?;
        let size = options.size.unwrap_or_default();
        let size = if options.largest { size.overlap(max_pbuffer_size(config)) } else { size };
        Self::new(session, config, Kind::Pbuffer, options, size)
    }

    fn check_bindable(&self, buffer: i32) -> Result<()> {
        require!(self.kind == Kind::Pbuffer, egl::BAD_SURFACE, "only a pbuffer can be bound to a texture");
        require!(
            self.options.texture_format != egl::NO_TEXTURE,
            egl::BAD_MATCH,
            "the pbuffer has no EGL_TEXTURE_FORMAT"
        );
        require!(buffer == egl::BACK_BUFFER, egl::BAD_PARAMETER, "{buffer:#x} is not EGL_BACK_BUFFER");
        Ok(())
    }

    pub fn bind_texture(&self, buffer: i32) -> Result<()> {
        self.check_bindable(buffer)?;
        if !current::is_on(self.session.display) {
            return Ok(());
        }
        require!(
            !self.claim.is_another_threads(),
            egl::BAD_ACCESS,
            "the pbuffer is current on another thread"
        );
        let mut state = self.state.lock();
        // SAFETY: a context is current. Deleting the texture releases the pbuffer.
        let still_exists =
            |texture| texture == 0 || unsafe { self.session.host.host().gl.glIsTexture(texture) } != 0;
        require!(
            !state.texture.is_some_and(still_exists),
            egl::BAD_ACCESS,
            "the pbuffer is already bound to a texture"
        );
        state.texture = Some(state.buffer.bind_to_texture()?);
        Ok(())
    }

    pub fn release_texture(&self, buffer: i32) -> Result<()> {
        self.check_bindable(buffer)?;
        let mut state = self.state.lock();
        if state.texture.take().is_some() {
            state.buffer.release_from_texture();
        }
        Ok(())
    }
}
