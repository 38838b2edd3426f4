//! The render pass and the graphics pipeline of `BlitPass`, and the constants that `frame.frag` takes.

use super::slot::SlotFormat;
use crate::base::error::{Error, ErrorKind, FromCall, Result};
use crate::choice::colours::ColourConversion;
use crate::choice::{AlphaFix, SwapchainParameters};
use crate::vulkan::device::{Device, Owned};
use ash::vk;
use config_gen::{Conversion, SurfaceFormat};
use std::sync::Arc;

/// Each of the shader's values is an integer or a float of four bytes.
type Word = [u8; 4];

/// The push constants of `frame.frag`.
pub(super) type Constants = [Word; 10];

pub(super) fn constants(frame: SlotFormat, plan: &SwapchainParameters, tone_map_peak: f32) -> Constants {
    let width = plan.frame.width as i32;
    let height = plan.frame.height as i32;
    let source = |target| {
        let [x, y] = plan.transform.source(plan.extent, target);
        [x, if frame.bottom_up { height - 1 - y } else { y }]
    };
    let [x, y] = source([0, 0]);
    let [right_x, right_y] = source([1, 0]);
    let [down_x, down_y] = source([0, 1]);
    let alpha_fix = match plan.alpha_fix {
        AlphaFix::None => 0,
        AlphaFix::KeepPremultiplied => 1,
        AlphaFix::ForceOpaque => 2,
        AlphaFix::Unpremultiply => 3,
    };
    let peak = tone_map_peak.to_bits() as i32;
    [x, y, right_x - x, right_y - y, down_x - x, down_y - y, width, height, alpha_fix, peak]
        .map(i32::to_ne_bytes)
}

/// The specialisation constants of `frame.frag`, in the order of their IDs. They let the driver compile away the code
/// that a window does not need.
fn specialisation(format: SurfaceFormat, colours: &ColourConversion) -> Vec<Word> {
    let choices = [
        format.encodes.into(),
        colours.changes_space().into(),
        (colours.conversion == Conversion::ToneMap).into(),
        colours.source.transfer_function as u32,
        colours.target_transfer_function() as u32,
    ];
    let mut words = Vec::from(choices.map(u32::to_ne_bytes));
    words.push(colours.source.white.to_ne_bytes());
    words.extend(colours.matrix().as_flattened().iter().map(|factor| factor.to_ne_bytes()));
    words
}

pub(super) fn render_pass(
    device: &Arc<Device>,
    format: SurfaceFormat,
    layout: vk::ImageLayout,
) -> Result<Owned<vk::RenderPass>> {
    let attachments = [vk::AttachmentDescription::default()
        .format(vk::Format::from_raw(format.vulkan().1))
        .samples(vk::SampleCountFlags::TYPE_1)
        .load_op(vk::AttachmentLoadOp::LOAD)
        .store_op(vk::AttachmentStoreOp::STORE)
        .initial_layout(layout)
        .final_layout(layout)];
    let colours = [vk::AttachmentReference { attachment: 0, layout }];
    let subpasses = [vk::SubpassDescription::default().color_attachments(&colours)];
    let info = vk::RenderPassCreateInfo::default().attachments(&attachments).subpasses(&subpasses);
    // SAFETY: the structures outlive the call.
    Ok(device.adopt(unsafe { device.raw.create_render_pass(&info, None) }.of("vkCreateRenderPass")?))
}

fn shader(device: &Arc<Device>, spirv: &[u8]) -> Result<Owned<vk::ShaderModule>> {
    let words = ash::util::read_spv(&mut std::io::Cursor::new(spirv))
        .map_err(|error| Error::new(ErrorKind::Exhausted, error.to_string()))?;
    // SAFETY: the code is valid SPIR-V, and outlives the call.
    Ok(device.adopt(
        unsafe { device.raw.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&words), None) }
            .of("vkCreateShaderModule")?,
    ))
}

pub(super) fn pipeline(
    device: &Arc<Device>,
    layout: &Owned<vk::PipelineLayout>,
    pass: &Owned<vk::RenderPass>,
    format: SurfaceFormat,
    colours: &ColourConversion,
) -> Result<Owned<vk::Pipeline>> {
    let vertex = shader(device, include_bytes!("../../shaders/triangle.vert.spv"))?;
    let fragment = shader(device, include_bytes!("../../shaders/frame.frag.spv"))?;
    let words = specialisation(format, colours);
    let entry = |id| vk::SpecializationMapEntry { constant_id: id, offset: id * 4, size: size_of::<Word>() };
    let entries: Vec<_> = (0..words.len() as u32).map(entry).collect();
    let values = vk::SpecializationInfo::default().map_entries(&entries).data(words.as_flattened());
    let stage =
        |kind, module| vk::PipelineShaderStageCreateInfo::default().stage(kind).module(module).name(c"main");
    let stages = [
        stage(vk::ShaderStageFlags::VERTEX, vertex.raw),
        stage(vk::ShaderStageFlags::FRAGMENT, fragment.raw).specialization_info(&values),
    ];
    let input = vk::PipelineVertexInputStateCreateInfo::default();
    let assembly =
        vk::PipelineInputAssemblyStateCreateInfo::default().topology(vk::PrimitiveTopology::TRIANGLE_LIST);
    let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
    let rasterisation = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
    let samples =
        vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(vk::SampleCountFlags::TYPE_1);
    let writes =
        [vk::PipelineColorBlendAttachmentState::default().color_write_mask(vk::ColorComponentFlags::RGBA)];
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&writes);
    let dynamic = vk::PipelineDynamicStateCreateInfo::default()
        .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
    let info = vk::GraphicsPipelineCreateInfo::default()
        .stages(&stages)
        .vertex_input_state(&input)
        .input_assembly_state(&assembly)
        .viewport_state(&viewport)
        .rasterization_state(&rasterisation)
        .multisample_state(&samples)
        .color_blend_state(&blend)
        .dynamic_state(&dynamic)
        .layout(layout.raw)
        .render_pass(pass.raw);
    // SAFETY: the structures outlive the call.
    let pipelines = unsafe { device.raw.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None) };
    Ok(device.adopt(pipelines.map_err(|(_, result)| result).of("vkCreateGraphicsPipelines")?[0]))
}
