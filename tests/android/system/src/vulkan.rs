//! A mock of Android's Vulkan loader. It wraps the real loader that `VKEGL_TEST_ANDROID_LOADER` names.

use crate::native::{HardwareBuffer, Window};
use crate::{cast, symbol};
use ash::vk::{self, ExternalMemoryHandleTypeFlags as HandleType, Handle, TaggedStructure};
use ash::{android, ext, khr};
use std::collections::BTreeMap;
use std::ffi::{CStr, c_char, c_void};
use std::os::fd::FromRawFd;
use std::sync::{Arc, Mutex};

const HARDWARE_BUFFER: &CStr = android::external_memory_android_hardware_buffer::NAME;

/// Each Android extension, and the real driver's extension with which the mock implements it.
const RENAMED: [(&CStr, &CStr); 3] = [
    (khr::android_surface::NAME, ext::headless_surface::NAME),
    (HARDWARE_BUFFER, khr::external_memory_fd::NAME),
    (ext::queue_family_foreign::NAME, khr::external_memory::NAME),
];

/// The images that were created for hardware buffers and have no memory yet. `BUFFERS` has the hardware buffer of each
/// allocation.
static IMAGES: Mutex<BTreeMap<u64, (vk::Format, vk::Extent3D)>> = Mutex::new(BTreeMap::new());
static BUFFERS: Mutex<BTreeMap<u64, Arc<HardwareBuffer>>> = Mutex::new(BTreeMap::new());

unsafe fn exported(name: &CStr) -> *const c_void {
    symbol("VKEGL_TEST_ANDROID_LOADER", name)
}

/// Calls a function that the real loader exports.
macro_rules! real {
    ($pfn:ident($($argument:expr),*)) => {{
        let name = CStr::from_bytes_with_nul(&concat!(stringify!($pfn), "\0").as_bytes()["PFN_".len()..]);
        cast::<vk::$pfn>(exported(name.unwrap()))($($argument),*)
    }};
}

fn replacement(name: &CStr) -> vk::PFN_vkVoidFunction {
    let function = match name.to_bytes() {
        b"vkAllocateMemory" => allocate as *const c_void,
        b"vkCmdPipelineBarrier" => barrier as _,
        b"vkCreateAndroidSurfaceKHR" => create_surface as _,
        b"vkCreateDevice" => create_device as _,
        b"vkCreateImage" => create_image as _,
        b"vkCreateInstance" => create_instance as _,
        b"vkEnumerateDeviceExtensionProperties" => device_extensions as _,
        b"vkEnumerateInstanceExtensionProperties" => instance_extensions as _,
        b"vkFreeMemory" => free as _,
        b"vkGetDeviceProcAddr" => device_function as _,
        b"vkGetImageMemoryRequirements" => requirements as _,
        b"vkGetMemoryAndroidHardwareBufferANDROID" => export as _,
        b"vkGetPhysicalDeviceImageFormatProperties2" => image_format as _,
        _ => return None,
    };
    // SAFETY: the address is that of a function.
    Some(unsafe { cast(function) })
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vkGetInstanceProcAddr(
    instance: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    replacement(CStr::from_ptr(name)).or_else(|| real!(PFN_vkGetInstanceProcAddr(instance, name)))
}

unsafe extern "system" fn device_function(device: vk::Device, name: *const c_char) -> vk::PFN_vkVoidFunction {
    replacement(CStr::from_ptr(name)).or_else(|| real!(PFN_vkGetDeviceProcAddr(device, name)))
}

unsafe fn rename_listed(
    result: vk::Result,
    count: *mut u32,
    list: *mut vk::ExtensionProperties,
) -> vk::Result {
    for index in (0..*count as usize).filter(|_| !list.is_null()) {
        let listed = &mut *list.add(index);
        if let Some((name, _)) = RENAMED.iter().find(|(_, real)| listed.extension_name_as_c_str() == Ok(real))
        {
            *listed = listed.extension_name(name).unwrap();
        }
    }
    result
}

unsafe fn rename_enabled(list: *const *const c_char, count: u32) -> Vec<*const c_char> {
    let names: Vec<_> = (0..count as usize).map(|index| CStr::from_ptr(*list.add(index))).collect();
    let has_foreign = names.contains(&ext::queue_family_foreign::NAME);
    assert!(
        has_foreign || !names.contains(&HARDWARE_BUFFER),
        "hardware buffers need the foreign queue family"
    );
    let rename = |name: &CStr| {
        RENAMED.iter().find(|(played, _)| *played == name).map_or(name, |(_, real)| real).as_ptr()
    };
    names.into_iter().map(rename).collect()
}

unsafe extern "system" fn instance_extensions(
    layer: *const c_char,
    count: *mut u32,
    list: *mut vk::ExtensionProperties,
) -> vk::Result {
    rename_listed(real!(PFN_vkEnumerateInstanceExtensionProperties(layer, count, list)), count, list)
}

unsafe extern "system" fn device_extensions(
    device: vk::PhysicalDevice,
    layer: *const c_char,
    count: *mut u32,
    list: *mut vk::ExtensionProperties,
) -> vk::Result {
    rename_listed(real!(PFN_vkEnumerateDeviceExtensionProperties(device, layer, count, list)), count, list)
}

unsafe extern "system" fn create_instance(
    info: &vk::InstanceCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    out: *mut vk::Instance,
) -> vk::Result {
    let names = rename_enabled(info.pp_enabled_extension_names, info.enabled_extension_count);
    real!(PFN_vkCreateInstance(&info.enabled_extension_names(&names), allocator, out))
}

unsafe extern "system" fn create_device(
    device: vk::PhysicalDevice,
    info: &vk::DeviceCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    out: *mut vk::Device,
) -> vk::Result {
    let names = rename_enabled(info.pp_enabled_extension_names, info.enabled_extension_count);
    real!(PFN_vkCreateDevice(device, &info.enabled_extension_names(&names), allocator, out))
}

unsafe extern "system" fn create_surface(
    instance: vk::Instance,
    info: &vk::AndroidSurfaceCreateInfoKHR,
    allocator: *const vk::AllocationCallbacks,
    out: *mut vk::SurfaceKHR,
) -> vk::Result {
    (*info.window.cast::<Window>()).check();
    real!(PFN_vkCreateHeadlessSurfaceEXT(instance, &Default::default(), allocator, out))
}

unsafe fn chained<'a, T: TaggedStructure>(next: *const c_void) -> Option<&'a T> {
    let link = next.cast::<vk::BaseInStructure>().as_ref()?;
    if link.s_type == T::STRUCTURE_TYPE { next.cast::<T>().as_ref() } else { chained(link.p_next.cast()) }
}

unsafe extern "system" fn image_format(
    device: vk::PhysicalDevice,
    question: &vk::PhysicalDeviceImageFormatInfo2,
    out: *mut vk::ImageFormatProperties2,
) -> vk::Result {
    let external = chained::<vk::PhysicalDeviceExternalImageFormatInfo>(question.p_next).unwrap();
    assert_eq!(external.handle_type, HandleType::ANDROID_HARDWARE_BUFFER_ANDROID);
    let mut as_file = external.handle_type(HandleType::OPAQUE_FD);
    let real =
        vk::PhysicalDeviceImageFormatInfo2 { p_next: std::ptr::null(), ..*question }.push_next(&mut as_file);
    real!(PFN_vkGetPhysicalDeviceImageFormatProperties2(device, &real, out))
}

unsafe extern "system" fn create_image(
    device: vk::Device,
    info: &vk::ImageCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    out: *mut vk::Image,
) -> vk::Result {
    let Some(external) = chained::<vk::ExternalMemoryImageCreateInfo>(info.p_next) else {
        let result = real!(PFN_vkCreateImage(device, info, allocator, out));
        IMAGES.lock().unwrap().remove(&(*out).as_raw());
        return result;
    };
    assert_eq!(external.handle_types, HandleType::ANDROID_HARDWARE_BUFFER_ANDROID);
    let mut as_file = external.handle_types(HandleType::OPAQUE_FD);
    // The mock GL driver imports this image as an opaque fd, for which `EXT_external_objects` requires all usage flags
    // and a mutable format.
    let real_info = vk::ImageCreateInfo { p_next: std::ptr::null(), ..*info }
        .usage(info.usage | vk::ImageUsageFlags::INPUT_ATTACHMENT)
        .flags(info.flags | vk::ImageCreateFlags::MUTABLE_FORMAT)
        .push_next(&mut as_file);
    let result = real!(PFN_vkCreateImage(device, &real_info, allocator, out));
    IMAGES.lock().unwrap().insert((*out).as_raw(), (info.format, info.extent));
    result
}

unsafe extern "system" fn requirements(
    device: vk::Device,
    image: vk::Image,
    out: *mut vk::MemoryRequirements,
) {
    let is_unbound = IMAGES.lock().unwrap().contains_key(&image.as_raw());
    assert!(!is_unbound, "a hardware buffer's image has no requirements until it has memory");
    real!(PFN_vkGetImageMemoryRequirements(device, image, out));
}

unsafe extern "system" fn allocate(
    device: vk::Device,
    info: &vk::MemoryAllocateInfo,
    allocator: *const vk::AllocationCallbacks,
    out: *mut vk::DeviceMemory,
) -> vk::Result {
    let Some(export) = chained::<vk::ExportMemoryAllocateInfo>(info.p_next) else {
        return real!(PFN_vkAllocateMemory(device, info, allocator, out));
    };
    assert_eq!((export.handle_types, info.allocation_size), (HandleType::ANDROID_HARDWARE_BUFFER_ANDROID, 0));
    let image = chained::<vk::MemoryDedicatedAllocateInfo>(info.p_next).expect("it must be dedicated").image;
    let (format, extent) =
        IMAGES.lock().unwrap().remove(&image.as_raw()).expect("the image must be for a buffer");
    let mut needs = vk::MemoryRequirements::default();
    real!(PFN_vkGetImageMemoryRequirements(device, image, &mut needs));

    let mut dedicated = vk::MemoryDedicatedAllocateInfo::default().image(image);
    let mut as_file = vk::ExportMemoryAllocateInfo::default().handle_types(HandleType::OPAQUE_FD);
    let real_info = vk::MemoryAllocateInfo::default()
        .allocation_size(needs.size)
        .memory_type_index(info.memory_type_index);
    real!(PFN_vkAllocateMemory(
        device,
        &real_info.push_next(&mut dedicated).push_next(&mut as_file),
        allocator,
        out
    ))
    .result()
    .unwrap();

    let get_fd = real!(PFN_vkGetDeviceProcAddr(device, c"vkGetMemoryFdKHR".as_ptr())).unwrap();
    let asked = vk::MemoryGetFdInfoKHR::default().memory(*out).handle_type(HandleType::OPAQUE_FD);
    let mut fd = -1;
    cast::<vk::PFN_vkGetMemoryFdKHR>(get_fd as _)(device, &asked, &mut fd).result().unwrap();
    let buffer = HardwareBuffer { fd: FromRawFd::from_raw_fd(fd), bytes: needs.size, format, extent };
    BUFFERS.lock().unwrap().insert((*out).as_raw(), Arc::new(buffer));
    vk::Result::SUCCESS
}

unsafe extern "system" fn free(
    device: vk::Device,
    memory: vk::DeviceMemory,
    allocator: *const vk::AllocationCallbacks,
) {
    BUFFERS.lock().unwrap().remove(&memory.as_raw());
    real!(PFN_vkFreeMemory(device, memory, allocator));
}

unsafe extern "system" fn export(
    _: vk::Device,
    info: &vk::MemoryGetAndroidHardwareBufferInfoANDROID,
    out: *mut *const HardwareBuffer,
) -> vk::Result {
    *out = BUFFERS.lock().unwrap()[&info.memory.as_raw()].acquire();
    vk::Result::SUCCESS
}

#[allow(clippy::too_many_arguments)]
unsafe extern "system" fn barrier(
    commands: vk::CommandBuffer,
    from: vk::PipelineStageFlags,
    to: vk::PipelineStageFlags,
    flags: vk::DependencyFlags,
    memory_count: u32,
    memory: *const vk::MemoryBarrier,
    buffer_count: u32,
    buffers: *const vk::BufferMemoryBarrier,
    image_count: u32,
    images: *const vk::ImageMemoryBarrier,
) {
    let mut images: Vec<_> = (0..image_count as usize).map(|index| *images.add(index)).collect();
    for image in &mut images {
        for family in [&mut image.src_queue_family_index, &mut image.dst_queue_family_index] {
            assert_ne!(*family, vk::QUEUE_FAMILY_EXTERNAL, "GL may be another driver, so it is foreign");
            if *family == vk::QUEUE_FAMILY_FOREIGN_EXT {
                *family = vk::QUEUE_FAMILY_EXTERNAL;
            }
        }
    }
    real!(PFN_vkCmdPipelineBarrier(
        commands,
        from,
        to,
        flags,
        memory_count,
        memory,
        buffer_count,
        buffers,
        image_count,
        images.as_ptr()
    ));
}
