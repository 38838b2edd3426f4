//! Blit contexts that share the objects of one context of the app's, to make those that its own API cannot.

use super::blit::blit_and_finish;
use super::emulated_framebuffer::EmulatedFramebuffer;
use crate::base::error::Result;
use crate::driver::binding::Api;
use crate::objects::blit_context::BlitContext;
use crate::objects::blit_context_pool::{BlitContextPool, Purpose};
use crate::objects::context::RawContext;
use crate::objects::side::Side;
use crate::objects::storage::{Shape, Storage};
use khronos::tables::GlFunctions;
use khronos::{SurfaceHandle, egl, gl};
use parking_lot::Mutex;

/// What a context keeps. Each blit context is made on first need.
pub(super) struct HelperContexts {
    desktop: Mutex<Option<BlitContext>>,
    es: Mutex<Option<BlitContext>>,
    /// Those in which contexts that share have to agree.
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

/// The partners of a context that is bound to `pbuffer`.
pub(super) struct BoundHelpers<'a> {
    pub kept: &'a HelperContexts,
    pub context: &'a RawContext,
    pub blit_contexts: &'a BlitContextPool,
    pub purpose: Purpose,
    pub pbuffer: SurfaceHandle,
}

impl BoundHelpers<'_> {
    /// Only OpenGL ES makes protected textures, though desktop GL can draw to them.
    pub fn protected_storage(&self, shape: Shape) -> Result<Storage> {
        // SAFETY: the partner is current, and a host whose stand-ins are protected has such textures.
        self.run(Api::Es, |gl| unsafe { Storage::protected(gl, shape) })
    }

    /// The samples of an image's config, filled from the image. Only desktop GL blits into samples.
    pub fn samples_of(&self, image: &EmulatedFramebuffer) -> Result<Storage> {
        let shape = image.shape_of_samples();
        let protected = if image.protection.is_on() { Some(self.protected_storage(shape)?) } else { None };
        // SAFETY: the partner is current, is of desktop GL, and shares the names.
        self.run(Api::Desktop, |gl| unsafe {
            // Once another context has drawn raw values to an sRGB renderbuffer, Mesa encodes those of the app.
            gl.glEnable(gl::FRAMEBUFFER_SRGB);
            let samples = protected.unwrap_or_else(|| Storage::unprotected(gl, shape));
            let blit = || image.with_bound(gl, Side::Read, || blit_and_finish(gl, image.size));
            samples.with_bound(gl, Side::Draw, blit);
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
            None => kept.insert(self.blit_contexts.make_sharing(
                api,
                self.context,
                &self.kept.attributes,
                self.purpose,
                self.pbuffer,
            )?),
        };
        helper.run(self.pbuffer, self.pbuffer, |helper| Ok(work(helper.gl())))
    }
}
