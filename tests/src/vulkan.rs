//! Vulkan calls that a test makes as the app, beside vkegl's.

use crate::{Desktop, Handle, Platform, Window};
use ash::{ext, khr, vk};
use std::slice::from_ref;
use wayland_client::Proxy;

pub struct AppVulkan {
    entry: ash::Entry,
    instance: ash::Instance,
    device: vk::PhysicalDevice,
}

/// The native handles from which Vulkan creates a surface.
#[derive(Clone, Copy)]
pub struct NativeWindow {
    /// The `wl_display` or the `xcb_connection_t`. A headless window has none.
    pub connection: Handle,
    /// The `wl_surface` or the XID.
    pub id: Handle,
    pub size: (i32, i32),
}

impl NativeWindow {
    pub fn on_wayland(desktop: &Desktop, window: &Window) -> Self {
        let id = Handle::of(window.wayland().0.id().as_ptr());
        Self { connection: desktop.native(), id, size: window.size() }
    }
}

/// A swapchain that the app has created. Its images can be transfer destinations.
pub struct AppSwapchain<'a> {
    pub device: &'a ash::Device,
    pub functions: &'a khr::swapchain::Device,
    pub raw: vk::SwapchainKHR,
}

impl AppVulkan {
    /// Fails the test unless some driver has a device.
    #[expect(clippy::new_without_default, reason = "it starts a driver")]
    pub fn new() -> Self {
        let platform = match Platform::current() {
            Platform::Wayland => khr::wayland_surface::NAME,
            Platform::Xlib | Platform::Xcb => khr::xcb_surface::NAME,
            Platform::Headless | Platform::Surfaceless => ext::headless_surface::NAME,
        };
        let extensions = [khr::surface::NAME.as_ptr(), platform.as_ptr()];
        let info = vk::InstanceCreateInfo::default().enabled_extension_names(&extensions);
        // SAFETY: the loader is the system's, and the structure outlives the call.
        unsafe {
            let entry = ash::Entry::load().unwrap();
            let instance = entry.create_instance(&info, None).unwrap();
            let device = instance.enumerate_physical_devices().unwrap()[0];
            Self { entry, instance, device }
        }
    }

    fn surface(&self, window: NativeWindow) -> vk::SurfaceKHR {
        let Self { entry, instance, .. } = self;
        // SAFETY: the structures outlive the calls, and the window is of the setup's platform.
        let made = unsafe {
            if window.connection == Handle::NONE {
                ext::headless_surface::Instance::new(entry, instance)
                    .create_headless_surface(&Default::default(), None)
            } else if Platform::current() == Platform::Wayland {
                let info = vk::WaylandSurfaceCreateInfoKHR::default()
                    .display(window.connection.0 as _)
                    .surface(window.id.0 as _);
                khr::wayland_surface::Instance::new(entry, instance).create_wayland_surface(&info, None)
            } else {
                let info = vk::XcbSurfaceCreateInfoKHR::default()
                    .connection(window.connection.0 as _)
                    .window(window.id.0 as u32);
                khr::xcb_surface::Instance::new(entry, instance).create_xcb_surface(&info, None)
            }
        };
        made.unwrap()
    }

    /// Creates a swapchain for the window, runs `body`, and destroys the swapchain.
    pub fn with_swapchain<T>(
        &self,
        window: NativeWindow,
        mode: vk::PresentModeKHR,
        body: impl FnOnce(&AppSwapchain) -> T,
    ) -> T {
        self.with_swapchains(&[window], mode, |swapchains| body(&swapchains[0]))
    }

    /// Like [`Self::with_swapchain`], for several windows on one device.
    pub fn with_swapchains<T>(
        &self,
        windows: &[NativeWindow],
        mode: vk::PresentModeKHR,
        body: impl FnOnce(&[AppSwapchain]) -> T,
    ) -> T {
        let Self { entry, instance, device: adapter } = self;
        let surfaces: Vec<_> = windows.iter().map(|&window| self.surface(window)).collect();
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        let extensions = [khr::swapchain::NAME.as_ptr()];
        let device_info =
            vk::DeviceCreateInfo::default().queue_create_infos(&queues).enabled_extension_names(&extensions);
        // SAFETY: the structures outlive the calls, and the objects are destroyed in reverse order of creation.
        unsafe {
            let surface_functions = khr::surface::Instance::new(entry, instance);
            let device = instance.create_device(*adapter, &device_info, None).unwrap();
            let functions = khr::swapchain::Device::new(instance, &device);
            let mut swapchains = Vec::new();
            for (window, &surface) in windows.iter().zip(&surfaces) {
                let (width, height) = window.size;
                assert!(surface_functions.get_physical_device_surface_support(*adapter, 0, surface).unwrap());
                let limits =
                    surface_functions.get_physical_device_surface_capabilities(*adapter, surface).unwrap();
                let info = vk::SwapchainCreateInfoKHR::default()
                    .surface(surface)
                    .min_image_count(limits.min_image_count)
                    .image_format(vk::Format::B8G8R8A8_UNORM)
                    .image_extent(vk::Extent2D { width: width as u32, height: height as u32 })
                    .image_array_layers(1)
                    .image_usage(vk::ImageUsageFlags::TRANSFER_DST)
                    .pre_transform(vk::SurfaceTransformFlagsKHR::IDENTITY)
                    .composite_alpha(vk::CompositeAlphaFlagsKHR::OPAQUE)
                    .present_mode(mode);
                let raw = functions.create_swapchain(&info, None).unwrap();
                swapchains.push(AppSwapchain { device: &device, functions: &functions, raw });
            }
            let done = body(&swapchains);
            for swapchain in swapchains {
                functions.destroy_swapchain(swapchain.raw, None);
            }
            device.destroy_device(None);
            for surface in surfaces {
                surface_functions.destroy_surface(surface, None);
            }
            done
        }
    }
}

impl Drop for AppVulkan {
    fn drop(&mut self) {
        // SAFETY: nothing that was made from the instance is left.
        unsafe { self.instance.destroy_instance(None) };
    }
}

/// A minimal Vulkan render loop, with one frame in flight.
pub struct MinimalRenderLoop<'a> {
    device: &'a ash::Device,
    swapchains: &'a khr::swapchain::Device,
    swapchain: vk::SwapchainKHR,
    /// Each swapchain image, with the semaphore that its present waits for.
    images: Vec<(vk::Image, vk::Semaphore)>,
    pool: vk::CommandPool,
    commands: vk::CommandBuffer,
    acquired: vk::Semaphore,
    done: vk::Fence,
}

impl<'a> MinimalRenderLoop<'a> {
    pub fn new(swapchain: &AppSwapchain<'a>) -> Self {
        let AppSwapchain { device, functions: swapchains, raw: swapchain } = *swapchain;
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
        // SAFETY: the caller guarantees that the command buffer is not pending, and the image is acquired.
        unsafe {
            device.begin_command_buffer(commands, &Default::default()).unwrap();
            change_layout(device, commands, image, Layout::UNDEFINED, Layout::TRANSFER_DST_OPTIMAL);
            device.cmd_clear_color_image(
                commands,
                image,
                Layout::TRANSFER_DST_OPTIMAL,
                &Default::default(),
                &[whole_image()],
            );
            change_layout(device, commands, image, Layout::TRANSFER_DST_OPTIMAL, Layout::PRESENT_SRC_KHR);
            device.end_command_buffer(commands).unwrap();
        }
    }
}

impl Drop for MinimalRenderLoop<'_> {
    fn drop(&mut self) {
        // SAFETY: the objects are ours, and the device is idle before they are destroyed.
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

fn whole_image() -> vk::ImageSubresourceRange {
    vk::ImageSubresourceRange::default()
        .aspect_mask(vk::ImageAspectFlags::COLOR)
        .level_count(1)
        .layer_count(1)
}

/// Records a layout transition, for use before or after a transfer into the image.
///
/// # Safety
/// The command buffer must be recording.
pub unsafe fn change_layout(
    device: &ash::Device,
    commands: vk::CommandBuffer,
    image: vk::Image,
    old: vk::ImageLayout,
    new: vk::ImageLayout,
) {
    let barrier = vk::ImageMemoryBarrier::default()
        .image(image)
        .subresource_range(whole_image())
        .old_layout(old)
        .new_layout(new)
        .src_access_mask(vk::AccessFlags::TRANSFER_WRITE)
        .dst_access_mask(vk::AccessFlags::TRANSFER_WRITE);
    let stage = vk::PipelineStageFlags::TRANSFER;
    // SAFETY: the caller guarantees that the command buffer is recording.
    unsafe { device.cmd_pipeline_barrier(commands, stage, stage, Default::default(), &[], &[], &[barrier]) };
}
