//! The DRM device that we hand to a Vulkan driver so that it can drive displays (`VK_EXT_acquire_drm_display`).
//!
//! Only a device's *master* may change what it shows, and there is one at a time. We are master only while a window is
//! on one of its displays, so a program that renders off screen never keeps a window server from starting.

use app_process::ProcessId;
use drm::Device as _;
use drm::control::Device as _;
use parking_lot::Mutex;
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::path::Path;
use std::sync::Arc;

pub(crate) struct Card {
    file: File,
    /// How many `Master`s there are.
    masters: Mutex<usize>,
}

impl AsFd for Card {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.file.as_fd()
    }
}

impl drm::Device for Card {}
impl drm::control::Device for Card {}

impl Card {
    /// Fails if another process is the device's master.
    pub fn open_as_master(path: &Path) -> io::Result<Master> {
        let file = File::options().read(true).write(true).open(path)?;
        Arc::new(Self { file, masters: Mutex::new(0) }).become_master()
    }

    pub fn become_master(self: &Arc<Self>) -> io::Result<Master> {
        let mut masters = self.masters.lock();
        if *masters == 0 {
            self.acquire_master_lock()?;
        }
        *masters += 1;
        Ok(Master { card: self.clone(), process: ProcessId::current() })
    }

    /// The IDs of the connectors that have a display.
    pub fn connectors(&self) -> io::Result<Vec<u32>> {
        const PROBE_AGAIN: bool = true;
        let mut connected = Vec::new();
        for &handle in self.resource_handles()?.connectors() {
            if self.get_connector(handle, PROBE_AGAIN)?.state()
                != drm::control::connector::State::Disconnected
            {
                connected.push(handle.into());
            }
        }
        Ok(connected)
    }
}

/// Keeps this process the master of a card.
pub(crate) struct Master {
    pub card: Arc<Card>,
    /// The process that became master. A forked child shares the file, and must not release its parent's master lock.
    process: ProcessId,
}

impl Drop for Master {
    fn drop(&mut self) {
        let mut masters = self.card.masters.lock();
        *masters -= 1;
        if *masters == 0 && self.process.is_current() {
            // This fails only if the kernel has already revoked our master status.
            _ = self.card.release_master_lock();
        }
    }
}
