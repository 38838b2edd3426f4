//! A `VkSurfaceKHR`, and its queries.

use super::adapter::Adapter;
use super::instance::Instance;
use crate::base::error::{FromCall, Result};
use ash::{khr, vk};
use config_gen::{PresentModes, SurfaceFormat};
use std::sync::Arc;

pub(crate) const MODES: [(PresentModes, vk::PresentModeKHR); 6] = [
    (PresentModes::IMMEDIATE, vk::PresentModeKHR::IMMEDIATE),
    (PresentModes::MAILBOX, vk::PresentModeKHR::MAILBOX),
    (PresentModes::FIFO, vk::PresentModeKHR::FIFO),
    (PresentModes::FIFO_RELAXED, vk::PresentModeKHR::FIFO_RELAXED),
    (PresentModes::SHARED_DEMAND_REFRESH, vk::PresentModeKHR::SHARED_DEMAND_REFRESH),
    (PresentModes::SHARED_CONTINUOUS_REFRESH, vk::PresentModeKHR::SHARED_CONTINUOUS_REFRESH),
];

/// A surface as one physical device sees it. The handle is null for the surfaceless query, which allows only `formats`,
/// `present_modes` and `supports_protected`.
pub struct Surface {
    instance: Arc<Instance>,
    device: vk::PhysicalDevice,
    pub(crate) raw: vk::SurfaceKHR,
}

/// The formats of a surface, as the driver lists them.
pub(crate) struct Formats(Vec<vk::SurfaceFormatKHR>);

impl Formats {
    /// The formats for which EGL has a config and a colour space.
    pub(crate) fn usable(&self) -> Vec<SurfaceFormat> {
        let known = |listed: &vk::SurfaceFormatKHR| {
            SurfaceFormat::from_vulkan(listed.format.as_raw(), listed.color_space.as_raw())
        };
        self.0.iter().flat_map(known).collect()
    }

    /// Whether a swapchain of this format can use `PASS_THROUGH`, which leaves its colours undescribed.
    pub(crate) fn passes_through(&self, format: SurfaceFormat) -> bool {
        self.0.contains(&vk::SurfaceFormatKHR {
            format: vk::Format::from_raw(format.vulkan().1),
            color_space: vk::ColorSpaceKHR::PASS_THROUGH_EXT,
        })
    }
}

impl Surface {
    /// # Safety
    /// `raw` must be a surface of this instance that nothing else owns, or null if the adapter accepts a null surface.
    pub(crate) unsafe fn new(instance: &Arc<Instance>, adapter: &Adapter, raw: vk::SurfaceKHR) -> Self {
        Self { instance: instance.clone(), device: adapter.raw, raw }
    }

    /// The first of `families` that can present here.
    pub(crate) fn presenting_family(&self, families: impl IntoIterator<Item = u32>) -> Result<Option<u32>> {
        for family in families {
            // SAFETY: the handles are live, and the family is one of the device's.
            let supported = unsafe {
                self.instance.surface.get_physical_device_surface_support(self.device, family, self.raw)
            };
            if supported.of("vkGetPhysicalDeviceSurfaceSupportKHR")? {
                return Ok(Some(family));
            }
        }
        Ok(None)
    }

    pub(crate) fn formats(&self) -> Result<Formats> {
        let get = self.instance.surface.fp().get_physical_device_surface_formats_khr;
        // SAFETY: the handles are live, and `room` has space for `count` items.
        let listed = list(|count, room| unsafe { get(self.device, self.raw, count, room) });
        Ok(Formats(listed.of("vkGetPhysicalDeviceSurfaceFormatsKHR")?))
    }

    /// The surface's present modes. The shared modes are included only if their extension can be enabled on the device.
    pub(crate) fn present_modes(&self, adapter: &Adapter) -> Result<PresentModes> {
        let get = self.instance.surface.fp().get_physical_device_surface_present_modes_khr;
        // SAFETY: the handles are live, and `room` has space for `count` items.
        let listed = list(|count, room| unsafe { get(self.device, self.raw, count, room) });
        let listed = listed.of("vkGetPhysicalDeviceSurfacePresentModesKHR")?;
        let mut modes: PresentModes =
            MODES.iter().filter(|(_, raw)| listed.contains(raw)).map(|(mode, _)| *mode).collect();
        if !adapter.has(khr::shared_presentable_image::NAME) || self.instance.capabilities2.is_none() {
            modes -= PresentModes::SHARED_PRESENT_MODES;
        }
        Ok(modes)
    }

    pub(crate) fn capabilities(&self) -> Result<vk::SurfaceCapabilitiesKHR> {
        // SAFETY: the handles are live.
        unsafe { self.instance.surface.get_physical_device_surface_capabilities(self.device, self.raw) }
            .of("vkGetPhysicalDeviceSurfaceCapabilitiesKHR")
    }

    pub(crate) fn supports_protected(&self) -> Result<bool> {
        let mut answer = vk::SurfaceProtectedCapabilitiesKHR::default();
        if self.instance.has(khr::surface_protected_capabilities::NAME) {
            self.fill(&mut answer)?;
        }
        Ok(answer.supports_protected != 0)
    }

    /// What the one image of a shared present mode can be used for.
    pub(crate) fn shared_present_usage(&self) -> Result<vk::ImageUsageFlags> {
        let mut answer = vk::SharedPresentSurfaceCapabilitiesKHR::default();
        self.fill(&mut answer)?;
        Ok(answer.shared_present_supported_usage_flags)
    }

    /// Fills `answer` from a query of the surface's capabilities. The base structure is discarded, because it is
    /// undefined for a null surface.
    fn fill(&self, answer: &mut impl vk::ExtendsSurfaceCapabilities2KHR) -> Result<()> {
        let Some(functions) = &self.instance.capabilities2 else { return Ok(()) };
        let info = vk::PhysicalDeviceSurfaceInfo2KHR::default().surface(self.raw);
        let mut chain = vk::SurfaceCapabilities2KHR::default().push_next(answer);
        // SAFETY: the handles are live, and the structures outlive the call.
        unsafe { functions.get_physical_device_surface_capabilities2(self.device, &info, &mut chain) }
            .of("vkGetPhysicalDeviceSurfaceCapabilities2KHR")
    }
}

/// Runs a Vulkan enumeration without querying its length first. On Wayland, each query costs Mesa a registry and two
/// round trips.
fn list<T: Clone + Default>(ask: impl Fn(&mut u32, *mut T) -> vk::Result) -> ash::prelude::VkResult<Vec<T>> {
    let mut items = vec![T::default(); 256];
    loop {
        let mut count = items.len() as u32;
        let result = ask(&mut count, items.as_mut_ptr());
        if result != vk::Result::INCOMPLETE || count < items.len() as u32 {
            items.truncate(count as usize);
            return if result.as_raw() < 0 { Err(result) } else { Ok(items) };
        }
        items.resize(2 * items.len(), T::default());
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        if self.raw != vk::SurfaceKHR::null() && self.instance.may_destroy_objects() {
            // SAFETY: the surface is ours, and its owner destroys its swapchain first.
            unsafe { self.instance.surface.destroy_surface(self.raw, None) };
        }
    }
}
