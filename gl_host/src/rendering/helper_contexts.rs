//! Helper contexts: blit contexts in the share group of one of the app's contexts. They make the objects that the API
//! of the app's context cannot make.

use super::blit::blit_and_finish;
use super::emulated_framebuffer::EmulatedFramebuffer;
use crate::base::error::Result;
use crate::driver::binding::Api;
use crate::objects::binding_point::BindingPoint;
use crate::objects::blit_context::BlitContext;
use crate::objects::blit_context_pool::{BlitContextPool, Compatibility};
use crate::objects::context::RawContext;
use crate::objects::storage::{Storage, StorageDesc};
use khronos::tables::GlFunctions;
use khronos::{SurfaceHandle, egl, gl};
use parking_lot::Mutex;

/// The helper contexts of one of the app's contexts. Each is made on first use.
pub(super) struct HelperContexts {
    desktop: Mutex<Option<BlitContext>>,
    es: Mutex<Option<BlitContext>>,
    /// The attributes of the app's context that must match within a share group.
    attributes: Vec<i32>,
}

impl HelperContexts {
    /// `attributes` are those of the app's context.
    pub fn new(attributes: &[i32]) -> Self {
        let has_to_agree = |pair: &&[i32]| pair[0] == egl::CONTEXT_OPENGL_NO_ERROR_KHR;
        Self {
            desktop: Mutex::default(),
            es: Mutex::default(),
            attributes: attributes.chunks(2).filter(has_to_agree).flatten().copied().collect(),
        }
    }
}

/// The helper contexts of an app's context that is bound to `pbuffer`, with all that is needed to make and run them.
pub(super) struct BoundHelpers<'a> {
    pub kept: &'a HelperContexts,
    pub context: &'a RawContext,
    pub blit_contexts: &'a BlitContextPool,
    pub compatibility: Compatibility,
    pub pbuffer: SurfaceHandle,
}

impl BoundHelpers<'_> {
    /// Makes a protected texture in the OpenGL ES helper. Only OpenGL ES can make one, though desktop GL can draw to
    /// it.
    pub fn protected_storage(&self, shape: StorageDesc) -> Result<Storage> {
        // SAFETY: the helper context is current, and a host whose emulated framebuffers are protected has such
        // textures.
        self.run(Api::Es, |gl| unsafe { Storage::protected(gl, shape) })
    }

    /// Makes the multisampled colour buffer for `image`, and fills it from the image. The desktop helper does this,
    /// because only desktop GL can blit into a multisampled buffer.
    pub fn samples_of(&self, image: &EmulatedFramebuffer) -> Result<Storage> {
        let shape = image.shape_of_samples();
        let protected = if image.protection.is_on() { Some(self.protected_storage(shape)?) } else { None };
        // SAFETY: the helper context is current, is of desktop GL, and is in the app's share group.
        self.run(Api::Desktop, |gl| unsafe {
            // sRGB conversion is enabled because of Mesa: once another context has drawn raw values to an sRGB
            // renderbuffer, it encodes the app's values (`Quirk::SRGB_STATE_CROSSES_CONTEXTS`).
            gl.glEnable(gl::FRAMEBUFFER_SRGB);
            let samples = protected.unwrap_or_else(|| Storage::unprotected(gl, shape));
            let blit = || image.with_bound(gl, BindingPoint::Read, || blit_and_finish(gl, image.size));
            samples.with_bound(gl, BindingPoint::Draw, blit);
            samples
        })
    }

    fn run<T>(&self, api: Api, work: impl FnOnce(&GlFunctions) -> T) -> Result<T> {
        let mut kept = match api {
            Api::Desktop => self.kept.desktop.lock(),
            Api::Es => self.kept.es.lock(),
        };
        let helper = match &mut *kept {
            Some(helper) => helper,
            None => kept.insert(self.blit_contexts.make_in_share_group(
                api,
                self.context,
                &self.kept.attributes,
                self.compatibility,
                self.pbuffer,
            )?),
        };
        helper.run(self.pbuffer, self.pbuffer, |helper| Ok(work(helper.gl())))
    }
}
