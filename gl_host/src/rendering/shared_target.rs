//! One Vulkan image, imported into a blit context as a texture with an FBO.
//!
//! llvmpipe unmaps imported memory as soon as it is deleted, even if queued commands still use it
//! (`Quirk::DELETED_MEMORY_IS_UNMAPPED`). So the last copy is waited for before the memory is deleted.

use super::framebuffer::Framebuffer;
use crate::base::error::{Error, Result};
use crate::objects::image::Image;
use crate::objects::sync::Sync;
use config_gen::Signaller;
use khronos::tables::GlFunctions;
use khronos::{ContextHandle, Handle, HardwareBuffer, egl, gl};
use parking_lot::Mutex;
use std::ptr::null;
use std::sync::Arc;

/// A frame that takes longer than this is presented as it is, rather than stopping the window.
const COPY_TIMEOUT_NANOSECONDS: u64 = 5_000_000_000;

#[derive(Default)]
pub(super) struct Target {
    memory: u32,
    /// The image's GL semaphores, indexed by `Signaller`. They are zero if the image has none.
    semaphores: [u32; 2],
    pub texture: u32,
    pub framebuffer: u32,
    /// An EGLImage of `texture`, present if the app's own context may blit to it.
    pub image: Option<Image>,
    pub copied: LastCopy,
    /// A native fence that signals together with `copied`, kept until its sync file is exported. It is a separate fence
    /// because Zink hangs if a native fence is both waited for and exported (`Quirk::EXPORTED_FENCE_HANGS`).
    pub for_export: Option<Sync>,
}

/// The fence after the last copy into a target, for any thread to wait for.
#[derive(Clone, Default)]
pub(super) struct LastCopy(Arc<Mutex<Option<Sync>>>);

impl LastCopy {
    pub fn set(&self, fence: Option<Sync>) {
        *self.0.lock() = fence;
    }

    pub fn wait(&self) {
        let fence = self.0.lock().take();
        if let Some(fence) = fence
            && let Err(error) = fence.client_wait(0, COPY_TIMEOUT_NANOSECONDS)
        {
            log::debug!("a frame may be incomplete: {}", error.cause);
        }
    }
}

impl Target {
    /// Leaves the target with a new texture, which is bound and has no storage.
    ///
    /// # Safety
    /// The blit context that owns this target must be current, here and in the other methods.
    pub unsafe fn renew(&mut self, gl: &GlFunctions) {
        self.copied.wait();
        self.image = None;
        // SAFETY: the names are this context's own, and GL ignores the name zero.
        unsafe {
            gl.glDeleteFramebuffers(1, &self.framebuffer);
            gl.glDeleteTextures(1, &self.texture);
            gl.glFinish();
            if self.memory != 0 {
                gl.glDeleteMemoryObjectsEXT(1, &std::mem::take(&mut self.memory));
            }
            if self.semaphores != [0; 2] {
                gl.glDeleteSemaphoresEXT(2, std::mem::take(&mut self.semaphores).as_ptr());
            }
            gl.glGenFramebuffers(1, &mut self.framebuffer);
            gl.glGenTextures(1, &mut self.texture);
            gl.glBindTexture(gl::TEXTURE_2D, self.texture);
        }
    }

    #[cfg(unix)]
    pub unsafe fn store_in_file(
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
            // Only hosts with protected pbuffers get this parameter. Mesa refuses it, and learns from the kernel that
            // the memory is protected.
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

    #[cfg(unix)]
    pub unsafe fn import_semaphores(&mut self, gl: &GlFunctions, files: [std::os::fd::OwnedFd; 2]) {
        // SAFETY: there is room for the names, and GL takes over the descriptors.
        unsafe {
            gl.glGenSemaphoresEXT(2, self.semaphores.as_mut_ptr());
            for (semaphore, file) in self.semaphores.into_iter().zip(files) {
                let fd = std::os::fd::IntoRawFd::into_raw_fd(file);
                gl.glImportSemaphoreFdEXT(semaphore, gl::HANDLE_TYPE_OPAQUE_FD_EXT, fd);
            }
        }
    }

    /// Runs `work` between a wait for the semaphore of `after` and a signal of the host's semaphore. `after` is `None`
    /// if the image has no semaphores. Vulkan keeps the image in the general layout.
    pub unsafe fn with_semaphores(&self, gl: &GlFunctions, after: Option<Signaller>, work: impl FnOnce()) {
        let Some(after) = after else { return work() };
        let [awaited, ours] = [after, Signaller::Host].map(|signaller| self.semaphores[signaller as usize]);
        // SAFETY: the names are this context's own, and each call is given one texture and its layout.
        unsafe {
            gl.glWaitSemaphoreEXT(awaited, 0, null(), 1, &self.texture, &gl::LAYOUT_GENERAL_EXT);
            work();
            gl.glSignalSemaphoreEXT(ours, 0, null(), 1, &self.texture, &gl::LAYOUT_GENERAL_EXT);
            // Vulkan may wait only for a signal that has been submitted.
            gl.glFlush();
        }
    }

    /// Makes `memory` the storage of the bound texture. `memory` must be live, and the texture then keeps it alive.
    pub unsafe fn store_in_hardware_buffer(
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

    pub unsafe fn attach(&self, gl: &GlFunctions) -> Result<()> {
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

impl Drop for Target {
    fn drop(&mut self) {
        self.copied.wait();
    }
}
