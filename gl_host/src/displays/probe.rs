//! What only trying can tell about a host.

use crate::base::answers::Queries;
use crate::base::error::Result;
use crate::driver::binding::Api;
use crate::objects::context::RawContext;
use crate::objects::copiers::Purpose;
use crate::objects::pbuffer::Pbuffer;
use crate::rendering::display::HostDisplay;
use config_gen::{DeviceIdentity, Protection, Size};
use khronos::{ContextHandle, DisplayHandle, Handle, egl, gl};
use parking_lot::Mutex;

#[derive(Clone)]
pub(crate) struct Probed {
    pub renderer: String,
    pub identity: Option<DeviceIdentity>,
    /// The bits of `EGL_RENDERABLE_TYPE` that can be believed.
    pub apis: i32,
    pub srgb_pbuffers: bool,
    /// It takes a context of its own to ask, so only Mesa is asked. No other host needs them.
    pub protected_textures: bool,
    /// The longest side of a renderbuffer.
    pub max_side: i32,
}

/// Each display of the host is tried once in a process.
static KNOWN: Mutex<Vec<(DisplayHandle, Probed)>> = Mutex::new(Vec::new());

pub(crate) fn known(display: DisplayHandle) -> Option<Probed> {
    KNOWN.lock().iter().find(|(raw, _)| *raw == display).map(|(_, probed)| probed.clone())
}

pub(crate) fn run(display: &HostDisplay) -> Result<Probed> {
    let probed = probe(display)?;
    KNOWN.lock().push((display.raw(), probed.clone()));
    Ok(probed)
}

fn probe(display: &HostDisplay) -> Result<Probed> {
    let configs = &display.capabilities.configs;
    let ordinary = configs
        .iter()
        .position(|config| config.channels().is_8_bit() && config[egl::SAMPLES] == 0)
        .unwrap_or(0);
    let pbuffer =
        |extra: &[i32]| Pbuffer::new(&display.connection, display.configs[ordinary], Size::new(1, 1), extra);

    // Debian's Mesa 25 lists OpenGL ES 1 in every config, and is built without it.
    let es1_config = configs.iter().position(|config| config.has(egl::RENDERABLE_TYPE, egl::OPENGL_ES_BIT));
    let makes_es1 = |index: usize| {
        RawContext::new(&display.connection, Api::Es, display.configs[index], ContextHandle::NONE, &[])
            .is_ok()
    };
    let has_es1 = !display.capabilities.is_mesa() || es1_config.is_some_and(makes_es1);
    let apis = egl::OPENGL_BIT
        | egl::OPENGL_ES2_BIT
        | egl::OPENGL_ES3_BIT
        | if has_es1 { egl::OPENGL_ES_BIT } else { 0 };
    // Mesa 25 lists EGL_KHR_gl_colorspace on its offscreen platforms, and refuses it for every config.
    let srgb_pbuffers = display.capabilities.has("EGL_KHR_gl_colorspace")
        && pbuffer(&[egl::GL_COLORSPACE, egl::GL_COLORSPACE_SRGB]).is_ok();

    let target = pbuffer(&[])?;
    let protected_textures = display.capabilities.is_mesa()
        && display.capabilities.claims_protection()
        && display
            .copiers
            .make_of_es(display.configs[ordinary], target.raw)
            .is_ok_and(|copier| copier.protects_textures);
    let purpose = Purpose { config: display.configs[ordinary], protection: Protection::Off };
    display.copiers.run(purpose, target.raw, target.raw, |copier| {
        let gl = copier.gl();
        let mut identity = DeviceIdentity { device_uuid: [0; 16], driver_uuid: [0; 16] };
        // SAFETY: the copier's context is current, and a UUID has 16 bytes.
        unsafe {
            if copier.imports_memory {
                gl.glGetUnsignedBytei_vEXT(gl::DEVICE_UUID_EXT, 0, identity.device_uuid.as_mut_ptr());
                gl.glGetUnsignedBytevEXT(gl::DRIVER_UUID_EXT, identity.driver_uuid.as_mut_ptr());
            }
            let max_side = gl.integer(gl::MAX_RENDERBUFFER_SIZE) as i32;
            let renderer = gl.string(gl::RENDERER);
            Ok(Probed {
                renderer,
                identity: copier.imports_memory.then_some(identity),
                apis,
                srgb_pbuffers,
                protected_textures,
                max_side,
            })
        }
    })
}
