//! Emulated framebuffers: default framebuffers that are not pbuffers. They serve the direct frame path, and the sRGB,
//! 10-bit, half-float and protected surfaces for which a host has no pbuffers.
//!
//! The colours are stored in an EGLImage, and each context draws to that through an FBO of its own. Desktop GL needs no
//! emulation for sRGB, because it can encode into any 8-bit pbuffer.

use super::gl_profile::GlProfile;
use crate::objects::binding_point::BindingPoint;
use crate::objects::image::Image;
use crate::objects::storage::{Storage, StorageDesc};
use config_gen::{Attributes, Protection, Size};
use khronos::tables::GlFunctions;
use khronos::{egl, gl};
use std::ptr::null;
use std::sync::atomic::{AtomicU64, Ordering};

/// The format and attachment points of a depth and stencil buffer.
pub(super) type Depth = (u32, &'static [u32]);

pub(crate) struct EmulatedFramebuffer {
    image: Image,
    pub size: Size,
    pub format: u32,
    pub protection: Protection,
    /// The depth and stencil buffer that each context's FBO needs, if any.
    pub depth: Option<Depth>,
    pub samples: i32,
    /// True if the image's first row is the top one, as in a window and in Vulkan.
    is_top_down: bool,
    /// A depth and stencil buffer that all contexts' FBOs share. Without it, each FBO has one of its own.
    depth_stencil_image: Option<Image>,
    /// Counts blits and resolves into the image, so that a multisampled FBO can tell when its samples are out of date.
    version: AtomicU64,
}

impl EmulatedFramebuffer {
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
            is_top_down: false,
            depth_stencil_image: None,
            version: AtomicU64::new(0),
        }
    }

    /// Adapts a new emulated framebuffer for the direct frame path, which stores the top row first.
    pub fn top_down(self, depth_stencil_image: Option<Image>) -> Self {
        Self { is_top_down: true, depth_stencil_image, ..self }
    }

    /// A texture with the shared depth and stencil buffer as its storage, if there is one.
    ///
    /// # Safety
    /// A context must be current.
    pub(super) unsafe fn new_depth_texture(&self, gl: &GlFunctions) -> Option<Storage> {
        let image = self.depth_stencil_image.as_ref()?.raw();
        // SAFETY: a context is current, the image is live, and a host with such an image has this call.
        Some(unsafe {
            Storage::new_texture(gl, || gl.glEGLImageTargetTexStorageEXT(gl::TEXTURE_2D, image, null()))
        })
    }

    /// Makes the FBO that is bound to `target` flip its Y axis, if this image stores its top row first.
    ///
    /// # Safety
    /// A context must be current.
    pub(super) unsafe fn orient(&self, gl: &GlFunctions, target: u32) {
        if !self.is_top_down {
            return;
        }
        // SAFETY: a context is current. A host with such an image has the call, under one name in each API.
        unsafe {
            if GlProfile::of_current(gl) == GlProfile::Es {
                gl.glFramebufferParameteriMESA(target, gl::FRAMEBUFFER_FLIP_Y_MESA, 1);
            } else {
                gl.glFramebufferParameteri(target, gl::FRAMEBUFFER_FLIP_Y_MESA, 1);
            }
        }
    }

    /// The shape of the multisampled colour buffer. It has `GL_SRGB8_ALPHA8` in place of `GL_SRGB8`, because OpenGL ES
    /// renders to `GL_SRGB8` only when an EGLImage is the storage, and an EGLImage cannot be multisampled.
    pub(super) fn shape_of_samples(&self) -> StorageDesc {
        let format = if self.format == gl::SRGB8 { gl::SRGB8_ALPHA8 } else { self.format };
        StorageDesc { format, size: self.size, samples: self.samples }
    }

    pub fn version(&self) -> u64 {
        self.version.load(Ordering::Relaxed)
    }

    /// Records a change to the image, and returns the new version.
    pub fn note_change(&self) -> u64 {
        self.version.fetch_add(1, Ordering::Relaxed) + 1
    }

    /// A renderbuffer with this image as its storage.
    ///
    /// # Safety
    /// A context must be current.
    pub(super) unsafe fn new_renderbuffer(&self, gl: &GlFunctions) -> Storage {
        // SAFETY: a context is current.
        unsafe { Storage::renderbuffer_of(gl, &self.image) }
    }

    /// A texture with this image as its storage.
    ///
    /// # Safety
    /// A context must be current.
    pub(super) unsafe fn new_texture(&self, gl: &GlFunctions) -> Storage {
        // SAFETY: a context is current, and the image is live.
        unsafe {
            Storage::new_texture(gl, || gl.glEGLImageTargetTexture2DOES(gl::TEXTURE_2D, self.image.raw()))
        }
    }

    /// Runs `work` with this image bound on one side.
    ///
    /// # Safety
    /// A blit context must be current.
    pub unsafe fn with_bound<T>(&self, gl: &GlFunctions, side: BindingPoint, work: impl FnOnce() -> T) -> T {
        if side == BindingPoint::Draw {
            self.note_change();
        }
        // SAFETY: the blit context is current throughout.
        unsafe {
            let colours = self.new_renderbuffer(gl);
            let result = colours.with_bound(gl, side, || {
                self.orient(gl, side.target());
                if let (Some(depths), Some((_, points))) = (self.new_depth_texture(gl), self.depth) {
                    for &point in points {
                        depths.attach(gl, side.target(), point);
                    }
                    let result = work();
                    depths.delete(gl);
                    return result;
                }
                work()
            });
            colours.delete(gl);
            result
        }
    }
}
