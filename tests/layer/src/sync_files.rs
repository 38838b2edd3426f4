//! Simulates waits on imported sync files. The real driver executes each submission at once. But the submission's fence
//! and semaphores count as signalled only once the last sync file that the queue waited on has signalled.

use crate::arrays::slice;
use crate::device::Device;
use crate::state::state;
use ash::vk::{self, Handle};
use std::collections::HashMap;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::sync::Arc;

#[derive(Clone)]
pub struct SyncFile(Arc<OwnedFd>);

#[derive(Default)]
pub struct SyncFiles {
    /// The sync file that has been imported into each semaphore, until the next wait on that semaphore.
    imported: HashMap<vk::Semaphore, SyncFile>,
    /// For each fence and semaphore that a submission signals, the sync file that has to signal first.
    behind: HashMap<u64, SyncFile>,
    last_awaited: Option<SyncFile>,
}

impl SyncFile {
    fn signals_within(&self, milliseconds: i32) -> bool {
        let mut file = libc::pollfd { fd: self.0.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: the pointer is to one `pollfd`, and the count is 1.
        unsafe { libc::poll(&mut file, 1, milliseconds) == 1 }
    }

    fn wait(&self) {
        state().record.waits_under_way += 1;
        while !self.signals_within(-1) {}
        state().record.waits_under_way -= 1;
    }
}

impl SyncFiles {
    /// Records a submission, and returns the semaphores that the real driver has to wait for.
    pub unsafe fn submit(&mut self, batch: &vk::SubmitInfo, fence: vk::Fence) -> Vec<vk::Semaphore> {
        let mut real = Vec::new();
        for semaphore in slice(batch.p_wait_semaphores, batch.wait_semaphore_count) {
            match self.imported.remove(semaphore) {
                Some(file) => self.last_awaited = Some(file),
                None => real.push(*semaphore),
            }
        }
        if let Some(file) = &self.last_awaited {
            let semaphores = slice(batch.p_signal_semaphores, batch.signal_semaphore_count);
            for signalled in semaphores.iter().map(|semaphore| semaphore.as_raw()).chain([fence.as_raw()]) {
                self.behind.insert(signalled, file.clone());
            }
        }
        real
    }

    /// Whether any of these semaphores depends on a sync file that has not signalled yet.
    pub fn holds_back(&self, semaphores: &[vk::Semaphore]) -> bool {
        let mut files = semaphores.iter().filter_map(|semaphore| self.behind.get(&semaphore.as_raw()));
        files.any(|file| !file.signals_within(0))
    }

    pub fn forget(&mut self, object: u64) {
        self.imported.remove(&vk::Semaphore::from_raw(object));
        self.behind.remove(&object);
    }
}

pub fn wait_for_queue() {
    let file = state().sync_files.last_awaited.clone();
    if let Some(file) = file {
        file.wait();
    }
}

hooks! { simulating:
    PFN_vkGetPhysicalDeviceExternalSemaphoreProperties => properties,
    PFN_vkImportSemaphoreFdKHR => import,
    PFN_vkWaitForFences => wait_for_fences,
}

unsafe extern "system" fn properties(
    _: vk::PhysicalDevice,
    question: *const vk::PhysicalDeviceExternalSemaphoreInfo,
    out: *mut vk::ExternalSemaphoreProperties,
) {
    (*out).compatible_handle_types = (*question).handle_type;
    (*out).external_semaphore_features = match (*question).handle_type {
        vk::ExternalSemaphoreHandleTypeFlags::SYNC_FD => vk::ExternalSemaphoreFeatureFlags::IMPORTABLE,
        vk::ExternalSemaphoreHandleTypeFlags::OPAQUE_FD => vk::ExternalSemaphoreFeatureFlags::EXPORTABLE,
        _ => vk::ExternalSemaphoreFeatureFlags::empty(),
    };
}

unsafe extern "system" fn import(
    device: vk::Device,
    info: *const vk::ImportSemaphoreFdInfoKHR,
) -> vk::Result {
    enter!(PFN_vkImportSemaphoreFdKHR, device);
    let is_enabled = Device::of(device).has(ash::khr::external_semaphore_fd::NAME);
    let mut state = state();
    state.require(is_enabled, "importing a sync file needs its extension");
    let file = SyncFile(Arc::new(OwnedFd::from_raw_fd((*info).fd)));
    state.sync_files.imported.insert((*info).semaphore, file);
    vk::Result::SUCCESS
}

unsafe extern "system" fn wait_for_fences(
    device: vk::Device,
    count: u32,
    fences: *const vk::Fence,
    all: vk::Bool32,
    timeout: u64,
) -> vk::Result {
    enter!(PFN_vkWaitForFences, device);
    for fence in slice(fences, count) {
        let file = state().sync_files.behind.remove(&fence.as_raw());
        if let Some(file) = file {
            file.wait();
        }
    }
    next!(PFN_vkWaitForFences(device, count, fences, all, timeout))
}
