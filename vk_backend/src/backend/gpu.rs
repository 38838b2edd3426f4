//! One physical device that can present on one window system.

use crate::base::error::Result;
use crate::platform::khr_display::{self, Output};
use crate::platform::system::{WindowRequest, WindowSystem};
use crate::platform::window::Window;
use crate::vulkan::adapter::Adapter;
use crate::vulkan::device::Device;
use crate::vulkan::instance::Instance;
use app_process::background::BackgroundJob;
use app_process::thread_id;
use config_gen::{Protection, VulkanCapabilities};
use parking_lot::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};

pub struct Backend {
    pub capabilities: VulkanCapabilities,
    /// The names of all physical devices, in the order that an index in `VKEGL_DEVICE` refers to.
    pub device_names: Vec<String>,
    /// The queue families of the logical device. The first is the graphics family.
    pub(crate) families: Vec<u32>,
    pub(super) devices: Mutex<Devices>,
    pub(super) has_had_window: AtomicBool,
    pub(crate) adapter: Adapter,
    pub(crate) instance: Arc<Instance>,
}

/// Each thread that presents has a logical device of its own. Most drivers have one graphics queue for a device, so a
/// present that blocks would hold up every other window on it.
#[derive(Default)]
pub(super) struct Devices {
    /// Each device, with the ID of the thread that first asked for it. An entry is valid while a window holds the
    /// device.
    by_thread: Vec<(usize, Weak<Device>)>,
    /// A device that is kept alive for the next window. It is never a protected device, because a protected queue can
    /// keep a GPU awake.
    kept: Option<Arc<Device>>,
}

impl Backend {
    /// Whether this backend was made by the parent process, before a `fork`. No driver promises that it still works.
    pub fn is_inherited(&self) -> bool {
        !self.instance.process.is_current()
    }

    /// The longest side of an image, and so of a window.
    pub fn max_side(&self) -> u32 {
        self.adapter.properties.limits.max_image_dimension2_d
    }

    /// # Safety
    /// If the native handle is a pointer, it must point to the platform's window type, or to no readable memory at all.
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

    /// The displays of a backend that was discovered on `KhrDisplay`.
    pub fn outputs(&self) -> Result<Vec<Output>> {
        khr_display::outputs(&self.instance, &self.adapter)
    }

    /// This thread's logical device with the given protection. The device is made on first use, and again after a
    /// device loss.
    pub(crate) fn device(&self, protection: Protection) -> Result<Arc<Device>> {
        let Devices { by_thread, kept } = &mut *self.devices.lock();
        let suits = |device: &Arc<Device>| device.protection == protection && !device.is_lost();
        let mut of_this_thread = by_thread.iter().filter(|(thread, _)| *thread == thread_id());
        if let Some(device) = of_this_thread.find_map(|(_, device)| device.upgrade().filter(suits)) {
            return Ok(device);
        }
        kept.take_if(|device| device.is_lost());
        let device = match kept {
            Some(unused) if Arc::strong_count(unused) == 1 && suits(unused) => unused.clone(),
            _ => self.new_device(protection)?,
        };
        if !protection.is_on() {
            kept.get_or_insert_with(|| device.clone());
        }
        by_thread.retain(|(_, known)| known.strong_count() > 0 && known.as_ptr() != Arc::as_ptr(&device));
        by_thread.push((thread_id(), Arc::downgrade(&device)));
        Ok(device)
    }

    /// Returns the kept device if there is one, and otherwise a new device that lives only while the caller holds it.
    pub(crate) fn any_device(&self) -> Result<Arc<Device>> {
        let kept = self.devices.lock().kept.clone().filter(|device| !device.is_lost());
        kept.map_or_else(|| self.new_device(Protection::Off), Ok)
    }

    /// Starts making a device on a helper thread, unless one is kept already. If that fails, the first frame tries
    /// again.
    pub(crate) fn start_device(self: &Arc<Self>) -> Option<BackgroundJob> {
        if self.devices.try_lock()?.kept.is_some() {
            return None;
        }
        let backend = self.clone();
        BackgroundJob::start(move || {
            let mut devices = backend.devices.lock();
            if devices.kept.is_none() {
                devices.kept = backend.new_device(Protection::Off).ok();
            }
        })
    }

    fn new_device(&self, protection: Protection) -> Result<Arc<Device>> {
        Device::new(&self.instance, &self.adapter, &self.capabilities, &self.families, protection)
            .map(Arc::new)
    }
}
