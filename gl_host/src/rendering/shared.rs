//! The host's side of the shared frame path: Vulkan's image, as GL sees it.

use super::blit::{blit_and_finish, blit_area};
use super::default_framebuffer::DefaultFramebuffer;
use super::framebuffer::Framebuffer;
use super::in_app_context;
use super::shared_target::Target;
use crate::base::error::{Error, Result};
use crate::driver::binding::Api;
use crate::objects::binding_point::BindingPoint;
use crate::objects::blit_context::BlitContext;
use crate::objects::image::Image;
use crate::objects::pbuffer::Pbuffer;
use crate::objects::sync::Sync;
use config_gen::{Channels, PixelFormat, Protection, Quirk, Rect, Signaller};
use khronos::{HardwareBuffer, egl, gl};

/// Memory that Vulkan exports. For a shared image it is dedicated, and optimally tiled.
pub enum ExportedMemory {
    #[cfg(unix)]
    File {
        fd: std::os::fd::OwnedFd,
        bytes: u64,
        /// In the order of `Signaller`.
        semaphores: Option<[std::os::fd::OwnedFd; 2]>,
    },
    HardwareBuffer(HardwareBuffer),
}

/// How Vulkan is to learn that a copy is complete.
#[derive(Clone, Copy, PartialEq)]
pub enum Signal {
    Fence,
    /// By `sync_file` as well as the fence, if the host can export sync files.
    SyncFile,
    /// By the host's semaphore as well as the fence. The copy first waits for the semaphore of the given signaller.
    Semaphore(Signaller),
}

impl Signal {
    fn awaited(self) -> Option<Signaller> {
        match self {
            Self::Semaphore(signaller) => Some(signaller),
            Self::Fence | Self::SyncFile => None,
        }
    }
}

/// The fences that signal when one copy is complete.
struct CopyFences {
    fence: Option<Sync>,
    for_export: Option<Sync>,
}

/// The GL framebuffer of a window's shared image. It lives in a blit context of its own, and is destroyed with it.
pub struct SharedTarget {
    /// Declared first, so that its drop waits for the last copy before the blit context is destroyed.
    target: Target,
    blit_context: BlitContext,
    /// The one-pixel pbuffer that the blit context binds while it imports an image.
    scratch: Pbuffer,
    has_fences: bool,
    /// Whether the host can export sync files. Becomes false when an export fails, since a driver can list native
    /// fences on a kernel that cannot export one (`Quirk::SYNC_FILES_ARE_ONLY_LISTED`).
    makes_sync_files: bool,
}

impl SharedTarget {
    pub fn new(buffer: &Framebuffer) -> Result<Self> {
        let host = &buffer.display.capabilities;
        let scratch = buffer.scratch_pbuffer()?;
        Ok(Self {
            target: Target::default(),
            blit_context: buffer.display.blit_contexts.take(buffer.compatibility(), scratch.raw)?,
            scratch,
            has_fences: host.has("EGL_KHR_wait_sync"),
            makes_sync_files: host.has("EGL_ANDROID_native_fence_sync"),
        })
    }

    /// The format of the shared images for a config. It always has red first, since core GL has no internal format with
    /// blue first.
    pub fn format(channels: Channels) -> PixelFormat {
        let deep = [PixelFormat::Rgb10A2, PixelFormat::Rgba16F];
        deep.into_iter().find(|format| format.holds(channels)).unwrap_or(PixelFormat::Rgba8)
    }

    /// Replaces the target with an image of the buffer's size. Returns a function that any
    /// thread can call to wait for the last copy into it.
    ///
    /// # Safety
    /// A hardware buffer must be live for the length of the call.
    pub unsafe fn import(
        &mut self,
        buffer: &Framebuffer,
        memory: ExportedMemory,
    ) -> Result<impl Fn() + Send + std::marker::Sync + 'static> {
        let storage = match Self::format(buffer.channels()) {
            PixelFormat::Rgb10A2 => gl::RGB10_A2,
            PixelFormat::Rgba16F => gl::RGBA16F,
            // If blits decode the sRGB source, the target must be sRGB too, so that they encode again.
            _ if buffer.options.srgb && self.blit_context.blits_decode => gl::SRGB8_ALPHA8,
            _ => gl::RGBA8,
        };
        let target = &mut self.target;
        let imported = self.blit_context.run(self.scratch.raw, self.scratch.raw, |blit_context| {
            // SAFETY: the blit context that owns the target is current, and the caller vouches for the memory.
            unsafe {
                target.renew(blit_context.gl());
                match memory {
                    #[cfg(unix)]
                    ExportedMemory::File { fd, bytes, semaphores } => {
                        target.store_in_file(buffer, storage, fd, bytes);
                        if let Some(files) = semaphores {
                            target.import_semaphores(blit_context.gl(), files);
                        }
                    }
                    ExportedMemory::HardwareBuffer(memory) => {
                        Target::store_in_hardware_buffer(buffer, storage, memory)?
                    }
                }
                target.attach(blit_context.gl())?;
            }
            // A blit in the app's context makes and deletes GL objects there. Unless the driver reuses names, the names
            // that the app is given would grow with each frame (`Quirk::NAMES_ARE_NOT_REUSED`).
            if blit_context.reuses_names && in_app_context::suits(buffer, Api::Desktop) {
                target.image = Image::of_texture(&blit_context.context, target.texture, Protection::Off).ok();
                // A driver may queue work to prepare an image for sharing, and no fence would make the app's context
                // wait for that work.
                // SAFETY: the blit context is current.
                unsafe { blit_context.gl().glFinish() };
            }
            Ok(())
        });
        // The error's text is replaced because Mesa raises `GL_OUT_OF_MEMORY` for any memory that its driver rejects,
        // although an import allocates nothing.
        imported.map_err(|error| match error.code {
            egl::CONTEXT_LOST => error,
            code => Error::new(code, "the host cannot import the image that Vulkan exports"),
        })?;
        let copied = target.copied.clone();
        Ok(move || copied.wait())
    }

    /// Copies `area` of the buffer, which must be current, into the target, bottom row first, and flushes the app's
    /// context. The GPU orders the copy after the app's drawing and before its next frame, so the app's thread never
    /// waits for the copy.
    pub fn copy(&mut self, buffer: &Framebuffer, area: Rect, signal: Signal) -> Result<()> {
        let area = area.flipped(buffer.size());
        let image = self.target.image.as_ref();
        let was_made = image.is_some_and(|image| in_app_context::blit_to_image(buffer, image, area));
        let ends =
            if was_made { self.fence_copy(signal) } else { self.blit_in_blit_context(buffer, area, signal)? };
        self.target.for_export = ends.for_export;
        self.target.copied.set(ends.fence);
        Ok(())
    }

    fn blit_in_blit_context(&self, buffer: &Framebuffer, area: Rect, signal: Signal) -> Result<CopyFences> {
        let target = &self.target;
        let gl = self.blit_context.gl();
        DefaultFramebuffer::resolve_current();
        let drawn = self.fence_or_finish();
        // The app may have asked for a context that is not flushed on release, so the fence needs a flush. Mesa has
        // already flushed to make the fence, and a second flush would wake its threads again.
        if buffer.display.capabilities.has_quirk(Quirk::FENCE_MAY_NOT_FLUSH) {
            // SAFETY: the app's context is current.
            unsafe { gl.glFlush() };
        }
        let ends = self.blit_context.run(buffer.pbuffer.raw, buffer.pbuffer.raw, |_| {
            if let Some(drawn) = &drawn {
                drawn.server_wait()?;
            }
            // SAFETY: the blit context that owns the target is current, and reads from the buffer's pbuffer.
            unsafe {
                gl.glBindFramebuffer(gl::DRAW_FRAMEBUFFER, target.framebuffer);
                let blit = || buffer.with_colours(gl, BindingPoint::Read, || blit_area(gl, area));
                target.with_semaphores(gl, signal.awaited(), blit);
            }
            Ok(self.fence_copy(signal))
        })?;
        if let Some(copied) = &ends.fence {
            copied.server_wait()?;
        }
        Ok(ends)
    }

    /// Makes the fences that mark the end of a copy. Call in the context that made the copy.
    fn fence_copy(&self, signal: Signal) -> CopyFences {
        let exports = signal == Signal::SyncFile && self.makes_sync_files;
        let for_export =
            if exports { Sync::native_fence(&self.blit_context.context.connection).ok() } else { None };
        CopyFences { for_export, fence: self.fence_or_finish() }
    }

    /// Makes a fence after the current context's work. If no fence can be made, waits for the work and returns `None`.
    fn fence_or_finish(&self) -> Option<Sync> {
        let fence =
            if self.has_fences { Sync::fence(&self.blit_context.context.connection).ok() } else { None };
        if fence.is_none() {
            // SAFETY: a context is current.
            unsafe { self.blit_context.gl().glFinish() };
        }
        fence
    }

    /// A sync file that signals when the last copy is complete.
    #[cfg(unix)]
    pub fn sync_file(&mut self) -> Option<std::os::fd::OwnedFd> {
        match self.target.for_export.take()?.duplicate_fd() {
            // SAFETY: the descriptor is new, and ours.
            Ok(fd) => Some(unsafe { std::os::fd::FromRawFd::from_raw_fd(fd) }),
            Err(error) => {
                log::info!("the CPU will wait for each frame to be drawn, because {}", error.cause);
                self.makes_sync_files = false;
                None
            }
        }
    }

    /// Copies a whole buffer that need not be current into the target, and waits for that.
    pub fn copy_and_finish(&self, buffer: &Framebuffer, after: Option<Signaller>) -> Result<()> {
        self.blit_whole(buffer, BindingPoint::Draw, after)
    }

    /// The reverse of `copy_and_finish`: copies the target into the buffer.
    pub fn copy_back(&self, buffer: &Framebuffer, after: Option<Signaller>) -> Result<()> {
        self.blit_whole(buffer, BindingPoint::Read, after)
    }

    /// `side` is the side on which the target is bound. The buffer is bound on the other.
    fn blit_whole(&self, buffer: &Framebuffer, side: BindingPoint, after: Option<Signaller>) -> Result<()> {
        let target = &self.target;
        let buffers_side = if side == BindingPoint::Draw { BindingPoint::Read } else { BindingPoint::Draw };
        buffer.fill_in_blit_context()?;
        self.blit_context.run(buffer.pbuffer.raw, buffer.pbuffer.raw, |blit_context| {
            let gl = blit_context.gl();
            // SAFETY: the blit context that owns the target is current, and is bound to the buffer's pbuffer.
            unsafe {
                gl.glBindFramebuffer(side.target(), target.framebuffer);
                let blit = || buffer.with_colours(gl, buffers_side, || blit_and_finish(gl, buffer.size()));
                target.with_semaphores(gl, after, blit);
                gl.glBindFramebuffer(side.target(), 0);
            }
            Ok(())
        })
    }
}
