//! The logical device of one window. The window gets the device of the thread that first needs one, and chooses again
//! after a device loss.

use crate::backend::gpu::Backend;
use crate::base::error::{Error, ErrorKind, Result};
use crate::vulkan::device::Device;
use config_gen::Protection;
use parking_lot::Mutex;
use std::sync::Arc;

pub(super) struct WindowDevice {
    chosen: Mutex<Option<Arc<Device>>>,
    protection: Protection,
    pub backend: Arc<Backend>,
}

impl WindowDevice {
    pub fn new(backend: &Arc<Backend>, protection: Protection) -> Self {
        Self { chosen: Mutex::default(), protection, backend: backend.clone() }
    }

    pub fn get(&self) -> Result<Arc<Device>> {
        let mut chosen = self.chosen.lock();
        if let Some(device) = chosen.as_ref().filter(|device| !device.is_lost()) {
            return Ok(device.clone());
        }
        match self.backend.device(self.protection) {
            Ok(device) => Ok(chosen.insert(device).clone()),
            Err(error) if chosen.is_some() => {
                let cause = format!("the Vulkan device was lost, and then {}", error.cause);
                Err(Error::new(ErrorKind::DeviceLost, cause))
            }
            Err(error) => Err(error),
        }
    }
}
