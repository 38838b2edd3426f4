//! The two semaphores by which a shared image passes between Vulkan and GL, as `EXT_external_objects` prescribes.
//!
//! At any time, exactly one of the two has a signal that nothing has waited for. GL waits for that semaphore, which is
//! `host_done` if Vulkan has not read the last frame. Vulkan waits only if the pending signal is GL's, since Vulkan may
//! read one frame several times.

use crate::base::error::{FromCall, Result};
use crate::vulkan::device::{Device, Owned};
use ash::vk::{self, ExternalSemaphoreHandleTypeFlags as HandleType};
use config_gen::Signaller;
use std::sync::Arc;

pub(super) struct SharedSemaphores {
    pub vulkan_done: Owned<vk::Semaphore>,
    pub host_done: Owned<vk::Semaphore>,
    /// The API whose signal has not been waited for yet.
    pub last: Signaller,
}

impl SharedSemaphores {
    /// The caller's next submission has to signal `vulkan_done`.
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let make = || {
            let mut export = vk::ExportSemaphoreCreateInfo::default().handle_types(HandleType::OPAQUE_FD);
            let info = vk::SemaphoreCreateInfo::default().push_next(&mut export);
            // SAFETY: the structures outlive the call.
            Ok(device.adopt(unsafe { device.raw.create_semaphore(&info, None) }.of("vkCreateSemaphore")?))
        };
        Ok(Self { vulkan_done: make()?, host_done: make()?, last: Signaller::Vulkan })
    }

    /// Exports both semaphores, in the order of `Signaller`'s variants.
    #[cfg(unix)]
    pub fn export(&self) -> Result<[std::os::fd::OwnedFd; 2]> {
        let export = |semaphore: &Owned<vk::Semaphore>| {
            let functions =
                semaphore.device.semaphore_fd.as_ref().ok_or(vk::Result::ERROR_EXTENSION_NOT_PRESENT);
            let info = vk::SemaphoreGetFdInfoKHR::default()
                .semaphore(semaphore.raw)
                .handle_type(HandleType::OPAQUE_FD);
            // SAFETY: the semaphore was made for export, and the descriptor is new and ours.
            unsafe {
                let returned = functions.and_then(|functions| functions.get_semaphore_fd(&info));
                crate::vulkan::export::take_descriptor("vkGetSemaphoreFdKHR", returned)
            }
        };
        Ok([export(&self.vulkan_done)?, export(&self.host_done)?])
    }
}
