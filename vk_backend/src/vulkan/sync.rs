//! Fences, for which the CPU waits, and semaphores, for which the GPU does.

use super::device::{Device, Owned};
use crate::base::error::{FromCall, Result};
use ash::vk;
use std::sync::Arc;

pub(crate) struct Fence(Owned<vk::Fence>);

impl Fence {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        // SAFETY: the structure outlives the call.
        let raw =
            unsafe { device.raw.create_fence(&vk::FenceCreateInfo::default(), None) }.of("vkCreateFence")?;
        Ok(Self(device.adopt(raw)))
    }

    pub fn raw(&self) -> vk::Fence {
        self.0.raw
    }

    pub fn is_signalled(&self) -> bool {
        // SAFETY: the fence is ours.
        unsafe { self.0.device.raw.get_fence_status(self.raw()) == Ok(true) }
    }

    /// Waits for the operation that was given this fence, and resets the fence. After an error the fence must be
    /// dropped.
    pub fn wait(&self) -> Result<()> {
        let device = &self.0.device.raw;
        // SAFETY: the fence is ours, and it is reset only once it has signalled.
        unsafe {
            let wait = || device.wait_for_fences(&[self.raw()], true, u64::MAX);
            // Retry a failed wait: even if memory ran out, the work must end before its objects are destroyed.
            let waited = wait();
            if waited.is_err() {
                _ = wait();
            }
            waited.of("vkWaitForFences")?;
            device.reset_fences(&[self.raw()]).of("vkResetFences")
        }
    }
}

/// A semaphore that is made on first use, since frames that are synchronised on the CPU need none.
#[derive(Default)]
pub(crate) struct Semaphore(Option<Owned<vk::Semaphore>>);

impl Semaphore {
    pub fn get(&mut self, device: &Arc<Device>) -> Result<vk::Semaphore> {
        if let Some(semaphore) = &self.0 {
            return Ok(semaphore.raw);
        }
        // SAFETY: the structure outlives the call.
        let raw = unsafe { device.raw.create_semaphore(&vk::SemaphoreCreateInfo::default(), None) };
        let raw = raw.of("vkCreateSemaphore")?;
        self.0 = Some(device.adopt(raw));
        Ok(raw)
    }

    /// Imports a sync file, so that the next wait on this semaphore ends when the file signals.
    ///
    /// # Safety
    /// No submission that uses this semaphore may be pending.
    #[cfg(unix)]
    pub unsafe fn import(
        &mut self,
        device: &Arc<Device>,
        file: std::os::fd::OwnedFd,
    ) -> Result<vk::Semaphore> {
        use crate::base::error::Error;
        use std::os::fd::AsRawFd;
        let Some(functions) = &device.semaphore_fd else {
            return Err(Error::of_call("vkImportSemaphoreFdKHR", vk::Result::ERROR_EXTENSION_NOT_PRESENT));
        };
        let raw = self.get(device)?;
        let info = vk::ImportSemaphoreFdInfoKHR::default()
            .semaphore(raw)
            .flags(vk::SemaphoreImportFlags::TEMPORARY)
            .handle_type(vk::ExternalSemaphoreHandleTypeFlags::SYNC_FD)
            .fd(file.as_raw_fd());
        // SAFETY: the structure outlives the call, the file is open, and the caller vouches for the semaphore.
        unsafe { functions.import_semaphore_fd(&info) }.of("vkImportSemaphoreFdKHR")?;
        // A successful import transfers ownership of the descriptor to Vulkan.
        std::mem::forget(file);
        Ok(raw)
    }
}
