//! An app's own use of Vulkan.

use ash::{khr, vk};
use vkegl_tests::wayland_client::Proxy;
use vkegl_tests::*;

pub struct AppVulkan {
    entry: ash::Entry,
    instance: ash::Instance,
    device: vk::PhysicalDevice,
}

impl AppVulkan {
    /// Fails the test unless some driver has a device.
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
    pub fn with_swapchain(&self, desktop: &Desktop, window: &Window, body: impl FnOnce()) {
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
                .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
                .pre_transform(vk::SurfaceTransformFlagsKHR::IDENTITY)
                .composite_alpha(vk::CompositeAlphaFlagsKHR::OPAQUE)
                .present_mode(vk::PresentModeKHR::FIFO);
            let swapchains = khr::swapchain::Device::new(instance, &device);
            let swapchain = swapchains.create_swapchain(&info, None).unwrap();
            body();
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
