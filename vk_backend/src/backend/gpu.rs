//! One physical device that can present on one window system.

use crate::base::errand::Errand;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::exit;
use crate::base::process::VulkanScope;
use crate::platform::direct::{self, Output};
use crate::platform::system::{WindowRequest, WindowSystem};
use crate::platform::window::Window;
use crate::vulkan::adapter::Adapter;
use crate::vulkan::device::Device;
use crate::vulkan::instance::Instance;
use config_gen::{Capabilities, Protection};
use parking_lot::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};

pub struct Backend {
    pub capabilities: Capabilities,
    /// Every device of the instance, in the order by which `VKEGL_DEVICE` counts.
    pub device_names: Vec<String>,
    /// The queue families of the logical device. The first one draws.
    pub(crate) families: Vec<u32>,
    pub(super) device: Mutex<Option<Arc<Device>>>,
    /// A protected queue can keep a GPU awake, so this device lasts only while a protected window has it.
    pub(super) protected_device: Mutex<Weak<Device>>,
    pub(super) has_had_window: AtomicBool,
    pub(crate) adapter: Adapter,
    pub(crate) instance: Arc<Instance>,
}

impl Backend {
    /// Whether it was made before a `fork`, by the parent of this process. No driver promises that it still works.
    pub fn is_inherited(&self) -> bool {
        !self.instance.owner.is_this_process()
    }

    /// The longest side of an image, and so of a window.
    pub fn max_side(&self) -> u32 {
        self.adapter.properties.limits.max_image_dimension2_d
    }

    /// # Safety
    /// A handle that is a pointer must be to what the platform says, or to no readable memory at all.
    pub unsafe fn window(
        &self,
        system: &dyn WindowSystem,
        request: WindowRequest,
    ) -> Result<Arc<dyn Window>> {
        // SAFETY: the caller's promise is passed on.
        let window = unsafe { system.window(&self.instance, &self.adapter, request) }?;
        self.has_had_window.store(true, Ordering::Relaxed);
        Ok(window)
    }

    pub fn has_had_window(&self) -> bool {
        self.has_had_window.load(Ordering::Relaxed)
    }

    /// The displays of a backend that was discovered on `Direct`.
    pub fn outputs(&self) -> Result<Vec<Output>> {
        let _scope = VulkanScope::enter();
        direct::outputs(&self.instance, &self.adapter)
    }

    /// The logical device for protected windows, or for the others. It is made on first need, and again after
    /// it has been lost.
    pub(crate) fn device(&self, protection: Protection) -> Result<Arc<Device>> {
        if protection.is_on() {
            let mut kept = self.protected_device.lock();
            let device = self.working_device(kept.upgrade(), protection)?;
            *kept = Arc::downgrade(&device);
            Ok(device)
        } else {
            let mut kept = self.device.lock();
            let device = self.working_device(kept.clone(), protection)?;
            *kept = Some(device.clone());
            Ok(device)
        }
    }

    /// That of the ordinary windows if there is one, and otherwise one that lasts only while the caller has it.
    pub(crate) fn any_device(&self) -> Result<Arc<Device>> {
        let kept = self.device.lock().clone();
        self.working_device(kept, Protection::Off)
    }

    /// Has the device for ordinary windows made meanwhile, if there is none. Whoever needs it will hear of a failure.
    pub(crate) fn start_device(self: &Arc<Self>) -> Option<Errand> {
        if self.device.try_lock()?.is_some() {
            return None;
        }
        // Our exit handler has to be there to wait for it.
        exit::renew_handler();
        let backend = self.clone();
        Errand::start(move || _ = backend.device(Protection::Off))
    }

    fn working_device(&self, known: Option<Arc<Device>>, protection: Protection) -> Result<Arc<Device>> {
        if let Some(device) = &known
            && !device.is_lost()
        {
            return Ok(device.clone());
        }
        match Device::new(&self.instance, &self.adapter, &self.capabilities, &self.families, protection) {
            Ok(device) => Ok(Arc::new(device)),
            Err(error) if known.is_some() => {
                let cause = format!("the Vulkan device was lost, and then {}", error.cause);
                Err(Error::new(ErrorKind::DeviceLost, cause))
            }
            Err(error) => Err(error),
        }
    }
}
