//! The blit pass: one triangle that rotates, flips and converts a frame as it draws it into a swapchain image.

use super::blit_pipeline::{self, Constants};
use super::slot::{Slot, SlotFormat, Storage, Texture, view_of};
use super::swapchain::Image;
use super::target::WindowProperties;
use super::transfer::{record_copy, with_image};
use crate::base::error::{FromCall, Result};
use crate::choice::SwapchainParameters;
use crate::vulkan::commands::{ImageState, Recording};
use crate::vulkan::device::{Device, Owned};
use ash::vk;
use config_gen::{Rect, Size, SurfaceFormat};
use std::sync::Arc;

pub(crate) struct BlitPass {
    format: SurfaceFormat,
    /// The layout of the images while they are drawn to.
    pub layout: vk::ImageLayout,
    /// The texture into which a mapped slot's pixels are copied first, since a shader cannot convert them from a
    /// buffer.
    upload: Option<(SlotFormat, Texture)>,
    pipeline: Owned<vk::Pipeline>,
    pipeline_layout: Owned<vk::PipelineLayout>,
    pass: Owned<vk::RenderPass>,
    /// Rewritten for each frame, which is safe because the previous submission has been waited for.
    set: vk::DescriptorSet,
    _pool: Owned<vk::DescriptorPool>,
    _set_layout: Owned<vk::DescriptorSetLayout>,
    _sampler: Owned<vk::Sampler>,
}

impl BlitPass {
    pub fn new(device: &Arc<Device>, target: &WindowProperties, layout: vk::ImageLayout) -> Result<Self> {
        let format = target.format;
        let raw = &device.raw;
        let kind = vk::DescriptorType::COMBINED_IMAGE_SAMPLER;
        let stage = vk::ShaderStageFlags::FRAGMENT;
        // SAFETY: each structure outlives its call, and each object outlives those made from it.
        unsafe {
            let sampler = device.adopt(raw.create_sampler(&Default::default(), None).of("vkCreateSampler")?);
            let samplers = [sampler.raw];
            let bindings = [vk::DescriptorSetLayoutBinding::default()
                .descriptor_type(kind)
                .stage_flags(stage)
                .immutable_samplers(&samplers)];
            let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
            let set_layout = device
                .adopt(raw.create_descriptor_set_layout(&info, None).of("vkCreateDescriptorSetLayout")?);
            let set_layouts = [set_layout.raw];

            let sizes = [vk::DescriptorPoolSize { ty: kind, descriptor_count: 1 }];
            let info = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes);
            let pool = device.adopt(raw.create_descriptor_pool(&info, None).of("vkCreateDescriptorPool")?);
            let info =
                vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool.raw).set_layouts(&set_layouts);
            let set = raw.allocate_descriptor_sets(&info).of("vkAllocateDescriptorSets")?[0];

            let ranges = [vk::PushConstantRange {
                stage_flags: stage,
                offset: 0,
                size: size_of::<Constants>() as u32,
            }];
            let info = vk::PipelineLayoutCreateInfo::default()
                .set_layouts(&set_layouts)
                .push_constant_ranges(&ranges);
            let pipeline_layout =
                device.adopt(raw.create_pipeline_layout(&info, None).of("vkCreatePipelineLayout")?);
            let pass = blit_pipeline::render_pass(device, format, layout)?;
            let pipeline = blit_pipeline::pipeline(device, &pipeline_layout, &pass, format, &target.colours)?;
            Ok(Self {
                format,
                layout,
                upload: None,
                pipeline,
                pipeline_layout,
                pass,
                set,
                _pool: pool,
                _set_layout: set_layout,
                _sampler: sampler,
            })
        }
    }

    /// Makes what `record` needs for this slot and image.
    pub fn prepare(&mut self, slot: &Slot, image: &mut Image, plan: &SwapchainParameters) -> Result<()> {
        let device = self.pass.device.clone();
        if matches!(slot.storage, Storage::Mapped { .. }) {
            self.fit_upload(slot.format)?;
        }
        if image.attachment.is_none() {
            let view = view_of(&device, image.raw, vk::Format::from_raw(self.format.vulkan().1))?;
            let views = [view.raw];
            let info = vk::FramebufferCreateInfo::default().render_pass(self.pass.raw).attachments(&views);
            let info = info.width(plan.extent.width).height(plan.extent.height).layers(1);
            // SAFETY: the structure outlives the call.
            let framebuffer =
                unsafe { device.raw.create_framebuffer(&info, None) }.of("vkCreateFramebuffer")?;
            image.attachment = Some((device.adopt(framebuffer), view));
        }
        Ok(())
    }

    /// Makes sure that the upload texture can hold `frame`. The texture only grows, and in steps, because Mesa 26's
    /// lavapipe compiles code for each new texture and never frees it (`Quirk::TEXTURES_LEAK_CODE`).
    fn fit_upload(&mut self, frame: SlotFormat) -> Result<()> {
        const STEP: u32 = 256;
        let known =
            self.upload.as_ref().map(|(format, _)| *format).filter(|format| format.pixels == frame.pixels);
        let room = known.map_or_else(Size::default, |format| format.size);
        if !frame.size.fits_in(room) {
            let side = |needed: u32, present: u32| needed.next_multiple_of(STEP).max(present);
            let size = Size::new(side(frame.size.width, room.width), side(frame.size.height, room.height));
            let format = SlotFormat { size, ..frame };
            self.upload = None;
            self.upload = Some((format, Texture::new(&self.pass.device, format)?));
        }
        Ok(())
    }

    /// Draws the accumulated damage of an image that is in `self.layout`. If the frame is transformed or differs from
    /// the image in size, the whole image is drawn.
    pub fn record(
        &self,
        commands: &Recording,
        slot: &Slot,
        image: &Image,
        plan: &SwapchainParameters,
        tone_map_peak: f32,
    ) {
        let constants = blit_pipeline::constants(slot.format, plan, tone_map_peak);
        let (needed, area) = if plan.is_untransformed() {
            (image.accumulated_damage, image.accumulated_damage)
        } else {
            (plan.frame.rect(), plan.extent.rect())
        };
        let Some((framebuffer, _)) = &image.attachment else { return };
        match (&slot.storage, &self.upload) {
            (Storage::Shared(_), _) => with_image(slot, commands, ImageState::SAMPLE, |texture| {
                self.draw(commands, texture, framebuffer.raw, area, constants)
            }),
            (Storage::Mapped { .. }, Some((_, texture))) => {
                commands.barrier(
                    texture.image.raw,
                    ImageState::rest(vk::ImageLayout::UNDEFINED),
                    ImageState::TRANSFER_DST,
                );
                let rows = if slot.format.bottom_up { needed.flipped(plan.frame) } else { needed };
                record_copy(slot, commands, texture.image.raw, ImageState::TRANSFER_DST.layout, rows);
                commands.barrier(texture.image.raw, ImageState::TRANSFER_DST, ImageState::SAMPLE);
                self.draw(commands, texture, framebuffer.raw, area, constants);
            }
            (Storage::Mapped { .. }, None) => {}
        }
    }

    fn draw(
        &self,
        commands: &Recording,
        texture: &Texture,
        framebuffer: vk::Framebuffer,
        area: Rect,
        constants: Constants,
    ) {
        let Recording { device, buffer } = *commands;
        let graphics = vk::PipelineBindPoint::GRAPHICS;
        let layout = self.pipeline_layout.raw;
        let scissor = vk::Rect2D {
            offset: vk::Offset2D { x: area.x as i32, y: area.y as i32 },
            extent: vk::Extent2D { width: area.width, height: area.height },
        };
        let viewport = vk::Viewport::default()
            .x(area.x as f32)
            .y(area.y as f32)
            .width(area.width as f32)
            .height(area.height as f32);
        let images = [vk::DescriptorImageInfo::default()
            .image_view(texture.view.raw)
            .image_layout(ImageState::SAMPLE.layout)];
        let write = vk::WriteDescriptorSet::default()
            .dst_set(self.set)
            .descriptor_type(vk::DescriptorType::COMBINED_IMAGE_SAMPLER)
            .image_info(&images);
        let begin = vk::RenderPassBeginInfo::default()
            .render_pass(self.pass.raw)
            .framebuffer(framebuffer)
            .render_area(scissor);
        // SAFETY: the buffer is recording, the set is not in use, and all objects outlive the submission.
        unsafe {
            device.update_descriptor_sets(&[write], &[]);
            device.cmd_begin_render_pass(buffer, &begin, vk::SubpassContents::INLINE);
            device.cmd_bind_pipeline(buffer, graphics, self.pipeline.raw);
            device.cmd_bind_descriptor_sets(buffer, graphics, layout, 0, &[self.set], &[]);
            device.cmd_push_constants(
                buffer,
                layout,
                vk::ShaderStageFlags::FRAGMENT,
                0,
                constants.as_flattened(),
            );
            device.cmd_set_viewport(buffer, 0, &[viewport]);
            device.cmd_set_scissor(buffer, 0, &[scissor]);
            device.cmd_draw(buffer, 3, 1, 0, 0);
            device.cmd_end_render_pass(buffer);
        }
    }
}
