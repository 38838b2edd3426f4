//! Default framebuffers for which Mesa 25 has no pbuffers: sRGB, half-float and protected ones.
//!
//! The colours live in an EGLImage, the *stand-in*. Each context draws to it through a *view* of its own. Desktop GL
//! needs none of this for sRGB, because Mesa lets it encode into any 8-bit pbuffer.

use super::blit::blit_and_finish;
use super::side::Side;
use crate::base::answers::Queries;
use crate::objects::image::Image;
use config_gen::{Attributes, Protection, Size};
use khronos::tables::GlFunctions;
use khronos::{egl, gl};
use std::sync::atomic::{AtomicU64, Ordering};

/// The format and attachment points of a depth and stencil buffer.
pub(super) type Depth = (u32, &'static [u32]);

pub(crate) struct StandIn {
    image: Image,
    pub size: Size,
    pub format: u32,
    pub protection: Protection,
    /// What each view needs.
    pub depth: Option<Depth>,
    pub samples: i32,
    /// Counts the changes to the image that a multisampled view does not see by itself.
    version: AtomicU64,
}

impl StandIn {
    pub fn new(image: Image, size: Size, format: u32, protection: Protection, config: &Attributes) -> Self {
        let depth: Option<Depth> = match (config[egl::DEPTH_SIZE], config[egl::STENCIL_SIZE]) {
            (0, 0) => None,
            (0, _) => Some((gl::STENCIL_INDEX8, &[gl::STENCIL_ATTACHMENT])),
            (..=16, 0) => Some((gl::DEPTH_COMPONENT16, &[gl::DEPTH_ATTACHMENT])),
            (..=24, 0) => Some((gl::DEPTH_COMPONENT24, &[gl::DEPTH_ATTACHMENT])),
            (_, 0) => Some((gl::DEPTH_COMPONENT32F, &[gl::DEPTH_ATTACHMENT])),
            _ => Some((gl::DEPTH24_STENCIL8, &[gl::DEPTH_ATTACHMENT, gl::STENCIL_ATTACHMENT])),
        };
        Self {
            image,
            size,
            format,
            protection,
            depth,
            samples: config[egl::SAMPLES],
            version: AtomicU64::new(0),
        }
    }

    /// OpenGL ES renders to `GL_SRGB8` only when an image is the storage, and no image has several samples.
    pub fn format_of_samples(&self) -> u32 {
        if self.format == gl::SRGB8 { gl::SRGB8_ALPHA8 } else { self.format }
    }

    pub fn version(&self) -> u64 {
        self.version.load(Ordering::Relaxed)
    }

    /// Gives the new version.
    pub fn note_change(&self) -> u64 {
        self.version.fetch_add(1, Ordering::Relaxed) + 1
    }

    /// Gives the renderbuffer that is bound this image as its storage.
    ///
    /// # Safety
    /// A context must be current.
    pub unsafe fn store(&self, gl: &GlFunctions) {
        // SAFETY: a context is current, and the image is live.
        unsafe { gl.glEGLImageTargetRenderbufferStorageOES(gl::RENDERBUFFER, self.image.raw()) };
    }

    /// A texture with this image as its storage. The context's bindings stay as they were.
    ///
    /// # Safety
    /// A context must be current.
    pub unsafe fn new_texture(&self, gl: &GlFunctions) -> u32 {
        // SAFETY: a context is current, and the image is live.
        unsafe { new_texture(gl, || gl.glEGLImageTargetTexture2DOES(gl::TEXTURE_2D, self.image.raw())) }
    }

    /// A protected texture of this image's size. The context's bindings stay as they were.
    ///
    /// # Safety
    /// A context with `GL_EXT_protected_textures` must be current.
    pub unsafe fn new_protected_texture(&self, gl: &GlFunctions, format: u32) -> u32 {
        // SAFETY: a context is current, and has these calls.
        unsafe {
            new_texture(gl, || {
                gl.glTexParameteri(gl::TEXTURE_2D, gl::TEXTURE_PROTECTED_EXT, 1);
                gl.glTexStorage2D(gl::TEXTURE_2D, 1, format, self.size.width as i32, self.size.height as i32);
            })
        }
    }

    /// Gives the renderbuffer that is bound new storage of this image's size.
    ///
    /// # Safety
    /// A context must be current.
    pub unsafe fn allocate(&self, gl: &GlFunctions, format: u32, samples: i32) {
        let width = self.size.width as i32;
        let height = self.size.height as i32;
        // SAFETY: a context is current.
        unsafe {
            match samples {
                0 => gl.glRenderbufferStorage(gl::RENDERBUFFER, format, width, height),
                _ => gl.glRenderbufferStorageMultisample(gl::RENDERBUFFER, samples, format, width, height),
            }
        }
    }

    /// Gives a renderbuffer the samples of this image's config, and fills them from the image.
    ///
    /// # Safety
    /// A copier of desktop GL must be current, and share the renderbuffer.
    pub unsafe fn load_samples(&self, gl: &GlFunctions, renderbuffer: u32) {
        // SAFETY: the caller's promise is passed on.
        unsafe {
            // Once another context has drawn raw values to an sRGB renderbuffer, Mesa encodes those of the app.
            gl.glEnable(gl::FRAMEBUFFER_SRGB);
            gl.glBindRenderbuffer(gl::RENDERBUFFER, renderbuffer);
            self.allocate(gl, self.format_of_samples(), self.samples);
            let blit = || self.with_bound(gl, Side::Read, || blit_and_finish(gl, self.size));
            with_renderbuffer(gl, Side::Draw, renderbuffer, blit);
        }
    }

    /// Runs `work` with this image bound on one side.
    ///
    /// # Safety
    /// A copier must be current.
    pub unsafe fn with_bound<T>(&self, gl: &GlFunctions, side: Side, work: impl FnOnce() -> T) -> T {
        if side == Side::Draw {
            self.note_change();
        }
        let mut renderbuffer = 0;
        // SAFETY: the copier is current throughout, and there is room for the name.
        unsafe {
            gl.glGenRenderbuffers(1, &mut renderbuffer);
            gl.glBindRenderbuffer(gl::RENDERBUFFER, renderbuffer);
            self.store(gl);
            let result = with_renderbuffer(gl, side, renderbuffer, work);
            gl.glDeleteRenderbuffers(1, &renderbuffer);
            result
        }
    }
}

/// `store` runs with it bound.
///
/// # Safety
/// A context must be current.
unsafe fn new_texture(gl: &GlFunctions, store: impl FnOnce()) -> u32 {
    let mut texture = 0;
    // SAFETY: a context is current, and there is room for the name.
    unsafe {
        let previous = gl.integer(gl::TEXTURE_BINDING_2D);
        gl.glGenTextures(1, &mut texture);
        gl.glBindTexture(gl::TEXTURE_2D, texture);
        store();
        gl.glBindTexture(gl::TEXTURE_2D, previous);
    }
    texture
}

/// Runs `work` with a renderbuffer of colours bound on one side.
///
/// # Safety
/// A copier must be current.
unsafe fn with_renderbuffer<T>(
    gl: &GlFunctions,
    side: Side,
    renderbuffer: u32,
    work: impl FnOnce() -> T,
) -> T {
    let mut framebuffer = 0;
    // SAFETY: the copier is current throughout, and there is room for the name.
    unsafe {
        let previous = gl.integer(side.binding_query());
        gl.glGenFramebuffers(1, &mut framebuffer);
        gl.glBindFramebuffer(side.target(), framebuffer);
        gl.glFramebufferRenderbuffer(side.target(), gl::COLOR_ATTACHMENT0, gl::RENDERBUFFER, renderbuffer);
        let result = work();
        gl.glBindFramebuffer(side.target(), previous);
        gl.glDeleteFramebuffers(1, &framebuffer);
        result
    }
}
