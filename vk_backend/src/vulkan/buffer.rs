//! A buffer that stays mapped.

use super::device::{Device, Owned};
use crate::base::error::{FromCall, Result};
use ash::vk;
use std::sync::Arc;

pub(crate) struct MappedBuffer {
    pub buffer: Owned<vk::Buffer>,
    #[cfg_attr(windows, expect(dead_code, reason = "no memory is exported there"))]
    pub memory: Owned<vk::DeviceMemory>,
    address: usize,
    length: usize,
}

impl MappedBuffer {
    pub fn new(device: &Arc<Device>, length: usize, usage: vk::BufferUsageFlags) -> Result<Self> {
        Self::with_handle_types(device, length, usage, vk::ExternalMemoryHandleTypeFlags::empty())
    }

    /// Makes a buffer whose memory can be exported as any of `handle_types`.
    pub fn with_handle_types(
        device: &Arc<Device>,
        length: usize,
        usage: vk::BufferUsageFlags,
        handle_types: vk::ExternalMemoryHandleTypeFlags,
    ) -> Result<Self> {
        use vk::MemoryPropertyFlags as Memory;
        let mut external = vk::ExternalMemoryBufferCreateInfo::default().handle_types(handle_types);
        let mut export = vk::ExportMemoryAllocateInfo::default().handle_types(handle_types);
        let mut info = vk::BufferCreateInfo::default().size(length as u64).usage(usage);
        let mut allocation = vk::MemoryAllocateInfo::default();
        if !handle_types.is_empty() {
            info = info.push_next(&mut external);
            allocation = allocation.push_next(&mut export);
        }
        // SAFETY: the structures outlive the calls, and the memory is made to the buffer's requirements.
        unsafe {
            let buffer = device.adopt(device.raw.create_buffer(&info, None).of("vkCreateBuffer")?);
            let requirements = device.raw.get_buffer_memory_requirements(buffer.raw);
            let visible = Memory::HOST_VISIBLE | Memory::HOST_COHERENT;
            let memory = device.allocate(allocation, requirements, visible, Memory::HOST_CACHED)?;
            device.raw.bind_buffer_memory(buffer.raw, memory.raw, 0).of("vkBindBufferMemory")?;
            let address =
                device.raw.map_memory(memory.raw, 0, vk::WHOLE_SIZE, Default::default()).of("vkMapMemory")?;
            Ok(Self { buffer, memory, address: address as usize, length })
        }
    }

    /// The mapped memory. Call this only while no submission that uses the buffer is pending.
    pub fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: the mapping is this long and lasts as long as the buffer, even on a lost device. Each owner waits for
        // the GPU before calling this.
        unsafe { std::slice::from_raw_parts_mut(self.address as *mut u8, self.length) }
    }
}
