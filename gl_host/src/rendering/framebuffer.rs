//! The offscreen buffer behind each EGL surface.

use super::blit::{blit_and_finish, blit_planes_and_finish};
use super::default_framebuffer::DefaultFramebuffer;
use super::display::HostDisplay;
use super::emulated_framebuffer::EmulatedFramebuffer;
use crate::base::error::{Error, Result};
use crate::driver::binding::{self, Api};
use crate::objects::blit_context::BlitContext;
use crate::objects::blit_context_pool::Purpose;
use crate::objects::image::Image;
use crate::objects::pbuffer::Pbuffer;
use crate::objects::side::Side;
use config_gen::{Attributes, Channels, ProtectedStorage, Protection, Rect, Size};
use khronos::tables::GlFunctions;
use khronos::{egl, gl};
use std::cell::{Cell, RefCell};
use std::sync::Arc;

const ALL_PLANES: u32 = gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT;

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
    /// The app draws to this one with `GL_FRONT` selected. So does a blit context, if the host's pbuffers have such a buffer.
    Front,
}

pub struct Framebuffer {
    pub(crate) display: Arc<HostDisplay>,
    pub(crate) pbuffer: Pbuffer,
    pub(crate) options: FramebufferOptions,
    size: Size,
    emulated: Option<Arc<EmulatedFramebuffer>>,
    /// The colours are in `emulated`, because the last context to be bound draws there.
    in_image: Cell<bool>,
    /// Its pbuffer has one pixel, since the colours never leave the stand-in.
    is_pbuffer_unused: bool,
    /// It has yet to be cleared, and to get the contents of its predecessor. That waits for the app's context.
    awaits_contents: Cell<bool>,
    /// The buffer that it replaces. It stays until this one is bound, since a context may be bound to it until then.
    predecessor: RefCell<Option<Box<Self>>>,
}

impl Framebuffer {
    pub fn new(display: &Arc<HostDisplay>, options: FramebufferOptions, size: Size) -> Result<Self> {
        // No buffer that is not protected has room for a protected one's pixels.
        let has_no_room = protected_in(display, options) == Some(ProtectedStorage::Texture);
        let mut buffer = Self::of_pbuffer(display, options, Some(size).filter(|_| !has_no_room))?;
        buffer.size = size;
        if let Some(format) = buffer.emulated_format() {
            let size = size.at_least_one_pixel();
            let protection = options.protection;
            let image = buffer.in_unbound_blit_context(|blit_context| {
                Image::of_new_texture(blit_context, format, size, protection, || ())
            })?;
            buffer.set_emulated(EmulatedFramebuffer::new(image, size, format, protection, buffer.config()));
        }
        buffer.awaits_contents.set(options.role != Role::Offscreen);
        Ok(buffer)
    }

    /// With no size, the pbuffer is only something for contexts to bind.
    fn of_pbuffer(
        display: &Arc<HostDisplay>,
        options: FramebufferOptions,
        size: Option<Size>,
    ) -> Result<Self> {
        let mut extra = Vec::new();
        if options.srgb && display.has_srgb_pbuffers {
            extra.extend([egl::GL_COLORSPACE, egl::GL_COLORSPACE_SRGB]);
        }
        if protected_in(display, options) == Some(ProtectedStorage::Pbuffer) {
            extra.extend([egl::PROTECTED_CONTENT_EXT, egl::TRUE]);
        }
        if options.texture_format != egl::NO_TEXTURE {
            extra.extend([egl::TEXTURE_FORMAT, options.texture_format, egl::TEXTURE_TARGET, egl::TEXTURE_2D]);
        }
        let config = display.configs[options.config];
        Ok(Self {
            display: display.clone(),
            pbuffer: Pbuffer::new(&display.connection, config, size.unwrap_or_default(), &extra)?,
            options,
            size: size.unwrap_or_default(),
            emulated: None,
            in_image: false.into(),
            is_pbuffer_unused: size.is_none(),
            awaits_contents: false.into(),
            predecessor: RefCell::default(),
        })
    }

    fn set_emulated(&mut self, emulated: EmulatedFramebuffer) {
        self.emulated = Some(Arc::new(emulated));
        self.in_image.set(true);
    }

    /// None if the pbuffer itself can hold the colours.
    fn emulated_format(&self) -> Option<u32> {
        let is_deeper_than_pbuffer = self.options.config >= self.display.native_configs;
        if self.options.srgb && !self.display.has_srgb_pbuffers {
            Some(if self.channels().alpha > 0 { gl::SRGB8_ALPHA8 } else { gl::SRGB8 })
        } else if is_deeper_than_pbuffer || self.protected_in() == Some(ProtectedStorage::Texture) {
            Some(es_format(self.channels()))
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

    pub fn channels(&self) -> Channels {
        self.config().channels()
    }

    pub(super) fn is_emulated(&self) -> bool {
        self.in_image.get()
    }

    pub(super) fn is_pbuffer_unused(&self) -> bool {
        self.is_pbuffer_unused
    }

    pub(crate) fn config(&self) -> &Attributes {
        &self.display.capabilities.configs[self.options.config]
    }

    pub(crate) fn purpose(&self) -> Purpose {
        Purpose { config: self.display.configs[self.options.config], protection: self.options.protection }
    }

    /// A pbuffer of one pixel, for a blit context that has no need to bind this one.
    pub(super) fn scratch_pbuffer(&self) -> Result<Pbuffer> {
        Ok(Self::of_pbuffer(&self.display, self.options, None)?.pbuffer)
    }

    /// Runs `work` in a blit context that suits this buffer, and is not bound to it.
    pub(super) fn in_unbound_blit_context<T>(
        &self,
        work: impl FnMut(&BlitContext) -> Result<T>,
    ) -> Result<T> {
        let scratch = self.scratch_pbuffer()?;
        self.display.blit_contexts.run(self.purpose(), scratch.raw, scratch.raw, work)
    }

    /// Runs `work` in a blit context that is bound to this pbuffer, after all that the app has drawn.
    pub(crate) fn copy<T>(&self, work: impl FnMut(&BlitContext) -> Result<T>) -> Result<T> {
        self.fill_in_blit_context()?;
        self.copy_from(self, work)
    }

    fn copy_from<T>(&self, source: &Self, work: impl FnMut(&BlitContext) -> Result<T>) -> Result<T> {
        DefaultFramebuffer::resolve_current();
        if let Some(host) = binding::current_host() {
            // SAFETY: a context of this host is current.
            unsafe { host.gl.glFinish() };
        }
        self.display.blit_contexts.run(self.purpose(), self.pbuffer.raw, source.pbuffer.raw, work)
    }

    pub(super) fn awaits_contents(&self) -> bool {
        self.awaits_contents.get()
    }

    /// Gives it the contents that it may await.
    #[inline]
    pub(super) fn fill_in_blit_context(&self) -> Result<()> {
        self.fill_with(|predecessor| {
            self.copy_from(self, |blit_context| {
                let gl = blit_context.gl();
                // SAFETY: the blit context draws to this pbuffer, and its clear colour is never changed.
                unsafe {
                    self.with_colours(gl, Side::Draw, || gl.glClear(gl::COLOR_BUFFER_BIT));
                    blit_context.with_no_draw_buffer(|| gl.glFinish());
                }
                Ok(())
            })?;
            // OpenGL ES cannot blit into a multisampled buffer. The app redraws after a resize anyway.
            if let Some(old) = predecessor
                && let Err(error) =
                    self.blit_from(old, if old.size == self.size { ALL_PLANES } else { gl::COLOR_BUFFER_BIT })
            {
                log::debug!("a resize dropped the buffer's contents: {}", error.cause);
            }
            Ok(())
        })
    }

    /// Has `fill` give it the contents that it may await. `fill` is passed the predecessor.
    #[inline]
    pub(super) fn fill_with(&self, fill: impl FnOnce(Option<&Self>) -> Result<()>) -> Result<()> {
        if self.awaits_contents.get() {
            fill(self.predecessor.borrow().as_deref())?;
            self.awaits_contents.set(false);
        }
        Ok(())
    }

    /// Whether `test` holds for its predecessor, or it has none.
    pub(super) fn predecessor_is_none_or(&self, test: impl FnOnce(&Self) -> bool) -> bool {
        self.predecessor.borrow().as_deref().is_none_or(test)
    }

    /// For after it has been bound.
    #[inline]
    pub(super) fn drop_predecessor(&self) {
        self.predecessor.take();
    }

    /// Runs `work` with this buffer's colours bound on one side.
    ///
    /// # Safety
    /// A blit context must be current, with this pbuffer on that side.
    pub(crate) unsafe fn with_colours<T>(&self, gl: &GlFunctions, side: Side, work: impl FnOnce() -> T) -> T {
        // SAFETY: a blit context is current, and is of desktop GL if the app has a front buffer.
        unsafe {
            if let Some(image) = &self.emulated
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
    /// The blit context must be current, and reading from this pbuffer. `area` counts from the bottom.
    pub(crate) unsafe fn with_resolved(&self, blit_context: &BlitContext, area: Rect, read: impl FnOnce()) {
        // OpenGL ES resolves only into the very same format, so there the host has to do it.
        let resolves =
            self.config()[egl::SAMPLES] > 0 && !self.in_image.get() && blit_context.api == Api::Desktop;
        let format = match self.channels() {
            channels if channels.float => gl::RGBA16F,
            channels if channels.rgb[0] > 8 => gl::RGB10_A2,
            _ => gl::RGBA8,
        };
        // SAFETY: the caller's promise is passed on.
        unsafe {
            self.with_colours(blit_context.gl(), Side::Read, || {
                if resolves { blit_context.with_resolved(format, area, read) } else { read() }
            });
        }
    }

    /// Moves the colours to where a context will look for them. Returns the stand-in if that is the place.
    /// `fbo_api` is the context's API, if it can have views.
    #[inline]
    pub(crate) fn prepare_for(&self, fbo_api: Option<Api>) -> Result<Option<&Arc<EmulatedFramebuffer>>> {
        let Some(image) = &self.emulated else { return Ok(None) };
        if self.is_pbuffer_unused && fbo_api.is_none() {
            return Err(Error::new(egl::BAD_ACCESS, "OpenGL ES 1 cannot use this host's protected surfaces"));
        }
        let context_uses_images =
            self.is_pbuffer_unused || fbo_api.is_some_and(|api| api == Api::Es || !self.options.srgb);
        if self.in_image.get() != context_uses_images && !self.awaits_contents.get() {
            let side = if context_uses_images { Side::Draw } else { Side::Read };
            self.copy(|blit_context| {
                let gl = blit_context.gl();
                // SAFETY: the blit context is current, and its pbuffer is the other side of the blit.
                unsafe { image.with_bound(gl, side, || blit_and_finish(gl, self.size)) };
                Ok(())
            })?;
        }
        self.in_image.set(context_uses_images);
        Ok(context_uses_images.then_some(image))
    }

    /// A black buffer of the same kind. It is never one of the direct frame path.
    pub fn like(&self, role: Role, size: Size) -> Result<Self> {
        let new = Self::new(&self.display, FramebufferOptions { role, ..self.options }, size)?;
        new.in_image.set(self.in_image.get() && new.emulated.is_some());
        Ok(new)
    }

    /// A buffer of the same kind whose colours are in this image, and stay there.
    pub(super) fn like_with(&self, emulated: EmulatedFramebuffer) -> Result<Self> {
        let mut new = Self::of_pbuffer(&self.display, self.options, None)?;
        new.size = emulated.size;
        new.set_emulated(emulated);
        Ok(new)
    }

    /// Puts `new` in this buffer's place. It starts with this one's colours in its bottom left corner, and with its depths
    /// too if the two have the same size.
    pub fn replace_with(&mut self, new: Self) {
        let old = std::mem::replace(self, new);
        let oldest = old.predecessor.take();
        let predecessor = if old.awaits_contents.get() { oldest } else { Some(Box::new(old)) };
        *self.awaits_contents.get_mut() |= predecessor.is_some();
        self.predecessor = predecessor.into();
    }

    /// As far as the two overlap, from their bottom left corners.
    pub fn copy_colours_of(&self, source: &Self) -> Result<()> {
        self.fill_in_blit_context()?;
        self.blit_from(source, gl::COLOR_BUFFER_BIT)
    }

    /// Takes the depths and stencils of a buffer of the same kind and size.
    pub fn copy_depths_of(&self, source: &Self) -> Result<()> {
        if self.config()[egl::DEPTH_SIZE] + self.config()[egl::STENCIL_SIZE] == 0 {
            return Ok(());
        }
        self.blit_from(source, ALL_PLANES & !gl::COLOR_BUFFER_BIT)
    }

    /// GL ignores a plane that either side lacks.
    fn blit_from(&self, source: &Self, planes: u32) -> Result<()> {
        source.fill_in_blit_context()?;
        self.copy_from(source, |blit_context| {
            let gl = blit_context.gl();
            let overlap = self.size.overlap(source.size);
            // SAFETY: the blit context draws to this pbuffer and reads from the other.
            unsafe {
                let blit =
                    || source.with_colours(gl, Side::Read, || blit_planes_and_finish(gl, overlap, planes));
                self.with_colours(gl, Side::Draw, blit);
            }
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
