//! `eglBindTexImage` and `eglReleaseTexImage`.

use crate::base::error::{Result, error};
use crate::objects::surface::options::Kind;
use crate::objects::surface::state::Surface;
use crate::objects::thread;
use khronos::egl;

fn check_bindable(surface: &Surface, buffer: i32) -> Result<()> {
    if surface.kind != Kind::Pbuffer {
        return Err(error!(egl::BAD_SURFACE, "only a pbuffer can be bound to a texture"));
    }
    if surface.options.texture_format == egl::NO_TEXTURE {
        return Err(error!(egl::BAD_MATCH, "the pbuffer has no EGL_TEXTURE_FORMAT"));
    }
    if buffer != egl::BACK_BUFFER {
        return Err(error!(egl::BAD_PARAMETER, "{buffer:#x} is not EGL_BACK_BUFFER"));
    }
    Ok(())
}

pub fn bind(surface: &Surface, buffer: i32) -> Result<()> {
    check_bindable(surface, buffer)?;
    if !thread::has_context_of(surface.session.display) {
        return Ok(());
    }
    if surface.claim.is_held_by_other_than(thread::id()) {
        return Err(error!(egl::BAD_ACCESS, "the pbuffer is current on another thread"));
    }
    let mut state = surface.state.lock();
    // Deleting the texture releases the pbuffer. The default texture cannot be deleted.
    if let Some(texture) = state.texture {
        // SAFETY: a context is current.
        let still_exists =
            texture == 0 || unsafe { surface.session.host.host().gl.glIsTexture(texture) } != 0;
        if still_exists {
            return Err(error!(egl::BAD_ACCESS, "the pbuffer is already bound to a texture"));
        }
    }
    state.texture = Some(gl_host::texture::bind(&state.buffer)?);
    Ok(())
}

pub fn release(surface: &Surface, buffer: i32) -> Result<()> {
    check_bindable(surface, buffer)?;
    let mut state = surface.state.lock();
    if state.texture.is_some() {
        state.texture = None;
        gl_host::texture::release(&state.buffer);
    }
    Ok(())
}
