//! Simulates semaphores that are exported as opaque fds, for the test host to import. Each is an eventfd, which counts
//! the signals that have not been waited for. They are removed from a submission before the real driver sees it.

use crate::arrays::chained;
use crate::objects::{Allocator, create};
use crate::state::{LayerState, state};
use ash::vk;
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd};

hooks! { simulating:
    PFN_vkCreateSemaphore => create_semaphore,
    PFN_vkGetSemaphoreFdKHR => export,
}

unsafe extern "system" fn create_semaphore(
    device: vk::Device,
    info: *const vk::SemaphoreCreateInfo,
    allocator: Allocator,
    out: *mut vk::Semaphore,
) -> vk::Result {
    create!(PFN_vkCreateSemaphore(device, &vk::SemaphoreCreateInfo::default(), allocator, out));
    let mut state = state();
    state.shared_semaphores.remove(&*out);
    if chained::<vk::ExportSemaphoreCreateInfo>((*info).p_next).is_some() {
        let file = libc::eventfd(0, libc::EFD_CLOEXEC | libc::EFD_NONBLOCK);
        state.shared_semaphores.insert(*out, OwnedFd::from_raw_fd(file));
    }
    vk::Result::SUCCESS
}

unsafe extern "system" fn export(
    device: vk::Device,
    info: *const vk::SemaphoreGetFdInfoKHR,
    out: *mut i32,
) -> vk::Result {
    enter!(PFN_vkGetSemaphoreFdKHR, device);
    *out = state().shared_semaphores[&(*info).semaphore].try_clone().unwrap().into_raw_fd();
    vk::Result::SUCCESS
}

impl LayerState {
    /// Consumes the signal of each shared semaphore, and returns the semaphores that are not shared.
    pub unsafe fn wait_for_shared(&mut self, semaphores: Vec<vk::Semaphore>) -> Vec<vk::Semaphore> {
        let (shared, others) = self.partition(&semaphores);
        for file in shared {
            let mut signals = 0;
            libc::eventfd_read(file, &raw mut signals);
            self.require(signals == 1, "Vulkan may wait only for a semaphore that has one signal submitted");
        }
        others
    }

    /// Splits `semaphores` into the eventfds of the shared ones, and the handles of the rest.
    pub fn partition(&self, semaphores: &[vk::Semaphore]) -> (Vec<i32>, Vec<vk::Semaphore>) {
        let files = semaphores.iter().filter_map(|semaphore| self.shared_semaphores.get(semaphore));
        let others = semaphores.iter().filter(|semaphore| !self.shared_semaphores.contains_key(semaphore));
        (files.map(AsRawFd::as_raw_fd).collect(), others.copied().collect())
    }
}
