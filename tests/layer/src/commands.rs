//! Tracks what each command buffer reads and writes, and which image layouts it uses.

use crate::arrays::slice;
use crate::objects::{Allocator, create};
use crate::state::{LayerState, state};
use ash::vk::{self, *};
use std::collections::{BTreeMap, HashMap};

/// What a command does to an image when it is submitted.
#[derive(Clone, Copy)]
pub enum Effect {
    Write(ImageUsageFlags),
    Transition { from: ImageLayout, to: ImageLayout },
    TransferOwnership { family: u32 },
}

#[derive(Clone, Default)]
pub struct Recording {
    pub family: u32,
    pub protected: bool,
    pub effects: Vec<(Image, Effect)>,
    attachments: Vec<u64>,
    descriptor_sets: Vec<u64>,
}

/// The state that is needed to track commands. Each `u64` is a raw handle.
#[derive(Default)]
pub struct Commands {
    /// The images and buffers that each image view, framebuffer and descriptor set refers to, keyed by attachment index
    /// or binding.
    contents: HashMap<u64, BTreeMap<u32, u64>>,
    render_passes: HashMap<u64, Vec<AttachmentDescription>>,
    pool_families: HashMap<u64, u32>,
    pub recordings: HashMap<CommandBuffer, Recording>,
}

impl Commands {
    pub fn forget(&mut self, object: u64) {
        self.contents.remove(&object);
        self.render_passes.remove(&object);
        self.pool_families.remove(&object);
    }

    fn resources(&self, holder: u64) -> Vec<u64> {
        self.contents.get(&holder).map(|places| places.values().copied().collect()).unwrap_or_default()
    }

    fn recording(&mut self, buffer: CommandBuffer) -> &mut Recording {
        self.recordings.entry(buffer).or_default()
    }
}

impl LayerState {
    fn flow(&mut self, buffer: CommandBuffer, sources: &[u64], target: u64, usage: ImageUsageFlags) {
        let reads_protected = sources.iter().any(|source| self.protected.contains(source));
        let writes_protected = self.protected.contains(&target);
        let recording = self.commands.recording(buffer);
        recording.effects.push((Image::from_raw(target), Effect::Write(usage)));
        let matching = recording.protected == writes_protected;
        self.require(
            writes_protected || !reads_protected,
            "protected pixels must not reach unprotected memory",
        );
        self.require(
            matching,
            "protected memory is written by protected command buffers, which write nothing else",
        );
    }
}

/// Defines the hook for a transfer command that copies from `$source` to `$target`.
macro_rules! transfer {
    ($pfn:ident($source:ident, $target:ident; $($argument:ident: $type:ty),*)) => {{
        unsafe extern "system" fn hook(buffer: CommandBuffer, $($argument: $type),*) {
            state().flow(buffer, &[$source.as_raw()], $target.as_raw(), ImageUsageFlags::TRANSFER_DST);
            next!($pfn(buffer $(, $argument)*));
        }
        hook
    }};
}

hooks! { simulating:
    PFN_vkAllocateCommandBuffers => allocate_command_buffers,
    PFN_vkBeginCommandBuffer => begin_command_buffer,
    PFN_vkCmdBeginRenderPass => begin_render_pass,
    PFN_vkCmdBindDescriptorSets => bind_descriptor_sets,
    PFN_vkCmdBlitImage => transfer!(PFN_vkCmdBlitImage(from, to;
        from: Image, a: ImageLayout, to: Image, b: ImageLayout, c: u32, d: *const ImageBlit, e: Filter)),
    PFN_vkCmdCopyBuffer => transfer!(PFN_vkCmdCopyBuffer(from, to;
        from: Buffer, to: Buffer, a: u32, b: *const BufferCopy)),
    PFN_vkCmdCopyBufferToImage => transfer!(PFN_vkCmdCopyBufferToImage(from, to;
        from: Buffer, to: Image, a: ImageLayout, b: u32, c: *const BufferImageCopy)),
    PFN_vkCmdCopyImage => transfer!(PFN_vkCmdCopyImage(from, to;
        from: Image, a: ImageLayout, to: Image, b: ImageLayout, c: u32, d: *const ImageCopy)),
    PFN_vkCmdCopyImageToBuffer => transfer!(PFN_vkCmdCopyImageToBuffer(from, to;
        from: Image, a: ImageLayout, to: Buffer, b: u32, c: *const BufferImageCopy)),
    PFN_vkCmdDraw => draw,
    PFN_vkCmdPipelineBarrier => pipeline_barrier,
    PFN_vkCreateCommandPool => create_command_pool,
    PFN_vkCreateFramebuffer => create_framebuffer,
    PFN_vkCreateImageView => create_image_view,
    PFN_vkCreateRenderPass => create_render_pass,
    PFN_vkUpdateDescriptorSets => update_descriptor_sets,
}

unsafe extern "system" fn create_command_pool(
    device: Device,
    info: *const CommandPoolCreateInfo,
    allocator: Allocator,
    out: *mut CommandPool,
) -> vk::Result {
    let real = (*info).flags((*info).flags & !CommandPoolCreateFlags::PROTECTED).queue_family_index(0);
    create!(PFN_vkCreateCommandPool(device, &real, allocator, out));
    state().commands.pool_families.insert((*out).as_raw(), (*info).queue_family_index);
    crate::memory::mark(device, *out, real.flags != (*info).flags)
}

unsafe extern "system" fn allocate_command_buffers(
    device: Device,
    info: *const CommandBufferAllocateInfo,
    out: *mut CommandBuffer,
) -> vk::Result {
    enter!(PFN_vkAllocateCommandBuffers, device);
    check!(next!(PFN_vkAllocateCommandBuffers(device, info, out)));
    let mut state = state();
    let pool = (*info).command_pool;
    let family = state.commands.pool_families[&pool.as_raw()];
    let protected = state.is_protected(pool);
    for &buffer in slice(out, (*info).command_buffer_count) {
        state.commands.recordings.insert(buffer, Recording { family, protected, ..Recording::default() });
    }
    vk::Result::SUCCESS
}

unsafe extern "system" fn begin_command_buffer(
    buffer: CommandBuffer,
    info: *const CommandBufferBeginInfo,
) -> vk::Result {
    enter!(PFN_vkBeginCommandBuffer, buffer);
    state().commands.recording(buffer).effects.clear();
    next!(PFN_vkBeginCommandBuffer(buffer, info))
}

unsafe extern "system" fn create_image_view(
    device: Device,
    info: *const ImageViewCreateInfo,
    allocator: Allocator,
    out: *mut ImageView,
) -> vk::Result {
    create!(PFN_vkCreateImageView(device, info, allocator, out));
    state().commands.contents.insert((*out).as_raw(), [(0, (*info).image.as_raw())].into());
    vk::Result::SUCCESS
}

unsafe extern "system" fn create_framebuffer(
    device: Device,
    info: *const FramebufferCreateInfo,
    allocator: Allocator,
    out: *mut Framebuffer,
) -> vk::Result {
    create!(PFN_vkCreateFramebuffer(device, info, allocator, out));
    let commands = &mut state().commands;
    let views = slice((*info).p_attachments, (*info).attachment_count);
    let images = (0..).zip(views.iter().flat_map(|view| commands.resources(view.as_raw()))).collect();
    commands.contents.insert((*out).as_raw(), images);
    vk::Result::SUCCESS
}

unsafe extern "system" fn create_render_pass(
    device: Device,
    info: *const RenderPassCreateInfo,
    allocator: Allocator,
    out: *mut RenderPass,
) -> vk::Result {
    create!(PFN_vkCreateRenderPass(device, info, allocator, out));
    let attachments = slice((*info).p_attachments, (*info).attachment_count).to_vec();
    state().commands.render_passes.insert((*out).as_raw(), attachments);
    vk::Result::SUCCESS
}

unsafe extern "system" fn update_descriptor_sets(
    device: Device,
    count: u32,
    writes: *const WriteDescriptorSet,
    copy_count: u32,
    copies: *const CopyDescriptorSet,
) {
    for write in slice(writes, count) {
        let commands = &mut state().commands;
        let resource = match write.descriptor_type {
            DescriptorType::COMBINED_IMAGE_SAMPLER
            | DescriptorType::SAMPLED_IMAGE
            | DescriptorType::STORAGE_IMAGE => {
                commands.resources((*write.p_image_info).image_view.as_raw()).pop()
            }
            DescriptorType::STORAGE_BUFFER | DescriptorType::UNIFORM_BUFFER => {
                Some((*write.p_buffer_info).buffer.as_raw())
            }
            _ => None,
        };
        let set = commands.contents.entry(write.dst_set.as_raw()).or_default();
        set.extend(resource.map(|resource| (write.dst_binding, resource)));
    }
    next!(PFN_vkUpdateDescriptorSets(device, count, writes, copy_count, copies));
}

unsafe extern "system" fn bind_descriptor_sets(
    buffer: CommandBuffer,
    point: PipelineBindPoint,
    layout: PipelineLayout,
    first: u32,
    count: u32,
    sets: *const DescriptorSet,
    offset_count: u32,
    offsets: *const u32,
) {
    state().commands.recording(buffer).descriptor_sets =
        slice(sets, count).iter().map(|set| set.as_raw()).collect();
    next!(PFN_vkCmdBindDescriptorSets(buffer, point, layout, first, count, sets, offset_count, offsets));
}

unsafe extern "system" fn begin_render_pass(
    buffer: CommandBuffer,
    info: *const RenderPassBeginInfo,
    contents: SubpassContents,
) {
    {
        let commands = &mut state().commands;
        let images = commands.resources((*info).framebuffer.as_raw());
        let descriptions =
            commands.render_passes.get(&(*info).render_pass.as_raw()).cloned().unwrap_or_default();
        let recording = commands.recording(buffer);
        recording.effects.extend(images.iter().zip(descriptions).map(|(&image, attachment)| {
            (
                Image::from_raw(image),
                Effect::Transition { from: attachment.initial_layout, to: attachment.final_layout },
            )
        }));
        recording.attachments = images;
    }
    next!(PFN_vkCmdBeginRenderPass(buffer, info, contents));
}

unsafe extern "system" fn draw(
    buffer: CommandBuffer,
    vertices: u32,
    instances: u32,
    first_vertex: u32,
    first_instance: u32,
) {
    {
        let mut state = state();
        let Recording { attachments, descriptor_sets, .. } = state.commands.recording(buffer).clone();
        let sources: Vec<_> = descriptor_sets.iter().flat_map(|&set| state.commands.resources(set)).collect();
        for target in attachments {
            state.flow(buffer, &sources, target, ImageUsageFlags::COLOR_ATTACHMENT);
        }
    }
    next!(PFN_vkCmdDraw(buffer, vertices, instances, first_vertex, first_instance));
}

unsafe extern "system" fn pipeline_barrier(
    buffer: CommandBuffer,
    before: PipelineStageFlags,
    after: PipelineStageFlags,
    flags: DependencyFlags,
    memory_count: u32,
    memory: *const MemoryBarrier,
    buffer_count: u32,
    buffers: *const BufferMemoryBarrier,
    image_count: u32,
    images: *const ImageMemoryBarrier,
) {
    for barrier in slice(images, image_count) {
        let commands = &mut state().commands;
        let effects = &mut commands.recording(buffer).effects;
        effects
            .push((barrier.image, Effect::Transition { from: barrier.old_layout, to: barrier.new_layout }));
        if barrier.src_queue_family_index != barrier.dst_queue_family_index {
            effects
                .push((barrier.image, Effect::TransferOwnership { family: barrier.dst_queue_family_index }));
        }
    }
    next!(PFN_vkCmdPipelineBarrier(
        buffer,
        before,
        after,
        flags,
        memory_count,
        memory,
        buffer_count,
        buffers,
        image_count,
        images
    ));
}
