//! The host's side of the shared-memory transport: Vulkan's images, as GL sees them.

use super::blit::blit_and_finish;
use super::default_framebuffer::DefaultFramebuffer;
use super::framebuffer::Framebuffer;
use super::side::Side;
use crate::base::error::{Error, Result};
use crate::objects::copier::Copier;
use crate::objects::image::Image;
use crate::objects::sync::Sync;
use config_gen::{Channels, PixelFormat, Rect};
use khronos::tables::GlFunctions;
use khronos::{ContextHandle, Handle, HardwareBuffer, egl, gl};
use parking_lot::Mutex;
use std::sync::Arc;

/// A frame that takes longer than this is presented as it is, rather than stopping the window.
const COPY_TIMEOUT_NANOSECONDS: u64 = 5_000_000_000;

/// The dedicated memory of an optimally tiled Vulkan image.
pub enum ExportedMemory {
    #[cfg(unix)]
    File {
        fd: std::os::fd::OwnedFd,
        bytes: u64,
    },
    HardwareBuffer(HardwareBuffer),
}

/// How Vulkan would like to learn that a copy is complete.
#[derive(Clone, Copy, PartialEq)]
pub enum Signal {
    Fence,
    /// By `sync_file` too, if the host has such files.
    SyncFile,
}

#[derive(Default)]
struct Target {
    memory: u32,
    texture: u32,
    framebuffer: u32,
    /// Signals when the last copy into this target is complete.
    copied: Arc<Mutex<Option<Sync>>>,
    /// So does this, until its file is taken. Zink hangs if a native fence is both waited for and exported.
    for_export: Option<Sync>,
}

/// One GL framebuffer for each slot of a window's ring. They live in a copier of their own, and go with it.
pub struct SharedTargets {
    copier: Copier,
    targets: Vec<Target>,
    has_fences: bool,
    /// It does until it has failed to. A driver may list them, and lack what it needs of the kernel.
    makes_sync_files: bool,
}

impl SharedTargets {
    pub fn new(buffer: &Framebuffer) -> Result<Self> {
        let host = &buffer.display.capabilities;
        Ok(Self {
            copier: buffer.display.copiers.take(buffer.purpose(), buffer.pbuffer.raw)?,
            targets: Vec::new(),
            has_fences: host.has("EGL_KHR_wait_sync"),
            makes_sync_files: host.has("EGL_ANDROID_native_fence_sync"),
        })
    }

    /// The format of the images for a config. GL names no format with blue first.
    pub fn format(channels: Channels) -> PixelFormat {
        let deep = [PixelFormat::Rgb10A2, PixelFormat::Rgba16F];
        deep.into_iter().find(|format| format.holds(channels)).unwrap_or(PixelFormat::Rgba8)
    }

    /// Replaces the target of a slot with an image of the buffer's size. Returns a function that any
    /// thread can call to wait for the last copy into it.
    ///
    /// # Safety
    /// A hardware buffer must be live for the length of the call.
    pub unsafe fn import(
        &mut self,
        buffer: &Framebuffer,
        slot: usize,
        memory: ExportedMemory,
    ) -> Result<impl Fn() + Send + std::marker::Sync + 'static> {
        let storage = match Self::format(buffer.config().channels()) {
            PixelFormat::Rgb10A2 => gl::RGB10_A2,
            PixelFormat::Rgba16F => gl::RGBA16F,
            // A blit that decodes has to encode again.
            _ if buffer.options.srgb && self.copier.blits_decode => gl::SRGB8_ALPHA8,
            _ => gl::RGBA8,
        };
        if self.targets.len() <= slot {
            self.targets.resize_with(slot + 1, Target::default);
        }
        let target = &mut self.targets[slot];
        self.copier.run(buffer.pbuffer.raw, buffer.pbuffer.raw, |copier| {
            // SAFETY: the copier that owns the target is current, and the caller vouches for the memory.
            unsafe {
                target.renew(copier.gl());
                match memory {
                    #[cfg(unix)]
                    ExportedMemory::File { fd, bytes } => target.store_in_file(buffer, storage, fd, bytes),
                    ExportedMemory::HardwareBuffer(memory) => {
                        Target::store_in_hardware_buffer(buffer, storage, memory)?
                    }
                }
                target.attach(copier.gl())
            }
        })?;
        let copied = target.copied.clone();
        Ok(move || {
            let fence = copied.lock().take();
            if let Some(fence) = fence
                && let Err(error) = fence.client_wait(0, COPY_TIMEOUT_NANOSECONDS)
            {
                log::debug!("a frame may be incomplete: {}", error.cause);
            }
        })
    }

    /// Copies `area` of the buffer, which must be current, into a slot, bottom row first. Fences order the
    /// copy after the app's drawing and before its next frame, so the app's thread never waits for the GPU.
    pub fn copy(&mut self, buffer: &Framebuffer, slot: usize, area: Rect, signal: Signal) -> Result<()> {
        let connection = &buffer.display.connection;
        let target = &mut self.targets[slot];
        let gl = self.copier.gl();
        let exports = signal == Signal::SyncFile && self.makes_sync_files;
        // Without a fence, the work is waited for.
        let fence = || {
            let fence = if self.has_fences { Sync::fence(connection).ok() } else { None };
            if fence.is_none() {
                // SAFETY: each call is made with a context current.
                unsafe { gl.glFinish() };
            }
            fence
        };
        let Rect { x, y, width, height } = area.flipped(buffer.size());
        let [x0, y0, x1, y1] = [x, y, x + width, y + height].map(|edge| edge as i32);

        DefaultFramebuffer::resolve_current();
        let drawn = fence();
        // Leaving the copier flushes it. The app may have asked for a context that is not flushed then.
        // SAFETY: the app's context is current.
        unsafe { gl.glFlush() };
        let copied = self.copier.run(buffer.pbuffer.raw, buffer.pbuffer.raw, |_| {
            if let Some(drawn) = &drawn {
                drawn.server_wait()?;
            }
            // SAFETY: the copier that owns the target is current, and reads from the buffer's pbuffer.
            unsafe {
                gl.glBindFramebuffer(gl::DRAW_FRAMEBUFFER, target.framebuffer);
                let blit = || {
                    gl.glBlitFramebuffer(x0, y0, x1, y1, x0, y0, x1, y1, gl::COLOR_BUFFER_BIT, gl::NEAREST)
                };
                buffer.with_colours(gl, Side::Read, blit);
            }
            target.for_export = if exports { Sync::native_fence(connection).ok() } else { None };
            Ok(fence())
        })?;
        if let Some(copied) = &copied {
            copied.server_wait()?;
        }
        *target.copied.lock() = copied;
        Ok(())
    }

    /// A file that signals when the last copy into a slot is complete.
    #[cfg(unix)]
    pub fn sync_file(&mut self, slot: usize) -> Option<std::os::fd::OwnedFd> {
        match self.targets[slot].for_export.take()?.duplicate_fd() {
            // SAFETY: the descriptor is new, and ours.
            Ok(fd) => Some(unsafe { std::os::fd::FromRawFd::from_raw_fd(fd) }),
            Err(error) => {
                log::info!("the CPU will wait for each frame to be drawn, because {}", error.cause);
                self.makes_sync_files = false;
                None
            }
        }
    }

    /// The reverse of `copy`, for a whole frame.
    pub fn copy_back(&self, buffer: &Framebuffer, slot: usize) -> Result<()> {
        let Some(target) = self.targets.get(slot) else { return Ok(()) };
        buffer.finish_clearing()?;
        self.copier.run(buffer.pbuffer.raw, buffer.pbuffer.raw, |copier| {
            let gl = copier.gl();
            // SAFETY: the copier that owns the target is current, and draws to the buffer's pbuffer.
            unsafe {
                gl.glBindFramebuffer(gl::DRAW_FRAMEBUFFER, 0);
                gl.glBindFramebuffer(gl::READ_FRAMEBUFFER, target.framebuffer);
                buffer.with_colours(gl, Side::Draw, || blit_and_finish(gl, buffer.size()));
                gl.glBindFramebuffer(gl::READ_FRAMEBUFFER, 0);
            }
            Ok(())
        })
    }
}

impl Target {
    /// Leaves the target with a new texture, which is bound and has no storage.
    ///
    /// # Safety
    /// The copier that owns this target must be current, here and in the other methods.
    unsafe fn renew(&mut self, gl: &GlFunctions) {
        // SAFETY: the names are this context's own, and GL ignores the name zero.
        unsafe {
            gl.glDeleteFramebuffers(1, &self.framebuffer);
            gl.glDeleteTextures(1, &self.texture);
            // llvmpipe unmaps the memory at once, whatever is still queued for it.
            gl.glFinish();
            if self.memory != 0 {
                gl.glDeleteMemoryObjectsEXT(1, &std::mem::take(&mut self.memory));
            }
            gl.glGenFramebuffers(1, &mut self.framebuffer);
            gl.glGenTextures(1, &mut self.texture);
            gl.glBindTexture(gl::TEXTURE_2D, self.texture);
        }
    }

    #[cfg(unix)]
    unsafe fn store_in_file(
        &mut self,
        buffer: &Framebuffer,
        storage: u32,
        fd: std::os::fd::OwnedFd,
        bytes: u64,
    ) {
        let gl = &buffer.display.host().gl;
        let size = buffer.size();
        let fd = std::os::fd::IntoRawFd::into_raw_fd(fd);
        // SAFETY: the names are this context's own, and GL takes over the descriptor.
        unsafe {
            gl.glCreateMemoryObjectsEXT(1, &mut self.memory);
            gl.glMemoryObjectParameterivEXT(self.memory, gl::DEDICATED_MEMORY_OBJECT_EXT, &1);
            // Mesa refuses this, and learns it from the kernel.
            if buffer.protected_in() == Some(config_gen::ProtectedStorage::Pbuffer) {
                gl.glMemoryObjectParameterivEXT(self.memory, gl::PROTECTED_MEMORY_OBJECT_EXT, &1);
            }
            if buffer.options.protection.is_on() {
                gl.glTexParameteri(gl::TEXTURE_2D, gl::TEXTURE_PROTECTED_EXT, 1);
            }
            gl.glImportMemoryFdEXT(self.memory, bytes, gl::HANDLE_TYPE_OPAQUE_FD_EXT, fd);
            gl.glTexStorageMem2DEXT(
                gl::TEXTURE_2D,
                1,
                storage,
                size.width as i32,
                size.height as i32,
                self.memory,
                0,
            );
        }
    }

    /// `memory` must be live. The texture keeps it alive from here on.
    unsafe fn store_in_hardware_buffer(
        buffer: &Framebuffer,
        storage: u32,
        memory: HardwareBuffer,
    ) -> Result<()> {
        let host = buffer.display.host();
        let mut list = Vec::new();
        if storage == gl::SRGB8_ALPHA8 {
            list.extend([egl::GL_COLORSPACE, egl::GL_COLORSPACE_SRGB]);
        }
        if buffer.options.protection.is_on() {
            list.extend([egl::PROTECTED_CONTENT_EXT, egl::TRUE]);
        }
        let target = egl::NATIVE_BUFFER_ANDROID;
        // SAFETY: the memory is live, and a client buffer of it is what the target takes.
        unsafe {
            let client = host.egl.eglGetNativeClientBufferANDROID(memory);
            let client = host.checked("eglGetNativeClientBufferANDROID", client)?;
            let image = Image::new(&buffer.display.connection, ContextHandle::NONE, target, client, &list)?;
            host.gl.glEGLImageTargetTexture2DOES(gl::TEXTURE_2D, image.raw());
        }
        Ok(())
    }

    unsafe fn attach(&self, gl: &GlFunctions) -> Result<()> {
        // SAFETY: the names are this context's own.
        unsafe {
            gl.glBindFramebuffer(gl::DRAW_FRAMEBUFFER, self.framebuffer);
            gl.glFramebufferTexture2D(
                gl::DRAW_FRAMEBUFFER,
                gl::COLOR_ATTACHMENT0,
                gl::TEXTURE_2D,
                self.texture,
                0,
            );
            match gl.glCheckFramebufferStatus(gl::DRAW_FRAMEBUFFER) {
                gl::FRAMEBUFFER_COMPLETE => Ok(()),
                _ => Err(Error::new(egl::BAD_ALLOC, "the host cannot render to Vulkan's memory")),
            }
        }
    }
}
