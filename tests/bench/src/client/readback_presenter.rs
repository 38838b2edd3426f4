//! The minimal code that copies a frame from GL's read buffer into a swapchain, without vkegl.

use crate::environment::Size;
use ash::vk;
use vkegl_tests::vulkan::{AppSwapchain, change_layout};
use vkegl_tests::*;

pub struct ReadbackPresenter<'a> {
    swapchain: &'a AppSwapchain<'a>,
    size: Size,
    images: Vec<vk::Image>,
    buffer: vk::Buffer,
    memory: vk::DeviceMemory,
    pixels: &'a mut [u8],
    pool: vk::CommandPool,
    commands: vk::CommandBuffer,
    acquired: vk::Fence,
}

impl<'a> ReadbackPresenter<'a> {
    /// The driver must be a software one, all of whose memory can be mapped.
    pub fn new(swapchain: &'a AppSwapchain, size: Size) -> Self {
        let device = swapchain.device;
        let bytes = size.pixels() as usize * 4;
        let info =
            vk::BufferCreateInfo::default().size(bytes as u64).usage(vk::BufferUsageFlags::TRANSFER_SRC);
        let resettable =
            vk::CommandPoolCreateInfo::default().flags(vk::CommandPoolCreateFlags::RESET_COMMAND_BUFFER);
        // SAFETY: the structures outlive the calls. The mapping has at least `bytes` bytes, and lasts until the drop.
        unsafe {
            let buffer = device.create_buffer(&info, None).unwrap();
            let needed = device.get_buffer_memory_requirements(buffer).size;
            let allocation = vk::MemoryAllocateInfo::default().allocation_size(needed);
            let memory = device.allocate_memory(&allocation, None).unwrap();
            device.bind_buffer_memory(buffer, memory, 0).unwrap();
            let address = device.map_memory(memory, 0, vk::WHOLE_SIZE, Default::default()).unwrap();
            let pool = device.create_command_pool(&resettable, None).unwrap();
            let one = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
            Self {
                swapchain,
                size,
                images: swapchain.functions.get_swapchain_images(swapchain.raw).unwrap(),
                buffer,
                memory,
                pixels: std::slice::from_raw_parts_mut(address.cast(), bytes),
                pool,
                commands: device.allocate_command_buffers(&one).unwrap()[0],
                acquired: device.create_fence(&Default::default(), None).unwrap(),
            }
        }
    }

    /// Reads the frame back and presents it, without flipping the rows or reordering the channels.
    pub fn present(&mut self) {
        let AppSwapchain { device, functions, raw } = *self.swapchain;
        let Size(width, height) = self.size;
        // SAFETY: the queue is idle after each frame, and the structures outlive the calls.
        unsafe {
            let (index, _) =
                functions.acquire_next_image(raw, u64::MAX, vk::Semaphore::null(), self.acquired).unwrap();
            device.wait_for_fences(&[self.acquired], true, u64::MAX).unwrap();
            device.reset_fences(&[self.acquired]).unwrap();
            glFinish();

            let queue = device.get_device_queue(0, 0);
            glReadPixels(0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, self.pixels);
            let commands = [self.record(self.images[index as usize])];
            let submit = vk::SubmitInfo::default().command_buffers(&commands);
            device.queue_submit(queue, &[submit], vk::Fence::null()).unwrap();
            device.queue_wait_idle(queue).unwrap();
            let swapchains = [raw];
            let indices = [index];
            let info = vk::PresentInfoKHR::default().swapchains(&swapchains).image_indices(&indices);
            functions.queue_present(queue, &info).unwrap();
        }
    }

    /// # Safety
    /// The command buffer must not be pending.
    unsafe fn record(&self, image: vk::Image) -> vk::CommandBuffer {
        use vk::ImageLayout as Layout;
        let device = self.swapchain.device;
        let commands = self.commands;
        let Size(width, height) = self.size;
        let colours =
            vk::ImageSubresourceLayers::default().aspect_mask(vk::ImageAspectFlags::COLOR).layer_count(1);
        let region = vk::BufferImageCopy::default().image_subresource(colours).image_extent(vk::Extent3D {
            width: width as u32,
            height: height as u32,
            depth: 1,
        });
        // SAFETY: the caller guarantees that the command buffer is idle, and the buffer matches the image's size.
        unsafe {
            device.begin_command_buffer(commands, &Default::default()).unwrap();
            change_layout(device, commands, image, Layout::UNDEFINED, Layout::TRANSFER_DST_OPTIMAL);
            device.cmd_copy_buffer_to_image(
                commands,
                self.buffer,
                image,
                Layout::TRANSFER_DST_OPTIMAL,
                &[region],
            );
            change_layout(device, commands, image, Layout::TRANSFER_DST_OPTIMAL, Layout::PRESENT_SRC_KHR);
            device.end_command_buffer(commands).unwrap();
        }
        commands
    }
}

impl Drop for ReadbackPresenter<'_> {
    fn drop(&mut self) {
        let device = self.swapchain.device;
        // SAFETY: the objects are ours, and the queue is idle after each frame.
        unsafe {
            device.destroy_fence(self.acquired, None);
            device.destroy_command_pool(self.pool, None);
            device.destroy_buffer(self.buffer, None);
            device.free_memory(self.memory, None);
        }
    }
}
