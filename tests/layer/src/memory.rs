//! Simulates protected memory, images and buffers. The driver creates ordinary ones, and the layer records which are
//! protected.

use crate::arrays::chained;
use crate::device::Device;
use crate::objects::{Allocator, create};
use crate::physical_device::PROTECTED_MEMORY_TYPE;
use crate::state::state;
use ash::vk::{self, Handle};
use std::ffi::c_void;

hooks! { simulating:
    PFN_vkAllocateMemory => allocate,
    PFN_vkBindBufferMemory => bind_buffer,
    PFN_vkBindImageMemory => bind_image,
    PFN_vkCreateBuffer => create_buffer,
    PFN_vkCreateImage => create_image,
    PFN_vkGetBufferMemoryRequirements => buffer_requirements,
    PFN_vkGetImageMemoryRequirements => image_requirements,
    PFN_vkGetImageMemoryRequirements2 => image_requirements2,
    PFN_vkGetMemoryFdKHR => export,
    PFN_vkMapMemory => map,
}

pub unsafe fn mark(device: vk::Device, object: impl Handle, protected: bool) -> vk::Result {
    if protected {
        let enabled = Device::of(device).protected_memory;
        let mut state = state();
        state.require(enabled, "a protected object needs the protectedMemory feature");
        state.protected.insert(object.as_raw());
    }
    vk::Result::SUCCESS
}

unsafe extern "system" fn allocate(
    device: vk::Device,
    info: *const vk::MemoryAllocateInfo,
    allocator: Allocator,
    out: *mut vk::DeviceMemory,
) -> vk::Result {
    create!(PFN_vkAllocateMemory(device, &(*info).memory_type_index(0), allocator, out));
    mark(device, *out, (*info).memory_type_index == PROTECTED_MEMORY_TYPE)
}

unsafe extern "system" fn create_buffer(
    device: vk::Device,
    info: *const vk::BufferCreateInfo,
    allocator: Allocator,
    out: *mut vk::Buffer,
) -> vk::Result {
    let real = (*info).flags((*info).flags & !vk::BufferCreateFlags::PROTECTED);
    create!(PFN_vkCreateBuffer(device, &real, allocator, out));
    mark(device, *out, real.flags != (*info).flags)
}

unsafe extern "system" fn create_image(
    device: vk::Device,
    info: *const vk::ImageCreateInfo,
    allocator: Allocator,
    out: *mut vk::Image,
) -> vk::Result {
    if chained::<vk::ExternalMemoryImageCreateInfo>((*info).p_next).is_some() {
        use vk::ImageUsageFlags as Usage;
        let usage = Usage::TRANSFER_SRC
            | Usage::TRANSFER_DST
            | Usage::SAMPLED
            | Usage::COLOR_ATTACHMENT
            | Usage::INPUT_ATTACHMENT;
        let is_as_gl_expects =
            (*info).usage.contains(usage) && (*info).flags.contains(vk::ImageCreateFlags::MUTABLE_FORMAT);
        state().require(is_as_gl_expects, "an image for GL must have all usage flags and a mutable format");
    }
    let real = (*info).flags((*info).flags & !vk::ImageCreateFlags::PROTECTED);
    create!(PFN_vkCreateImage(device, &real, allocator, out));
    mark(device, *out, real.flags != (*info).flags)
}

fn restrict(resource: impl Handle, requirements: &mut vk::MemoryRequirements) {
    if state().is_protected(resource) {
        requirements.memory_type_bits = 1 << PROTECTED_MEMORY_TYPE;
    }
}

unsafe extern "system" fn buffer_requirements(
    device: vk::Device,
    buffer: vk::Buffer,
    out: *mut vk::MemoryRequirements,
) {
    next!(PFN_vkGetBufferMemoryRequirements(device, buffer, out));
    restrict(buffer, &mut *out);
}

unsafe extern "system" fn image_requirements(
    device: vk::Device,
    image: vk::Image,
    out: *mut vk::MemoryRequirements,
) {
    next!(PFN_vkGetImageMemoryRequirements(device, image, out));
    restrict(image, &mut *out);
}

unsafe extern "system" fn image_requirements2(
    device: vk::Device,
    info: *const vk::ImageMemoryRequirementsInfo2,
    out: *mut vk::MemoryRequirements2,
) {
    next!(PFN_vkGetImageMemoryRequirements2(device, info, out));
    restrict((*info).image, &mut (*out).memory_requirements);
}

fn require_matching(resource: impl Handle, memory: vk::DeviceMemory) {
    let mut state = state();
    let matching = state.is_protected(resource) == state.is_protected(memory);
    state.require(matching, "a resource and its memory must both be protected, or neither");
}

unsafe extern "system" fn bind_buffer(
    device: vk::Device,
    buffer: vk::Buffer,
    memory: vk::DeviceMemory,
    offset: u64,
) -> vk::Result {
    enter!(PFN_vkBindBufferMemory, device);
    require_matching(buffer, memory);
    next!(PFN_vkBindBufferMemory(device, buffer, memory, offset))
}

unsafe extern "system" fn bind_image(
    device: vk::Device,
    image: vk::Image,
    memory: vk::DeviceMemory,
    offset: u64,
) -> vk::Result {
    enter!(PFN_vkBindImageMemory, device);
    require_matching(image, memory);
    next!(PFN_vkBindImageMemory(device, image, memory, offset))
}

unsafe extern "system" fn map(
    device: vk::Device,
    memory: vk::DeviceMemory,
    offset: u64,
    size: u64,
    flags: vk::MemoryMapFlags,
    out: *mut *mut c_void,
) -> vk::Result {
    enter!(PFN_vkMapMemory, device);
    let protected = state().is_protected(memory);
    if !state().require(!protected, "protected memory must not be mapped") {
        return vk::Result::ERROR_MEMORY_MAP_FAILED;
    }
    next!(PFN_vkMapMemory(device, memory, offset, size, flags, out))
}

unsafe extern "system" fn export(
    device: vk::Device,
    info: *const vk::MemoryGetFdInfoKHR,
    out: *mut i32,
) -> vk::Result {
    enter!(PFN_vkGetMemoryFdKHR, device);
    check!(next!(PFN_vkGetMemoryFdKHR(device, info, out)));
    let mut status = std::mem::zeroed();
    libc::fstat(*out, &mut status);
    let mut state = state();
    let protected = state.is_protected((*info).memory);
    state.record.exports.insert(status.st_ino, protected);
    vk::Result::SUCCESS
}
