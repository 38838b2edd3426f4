//! An app's own use of Vulkan.

use crate::{Desktop, Window};
use ash::{khr, vk};
use std::slice::from_ref;
use wayland_client::Proxy;

pub struct AppVulkan {
    entry: ash::Entry,
    instance: ash::Instance,
    device: vk::PhysicalDevice,
}

impl AppVulkan {
    /// Fails the test unless some driver has a device.
    #[expect(clippy::new_without_default, reason = "it starts a driver")]
    pub fn new() -> Self {
        let extensions = [khr::surface::NAME.as_ptr(), khr::wayland_surface::NAME.as_ptr()];
        let info = vk::InstanceCreateInfo::default().enabled_extension_names(&extensions);
        // SAFETY: the loader is the system's, and the structure outlives the call.
        unsafe {
            let entry = ash::Entry::load().unwrap();
            let instance = entry.create_instance(&info, None).unwrap();
            let device = instance.enumerate_physical_devices().unwrap()[0];
            Self { entry, instance, device }
        }
    }

    /// Runs `body` while the window's `wl_surface` has a swapchain of the app's.
    pub fn with_swapchain(
        &self,
        desktop: &Desktop,
        window: &Window,
        mode: vk::PresentModeKHR,
        body: impl FnOnce(&mut BareFrames),
    ) {
        let Self { entry, instance, device } = self;
        let surface_info = vk::WaylandSurfaceCreateInfoKHR::default()
            .display(desktop.native().0 as _)
            .surface(window.wayland().0.id().as_ptr().cast());
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        let extensions = [khr::swapchain::NAME.as_ptr()];
        let device_info =
            vk::DeviceCreateInfo::default().queue_create_infos(&queues).enabled_extension_names(&extensions);
        // SAFETY: the structures outlive the calls, and the objects go in the reverse of their order.
        unsafe {
            let surfaces = khr::surface::Instance::new(entry, instance);
            let surface = khr::wayland_surface::Instance::new(entry, instance)
                .create_wayland_surface(&surface_info, None)
                .unwrap();
            let limits = surfaces.get_physical_device_surface_capabilities(*device, surface).unwrap();
            let device = instance.create_device(*device, &device_info, None).unwrap();
            let info = vk::SwapchainCreateInfoKHR::default()
                .surface(surface)
                .min_image_count(limits.min_image_count)
                .image_format(vk::Format::B8G8R8A8_UNORM)
                .image_extent(vk::Extent2D { width: 64, height: 48 })
                .image_array_layers(1)
                .image_usage(vk::ImageUsageFlags::TRANSFER_DST)
                .pre_transform(vk::SurfaceTransformFlagsKHR::IDENTITY)
                .composite_alpha(vk::CompositeAlphaFlagsKHR::OPAQUE)
                .present_mode(mode);
            let swapchains = khr::swapchain::Device::new(instance, &device);
            let swapchain = swapchains.create_swapchain(&info, None).unwrap();
            body(&mut BareFrames::new(&device, &swapchains, swapchain));
            swapchains.destroy_swapchain(swapchain, None);
            device.destroy_device(None);
            surfaces.destroy_surface(surface, None);
        }
    }
}

impl Drop for AppVulkan {
    fn drop(&mut self) {
        // SAFETY: nothing that was made from the instance is left.
        unsafe { self.instance.destroy_instance(None) };
    }
}

/// The least that a Vulkan program does for a frame, with one frame in flight.
pub struct BareFrames<'a> {
    device: &'a ash::Device,
    swapchains: &'a khr::swapchain::Device,
    swapchain: vk::SwapchainKHR,
    /// Each with the semaphore that its present waits for.
    images: Vec<(vk::Image, vk::Semaphore)>,
    pool: vk::CommandPool,
    commands: vk::CommandBuffer,
    acquired: vk::Semaphore,
    done: vk::Fence,
}

impl<'a> BareFrames<'a> {
    fn new(
        device: &'a ash::Device,
        swapchains: &'a khr::swapchain::Device,
        swapchain: vk::SwapchainKHR,
    ) -> Self {
        let resettable =
            vk::CommandPoolCreateInfo::default().flags(vk::CommandPoolCreateFlags::RESET_COMMAND_BUFFER);
        let signalled = vk::FenceCreateInfo::default().flags(vk::FenceCreateFlags::SIGNALED);
        // SAFETY: the structures outlive the calls.
        unsafe {
            let semaphore = || device.create_semaphore(&Default::default(), None).unwrap();
            let images = swapchains.get_swapchain_images(swapchain).unwrap();
            let pool = device.create_command_pool(&resettable, None).unwrap();
            let one = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
            Self {
                device,
                swapchains,
                swapchain,
                images: images.into_iter().map(|image| (image, semaphore())).collect(),
                pool,
                commands: device.allocate_command_buffers(&one).unwrap()[0],
                acquired: semaphore(),
                done: device.create_fence(&signalled, None).unwrap(),
            }
        }
    }

    pub fn clear_and_present(&mut self) {
        let Self { device, swapchains, swapchain, commands, acquired, done, .. } = *self;
        // SAFETY: the last frame is waited for before its objects are used again, and the structures outlive the calls.
        unsafe {
            device.wait_for_fences(&[done], true, u64::MAX).unwrap();
            device.reset_fences(&[done]).unwrap();
            let (index, _) =
                swapchains.acquire_next_image(swapchain, u64::MAX, acquired, vk::Fence::null()).unwrap();
            let (image, cleared) = self.images[index as usize];
            self.record_clear(image);

            let queue = device.get_device_queue(0, 0);
            let submit = vk::SubmitInfo::default()
                .wait_semaphores(from_ref(&acquired))
                .wait_dst_stage_mask(&[vk::PipelineStageFlags::TRANSFER])
                .command_buffers(from_ref(&commands))
                .signal_semaphores(from_ref(&cleared));
            device.queue_submit(queue, &[submit], done).unwrap();
            let present = vk::PresentInfoKHR::default()
                .wait_semaphores(from_ref(&cleared))
                .swapchains(from_ref(&swapchain))
                .image_indices(from_ref(&index));
            swapchains.queue_present(queue, &present).unwrap();
        }
    }

    /// # Safety
    /// The command buffer must not be pending.
    unsafe fn record_clear(&self, image: vk::Image) {
        use vk::ImageLayout as Layout;
        let Self { device, commands, .. } = *self;
        let whole = vk::ImageSubresourceRange::default()
            .aspect_mask(vk::ImageAspectFlags::COLOR)
            .level_count(1)
            .layer_count(1);
        let change_layout = |old, new| {
            let barrier = vk::ImageMemoryBarrier::default()
                .image(image)
                .subresource_range(whole)
                .old_layout(old)
                .new_layout(new)
                .src_access_mask(vk::AccessFlags::TRANSFER_WRITE)
                .dst_access_mask(vk::AccessFlags::TRANSFER_WRITE);
            let stage = vk::PipelineStageFlags::TRANSFER;
            // SAFETY: the buffer is recording.
            unsafe {
                device.cmd_pipeline_barrier(commands, stage, stage, Default::default(), &[], &[], &[barrier])
            };
        };
        // SAFETY: the caller vouches for the buffer, and the image is acquired.
        unsafe {
            device.begin_command_buffer(commands, &Default::default()).unwrap();
            change_layout(Layout::UNDEFINED, Layout::TRANSFER_DST_OPTIMAL);
            device.cmd_clear_color_image(
                commands,
                image,
                Layout::TRANSFER_DST_OPTIMAL,
                &Default::default(),
                &[whole],
            );
            change_layout(Layout::TRANSFER_DST_OPTIMAL, Layout::PRESENT_SRC_KHR);
            device.end_command_buffer(commands).unwrap();
        }
    }
}

impl Drop for BareFrames<'_> {
    fn drop(&mut self) {
        // SAFETY: the objects are ours, and the device is idle before they go.
        unsafe {
            self.device.device_wait_idle().unwrap();
            for &(_, semaphore) in &self.images {
                self.device.destroy_semaphore(semaphore, None);
            }
            self.device.destroy_semaphore(self.acquired, None);
            self.device.destroy_fence(self.done, None);
            self.device.destroy_command_pool(self.pool, None);
        }
    }
}
