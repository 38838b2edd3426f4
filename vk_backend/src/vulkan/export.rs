//! The images that are shared with GL, and whether a device can export them.

use super::adapter::Adapter;
use super::instance::Instance;
use crate::base::error::{FromCall, Result};
use ash::vk::{self, ExternalMemoryHandleTypeFlags as HandleType};
use config_gen::{PixelFormat, Protection, VulkanCapabilities};

/// The usage and creation flags of a shared image. GL is not told them, so the two APIs agree on the image's layout
/// only by following a fixed rule.
#[derive(Clone, Copy)]
pub(crate) struct SharedImage {
    pub usage: vk::ImageUsageFlags,
    pub flags: vk::ImageCreateFlags,
}

impl SharedImage {
    /// `EXT_external_objects` requires "all supported usage flags", and the mutable format bit wherever GL has texture
    /// views (its Issues section, 13 and 17). A hardware buffer needs neither, since it carries its own description.
    pub fn new(
        instance: &Instance,
        device: vk::PhysicalDevice,
        pixels: PixelFormat,
        handle_type: HandleType,
        protection: Protection,
    ) -> Self {
        use vk::ImageUsageFlags as Usage;
        let mut usage = Usage::SAMPLED | Usage::TRANSFER_DST | Usage::TRANSFER_SRC | Usage::COLOR_ATTACHMENT;
        let mut flags = image_flags(protection);
        if handle_type == HandleType::OPAQUE_FD {
            let format = vk::Format::from_raw(pixels.vulkan());
            // SAFETY: the device is the instance's own.
            let properties = unsafe { instance.raw.get_physical_device_format_properties(device, format) };
            if properties.optimal_tiling_features.contains(vk::FormatFeatureFlags::STORAGE_IMAGE) {
                usage |= Usage::STORAGE;
            }
            usage |= Usage::INPUT_ATTACHMENT;
            flags |= vk::ImageCreateFlags::MUTABLE_FORMAT;
        }
        Self { usage, flags }
    }
}

pub(crate) fn handle_type(capabilities: &VulkanCapabilities) -> HandleType {
    if capabilities.hardware_buffers {
        HandleType::ANDROID_HARDWARE_BUFFER_ANDROID
    } else {
        HandleType::OPAQUE_FD
    }
}

pub(crate) fn image_flags(protection: Protection) -> vk::ImageCreateFlags {
    match protection {
        Protection::Off => vk::ImageCreateFlags::empty(),
        Protection::On => vk::ImageCreateFlags::PROTECTED,
    }
}

/// Whether the image of a shared slot can be exported. The extension alone does not guarantee that.
pub(crate) fn can_export(
    instance: &Instance,
    adapter: &Adapter,
    pixels: PixelFormat,
    handle_type: HandleType,
    protection: Protection,
) -> Result<bool> {
    let image = SharedImage::new(instance, adapter.raw, pixels, handle_type, protection);
    let mut external = vk::PhysicalDeviceExternalImageFormatInfo::default().handle_type(handle_type);
    let question = vk::PhysicalDeviceImageFormatInfo2::default()
        .format(vk::Format::from_raw(pixels.vulkan()))
        .ty(vk::ImageType::TYPE_2D)
        .tiling(vk::ImageTiling::OPTIMAL)
        .usage(image.usage)
        .flags(image.flags)
        .push_next(&mut external);
    let mut answer = vk::ExternalImageFormatProperties::default();
    let mut chain = vk::ImageFormatProperties2::default().push_next(&mut answer);
    // SAFETY: the device has Vulkan 1.1, and the structures outlive the call.
    let result = unsafe {
        instance.raw.get_physical_device_image_format_properties2(adapter.raw, &question, &mut chain)
    };
    let features = answer.external_memory_properties.external_memory_features;
    if result == Err(vk::Result::ERROR_FORMAT_NOT_SUPPORTED) {
        return Ok(false);
    }
    result.of("vkGetPhysicalDeviceImageFormatProperties2")?;
    Ok(features.contains(vk::ExternalMemoryFeatureFlags::EXPORTABLE))
}

/// Takes ownership of the descriptor that an export call has returned. When the process has run out of descriptors,
/// lavapipe returns `VK_SUCCESS` and -1 (`Quirk::EXPORT_SUCCEEDS_WITHOUT_DESCRIPTOR`).
///
/// # Safety
/// A descriptor that is not negative must be open, and owned by the caller.
#[cfg(unix)]
pub(crate) unsafe fn take_descriptor(
    call: &str,
    returned: ash::prelude::VkResult<i32>,
) -> Result<std::os::fd::OwnedFd> {
    let fd = returned
        .and_then(|fd| if fd < 0 { Err(vk::Result::ERROR_TOO_MANY_OBJECTS) } else { Ok(fd) })
        .of(call)?;
    // SAFETY: the caller guarantees that the descriptor is open and has no other owner.
    Ok(unsafe { std::os::fd::FromRawFd::from_raw_fd(fd) })
}
