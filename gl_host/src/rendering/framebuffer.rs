//! The offscreen buffer behind each EGL surface.

use super::display::HostDisplay;
use super::stand_in::StandIn;
use super::views::CurrentViews;
use crate::base::answers::Queries;
use crate::base::error::Result;
use crate::driver::binding::{self, Api};
use crate::objects::copier::Copier;
use crate::objects::copiers::Purpose;
use crate::objects::image::Image;
use crate::objects::pbuffer::Pbuffer;
use config_gen::{Attributes, Protection, Rect, Size};
use khronos::tables::GlFunctions;
use khronos::{egl, gl};
use std::cell::Cell;
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub struct FramebufferOptions {
    /// The position of the host's config.
    pub config: usize,
    pub srgb: bool,
    pub protection: Protection,
    /// The value of `EGL_TEXTURE_FORMAT`.
    pub texture_format: i32,
}

pub struct Framebuffer {
    pub(crate) display: Arc<HostDisplay>,
    pub(crate) pbuffer: Pbuffer,
    pub(crate) options: FramebufferOptions,
    size: Size,
    stand_in: Option<Arc<StandIn>>,
    /// The colours are in `stand_in`, because the last context to be bound draws there.
    in_image: Cell<bool>,
}

impl Framebuffer {
    pub fn new(display: &Arc<HostDisplay>, options: FramebufferOptions, size: Size) -> Result<Self> {
        let mut extra = Vec::new();
        if options.srgb && !display.uses_stand_ins {
            extra.extend([egl::GL_COLORSPACE, egl::GL_COLORSPACE_SRGB]);
        }
        if options.protection.is_on() {
            extra.extend([egl::PROTECTED_CONTENT_EXT, egl::TRUE]);
        }
        if options.texture_format != egl::NO_TEXTURE {
            extra.extend([egl::TEXTURE_FORMAT, options.texture_format, egl::TEXTURE_TARGET, egl::TEXTURE_2D]);
        }
        let pbuffer = Pbuffer::new(&display.connection, display.configs[options.config], size, &extra)?;
        let mut buffer =
            Self { display: display.clone(), pbuffer, options, size, stand_in: None, in_image: false.into() };
        if let Some(format) = buffer.stand_in_format() {
            let size = size.at_least_one_pixel();
            let image = buffer.copy(|copier| Image::of_new_texture(copier, format, size, || ()))?;
            buffer.stand_in = Some(Arc::new(StandIn::new(image, size, buffer.config())));
            buffer.in_image.set(true);
        }
        Ok(buffer)
    }

    /// None if the pbuffer itself can hold the colours.
    fn stand_in_format(&self) -> Option<u32> {
        let is_half_float_twin = self.options.config >= self.display.native_configs;
        if is_half_float_twin {
            Some(gl::RGBA16F)
        } else if self.options.srgb && self.display.uses_stand_ins {
            Some(if self.config().channels().alpha > 0 { gl::SRGB8_ALPHA8 } else { gl::SRGB8 })
        } else {
            None
        }
    }

    pub fn size(&self) -> Size {
        self.size
    }

    /// Whether the current context, which must be bound to this buffer, draws to it and not to an object.
    pub fn is_draw_target(&self) -> bool {
        // SAFETY: a context is current, and every API with a Vulkan-era driver has this query.
        binding::current().is_some()
            && unsafe { self.display.host().gl.integer(gl::FRAMEBUFFER_BINDING) }
                == CurrentViews::get().defaults[0]
    }

    pub(crate) fn config(&self) -> &Attributes {
        &self.display.capabilities.configs[self.options.config]
    }

    pub(crate) fn purpose(&self) -> Purpose {
        Purpose { config: self.display.configs[self.options.config], protection: self.options.protection }
    }

    /// Runs `work` in a copier that is bound to this pbuffer, after all that the app has drawn.
    pub(crate) fn copy<T>(&self, work: impl Fn(&Copier) -> Result<T>) -> Result<T> {
        self.copy_from(self, work)
    }

    fn copy_from<T>(&self, source: &Self, work: impl Fn(&Copier) -> Result<T>) -> Result<T> {
        if let Some(host) = binding::current_host() {
            // SAFETY: a context of this host is current.
            unsafe { host.gl.glFinish() };
        }
        self.display.copiers.run(self.purpose(), self.pbuffer.raw, source.pbuffer.raw, work)
    }

    /// Runs `work` with this buffer's colours bound to `target`.
    ///
    /// # Safety
    /// A copier must be current, with this pbuffer on the same side as `target`.
    pub(crate) unsafe fn with_colours<T>(
        &self,
        gl: &GlFunctions,
        target: u32,
        work: impl FnOnce() -> T,
    ) -> T {
        match &self.stand_in {
            // SAFETY: a copier is current.
            Some(image) if self.in_image.get() => unsafe { image.with_bound(gl, target, work) },
            _ => work(),
        }
    }

    /// Runs `read` with single-sampled colours bound for reading, of which at least `area` is up to date.
    /// Mesa reads one sample of a multisampled pbuffer rather than resolving it.
    ///
    /// # Safety
    /// The copier must be current, and reading from this pbuffer. `area` counts from the bottom.
    pub(crate) unsafe fn with_resolved(&self, copier: &Copier, area: Rect, read: impl FnOnce()) {
        // OpenGL ES resolves only into the very same format, so there the host has to do it.
        let resolves = self.config()[egl::SAMPLES] > 0 && !self.in_image.get() && copier.api == Api::Desktop;
        let format = match self.config().channels() {
            channels if channels.float => gl::RGBA16F,
            channels if channels.rgb[0] > 8 => gl::RGB10_A2,
            _ => gl::RGBA8,
        };
        // SAFETY: the caller's promise is passed on.
        unsafe {
            if resolves {
                copier.with_resolved(format, area, read);
            } else {
                self.with_colours(copier.gl(), gl::READ_FRAMEBUFFER, read);
            }
        }
    }

    /// Moves the colours to where a context will look for them. Returns the stand-in if that is the place.
    /// `views_in` is the context's API, if it can have views.
    #[inline]
    pub(crate) fn image_for(&self, views_in: Option<Api>) -> Result<Option<&Arc<StandIn>>> {
        let Some(image) = &self.stand_in else { return Ok(None) };
        let context_uses_images = views_in.is_some_and(|api| api == Api::Es || !self.options.srgb);
        if context_uses_images && self.config()[egl::SAMPLES] > 0 {
            log::warn!(
                "this host has no sRGB pbuffers, so OpenGL ES draws to an sRGB surface with one sample"
            );
        }
        if self.in_image.get() != context_uses_images {
            let side = if context_uses_images { gl::DRAW_FRAMEBUFFER } else { gl::READ_FRAMEBUFFER };
            self.copy(|copier| {
                let gl = copier.gl();
                // SAFETY: the copier is current, and its pbuffer is the other side of the blit.
                unsafe { image.with_bound(gl, side, || blit_and_finish(gl, self.size)) };
                Ok(())
            })?;
            self.in_image.set(context_uses_images);
        }
        Ok(context_uses_images.then_some(image))
    }

    /// A buffer of another size, which starts with this one's colours in its bottom left corner.
    pub fn resized(&self, size: Size) -> Result<Self> {
        let new = Self::new(&self.display, self.options, size)?;
        new.in_image.set(self.in_image.get());
        let kept = new.copy_from(self, |copier| {
            let gl = copier.gl();
            let overlap = self.size.overlap(size);
            // SAFETY: the copier draws to the new pbuffer and reads from this one.
            unsafe {
                let blit = || self.with_colours(gl, gl::READ_FRAMEBUFFER, || blit_and_finish(gl, overlap));
                new.with_colours(gl, gl::DRAW_FRAMEBUFFER, blit);
            }
            Ok(())
        });
        // OpenGL ES cannot blit into a multisampled buffer. The app redraws after a resize anyway.
        if let Err(error) = kept {
            log::debug!("a resize dropped the buffer's contents: {}", error.cause);
        }
        Ok(new)
    }
}

/// # Safety
/// A copier must be current.
pub(super) unsafe fn blit_and_finish(gl: &GlFunctions, size: Size) {
    let width = size.width as i32;
    let height = size.height as i32;
    // SAFETY: a context is current, and GL checks the rest.
    unsafe {
        gl.glBlitFramebuffer(0, 0, width, height, 0, 0, width, height, gl::COLOR_BUFFER_BIT, gl::NEAREST);
        gl.glFinish();
    }
}
