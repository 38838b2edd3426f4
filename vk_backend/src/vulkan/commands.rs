//! Recording, submitting and waiting, one command buffer at a time.

use super::device::{Device, Owned};
use super::sync::Fence;
use crate::base::error::{FromCall, Result};
use ash::vk;
use std::sync::Arc;

/// A command buffer and its fence. Dropping it waits for the pending submission, so it must be dropped before any
/// object that the submission uses.
pub(crate) struct Commands {
    pool: Owned<vk::CommandPool>,
    buffer: vk::CommandBuffer,
    /// May be reused once `is_pending` is false.
    fence: Fence,
    is_pending: bool,
}

/// The semaphores that a submission waits for, and those that it signals.
#[derive(Clone, Copy, Default)]
pub(crate) struct SubmitSemaphores {
    pub waits: [Option<vk::Semaphore>; 2],
    pub signals: [Option<vk::Semaphore>; 2],
}

/// Moves the semaphores that are `Some` to the start of an array, and returns the array and their count.
fn packed(semaphores: [Option<vk::Semaphore>; 2]) -> ([vk::Semaphore; 2], usize) {
    match semaphores {
        [Some(first), Some(second)] => ([first, second], 2),
        [Some(only), None] | [None, Some(only)] => ([only; 2], 1),
        [None, None] => (Default::default(), 0),
    }
}

/// A command buffer that is being recorded.
pub(crate) struct Recording<'a> {
    pub device: &'a ash::Device,
    pub buffer: vk::CommandBuffer,
}

/// The state of an image on one side of a barrier.
#[derive(Clone, Copy)]
pub(crate) struct ImageState {
    pub layout: vk::ImageLayout,
    stage: vk::PipelineStageFlags,
    access: vk::AccessFlags,
    family: u32,
}

impl ImageState {
    pub const TRANSFER_DST: Self = Self::new(
        vk::ImageLayout::TRANSFER_DST_OPTIMAL,
        vk::PipelineStageFlags::TRANSFER,
        vk::AccessFlags::TRANSFER_WRITE,
    );
    pub const TRANSFER_SRC: Self =
        Self::new(vk::ImageLayout::GENERAL, vk::PipelineStageFlags::TRANSFER, vk::AccessFlags::TRANSFER_READ);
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
    /// GL owns the image.
    pub const EXTERNAL: Self =
        Self { family: vk::QUEUE_FAMILY_EXTERNAL, ..Self::rest(vk::ImageLayout::GENERAL) };

    const fn new(layout: vk::ImageLayout, stage: vk::PipelineStageFlags, access: vk::AccessFlags) -> Self {
        Self { layout, stage, access, family: vk::QUEUE_FAMILY_IGNORED }
    }

    /// The state of an image between submissions, where a fence or a semaphore does the ordering.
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
            Ok(Self { pool, buffer, fence: Fence::new(device)?, is_pending: false })
        }
    }

    /// Records and submits, once the last submission has ended. After an error these commands must be dropped.
    pub fn submit(&mut self, links: SubmitSemaphores, record: impl FnOnce(&Recording)) -> Result<()> {
        self.finish()?;
        let (waits, wait_count) = packed(links.waits);
        let (signals, signal_count) = packed(links.signals);
        let stages = [vk::PipelineStageFlags::ALL_COMMANDS; 2];
        let device = &self.pool.device;
        let begin = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        let mut protected = vk::ProtectedSubmitInfo::default().protected_submit(true);
        let mut submit = vk::SubmitInfo::default()
            .wait_semaphores(&waits[..wait_count])
            .wait_dst_stage_mask(&stages[..wait_count])
            .command_buffers(std::slice::from_ref(&self.buffer))
            .signal_semaphores(&signals[..signal_count]);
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
        self.is_pending = true;
        Ok(())
    }

    /// Whether `finish` would have to wait.
    pub fn is_busy(&self) -> bool {
        self.is_pending && !self.fence.is_signalled()
    }

    /// Waits for the last submission. After an error these commands must be dropped.
    pub fn finish(&mut self) -> Result<()> {
        if !self.is_pending {
            return Ok(());
        }
        self.is_pending = false;
        self.fence.wait()
    }
}

impl Drop for Commands {
    fn drop(&mut self) {
        let finished = self.finish();
        if let Err(error) = self.pool.device.note_device_loss(finished) {
            log::debug!("{}", error.cause);
        }
    }
}

impl Recording<'_> {
    pub fn barrier(&self, image: vk::Image, before: ImageState, after: ImageState) {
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
