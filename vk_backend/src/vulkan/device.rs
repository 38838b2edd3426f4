//! The logical device, its queues, and owners for the objects made from it.

use super::adapter::Adapter;
use super::export::{self, SharedImage};
use super::instance::Instance;
use super::loader_lock;
use crate::base::error::{Error, ErrorKind, FromCall, Result};
use app_process::{GuardedVulkan, exit_handler};
use ash::android::external_memory_android_hardware_buffer as hardware_buffer;
use ash::{ext, google, khr, vk};
use config_gen::{PixelFormat, Protection, Quirk, TimestampSource, VulkanCapabilities};
use parking_lot::Mutex;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) struct Queue {
    pub family: u32,
    /// Vulkan allows only one thread at a time to use a queue, so this lock is held across submits and presents.
    pub raw: Mutex<vk::Queue>,
}

pub(crate) struct Device {
    pub raw: GuardedVulkan<ash::Device>,
    /// The first is the graphics queue.
    pub queues: Vec<Queue>,
    pub swapchain: GuardedVulkan<khr::swapchain::Device>,
    pub hdr_metadata: Option<GuardedVulkan<ext::hdr_metadata::Device>>,
    pub display_timing: Option<GuardedVulkan<google::display_timing::Device>>,
    pub present_wait: Option<GuardedVulkan<khr::present_wait::Device>>,
    #[cfg(unix)]
    pub memory_fd: Option<GuardedVulkan<khr::external_memory_fd::Device>>,
    #[cfg(unix)]
    pub semaphore_fd: Option<GuardedVulkan<khr::external_semaphore_fd::Device>>,
    /// Whether the device can import sync files. Cleared as soon as an import fails.
    pub takes_sync_files: AtomicBool,
    pub hardware_buffer: Option<GuardedVulkan<hardware_buffer::Device>>,
    /// The handle type through which the device's memory is shared with GL.
    pub export_type: vk::ExternalMemoryHandleTypeFlags,
    /// Every object that is made from a protected device is protected too.
    pub protection: Protection,
    pub incremental_present: bool,
    /// SwiftShader never frees the shared memory behind a swapchain that it was given as `oldSwapchain`, and crashes
    /// once the system's segments (usually 4096) run out (`Quirk::OLD_SWAPCHAINS_LEAK`).
    pub leaks_retired_swapchains: bool,
    /// The queue family index that represents GL in ownership transfers.
    pub host_family: u32,
    physical: vk::PhysicalDevice,
    memory: vk::PhysicalDeviceMemoryProperties,
    lost: AtomicBool,
    instance: Arc<Instance>,
}

impl Device {
    /// The first of `families` must be the graphics family.
    pub fn new(
        instance: &Arc<Instance>,
        adapter: &Adapter,
        capabilities: &VulkanCapabilities,
        families: &[u32],
        protection: Protection,
    ) -> Result<Self> {
        let has_shared_presentable_image =
            adapter.has(khr::shared_presentable_image::NAME) && instance.capabilities2.is_some();
        let incremental_present = adapter.has(khr::incremental_present::NAME);
        let exports_buffers = capabilities.exports_memory && capabilities.hardware_buffers;
        let exports_files = capabilities.exports_memory && !capabilities.hardware_buffers;
        let imports_sync_files = capabilities.exports_memory && adapter.imports_sync_files(instance);
        let has_semaphore_files = imports_sync_files || capabilities.exports_semaphores;
        let display_timing = capabilities.timestamp_source == Some(TimestampSource::DisplayTiming);
        let limits_queued_frames = instance.has(khr::display::NAME) || instance.has(khr::xcb_surface::NAME);
        let present_wait = capabilities.timestamp_source == Some(TimestampSource::PresentWait)
            || limits_queued_frames && adapter.waits_for_presents;
        // Mesa's present wait uses a timeline semaphore, which crashes Venus unless the device has that feature enabled
        // (`Quirk::PRESENT_WAIT_NEEDS_TIMELINES`).
        let timeline_semaphores = present_wait && adapter.has(khr::timeline_semaphore::NAME);
        let extensions = [
            (khr::swapchain::NAME, true),
            (khr::incremental_present::NAME, incremental_present),
            (khr::shared_presentable_image::NAME, has_shared_presentable_image),
            (khr::external_memory_fd::NAME, exports_files),
            (khr::external_semaphore_fd::NAME, has_semaphore_files),
            (hardware_buffer::NAME, exports_buffers),
            (ext::queue_family_foreign::NAME, exports_buffers),
            (ext::hdr_metadata::NAME, capabilities.hdr_metadata),
            (google::display_timing::NAME, display_timing),
            (khr::present_id::NAME, present_wait),
            (khr::present_wait::NAME, present_wait),
            (khr::timeline_semaphore::NAME, timeline_semaphores),
        ];
        let names: Vec<_> = extensions.iter().filter(|(_, on)| *on).map(|(name, _)| name.as_ptr()).collect();

        let flags = |family| {
            if protection.is_on() && adapter.family_is_protected(family) {
                vk::DeviceQueueCreateFlags::PROTECTED
            } else {
                vk::DeviceQueueCreateFlags::empty()
            }
        };
        let queue_info = |&family| {
            vk::DeviceQueueCreateInfo::default()
                .flags(flags(family))
                .queue_family_index(family)
                .queue_priorities(&[1.0])
        };
        let queue_infos: Vec<_> = families.iter().map(queue_info).collect();
        let mut protected = vk::PhysicalDeviceProtectedMemoryFeatures::default().protected_memory(true);
        let mut info =
            vk::DeviceCreateInfo::default().queue_create_infos(&queue_infos).enabled_extension_names(&names);
        if protection.is_on() {
            info = info.push_next(&mut protected);
        }
        let mut ids = vk::PhysicalDevicePresentIdFeaturesKHR::default().present_id(true);
        let mut waits = vk::PhysicalDevicePresentWaitFeaturesKHR::default().present_wait(true);
        if present_wait {
            info = info.push_next(&mut ids).push_next(&mut waits);
        }
        let mut timelines = vk::PhysicalDeviceTimelineSemaphoreFeatures::default().timeline_semaphore(true);
        if timeline_semaphores {
            info = info.push_next(&mut timelines);
        }

        let vulkan = &instance.raw;
        let _blocked = app_process::block_signals();
        let _lock = loader_lock::for_creation();
        // SAFETY: the structures outlive the calls, and each queue is asked for as it was created.
        let (raw, queues, memory) = unsafe {
            let raw = vulkan.create_device(adapter.raw, &info, None).of("vkCreateDevice")?;
            let queue = |&family| {
                let queue = match flags(family) {
                    flags if flags.is_empty() => raw.get_device_queue(family, 0),
                    flags => raw.get_device_queue2(
                        &vk::DeviceQueueInfo2::default().flags(flags).queue_family_index(family),
                    ),
                };
                Queue { family, raw: Mutex::new(queue) }
            };
            let queues = families.iter().map(queue).collect();
            (raw, queues, vulkan.get_physical_device_memory_properties(adapter.raw))
        };
        exit_handler::renew();
        Ok(Self {
            queues,
            swapchain: GuardedVulkan::new(khr::swapchain::Device::new(vulkan, &raw)),
            hdr_metadata: capabilities
                .hdr_metadata
                .then(|| GuardedVulkan::new(ext::hdr_metadata::Device::new(vulkan, &raw))),
            display_timing: display_timing
                .then(|| GuardedVulkan::new(google::display_timing::Device::new(vulkan, &raw))),
            present_wait: present_wait
                .then(|| GuardedVulkan::new(khr::present_wait::Device::new(vulkan, &raw))),
            #[cfg(unix)]
            memory_fd: exports_files
                .then(|| GuardedVulkan::new(khr::external_memory_fd::Device::new(vulkan, &raw))),
            #[cfg(unix)]
            semaphore_fd: has_semaphore_files
                .then(|| GuardedVulkan::new(khr::external_semaphore_fd::Device::new(vulkan, &raw))),
            takes_sync_files: imports_sync_files.into(),
            hardware_buffer: exports_buffers
                .then(|| GuardedVulkan::new(hardware_buffer::Device::new(vulkan, &raw))),
            export_type: export::handle_type(capabilities),
            protection,
            incremental_present,
            leaks_retired_swapchains: adapter.has_quirk(Quirk::OLD_SWAPCHAINS_LEAK),
            // An `AHardwareBuffer` may be used by a different driver, which needs `VK_QUEUE_FAMILY_FOREIGN_EXT`.
            // `EXTERNAL` is only for the same driver and device.
            host_family: if exports_buffers {
                vk::QUEUE_FAMILY_FOREIGN_EXT
            } else {
                vk::QUEUE_FAMILY_EXTERNAL
            },
            physical: adapter.raw,
            memory,
            lost: AtomicBool::new(false),
            instance: instance.clone(),
            raw: GuardedVulkan::new(raw),
        })
    }

    pub fn shared_image(&self, pixels: PixelFormat) -> SharedImage {
        SharedImage::new(&self.instance, self.physical, pixels, self.export_type, self.protection)
    }

    pub fn is_lost(&self) -> bool {
        self.lost.load(Ordering::Relaxed)
    }

    /// Returns `result` unchanged, and marks the device as lost if `result` reports a device loss.
    pub fn note_device_loss<T>(&self, result: Result<T>) -> Result<T> {
        if result.as_ref().is_err_and(|error| error.kind == ErrorKind::DeviceLost) {
            self.lost.store(true, Ordering::Relaxed);
        }
        result
    }

    pub fn adopt<T: Destroy>(self: &Arc<Self>, raw: T) -> Owned<T> {
        Owned { device: self.clone(), raw }
    }

    /// Allocates from a memory type that has the `needed` flags, preferring one that also has the `preferred` flags.
    /// `info` supplies the `pNext` chain, if any.
    pub fn allocate(
        self: &Arc<Self>,
        info: vk::MemoryAllocateInfo,
        requirements: vk::MemoryRequirements,
        needed: vk::MemoryPropertyFlags,
        preferred: vk::MemoryPropertyFlags,
    ) -> Result<Owned<vk::DeviceMemory>> {
        let find = |flags: vk::MemoryPropertyFlags| {
            let protected = vk::MemoryPropertyFlags::PROTECTED;
            (0..).zip(self.memory.memory_types_as_slice()).find_map(|(index, kind)| {
                let allowed = requirements.memory_type_bits & (1 << index) != 0;
                (allowed && kind.property_flags & (flags | protected) == flags).then_some(index)
            })
        };
        let index = find(needed | preferred).or_else(|| find(needed));
        let index = index
            .ok_or_else(|| Error::new(ErrorKind::Exhausted, "the device has no suitable kind of memory"))?;
        let info = info.allocation_size(requirements.size).memory_type_index(index);
        // SAFETY: the structure and its chain outlive the call.
        Ok(self.adopt(unsafe { self.raw.allocate_memory(&info, None) }.of("vkAllocateMemory")?))
    }
}

impl Queue {
    /// Submits a wait for a semaphore that nothing else will wait for, so that the semaphore can be destroyed once the
    /// queue is idle.
    pub fn consume_semaphore(&self, device: &Device, semaphore: vk::Semaphore) {
        let stage = [vk::PipelineStageFlags::ALL_COMMANDS];
        let semaphores = [semaphore];
        let submit = vk::SubmitInfo::default().wait_semaphores(&semaphores).wait_dst_stage_mask(&stage);
        // SAFETY: the structure outlives the call, and the queue is locked.
        let submitted = unsafe { device.raw.queue_submit(*self.raw.lock(), &[submit], vk::Fence::null()) };
        if let Err(error) = device.note_device_loss(submitted.of("vkQueueSubmit")) {
            log::debug!("{}", error.cause);
        }
    }

    /// Waits for our own copies and presents. The queue carries nothing else.
    pub fn wait_idle(&self, device: &Device) {
        let queue = self.raw.lock();
        // SAFETY: the lock is held.
        let wait =
            || device.note_device_loss(unsafe { device.raw.queue_wait_idle(*queue) }.of("vkQueueWaitIdle"));
        if let Err(error) = wait().or_else(|_| wait()) {
            log::debug!("{}", error.cause);
        }
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        if self.instance.may_destroy_objects() {
            let _lock = loader_lock::for_destruction();
            // SAFETY: every object holds the device and waits for its own work, so no object or work is left.
            unsafe { self.raw.destroy_device(None) };
        }
    }
}

pub(crate) trait Destroy: Copy {
    /// # Safety
    /// The object must be this device's, and no longer in use.
    unsafe fn destroy(self, device: &Device);
}

macro_rules! destroyed_by {
    ($($type:ident: $table:ident.$function:ident,)*) => {$(
        impl Destroy for vk::$type {
            unsafe fn destroy(self, device: &Device) {
                // SAFETY: the caller guarantees what the Vulkan function requires.
                unsafe { device.$table.$function(self, None) }
            }
        }
    )*};
}

destroyed_by! {
    Buffer: raw.destroy_buffer,
    CommandPool: raw.destroy_command_pool,
    DescriptorPool: raw.destroy_descriptor_pool,
    DescriptorSetLayout: raw.destroy_descriptor_set_layout,
    DeviceMemory: raw.free_memory,
    Fence: raw.destroy_fence,
    Framebuffer: raw.destroy_framebuffer,
    Image: raw.destroy_image,
    ImageView: raw.destroy_image_view,
    Pipeline: raw.destroy_pipeline,
    PipelineLayout: raw.destroy_pipeline_layout,
    RenderPass: raw.destroy_render_pass,
    Sampler: raw.destroy_sampler,
    Semaphore: raw.destroy_semaphore,
    ShaderModule: raw.destroy_shader_module,
    SwapchainKHR: swapchain.destroy_swapchain,
}

/// Destroys a Vulkan object when dropped. The owner must first wait for any submission that uses the object.
pub(crate) struct Owned<T: Destroy> {
    pub device: Arc<Device>,
    pub raw: T,
}

impl<T: Destroy> Drop for Owned<T> {
    fn drop(&mut self) {
        if self.device.instance.may_destroy_objects() {
            // SAFETY: the object is this device's, and no submission that uses it is pending.
            unsafe { self.raw.destroy(&self.device) };
        }
    }
}
