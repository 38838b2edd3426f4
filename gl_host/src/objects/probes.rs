//! Probes: facts about a host that can only be found by trying. Making a context takes a software driver 15 ms or more,
//! so a probe runs only when its answer is needed. `ProbeCache` keeps its answers for the life of the process.

use super::binding_point::BindingPoint;
use super::blit_context_pool::{BlitContextPool, Compatibility};
use super::context::RawContext;
use super::image::Image;
use super::pbuffer::Pbuffer;
use super::profiles::Profiles;
use super::storage::Storage;
use crate::base::error::{Error, Result};
use crate::base::growing_list::GrowingList;
use crate::base::queries::Queries;
use crate::driver::binding::Api;
use crate::driver::connection::Connection;
use config_gen::{DeviceIdentity, Es1, Protection, Size};
use khronos::tables::GlFunctions;
use khronos::{ConfigHandle, ContextHandle, DisplayHandle, Handle, egl, gl};
use std::sync::{Arc, OnceLock};

/// What GL says of the device.
pub struct RendererInfo {
    pub renderer: String,
    /// The device and driver UUIDs. Present if the host can import memory.
    pub identity: Option<DeviceIdentity>,
    pub imports_semaphores: bool,
    /// The longest side of a renderbuffer.
    pub max_side: u32,
}

/// The answers for one display of the host.
pub(crate) struct ProbeCache {
    display: DisplayHandle,
    pub es1: CachedProbe<Es1>,
    pub details: CachedProbe<RendererInfo>,
    pub protects_textures: CachedProbe<bool>,
    pub profiles: CachedProbe<Profiles>,
}

static PROBE_CACHES: GrowingList<ProbeCache> = GrowingList::empty();

impl ProbeCache {
    pub fn of(display: DisplayHandle) -> &'static Self {
        let nothing = || Self {
            display,
            es1: CachedProbe::open(),
            details: CachedProbe::open(),
            protects_textures: CachedProbe::open(),
            profiles: CachedProbe::open(),
        };
        PROBE_CACHES.find_or_add(|known| known.display == display, nothing)
    }
}

pub(crate) struct CachedProbe<T>(OnceLock<T>);

impl<T> CachedProbe<T> {
    fn open() -> Self {
        Self(OnceLock::new())
    }

    /// Returns the cached answer, or runs `probe`. No lock is held during the probe, because a forked child could
    /// inherit it. A failure is not cached.
    pub fn get_or_try(&self, probe: impl FnOnce() -> Result<T>) -> Result<&T> {
        if let Some(answer) = self.0.get() {
            return Ok(answer);
        }
        let answer = probe()?;
        Ok(self.0.get_or_init(|| answer))
    }
}

/// Tries to make an OpenGL ES 1 context. Debian's Mesa 25 and 26 list OpenGL ES 1 in every config, but are built
/// without it (`Quirk::ES1_IS_ONLY_LISTED`).
pub(crate) fn es1(connection: &Arc<Connection>) -> Result<Es1> {
    let configs = connection.pbuffer_configs()?;
    let listing = configs.iter().find(|(_, config)| config.has(egl::RENDERABLE_TYPE, egl::OPENGL_ES_BIT));
    let is_made = listing.is_some_and(|&(config, _)| {
        RawContext::new(connection, Api::Es, config, ContextHandle::NONE, &[]).is_ok()
    });
    Ok(if is_made { Es1::AsListed } else { Es1::Missing })
}

/// Queries the device through a blit context, which stays in the pool for later use.
pub(crate) fn details(connection: &Arc<Connection>, blit_contexts: &BlitContextPool) -> Result<RendererInfo> {
    let config = ordinary_config(connection)?;
    let target = Pbuffer::new(connection, config, Size::new(1, 1), &[])?;
    blit_contexts.run(
        Compatibility { config, protection: Protection::Off },
        target.raw,
        target.raw,
        |blit_context| {
            let gl = blit_context.gl();
            // SAFETY: the blit context's context is current.
            unsafe {
                Ok(RendererInfo {
                    renderer: gl.string(gl::RENDERER),
                    identity: blit_context.imports_memory.then(|| identity_of_current(gl)),
                    imports_semaphores: blit_context.imports_semaphores,
                    max_side: gl.integer(gl::MAX_RENDERBUFFER_SIZE),
                })
            }
        },
    )
}

/// # Safety
/// A context that can import memory must be current.
pub(crate) unsafe fn identity_of_current(gl: &GlFunctions) -> DeviceIdentity {
    let mut identity = DeviceIdentity { device_uuid: [0; 16], driver_uuid: [0; 16] };
    // SAFETY: the context has these calls, and a UUID has 16 bytes.
    unsafe {
        gl.glGetUnsignedBytei_vEXT(gl::DEVICE_UUID_EXT, 0, identity.device_uuid.as_mut_ptr());
        gl.glGetUnsignedBytevEXT(gl::DRIVER_UUID_EXT, identity.driver_uuid.as_mut_ptr());
    }
    identity
}

/// Uses an OpenGL ES context, because Mesa lists `GL_EXT_protected_textures` only there, and the ordinary blit context
/// is desktop GL.
pub(crate) fn protects_textures(
    connection: &Arc<Connection>,
    blit_contexts: &BlitContextPool,
) -> Result<bool> {
    let config = ordinary_config(connection)?;
    let target = Pbuffer::new(connection, config, Size::new(1, 1), &[])?;
    Ok(blit_contexts.make_of_es(config, target.raw).is_ok_and(|blit_context| blit_context.protects_textures))
}

/// Succeeds if an EGLImage of this format makes a complete framebuffer.
pub(crate) fn render_to_image(
    connection: &Arc<Connection>,
    blit_contexts: &BlitContextPool,
    format: u32,
) -> Result<()> {
    let config = ordinary_config(connection)?;
    let size = Size::new(1, 1);
    let target = Pbuffer::new(connection, config, size, &[])?;
    blit_contexts.run(
        Compatibility { config, protection: Protection::Off },
        target.raw,
        target.raw,
        |blit_context| {
            let image = Image::of_new_texture(blit_context, format, size, Protection::Off, || ())?;
            let gl = blit_context.gl();
            // SAFETY: the blit context's context is current, and the image is live.
            let status = unsafe {
                let colours = Storage::renderbuffer_of(gl, &image);
                let status = colours
                    .with_bound(gl, BindingPoint::Draw, || gl.glCheckFramebufferStatus(gl::DRAW_FRAMEBUFFER));
                colours.delete(gl);
                status
            };
            if status != gl::FRAMEBUFFER_COMPLETE {
                return Err(Error::new(egl::BAD_MATCH, "the host cannot render to this format"));
            }
            Ok(())
        },
    )
}

/// Tries to make an sRGB pbuffer, which needs no context. Mesa 25 lists `EGL_KHR_gl_colorspace` on its offscreen
/// platforms, but refuses sRGB for every config (`Quirk::NO_SRGB_PBUFFERS`).
pub(crate) fn has_srgb_pbuffers(connection: &Arc<Connection>) -> Result<bool> {
    let srgb = [egl::GL_COLORSPACE, egl::GL_COLORSPACE_SRGB];
    Ok(Pbuffer::new(connection, ordinary_config(connection)?, Size::new(1, 1), &srgb).is_ok())
}

pub(crate) fn profiles(connection: &Arc<Connection>) -> Result<Profiles> {
    Profiles::probe(connection, ordinary_config(connection)?)
}

fn ordinary_config(connection: &Connection) -> Result<ConfigHandle> {
    let configs = connection.pbuffer_configs()?;
    let ordinary =
        configs.iter().find(|(_, config)| config.channels().is_8_bit() && config[egl::SAMPLES] == 0);
    match ordinary.or(configs.first()) {
        Some(&(config, _)) => Ok(config),
        None => Err(Error::new(egl::NOT_INITIALIZED, "the host has no config with pbuffers")),
    }
}
