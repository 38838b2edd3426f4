//! The images that are shared with GL, and whether a device can export them.

use super::adapter::Adapter;
use super::instance::Instance;
use crate::base::error::{FromCall, Result};
use ash::vk::{self, ExternalMemoryHandleTypeFlags as HandleType};
use config_gen::{Capabilities, PixelFormat, Protection};

/// GL lays a shared image out for every use, and both sides have to agree.
pub(crate) const SHARED_USAGE: vk::ImageUsageFlags = vk::ImageUsageFlags::from_raw(
    vk::ImageUsageFlags::SAMPLED.as_raw()
        | vk::ImageUsageFlags::TRANSFER_DST.as_raw()
        | vk::ImageUsageFlags::TRANSFER_SRC.as_raw()
        | vk::ImageUsageFlags::COLOR_ATTACHMENT.as_raw(),
);

pub(crate) fn handle_type(capabilities: &Capabilities) -> HandleType {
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

/// Whether the image of a shared slot can be exported. Having the extension does not say so.
pub(crate) fn can_export(
    instance: &Instance,
    adapter: &Adapter,
    pixels: PixelFormat,
    handle_type: HandleType,
    protection: Protection,
) -> Result<bool> {
    let mut external = vk::PhysicalDeviceExternalImageFormatInfo::default().handle_type(handle_type);
    let question = vk::PhysicalDeviceImageFormatInfo2::default()
        .format(vk::Format::from_raw(pixels.vulkan()))
        .ty(vk::ImageType::TYPE_2D)
        .tiling(vk::ImageTiling::OPTIMAL)
        .usage(SHARED_USAGE)
        .flags(image_flags(protection))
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
