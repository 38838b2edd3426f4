//! The offscreen buffer behind each EGL surface, and the ways in which pixels leave and enter it.

use crate::connection::Connection;
use crate::copier::{Copier, Purpose};
use crate::stand_in::StandIn;
use crate::{Api, Error, GlFunctions, Handle, HostDisplay, Image, Result, context, gl};
use config_gen::{Attributes, PixelFormat, Rect, Size};
use khronos::egl;
use std::cell::Cell;
use std::sync::Arc;

pub(crate) struct Pbuffer {
    connection: Arc<Connection>,
    pub raw: Handle,
}

impl Pbuffer {
    pub fn new(display: &HostDisplay, config: usize, size: Size, extra: &[i32]) -> Result<Self> {
        let size = size.at_least_one_pixel();
        let list =
            [&[egl::WIDTH, size.width as i32, egl::HEIGHT, size.height as i32], extra, &[egl::NONE]].concat();
        let host = display.host();
        // SAFETY: the handles are the host's own, and the list is terminated.
        let raw = unsafe {
            host.egl.eglCreatePbufferSurface(display.raw(), display.configs[config], list.as_ptr())
        };
        Ok(Self {
            raw: host.checked("eglCreatePbufferSurface", raw)?,
            connection: display.connection.clone(),
        })
    }
}

impl Drop for Pbuffer {
    fn drop(&mut self) {
        // SAFETY: the pbuffer is ours to destroy. If it is current, the host waits until it is not.
        unsafe { self.connection.host.egl.eglDestroySurface(self.connection.raw, self.raw) };
    }
}

#[derive(Clone, Copy, Debug)]
pub struct FramebufferOptions {
    /// The position of the host's config.
    pub config: usize,
    pub srgb: bool,
    pub protected: bool,
    /// The value of `EGL_TEXTURE_FORMAT`.
    pub texture_format: i32,
}

/// How a frame lies in memory. Its rows have no padding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub pixels: PixelFormat,
    pub bottom_up: bool,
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
        if options.protected {
            extra.extend([egl::PROTECTED_CONTENT_EXT, egl::TRUE]);
        }
        if options.texture_format != egl::NO_TEXTURE {
            extra.extend([egl::TEXTURE_FORMAT, options.texture_format, egl::TEXTURE_TARGET, egl::TEXTURE_2D]);
        }
        let pbuffer = Pbuffer::new(display, options.config, size, &extra)?;
        let mut buffer =
            Self { display: display.clone(), pbuffer, options, size, stand_in: None, in_image: false.into() };
        let format = match buffer.config().channels() {
            _ if options.config >= display.native_configs => Some(gl::RGBA16F),
            _ if !(options.srgb && display.uses_stand_ins) => None,
            channels => Some(if channels.alpha > 0 { gl::SRGB8_ALPHA8 } else { gl::SRGB8 }),
        };
        if let Some(format) = format {
            let size = size.at_least_one_pixel();
            let image = buffer.copy(|copier| Image::of_new_texture(display, copier, format, size, |_| ()))?;
            buffer.stand_in = Some(Arc::new(StandIn::new(image, size, buffer.config())));
            buffer.in_image.set(true);
        }
        Ok(buffer)
    }

    pub fn size(&self) -> Size {
        self.size
    }

    /// Whether the current context, which must be bound to this buffer, draws to it and not to an object.
    pub fn is_draw_target(&self) -> bool {
        // SAFETY: a context is current, and every API with a Vulkan-era driver has this query.
        context::current().is_some()
            && unsafe { self.display.host().gl.integer(gl::FRAMEBUFFER_BINDING) }
                == crate::stand_in::default_draw_framebuffer()
    }

    pub(crate) fn config(&self) -> &Attributes {
        &self.display.capabilities.configs[self.options.config]
    }

    pub(crate) fn purpose(&self) -> Purpose {
        Purpose { config: self.options.config, protected: self.options.protected }
    }

    /// Runs `work` in a copier that is bound to this pbuffer, after all that the app has drawn.
    pub(crate) fn copy<T>(&self, work: impl Fn(&Copier) -> Result<T>) -> Result<T> {
        self.copy_from(self, work)
    }

    fn copy_from<T>(&self, source: &Self, work: impl Fn(&Copier) -> Result<T>) -> Result<T> {
        if let Some(host) = context::current_host() {
            // SAFETY: a context of this host is current.
            unsafe { host.gl.glFinish() };
        }
        self.display.with_copier(self.purpose(), self.pbuffer.raw, source.pbuffer.raw, work)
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
        match self.stand_in.as_ref().filter(|_| self.in_image.get()) {
            // SAFETY: a copier is current.
            Some(image) => unsafe { image.with_bound(gl, target, work) },
            None => work(),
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
            match resolves {
                true => copier.with_resolved(format, area, read),
                false => self.with_colours(copier.gl(), gl::READ_FRAMEBUFFER, read),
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
        Ok(Some(image).filter(|_| context_uses_images))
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

    /// The layout nearest to `wanted`, top row first, that `read` can give without losing bits.
    pub fn read_layout(&self, wanted: PixelFormat) -> Result<Layout> {
        let channels = self.config().channels();
        self.copy(|copier| {
            let pixels = match wanted {
                _ if copier.api == Api::Desktop => wanted,
                _ if channels.float => PixelFormat::Rgba32F,
                _ if PixelFormat::Rgb10A2.holds(channels) => PixelFormat::Rgb10A2,
                PixelFormat::Bgra8 if copier.reads_bgra => wanted,
                _ => PixelFormat::Rgba8,
            };
            Ok(Layout { pixels, bottom_up: copier.invert.is_none() })
        })
    }

    /// Reads `area` into its place in `frame`, which holds a whole frame in a layout from `read_layout`.
    pub fn read(&self, area: Rect, layout: Layout, frame: &mut [u8]) -> Result<()> {
        if self.options.protected {
            return Err(Error::new(egl::BAD_ACCESS, "a protected surface cannot be read"));
        }
        let bytes = layout.pixels.bytes_per_pixel();
        let from_bottom = area.flipped(self.size);
        assert!(area.union(self.size.rect()) == self.size.rect() && frame.len() >= self.size.area() * bytes);
        let first_row = if layout.bottom_up { from_bottom.y } else { area.y };
        let start =
            frame[(first_row as usize * self.size.width as usize + area.x as usize) * bytes..].as_mut_ptr();
        let (format, kind) = transfer_format(layout.pixels);
        let [x, y, width, height] =
            [area.x, from_bottom.y, area.width, area.height].map(|value| value as i32);
        self.copy(|copier| {
            let gl = copier.gl();
            // SAFETY: the copier is bound to this pbuffer. The area lies in the frame, whose size was
            // checked, and the row length is the frame's.
            unsafe {
                gl.glPixelStorei(gl::PACK_ROW_LENGTH, self.size.width as i32);
                if let Some(invert) = copier.invert {
                    gl.glPixelStorei(invert, (!layout.bottom_up).into());
                }
                let read = || {
                    copier.with_no_draw_buffer(|| {
                        gl.glReadPixels(x, y, width, height, format, kind, start.cast())
                    })
                };
                self.with_resolved(copier, from_bottom, read);
            }
            Ok(())
        })
    }

    /// The whole buffer as BGRA bytes, top row first, which is how X11 holds a pixmap.
    pub fn to_bgra(&self) -> Result<Vec<u8>> {
        let mut frame = vec![0; self.size.area() * 4];
        self.read(self.size.rect(), Layout { pixels: PixelFormat::Rgba8, bottom_up: true }, &mut frame)?;
        Ok(flip_and_swap(&frame, self.size))
    }

    /// The reverse of `to_bgra`.
    pub fn fill_from_bgra(&self, frame: &[u8]) -> Result<()> {
        assert!(frame.len() >= self.size.area() * 4);
        let rgba = flip_and_swap(frame, self.size);
        let width = self.size.width as i32;
        let height = self.size.height as i32;
        self.copy(|copier| {
            let gl = copier.gl();
            let mut texture = 0;
            let mut source = 0;
            let format = if self.options.srgb { gl::SRGB8_ALPHA8 } else { gl::RGBA8 } as i32;
            // SAFETY: the copier is bound to this pbuffer, and `rgba` holds a whole frame.
            unsafe {
                gl.glGenTextures(1, &mut texture);
                gl.glBindTexture(gl::TEXTURE_2D, texture);
                gl.glTexImage2D(
                    gl::TEXTURE_2D,
                    0,
                    format,
                    width,
                    height,
                    0,
                    gl::RGBA,
                    gl::UNSIGNED_BYTE,
                    rgba.as_ptr().cast(),
                );
                gl.glGenFramebuffers(1, &mut source);
                gl.glBindFramebuffer(gl::READ_FRAMEBUFFER, source);
                gl.glFramebufferTexture2D(
                    gl::READ_FRAMEBUFFER,
                    gl::COLOR_ATTACHMENT0,
                    gl::TEXTURE_2D,
                    texture,
                    0,
                );
                self.with_colours(gl, gl::DRAW_FRAMEBUFFER, || blit_and_finish(gl, self.size));
                gl.glDeleteFramebuffers(1, &source);
                gl.glDeleteTextures(1, &texture);
            }
            Ok(())
        })
    }
}

/// # Safety
/// A copier must be current.
unsafe fn blit_and_finish(gl: &GlFunctions, size: Size) {
    let width = size.width as i32;
    let height = size.height as i32;
    // SAFETY: a context is current, and GL checks the rest.
    unsafe {
        gl.glBlitFramebuffer(0, 0, width, height, 0, 0, width, height, gl::COLOR_BUFFER_BIT, gl::NEAREST);
        gl.glFinish();
    }
}

/// Reverses the order of the rows, and exchanges red and blue.
fn flip_and_swap(frame: &[u8], size: Size) -> Vec<u8> {
    let rows = frame[..size.area() * 4].chunks_exact(size.width.max(1) as usize * 4).rev();
    rows.flat_map(|row| row.chunks_exact(4))
        .flat_map(|pixel| [pixel[2], pixel[1], pixel[0], pixel[3]])
        .collect()
}

fn transfer_format(pixels: PixelFormat) -> (u32, u32) {
    match pixels {
        PixelFormat::Bgra8 => (gl::BGRA, gl::UNSIGNED_BYTE),
        PixelFormat::Rgba8 => (gl::RGBA, gl::UNSIGNED_BYTE),
        PixelFormat::Rgb565 => (gl::RGB, gl::UNSIGNED_SHORT_5_6_5),
        PixelFormat::Rgb10A2 => (gl::RGBA, gl::UNSIGNED_INT_2_10_10_10_REV),
        PixelFormat::Bgr10A2 => (gl::BGRA, gl::UNSIGNED_INT_2_10_10_10_REV),
        PixelFormat::Rgba16F => (gl::RGBA, gl::HALF_FLOAT),
        PixelFormat::Rgba32F => (gl::RGBA, gl::FLOAT),
    }
}
