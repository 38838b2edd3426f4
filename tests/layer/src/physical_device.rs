//! The properties, features and extensions that the simulated device reports.

use crate::arrays::{chained, fill, fill_with, gather};
use crate::profile::OPTIONAL_DEVICE_EXTENSIONS;
use crate::state::state;
use ash::vk;
use std::ffi::c_char;

hooks! { simulating:
    PFN_vkEnumerateDeviceExtensionProperties => extensions,
    PFN_vkGetPhysicalDeviceFeatures2 => features2,
    PFN_vkGetPhysicalDeviceImageFormatProperties2 => image_format,
    PFN_vkGetPhysicalDeviceMemoryProperties => memory_properties,
    PFN_vkGetPhysicalDeviceMemoryProperties2 => memory_properties2,
    PFN_vkGetPhysicalDeviceProperties => properties,
    PFN_vkGetPhysicalDeviceProperties2 => properties2,
    PFN_vkGetPhysicalDeviceQueueFamilyProperties => queue_families,
    PFN_vkGetPhysicalDeviceQueueFamilyProperties2 => queue_families2,
}

/// The index of the simulated protected memory type. It follows the one general-purpose type that software drivers
/// have.
pub const PROTECTED_MEMORY_TYPE: u32 = 1;

unsafe extern "system" fn extensions(
    device: vk::PhysicalDevice,
    layer: *const c_char,
    count: *mut u32,
    out: *mut vk::ExtensionProperties,
) -> vk::Result {
    enter!(PFN_vkEnumerateDeviceExtensionProperties, device);
    let mut all =
        match gather(|count, out| next!(PFN_vkEnumerateDeviceExtensionProperties(device, layer, count, out)))
        {
            Ok(all) => all,
            Err(error) => return error,
        };
    all.retain(|it| {
        it.extension_name_as_c_str().is_ok_and(|name| !OPTIONAL_DEVICE_EXTENSIONS.contains(&name))
    });
    let blank = vk::ExtensionProperties::default().spec_version(1);
    all.extend(OPTIONAL_DEVICE_EXTENSIONS.iter().filter_map(|name| blank.extension_name(name).ok()));
    let state = state();
    all.retain(|it| it.extension_name_as_c_str().is_ok_and(|name| !state.profile().hides(name)));
    // `undercounts` does not apply here. The loader makes this query too, inside `vkCreateDevice`, and does not retry
    // after `VK_INCOMPLETE`.
    fill(&all, count, out)
}

unsafe extern "system" fn features2(device: vk::PhysicalDevice, out: *mut vk::PhysicalDeviceFeatures2) {
    next!(PFN_vkGetPhysicalDeviceFeatures2(device, out));
    for feature in protected_memory_features((*out).p_next) {
        *feature = state().profile().protected_memory.into();
    }
}

unsafe extern "system" fn image_format(
    device: vk::PhysicalDevice,
    question: *const vk::PhysicalDeviceImageFormatInfo2,
    out: *mut vk::ImageFormatProperties2,
) -> vk::Result {
    enter!(PFN_vkGetPhysicalDeviceImageFormatProperties2, device);
    let real = (*question).flags((*question).flags & !vk::ImageCreateFlags::PROTECTED);
    check!(next!(PFN_vkGetPhysicalDeviceImageFormatProperties2(device, &real, out)));
    if let Some(external) = chained::<vk::ExternalImageFormatProperties>((*out).p_next)
        && state().profile().unexportable.contains(&real.format)
    {
        external.external_memory_properties.external_memory_features &=
            !vk::ExternalMemoryFeatureFlags::EXPORTABLE;
    }
    vk::Result::SUCCESS
}

/// Finds the `protectedMemory` fields in a `pNext` chain. Two different structures have that field.
pub unsafe fn protected_memory_features(chain: *const std::ffi::c_void) -> Vec<*mut vk::Bool32> {
    let alone =
        chained::<vk::PhysicalDeviceProtectedMemoryFeatures>(chain).map(|it| &raw mut it.protected_memory);
    let core = chained::<vk::PhysicalDeviceVulkan11Features>(chain).map(|it| &raw mut it.protected_memory);
    alone.into_iter().chain(core).collect()
}

unsafe extern "system" fn memory_properties(
    device: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceMemoryProperties,
) {
    next!(PFN_vkGetPhysicalDeviceMemoryProperties(device, out));
    assert_eq!((*out).memory_type_count, PROTECTED_MEMORY_TYPE, "profiles need a software driver");
    if state().profile().protected_memory {
        let property_flags = vk::MemoryPropertyFlags::DEVICE_LOCAL | vk::MemoryPropertyFlags::PROTECTED;
        (*out).memory_types[PROTECTED_MEMORY_TYPE as usize] =
            vk::MemoryType { property_flags, heap_index: 0 };
        (*out).memory_type_count += 1;
    }
}

unsafe extern "system" fn memory_properties2(
    device: vk::PhysicalDevice,
    out: *mut vk::PhysicalDeviceMemoryProperties2,
) {
    memory_properties(device, &mut (*out).memory_properties);
}

unsafe extern "system" fn properties(device: vk::PhysicalDevice, out: *mut vk::PhysicalDeviceProperties) {
    next!(PFN_vkGetPhysicalDeviceProperties(device, out));
    if state().profile().hardware {
        (*out).device_type = vk::PhysicalDeviceType::DISCRETE_GPU;
    }
}

unsafe extern "system" fn properties2(device: vk::PhysicalDevice, out: *mut vk::PhysicalDeviceProperties2) {
    next!(PFN_vkGetPhysicalDeviceProperties2(device, out));
    properties(device, &mut (*out).properties);
    if let Some(driver) = chained::<vk::PhysicalDeviceDriverProperties>((*out).p_next)
        && state().profile().scans_out
    {
        // Hides Mesa's version, so that vkegl does not apply its workarounds for the way that Mesa presents.
        *driver = driver.driver_info(c"simulated").expect("the text fits");
    }
    if let Some(ids) = chained::<vk::PhysicalDeviceIDProperties>((*out).p_next) {
        let mut state = state();
        let is_first = *state.first_device.get_or_insert(device) == device;
        if state.profile().foreign {
            ids.device_uuid = *b"another device..";
        }
        if state.profile().foreign || (state.profile().first_has_other_driver && is_first) {
            ids.driver_uuid = *b"another driver..";
        }
    }
}

pub fn families() -> Vec<vk::QueueFamilyProperties> {
    use vk::QueueFlags as Flags;
    let family = |queue_flags| vk::QueueFamilyProperties {
        queue_flags,
        queue_count: 1,
        timestamp_valid_bits: 0,
        min_image_transfer_granularity: vk::Extent3D { width: 1, height: 1, depth: 1 },
    };
    let state = state();
    let protected = if state.profile().protected_queue { Flags::PROTECTED } else { Flags::empty() };
    let mut families = vec![family(Flags::GRAPHICS | Flags::COMPUTE | Flags::TRANSFER | protected)];
    families.extend(state.profile().separate_present_queue.then(|| family(Flags::TRANSFER)));
    families
}

unsafe extern "system" fn queue_families(
    _: vk::PhysicalDevice,
    count: *mut u32,
    out: *mut vk::QueueFamilyProperties,
) {
    let _ = fill(&families(), count, out);
}

unsafe extern "system" fn queue_families2(
    _: vk::PhysicalDevice,
    count: *mut u32,
    out: *mut vk::QueueFamilyProperties2,
) {
    let _ = fill_with(&families(), count, out, |slot, family| (*slot).queue_family_properties = family);
}
