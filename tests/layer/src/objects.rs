//! Tracking which objects are alive.

use crate::state::state;
use ash::vk::{self, *};

pub type Allocator<'a> = *const AllocationCallbacks<'a>;

/// Creates an object through the next layer, and records it as live. The call is counted, and can be made to fail.
macro_rules! create {
    ($pfn:ident($parent:expr, $info:expr, $allocator:expr, $out:expr)) => {{
        enter!($pfn, $parent);
        check!(next!($pfn($parent, $info, $allocator, $out)));
        $crate::state::state().created(*$out);
    }};
}
pub(crate) use create;

macro_rules! objects {
    ($($parent:ty, $object:ty: $($create:ident($info:ty))+ => $destroy:ident;)*) => {
        hooks! { owned: $(
            $($create => {
                unsafe extern "system" fn hook(
                    parent: $parent,
                    info: *const $info,
                    allocator: Allocator,
                    out: *mut $object,
                ) -> vk::Result {
                    create!($create(parent, info, allocator, out));
                    vk::Result::SUCCESS
                }
                hook
            },)+
            $destroy => {
                unsafe extern "system" fn hook(parent: $parent, object: $object, allocator: Allocator) {
                    crate::faults::delay_destruction(<$object>::TYPE);
                    state().destroyed(object);
                    next!($destroy(parent, object, allocator));
                }
                hook
            },
        )* }
    };
}

objects! {
    Device, Buffer: PFN_vkCreateBuffer(BufferCreateInfo) => PFN_vkDestroyBuffer;
    Device, CommandPool: PFN_vkCreateCommandPool(CommandPoolCreateInfo) => PFN_vkDestroyCommandPool;
    Device, DescriptorPool: PFN_vkCreateDescriptorPool(DescriptorPoolCreateInfo) => PFN_vkDestroyDescriptorPool;
    Device, DescriptorSetLayout:
        PFN_vkCreateDescriptorSetLayout(DescriptorSetLayoutCreateInfo) => PFN_vkDestroyDescriptorSetLayout;
    Device, DeviceMemory: PFN_vkAllocateMemory(MemoryAllocateInfo) => PFN_vkFreeMemory;
    Device, Fence: PFN_vkCreateFence(FenceCreateInfo) => PFN_vkDestroyFence;
    Device, Framebuffer: PFN_vkCreateFramebuffer(FramebufferCreateInfo) => PFN_vkDestroyFramebuffer;
    Device, Image: PFN_vkCreateImage(ImageCreateInfo) => PFN_vkDestroyImage;
    Device, ImageView: PFN_vkCreateImageView(ImageViewCreateInfo) => PFN_vkDestroyImageView;
    Device, PipelineLayout: PFN_vkCreatePipelineLayout(PipelineLayoutCreateInfo) => PFN_vkDestroyPipelineLayout;
    Device, RenderPass: PFN_vkCreateRenderPass(RenderPassCreateInfo)
        PFN_vkCreateRenderPass2(RenderPassCreateInfo2) => PFN_vkDestroyRenderPass;
    Device, Sampler: PFN_vkCreateSampler(SamplerCreateInfo) => PFN_vkDestroySampler;
    Device, Semaphore: PFN_vkCreateSemaphore(SemaphoreCreateInfo) => PFN_vkDestroySemaphore;
    Device, ShaderModule: PFN_vkCreateShaderModule(ShaderModuleCreateInfo) => PFN_vkDestroyShaderModule;
    Device, SwapchainKHR: PFN_vkCreateSwapchainKHR(SwapchainCreateInfoKHR) => PFN_vkDestroySwapchainKHR;
    Instance, SurfaceKHR:
        PFN_vkCreateDisplayPlaneSurfaceKHR(DisplaySurfaceCreateInfoKHR)
        PFN_vkCreateHeadlessSurfaceEXT(HeadlessSurfaceCreateInfoEXT)
        PFN_vkCreateWaylandSurfaceKHR(WaylandSurfaceCreateInfoKHR)
        PFN_vkCreateXcbSurfaceKHR(XcbSurfaceCreateInfoKHR)
        PFN_vkCreateXlibSurfaceKHR(XlibSurfaceCreateInfoKHR) => PFN_vkDestroySurfaceKHR;
}

hooks! { pipelines:
    PFN_vkCreateGraphicsPipelines => create_graphics_pipelines,
    PFN_vkDestroyPipeline => destroy_pipeline,
}

unsafe extern "system" fn create_graphics_pipelines(
    device: Device,
    cache: PipelineCache,
    count: u32,
    infos: *const GraphicsPipelineCreateInfo,
    allocator: Allocator,
    out: *mut Pipeline,
) -> vk::Result {
    out.write_bytes(0, count as usize);
    enter!(PFN_vkCreateGraphicsPipelines, device);
    let result = next!(PFN_vkCreateGraphicsPipelines(device, cache, count, infos, allocator, out));
    let made = crate::arrays::slice(out, count).iter().filter(|pipeline| !pipeline.is_null());
    for &pipeline in made {
        state().created(pipeline);
    }
    result
}

unsafe extern "system" fn destroy_pipeline(device: Device, pipeline: Pipeline, allocator: Allocator) {
    // Compute pipelines are destroyed here too, but their creation is not tracked, so an unknown handle is not a
    // violation.
    state().record.live.remove(&(ObjectType::PIPELINE, pipeline.as_raw()));
    next!(PFN_vkDestroyPipeline(device, pipeline, allocator));
}
