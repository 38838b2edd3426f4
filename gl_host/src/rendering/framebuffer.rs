//! The offscreen buffer behind each EGL surface.

use super::blit::{blit_and_finish, blit_planes_and_finish};
use super::default_framebuffer::DefaultFramebuffer;
use super::display::HostDisplay;
use super::stand_in::StandIn;
use crate::base::error::{Error, Result};
use crate::driver::binding::{self, Api};
use crate::objects::copier::Copier;
use crate::objects::copiers::Purpose;
use crate::objects::image::Image;
use crate::objects::pbuffer::Pbuffer;
use crate::objects::side::Side;
use config_gen::{Attributes, Channels, ProtectedStorage, Protection, Rect, Size};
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
    pub role: Role,
}

/// What a buffer stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Offscreen,
    /// A window's buffers start black, so that no memory that was never written reaches the screen.
    Back,
    /// The app draws to this one with `GL_FRONT` selected. So does a copier, if the host's pbuffers have such a buffer.
    Front,
}

pub struct Framebuffer {
    pub(crate) display: Arc<HostDisplay>,
    pub(crate) pbuffer: Pbuffer,
    pub(crate) options: FramebufferOptions,
    size: Size,
    stand_in: Option<Arc<StandIn>>,
    /// The colours are in `stand_in`, because the last context to be bound draws there.
    in_image: Cell<bool>,
    /// It is cleared before its first use, since a driver may start threads for its first context.
    awaits_clear: Cell<bool>,
}

impl Framebuffer {
    pub fn new(display: &Arc<HostDisplay>, options: FramebufferOptions, size: Size) -> Result<Self> {
        let mut extra = Vec::new();
        if options.srgb && display.has_srgb_pbuffers {
            extra.extend([egl::GL_COLORSPACE, egl::GL_COLORSPACE_SRGB]);
        }
        let mut pbuffer_size = size;
        match protected_in(display, options) {
            Some(ProtectedStorage::Pbuffer) => extra.extend([egl::PROTECTED_CONTENT_EXT, egl::TRUE]),
            // No buffer that is not protected has room for the pixels.
            Some(ProtectedStorage::Texture) => pbuffer_size = Size::new(1, 1),
            None => {}
        }
        if options.texture_format != egl::NO_TEXTURE {
            extra.extend([egl::TEXTURE_FORMAT, options.texture_format, egl::TEXTURE_TARGET, egl::TEXTURE_2D]);
        }
        let pbuffer =
            Pbuffer::new(&display.connection, display.configs[options.config], pbuffer_size, &extra)?;
        let mut buffer = Self {
            display: display.clone(),
            pbuffer,
            options,
            size,
            stand_in: None,
            in_image: false.into(),
            awaits_clear: false.into(),
        };
        if let Some(format) = buffer.stand_in_format() {
            let size = size.at_least_one_pixel();
            let protection = options.protection;
            let image =
                buffer.copy(|copier| Image::of_new_texture(copier, format, size, protection, || ()))?;
            buffer.stand_in = Some(Arc::new(StandIn::new(image, size, format, protection, buffer.config())));
            buffer.in_image.set(true);
        }
        buffer.awaits_clear.set(options.role != Role::Offscreen);
        Ok(buffer)
    }

    /// None if the pbuffer itself can hold the colours.
    fn stand_in_format(&self) -> Option<u32> {
        let is_deeper_than_pbuffer = self.options.config >= self.display.native_configs;
        if self.options.srgb && !self.display.has_srgb_pbuffers {
            Some(if self.config().channels().alpha > 0 { gl::SRGB8_ALPHA8 } else { gl::SRGB8 })
        } else if is_deeper_than_pbuffer || self.protected_in() == Some(ProtectedStorage::Texture) {
            Some(es_format(self.config().channels()))
        } else {
            None
        }
    }

    /// None if it is not protected.
    pub(crate) fn protected_in(&self) -> Option<ProtectedStorage> {
        protected_in(&self.display, self.options)
    }

    pub fn size(&self) -> Size {
        self.size
    }

    /// Whether it pays to have another thread read it back. A software driver draws on threads of its own, and a GPU's
    /// frames go by shared memory.
    pub fn can_be_lent(&self) -> bool {
        let host = &self.display.capabilities;
        host.is_software && host.is_mesa() && self.stand_in.is_none()
    }

    pub(crate) fn config(&self) -> &Attributes {
        &self.display.capabilities.configs[self.options.config]
    }

    pub(crate) fn purpose(&self) -> Purpose {
        Purpose { config: self.display.configs[self.options.config], protection: self.options.protection }
    }

    /// Runs `work` in a copier that is bound to this pbuffer, after all that the app has drawn.
    pub(crate) fn copy<T>(&self, work: impl FnMut(&Copier) -> Result<T>) -> Result<T> {
        self.copy_from(self, work)
    }

    fn copy_from<T>(&self, source: &Self, mut work: impl FnMut(&Copier) -> Result<T>) -> Result<T> {
        DefaultFramebuffer::resolve_current();
        if let Some(host) = binding::current_host() {
            // SAFETY: a context of this host is current.
            unsafe { host.gl.glFinish() };
        }
        let done =
            self.display.copiers.run(self.purpose(), self.pbuffer.raw, source.pbuffer.raw, |copier| {
                if self.awaits_clear.get() {
                    let gl = copier.gl();
                    // SAFETY: the copier draws to this pbuffer, and its clear colour is never changed.
                    unsafe { self.with_colours(gl, Side::Draw, || gl.glClear(gl::COLOR_BUFFER_BIT)) };
                }
                work(copier)
            })?;
        self.awaits_clear.set(false);
        Ok(done)
    }

    /// Does the clear that it may await, for a user that does not come through `copy`.
    #[inline]
    pub(crate) fn finish_clearing(&self) -> Result<()> {
        if self.awaits_clear.get() {
            self.copy(|copier| {
                // SAFETY: the copier is current.
                unsafe { copier.with_no_draw_buffer(|| copier.gl().glFinish()) };
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Runs `work` with this buffer's colours bound on one side.
    ///
    /// # Safety
    /// A copier must be current, with this pbuffer on that side.
    pub(crate) unsafe fn with_colours<T>(&self, gl: &GlFunctions, side: Side, work: impl FnOnce() -> T) -> T {
        // SAFETY: a copier is current, and is of desktop GL if the app has a front buffer.
        unsafe {
            if let Some(image) = &self.stand_in
                && self.in_image.get()
            {
                return image.with_bound(gl, side, work);
            }
            if self.options.role != Role::Front || !self.display.has_front_buffers() {
                return work();
            }
            let select = |buffer| match side {
                Side::Draw => gl.glDrawBuffer(buffer),
                Side::Read => gl.glReadBuffer(buffer),
            };
            select(gl::FRONT);
            let done = work();
            select(gl::BACK);
            done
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
            self.with_colours(copier.gl(), Side::Read, || {
                if resolves { copier.with_resolved(format, area, read) } else { read() }
            });
        }
    }

    /// Moves the colours to where a context will look for them. Returns the stand-in if that is the place.
    /// `views_in` is the context's API, if it can have views.
    #[inline]
    pub(crate) fn prepare_for(&self, views_in: Option<Api>) -> Result<Option<&Arc<StandIn>>> {
        self.finish_clearing()?;
        let Some(image) = &self.stand_in else { return Ok(None) };
        let has_to_stay = self.protected_in() == Some(ProtectedStorage::Texture);
        if has_to_stay && views_in.is_none() {
            return Err(Error::new(egl::BAD_ACCESS, "OpenGL ES 1 cannot use this host's protected surfaces"));
        }
        let context_uses_images =
            has_to_stay || views_in.is_some_and(|api| api == Api::Es || !self.options.srgb);
        if self.in_image.get() != context_uses_images {
            let side = if context_uses_images { Side::Draw } else { Side::Read };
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

    /// A black buffer of the same kind.
    pub fn like(&self, role: Role, size: Size) -> Result<Self> {
        let new = Self::new(&self.display, FramebufferOptions { role, ..self.options }, size)?;
        new.in_image.set(self.in_image.get());
        Ok(new)
    }

    /// A buffer of another size, which starts with this one's colours in its bottom left corner.
    pub fn resized(&self, size: Size) -> Result<Self> {
        let new = self.like(self.options.role, size)?;
        // OpenGL ES cannot blit into a multisampled buffer. The app redraws after a resize anyway.
        if let Err(error) = new.copy_colours_of(self) {
            log::debug!("a resize dropped the buffer's contents: {}", error.cause);
        }
        Ok(new)
    }

    /// As far as the two overlap, from their bottom left corners.
    pub fn copy_colours_of(&self, source: &Self) -> Result<()> {
        source.finish_clearing()?;
        self.copy_from(source, |copier| {
            let gl = copier.gl();
            let overlap = self.size.overlap(source.size);
            // SAFETY: the copier draws to this pbuffer and reads from the other.
            unsafe {
                let blit = || source.with_colours(gl, Side::Read, || blit_and_finish(gl, overlap));
                self.with_colours(gl, Side::Draw, blit);
            }
            Ok(())
        })
    }

    /// Takes the depths and stencils of a buffer of the same kind and size.
    pub fn copy_depths_of(&self, source: &Self) -> Result<()> {
        if self.config()[egl::DEPTH_SIZE] + self.config()[egl::STENCIL_SIZE] == 0 {
            return Ok(());
        }
        self.copy_from(source, |copier| {
            // SAFETY: the copier draws to this pbuffer and reads from the other.
            unsafe {
                blit_planes_and_finish(copier.gl(), self.size, gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT)
            };
            Ok(())
        })
    }
}

fn protected_in(display: &HostDisplay, options: FramebufferOptions) -> Option<ProtectedStorage> {
    display.capabilities.protected_storage.filter(|_| options.protection.is_on())
}

/// The nearest format that OpenGL ES renders to.
pub(crate) fn es_format(channels: Channels) -> u32 {
    match (channels.rgb[0], channels.alpha) {
        _ if channels.float => gl::RGBA16F,
        (16, _) => gl::RGBA16,
        (10, _) => gl::RGB10_A2,
        (5, 0) => gl::RGB565,
        (_, 0) => gl::RGB8,
        _ => gl::RGBA8,
    }
}
