//! Default framebuffers in the formats for which Mesa 25 has no pbuffers: sRGB and half floats.
//!
//! The colours live in an EGLImage, the *stand-in*. Each context draws to it through a framebuffer object, a
//! *view*, and the few GL calls that can tell such an object from framebuffer 0 are wrapped. Desktop GL
//! needs none of this for sRGB, because Mesa lets it encode into any 8-bit pbuffer.

use crate::base::answers::Queries;
use crate::objects::image::Image;
use config_gen::{Attributes, Size};
use khronos::tables::GlFunctions;
use khronos::{egl, gl};

/// The format and attachment points of a depth and stencil buffer.
type Depth = (u32, &'static [u32]);

pub(crate) struct StandIn {
    image: Image,
    size: Size,
    /// What each view needs.
    pub depth: Option<Depth>,
}

impl StandIn {
    pub fn new(image: Image, size: Size, config: &Attributes) -> Self {
        let depth: Option<Depth> = match (config[egl::DEPTH_SIZE], config[egl::STENCIL_SIZE]) {
            (0, 0) => None,
            (0, _) => Some((gl::STENCIL_INDEX8, &[gl::STENCIL_ATTACHMENT])),
            (..=16, 0) => Some((gl::DEPTH_COMPONENT16, &[gl::DEPTH_ATTACHMENT])),
            (..=24, 0) => Some((gl::DEPTH_COMPONENT24, &[gl::DEPTH_ATTACHMENT])),
            (_, 0) => Some((gl::DEPTH_COMPONENT32F, &[gl::DEPTH_ATTACHMENT])),
            _ => Some((gl::DEPTH24_STENCIL8, &[gl::DEPTH_ATTACHMENT, gl::STENCIL_ATTACHMENT])),
        };

        Self { image, size, depth }
    }

    /// Makes a framebuffer object on this image, and leaves framebuffer 0 bound on both sides.
    ///
    /// # Safety
    /// A context must be current.
    pub unsafe fn attach(&self, gl: &GlFunctions, depth: Option<Depth>) -> u32 {
        // OpenGL ES 2 takes attachments only through the target that stands for both sides.
        const BOTH: u32 = gl::FRAMEBUFFER;
        let mut framebuffer = 0;
        let mut renderbuffers = [0; 2];
        // SAFETY: a context is current, the image is live, and there is room for the names.
        unsafe {
            let previous = gl.integer(gl::RENDERBUFFER_BINDING);
            gl.glGenFramebuffers(1, &mut framebuffer);
            gl.glGenRenderbuffers(2, renderbuffers.as_mut_ptr());
            let [colours, depths] = renderbuffers;
            gl.glBindFramebuffer(BOTH, framebuffer);
            gl.glBindRenderbuffer(gl::RENDERBUFFER, colours);
            gl.glEGLImageTargetRenderbufferStorageOES(gl::RENDERBUFFER, self.image.raw());
            gl.glFramebufferRenderbuffer(BOTH, gl::COLOR_ATTACHMENT0, gl::RENDERBUFFER, colours);
            if let Some((format, attachments)) = depth {
                gl.glBindRenderbuffer(gl::RENDERBUFFER, depths);
                gl.glRenderbufferStorage(
                    gl::RENDERBUFFER,
                    format,
                    self.size.width as i32,
                    self.size.height as i32,
                );
                for &attachment in attachments {
                    gl.glFramebufferRenderbuffer(BOTH, attachment, gl::RENDERBUFFER, depths);
                }
            }
            gl.glBindRenderbuffer(gl::RENDERBUFFER, previous);
            // A framebuffer that is not bound keeps deleted renderbuffers, which the app then cannot name.
            gl.glBindFramebuffer(BOTH, 0);
            gl.glDeleteRenderbuffers(2, renderbuffers.as_ptr());
        }
        framebuffer
    }

    /// # Safety
    /// A copier must be current.
    pub unsafe fn with_bound<T>(&self, gl: &GlFunctions, target: u32, work: impl FnOnce() -> T) -> T {
        // SAFETY: the copier is current throughout. Deleting the object binds framebuffer 0 again.
        unsafe {
            let bound = bindings(gl);
            let framebuffer = self.attach(gl, None);
            for (side, previous) in SIDES.into_iter().zip(bound) {
                gl.glBindFramebuffer(side, if side == target { framebuffer } else { previous });
            }
            let result = work();
            gl.glDeleteFramebuffers(1, &framebuffer);
            result
        }
    }
}

/// The draw side, then the read side.
pub const SIDES: [u32; 2] = [gl::DRAW_FRAMEBUFFER, gl::READ_FRAMEBUFFER];

/// What is bound on each side.
///
/// # Safety
/// A context that is not of OpenGL ES 2 must be current.
pub(super) unsafe fn bindings(gl: &GlFunctions) -> [u32; 2] {
    // SAFETY: a context is current, and each query has one value.
    [gl::DRAW_FRAMEBUFFER_BINDING, gl::READ_FRAMEBUFFER_BINDING].map(|query| unsafe { gl.integer(query) })
}
