//! Recording, submitting and waiting, one command buffer at a time.
//!
//! vkegl synchronises with fences alone. The thread that presents waits for the acquire and for the copy,
//! and presents with no semaphore. So nothing is pending between frames, and a swapchain or a slot can be
//! destroyed at any time. The app's thread does not see those waits.

use super::device::{Device, Owned};
use crate::base::error::{FromCall, Result};
use ash::vk;
use std::sync::Arc;

pub(crate) struct Fence(Owned<vk::Fence>);

impl Fence {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        // SAFETY: the structure outlives the call.
        let raw =
            unsafe { device.raw.create_fence(&vk::FenceCreateInfo::default(), None) }.of("vkCreateFence")?;
        Ok(Self(device.adopt(raw)))
    }

    pub fn raw(&self) -> vk::Fence {
        self.0.raw
    }

    /// Waits for the operation that was given this fence, and readies it for the next. After an error
    /// the fence must be dropped.
    pub fn wait(&self) -> Result<()> {
        let device = &self.0.device.raw;
        // SAFETY: the fence is ours, and it is reset only once it has signalled.
        unsafe {
            let wait = || device.wait_for_fences(&[self.raw()], true, u64::MAX);
            // Even if the wait fails for want of memory, the work must end before its objects go.
            let waited = wait();
            if waited.is_err() {
                _ = wait();
            }
            waited.of("vkWaitForFences")?;
            device.reset_fences(&[self.raw()]).of("vkResetFences")
        }
    }
}

pub(crate) struct Commands {
    pool: Owned<vk::CommandPool>,
    buffer: vk::CommandBuffer,
    fence: Fence,
}

/// A command buffer that is being recorded.
pub(crate) struct Recording<'a> {
    pub device: &'a ash::Device,
    pub buffer: vk::CommandBuffer,
}

/// One side of a barrier.
#[derive(Clone, Copy)]
pub(crate) struct Use {
    pub layout: vk::ImageLayout,
    stage: vk::PipelineStageFlags,
    access: vk::AccessFlags,
    family: u32,
}

impl Use {
    pub const COPY: Self = Self::new(
        vk::ImageLayout::TRANSFER_DST_OPTIMAL,
        vk::PipelineStageFlags::TRANSFER,
        vk::AccessFlags::TRANSFER_WRITE,
    );
    pub const SAMPLE: Self = Self::new(
        vk::ImageLayout::GENERAL,
        vk::PipelineStageFlags::FRAGMENT_SHADER,
        vk::AccessFlags::SHADER_READ,
    );
    pub const DRAW: Self = Self::new(
        vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL,
        vk::PipelineStageFlags::COLOR_ATTACHMENT_OUTPUT,
        vk::AccessFlags::from_raw(
            vk::AccessFlags::COLOR_ATTACHMENT_READ.as_raw()
                | vk::AccessFlags::COLOR_ATTACHMENT_WRITE.as_raw(),
        ),
    );
    /// GL has the image.
    pub const EXTERNAL: Self =
        Self { family: vk::QUEUE_FAMILY_EXTERNAL, ..Self::rest(vk::ImageLayout::GENERAL) };

    const fn new(layout: vk::ImageLayout, stage: vk::PipelineStageFlags, access: vk::AccessFlags) -> Self {
        Self { layout, stage, access, family: vk::QUEUE_FAMILY_IGNORED }
    }

    /// Between submissions, where a fence does the ordering.
    pub const fn rest(layout: vk::ImageLayout) -> Self {
        Self::new(layout, vk::PipelineStageFlags::ALL_COMMANDS, vk::AccessFlags::empty())
    }

    pub const fn in_layout(self, layout: vk::ImageLayout) -> Self {
        Self { layout, ..self }
    }

    pub const fn on_family(self, family: u32) -> Self {
        Self { family, ..self }
    }
}

pub(crate) const COLOUR: vk::ImageSubresourceRange = vk::ImageSubresourceRange {
    aspect_mask: vk::ImageAspectFlags::COLOR,
    base_mip_level: 0,
    level_count: 1,
    base_array_layer: 0,
    layer_count: 1,
};

impl Commands {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let mut flags = vk::CommandPoolCreateFlags::RESET_COMMAND_BUFFER;
        if device.protection.is_on() {
            flags |= vk::CommandPoolCreateFlags::PROTECTED;
        }
        let info =
            vk::CommandPoolCreateInfo::default().flags(flags).queue_family_index(device.queues[0].family);
        // SAFETY: the structures outlive the calls. The buffer goes with its pool.
        unsafe {
            let pool = device.adopt(device.raw.create_command_pool(&info, None).of("vkCreateCommandPool")?);
            let info =
                vk::CommandBufferAllocateInfo::default().command_pool(pool.raw).command_buffer_count(1);
            let buffer = device.raw.allocate_command_buffers(&info).of("vkAllocateCommandBuffers")?[0];
            Ok(Self { pool, buffer, fence: Fence::new(device)? })
        }
    }

    /// Records, submits and waits. After an error these commands must be dropped.
    pub fn run(&mut self, record: impl FnOnce(&Recording)) -> Result<()> {
        let device = &self.pool.device;
        let begin = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        let mut protected = vk::ProtectedSubmitInfo::default().protected_submit(true);
        let mut submit = vk::SubmitInfo::default().command_buffers(std::slice::from_ref(&self.buffer));
        if device.protection.is_on() {
            submit = submit.push_next(&mut protected);
        }
        // SAFETY: the last submission was waited for, so the buffer and fence are free. The queue is locked.
        unsafe {
            device.raw.begin_command_buffer(self.buffer, &begin).of("vkBeginCommandBuffer")?;
            record(&Recording { device: &device.raw, buffer: self.buffer });
            device.raw.end_command_buffer(self.buffer).of("vkEndCommandBuffer")?;
            device
                .raw
                .queue_submit(*device.queues[0].raw.lock(), &[submit], self.fence.raw())
                .of("vkQueueSubmit")?;
        }
        self.fence.wait()
    }
}

impl Recording<'_> {
    pub fn barrier(&self, image: vk::Image, before: Use, after: Use) {
        let barrier = vk::ImageMemoryBarrier::default()
            .image(image)
            .subresource_range(COLOUR)
            .old_layout(before.layout)
            .new_layout(after.layout)
            .src_access_mask(before.access)
            .dst_access_mask(after.access)
            .src_queue_family_index(before.family)
            .dst_queue_family_index(after.family);
        let none = vk::DependencyFlags::empty();
        // SAFETY: the buffer is recording, and the callers' images outlive the submission.
        unsafe {
            self.device.cmd_pipeline_barrier(
                self.buffer,
                before.stage,
                after.stage,
                none,
                &[],
                &[],
                &[barrier],
            )
        };
    }
}
