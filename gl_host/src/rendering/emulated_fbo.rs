//! The framebuffer objects through which one context draws to one emulated framebuffer.
//!
//! Each function here that calls GL needs that context to be current. It leaves the framebuffer bindings changed, and
//! all other state as it was.

use super::display_lists::{blit_past_list, must_bypass_list, select_buffer};
use super::emulated_framebuffer::EmulatedFramebuffer;
use super::gl_profile::GlProfile;
use super::helper_contexts::BoundHelpers;
use super::scissor::ScissorTests;
use crate::base::error::Result;
use crate::objects::binding_point::{BindingPoint, SelectedBuffer};
use crate::objects::storage::{Storage, StorageDesc};
use config_gen::Size;
use khronos::gl;
use khronos::tables::GlFunctions;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Weak};

/// Our FBO names count down from this one, because apps bind small names without generating them. It is no larger
/// because Mesa keeps a bit for each name up to the greatest, and shares the names between contexts.
const FAR_NAME: u32 = 1 << 22;
const FAR_NAMES: u32 = FAR_NAME / 2;

pub(super) struct EmulatedFbo {
    pub image: Weak<EmulatedFramebuffer>,
    /// The FBO for each side. With multisampling, the draw FBO has buffers of its own, and only the read FBO has the
    /// image attached.
    pub framebuffers: [u32; 2],
    /// An intermediate FBO for resolves, present if the image's format differs from that of the samples. OpenGL ES
    /// resolves only into the samples' own format.
    intermediate_fbo: Option<u32>,
    /// Whether each side has its colour attachment selected, rather than `GL_NONE`.
    has_colours: [bool; 2],
    /// The image's version when the samples last matched the image.
    version: u64,
}

/// Which buffers are resolved.
#[derive(Clone, Copy)]
pub(super) enum Planes {
    Colours,
    All,
}

impl EmulatedFbo {
    pub unsafe fn single_sampled(
        gl: &GlFunctions,
        gl_profile: GlProfile,
        scissor_tests: ScissorTests,
        image: &Arc<EmulatedFramebuffer>,
        helpers: &BoundHelpers,
    ) -> Self {
        let is_srgb = matches!(image.format, gl::SRGB8 | gl::SRGB8_ALPHA8);
        // SAFETY: the context is current.
        let framebuffer = unsafe {
            // OpenGL ES resolves only between identical formats, and Mesa treats any EGLImage in a renderbuffer as
            // 8-bit (`Quirk::IMAGE_RENDERBUFFERS_COUNT_AS_8_BIT`). So an image that samples are resolved into is
            // attached as a texture, unless it is sRGB.
            let colours = if image.samples > 0 && !is_srgb {
                image.new_texture(gl)
            } else {
                image.new_renderbuffer(gl)
            };
            let framebuffer = assemble(gl, gl_profile, image, 0, colours, helpers);
            if is_srgb && gl_profile != GlProfile::Es1Or2 && !image.protection.is_on() {
                blit_one_pixel_from(gl, gl_profile, scissor_tests, framebuffer);
            }
            framebuffer
        };
        Self {
            image: Arc::downgrade(image),
            framebuffers: [framebuffer; 2],
            intermediate_fbo: None,
            has_colours: [true; 2],
            version: image.version(),
        }
    }

    /// Adds a multisampled draw FBO, whose samples start as a copy of the image.
    pub unsafe fn add_samples(
        &mut self,
        gl: &GlFunctions,
        gl_profile: GlProfile,
        image: &EmulatedFramebuffer,
        helpers: &BoundHelpers,
    ) -> Result<()> {
        let shape = image.shape_of_samples();
        // SAFETY: the context is current, and the storage is ours.
        unsafe {
            if shape.format != image.format {
                let colours = new_storage(gl, image, StorageDesc { samples: 0, ..shape }, helpers)?;
                self.intermediate_fbo = Some(assemble(gl, gl_profile, image, 0, colours, helpers));
            }
            gl.glFinish();
            let samples = helpers.samples_of(image)?;
            self.framebuffers[BindingPoint::Draw as usize] =
                assemble(gl, gl_profile, image, image.samples, samples, helpers);
        }
        Ok(())
    }

    pub fn is_of(&self, image: &Arc<EmulatedFramebuffer>) -> bool {
        self.image.as_ptr() == Arc::as_ptr(image)
    }

    pub fn has_name(&self, framebuffer: u32) -> bool {
        self.framebuffers.contains(&framebuffer) || self.intermediate_fbo == Some(framebuffer)
    }

    pub fn is_multisampled(&self) -> bool {
        self.framebuffers[0] != self.framebuffers[1]
    }

    /// Whether the image has been destroyed, or has been changed so that this FBO's samples no longer match it.
    pub fn is_outdated(&self) -> bool {
        self.image.upgrade().is_none_or(|image| self.is_multisampled() && image.version() != self.version)
    }

    pub unsafe fn select(
        &mut self,
        gl: &GlFunctions,
        gl_profile: GlProfile,
        side: BindingPoint,
        selection: SelectedBuffer,
    ) {
        let has_colours = selection != SelectedBuffer::Nothing;
        if self.has_colours[side as usize] == has_colours {
            return;
        }
        self.has_colours[side as usize] = has_colours;
        let buffer = if has_colours { gl::COLOR_ATTACHMENT0 } else { gl::NONE };
        let framebuffer = self.framebuffers[side as usize];
        // SAFETY: the context is current, and the framebuffer is ours.
        unsafe {
            gl.glBindFramebuffer(gl::FRAMEBUFFER, framebuffer);
            select_buffer(gl, gl_profile, side, framebuffer, buffer);
        }
    }

    /// Brings the image up to date with the samples.
    pub unsafe fn resolve(
        &mut self,
        gl: &GlFunctions,
        gl_profile: GlProfile,
        scissor_tests: ScissorTests,
        planes: Planes,
    ) {
        let Some(image) = self.image.upgrade() else { return };
        let mask = match planes {
            Planes::Colours => gl::COLOR_BUFFER_BIT,
            Planes::All => gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT,
        };
        let [mut source, resolved] = self.framebuffers;
        // SAFETY: the context is current, and the framebuffers are ours.
        unsafe {
            for destination in self.intermediate_fbo.into_iter().chain([resolved]) {
                blit(gl, gl_profile, scissor_tests, [source, destination], image.size, mask);
                source = destination;
            }
        }
        self.version = image.note_change();
    }

    pub unsafe fn delete(self, gl: &GlFunctions) {
        for framebuffer in self.framebuffers.into_iter().chain(self.intermediate_fbo) {
            // SAFETY: the context is current, and GL ignores a name that comes a second time.
            unsafe { gl.glDeleteFramebuffers(1, &framebuffer) };
        }
    }
}

/// Blits from `source` to `destination`, whatever the app's scissor test is.
unsafe fn blit(
    gl: &GlFunctions,
    gl_profile: GlProfile,
    scissor_tests: ScissorTests,
    [source, destination]: [u32; 2],
    size: Size,
    mask: u32,
) {
    let width = size.width as i32;
    let height = size.height as i32;
    // SAFETY: the context is current, and the framebuffers are ours.
    unsafe {
        if must_bypass_list(gl, gl_profile) {
            return blit_past_list(gl, [source, destination], size, mask);
        }
        gl.glBindFramebuffer(gl::READ_FRAMEBUFFER, source);
        gl.glBindFramebuffer(gl::DRAW_FRAMEBUFFER, destination);
        scissor_tests.while_off(gl, || {
            gl.glBlitFramebuffer(0, 0, width, height, 0, 0, width, height, mask, gl::NEAREST)
        });
    }
}

/// Mesa 26's `glCopyTexImage2D` copies black from an sRGB image in a renderbuffer until the image has been drawn to or
/// blitted (`Quirk::UNUSED_SRGB_IMAGE_IS_BLACK`).
unsafe fn blit_one_pixel_from(
    gl: &GlFunctions,
    gl_profile: GlProfile,
    scissor_tests: ScissorTests,
    source: u32,
) {
    // SAFETY: the context is current, and the names are ours.
    unsafe {
        let pixel = Storage::unprotected(
            gl,
            StorageDesc { format: gl::SRGB8_ALPHA8, size: Size::new(1, 1), samples: 0 },
        );
        let scratch = new_name(gl, gl_profile);
        gl.glBindFramebuffer(gl::FRAMEBUFFER, scratch);
        pixel.attach(gl, gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0);
        blit(gl, gl_profile, scissor_tests, [source, scratch], Size::new(1, 1), gl::COLOR_BUFFER_BIT);
        gl.glDeleteFramebuffers(1, &scratch);
        pixel.delete(gl);
    }
}

/// A large name that no framebuffer should have yet. Binding it is an error in a context that requires generated names.
pub(super) fn far_name() -> u32 {
    static USED: AtomicU32 = AtomicU32::new(0);
    FAR_NAME - USED.fetch_add(1, Ordering::Relaxed) % FAR_NAMES
}

unsafe fn new_name(gl: &GlFunctions, gl_profile: GlProfile) -> u32 {
    let mut name = 0;
    // SAFETY: the context is current, and there is room for the name.
    unsafe {
        if gl_profile == GlProfile::Core {
            gl.glGenFramebuffers(1, &mut name);
        }
        while name == 0 || gl.glIsFramebuffer(name) != 0 {
            name = far_name();
        }
    }
    name
}

/// Makes storage for an attachment. The storage is protected if `image` is.
unsafe fn new_storage(
    gl: &GlFunctions,
    image: &EmulatedFramebuffer,
    shape: StorageDesc,
    helpers: &BoundHelpers,
) -> Result<Storage> {
    if image.protection.is_on() {
        return helpers.protected_storage(shape);
    }
    // SAFETY: the context is current.
    Ok(unsafe { Storage::unprotected(gl, shape) })
}

/// Makes an FBO with `colours` attached, and with a depth and stencil buffer if the config has one.
unsafe fn assemble(
    gl: &GlFunctions,
    gl_profile: GlProfile,
    image: &EmulatedFramebuffer,
    samples: i32,
    colours: Storage,
    helpers: &BoundHelpers,
) -> u32 {
    let mut attached = vec![(colours, &[gl::COLOR_ATTACHMENT0][..])];
    // SAFETY: the context is current, and the names are ours.
    unsafe {
        if let Some((format, points)) = image.depth {
            let make = || new_storage(gl, image, StorageDesc { format, size: image.size, samples }, helpers);
            match image.new_depth_texture(gl).map_or_else(make, Ok) {
                Ok(depths) => attached.push((depths, points)),
                Err(error) => log::warn!("a protected surface has no depth buffer: {}", error.cause),
            }
        }
        // OpenGL ES 2 accepts only `GL_FRAMEBUFFER`, which binds both sides.
        let framebuffer = new_name(gl, gl_profile);
        gl.glBindFramebuffer(gl::FRAMEBUFFER, framebuffer);
        image.orient(gl, gl::FRAMEBUFFER);
        for &(storage, points) in &attached {
            for &point in points {
                storage.attach(gl, gl::FRAMEBUFFER, point);
            }
        }
        // An FBO that is not bound keeps its attachments when they are deleted. Deleting them hides their names from
        // the app.
        gl.glBindFramebuffer(gl::FRAMEBUFFER, 0);
        for (storage, _) in attached {
            storage.delete(gl);
        }
        framebuffer
    }
}
