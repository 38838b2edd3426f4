//! A physical device, and what it can do before any surface is involved.

use super::instance::{Instance, lists};
use crate::base::error::{FromCall, Result};
use ash::{khr, vk};
use config_gen::{DeviceIdentity, Drivers, PciIds, Quirk, TimestampSource};
use std::ffi::CStr;

#[derive(Clone)]
pub struct Adapter {
    pub(crate) raw: vk::PhysicalDevice,
    pub(crate) name: String,
    /// The driver's name and version.
    pub(crate) driver: String,
    pub(crate) properties: vk::PhysicalDeviceProperties,
    pub(crate) identity: DeviceIdentity,
    pub(crate) families: Vec<vk::QueueFamilyProperties>,
    pub(crate) protected_memory: bool,
    pub(crate) waits_for_presents: bool,
    /// The major version of Mesa, if that is the driver.
    pub(crate) mesa: Option<u32>,
    /// No other driver has a device, so each extension of the instance is this driver's own.
    pub(crate) is_only_driver: bool,
    extensions: Vec<vk::ExtensionProperties>,
}

impl Adapter {
    pub(crate) fn all(instance: &Instance) -> Result<Vec<Self>> {
        // SAFETY: the instance is live.
        let devices =
            unsafe { instance.raw.enumerate_physical_devices() }.of("vkEnumeratePhysicalDevices")?;
        let mut all = devices.into_iter().map(|raw| Self::new(instance, raw)).collect::<Result<Vec<_>>>()?;
        let one_driver =
            all.windows(2).all(|pair| pair[0].identity.driver_uuid == pair[1].identity.driver_uuid);
        for adapter in all.iter_mut() {
            adapter.is_only_driver = one_driver;
        }
        Ok(all)
    }

    fn new(instance: &Instance, raw: vk::PhysicalDevice) -> Result<Self> {
        let vulkan = &instance.raw;
        let mut ids = vk::PhysicalDeviceIDProperties::default();
        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        let mut protected = vk::PhysicalDeviceProtectedMemoryFeatures::default();
        let mut present_id = vk::PhysicalDevicePresentIdFeaturesKHR::default();
        let mut present_wait = vk::PhysicalDevicePresentWaitFeaturesKHR::default();
        // SAFETY: the device is the instance's own, and each structure is chained only if the device supports it.
        let (properties, extensions, families) = unsafe {
            let properties = vulkan.get_physical_device_properties(raw);
            let extensions = vulkan
                .enumerate_device_extension_properties(raw)
                .of("vkEnumerateDeviceExtensionProperties")?;
            if properties.api_version >= vk::API_VERSION_1_1 {
                let mut chain = vk::PhysicalDeviceProperties2::default().push_next(&mut ids);
                if lists(&extensions, khr::driver_properties::NAME) {
                    chain = chain.push_next(&mut driver);
                }
                vulkan.get_physical_device_properties2(raw, &mut chain);
                let mut chain = vk::PhysicalDeviceFeatures2::default().push_next(&mut protected);
                if lists(&extensions, khr::present_id::NAME) && lists(&extensions, khr::present_wait::NAME) {
                    chain = chain.push_next(&mut present_id).push_next(&mut present_wait);
                }
                vulkan.get_physical_device_features2(raw, &mut chain);
            }
            (properties, extensions, vulkan.get_physical_device_queue_family_properties(raw))
        };
        let driver_info = driver.driver_info_as_c_str().unwrap_or_default().to_string_lossy();
        let driver_name = driver.driver_name_as_c_str().unwrap_or_default().to_string_lossy();
        let version = properties.api_version;
        let [major, minor, patch] =
            [vk::api_version_major, vk::api_version_minor, vk::api_version_patch].map(|part| part(version));
        Ok(Self {
            raw,
            driver: format!("{driver_name} {driver_info} (Vulkan {major}.{minor}.{patch})")
                .trim_start()
                .into(),
            name: properties.device_name_as_c_str().unwrap_or_default().to_string_lossy().into_owned(),
            properties,
            identity: DeviceIdentity { device_uuid: ids.device_uuid, driver_uuid: ids.driver_uuid },
            families,
            protected_memory: protected.protected_memory != 0,
            waits_for_presents: present_id.present_id != 0 && present_wait.present_wait != 0,
            mesa: driver_info
                .strip_prefix("Mesa ")
                .and_then(|version| version.split('.').next()?.parse().ok()),
            is_only_driver: false,
            extensions,
        })
    }

    pub(crate) fn has(&self, extension: &CStr) -> bool {
        lists(&self.extensions, extension)
    }

    /// Whether a layer that takes part in drawing is active. Device-selection layers do not count, since they are
    /// installed with the drivers.
    pub(crate) fn has_drawing_layer(&self, instance: &Instance) -> bool {
        const CHOOSERS: [&CStr; 2] = [c"VK_LAYER_MESA_device_select", c"VK_LAYER_NV_optimus"];
        // SAFETY: the device is the instance's own.
        let layers = unsafe { instance.raw.enumerate_device_layer_properties(self.raw) }.unwrap_or_default();
        layers.iter().any(|layer| !CHOOSERS.contains(&layer.layer_name_as_c_str().unwrap_or_default()))
    }

    fn semaphore_features(
        &self,
        instance: &Instance,
        handle_type: vk::ExternalSemaphoreHandleTypeFlags,
    ) -> vk::ExternalSemaphoreFeatureFlags {
        let question = vk::PhysicalDeviceExternalSemaphoreInfo::default().handle_type(handle_type);
        let mut answer = vk::ExternalSemaphoreProperties::default();
        if self.has(khr::external_semaphore_fd::NAME) {
            // SAFETY: the device is the instance's own and has Vulkan 1.1, and the structures outlive the call.
            unsafe {
                instance.raw.get_physical_device_external_semaphore_properties(
                    self.raw,
                    &question,
                    &mut answer,
                )
            };
        }
        answer.external_semaphore_features
    }

    pub(crate) fn imports_sync_files(&self, instance: &Instance) -> bool {
        let features = self.semaphore_features(instance, vk::ExternalSemaphoreHandleTypeFlags::SYNC_FD);
        features.contains(vk::ExternalSemaphoreFeatureFlags::IMPORTABLE)
    }

    pub(crate) fn exports_semaphores(&self, instance: &Instance) -> bool {
        let features = self.semaphore_features(instance, vk::ExternalSemaphoreHandleTypeFlags::OPAQUE_FD);
        features.contains(vk::ExternalSemaphoreFeatureFlags::EXPORTABLE)
    }

    /// What the driver says of its DRM nodes, if it has any.
    #[cfg(target_os = "linux")]
    pub(crate) fn drm_nodes(
        &self,
        instance: &Instance,
    ) -> Option<vk::PhysicalDeviceDrmPropertiesEXT<'static>> {
        if !self.has(ash::ext::physical_device_drm::NAME) {
            return None;
        }
        let mut nodes = vk::PhysicalDeviceDrmPropertiesEXT::default();
        let mut chain = vk::PhysicalDeviceProperties2::default().push_next(&mut nodes);
        // SAFETY: the device is the instance's own, and has Vulkan 1.1 and the structure's extension.
        unsafe { instance.raw.get_physical_device_properties2(self.raw, &mut chain) };
        Some(nodes)
    }

    pub(crate) fn blits_into(&self, instance: &Instance, format: vk::Format) -> bool {
        // SAFETY: the device is the instance's own.
        let properties = unsafe { instance.raw.get_physical_device_format_properties(self.raw, format) };
        properties.optimal_tiling_features.contains(vk::FormatFeatureFlags::BLIT_DST)
    }

    pub(crate) fn timestamp_source(&self) -> Option<TimestampSource> {
        if self.has(ash::google::display_timing::NAME) {
            Some(TimestampSource::DisplayTiming)
        } else {
            self.waits_for_presents.then_some(TimestampSource::PresentWait)
        }
    }

    pub(crate) fn pci_ids(&self) -> PciIds {
        PciIds { vendor: self.properties.vendor_id as u16, device: self.properties.device_id as u16 }
    }

    pub(crate) fn is_cpu(&self) -> bool {
        self.properties.device_type == vk::PhysicalDeviceType::CPU
    }

    /// The graphics queue family. A family that supports protected queues is preferred.
    pub(crate) fn graphics_family(&self) -> Option<u32> {
        let with = |flags| self.families.iter().position(|family| family.queue_flags.contains(flags));
        let protected = with(vk::QueueFlags::GRAPHICS | vk::QueueFlags::PROTECTED);
        protected.or_else(|| with(vk::QueueFlags::GRAPHICS)).map(|index| index as u32)
    }

    pub(crate) fn family_is_protected(&self, family: u32) -> bool {
        self.families[family as usize].queue_flags.contains(vk::QueueFlags::PROTECTED)
    }

    pub(crate) fn drivers(&self) -> Drivers {
        const SWIFTSHADER_VENDOR: u32 = 0x1AE0;
        let mut drivers = Drivers::empty();
        drivers.set(Drivers::MESA_VULKAN, self.mesa.is_some());
        drivers.set(Drivers::MESA_VULKAN_BEFORE_24, matches!(self.mesa, Some(..24)));
        drivers.set(Drivers::LAVAPIPE_BEFORE_23, self.is_cpu() && matches!(self.mesa, Some(..23)));
        drivers.set(Drivers::LAVAPIPE_BEFORE_25, self.is_cpu() && matches!(self.mesa, Some(..25)));
        drivers.set(Drivers::SOFTWARE_VULKAN, self.is_cpu());
        drivers.set(Drivers::SWIFTSHADER, self.properties.vendor_id == SWIFTSHADER_VENDOR);
        drivers
    }

    pub(crate) fn has_quirk(&self, quirk: Quirk) -> bool {
        quirk.is_in_force(self.drivers())
    }

    /// Whether the surfaceless query is safe on this adapter. The loader lists an instance extension if any driver has
    /// it, and passes a null surface on to every driver (`Quirk::NULL_SURFACE_REACHES_EVERY_DRIVER`). So where there
    /// are several drivers, only those that are known to accept a null surface are given one.
    pub(crate) fn takes_null_surface(&self, instance: &Instance) -> bool {
        let known = cfg!(target_os = "android") || self.drivers().contains(Drivers::SWIFTSHADER);
        instance.has(ash::google::surfaceless_query::NAME) && (self.is_only_driver || known)
    }
}
