//! The memory in which one frame travels from the host to the swapchain.

use super::shared_semaphores::SharedSemaphores;
use crate::base::error::{FromCall, Result};
use crate::vulkan::buffer::MappedBuffer;
use crate::vulkan::commands::{COLOUR, Commands, Links, Use};
use crate::vulkan::device::{Device, Owned};
use crate::vulkan::export::{self, SharedImage};
use crate::vulkan::sync::Semaphore;
use ash::vk;
use config_gen::{PixelFormat, SharedSync, Signaller, Size, Transport};
use std::sync::Arc;
use std::sync::atomic::Ordering;

/// The dedicated memory of a shared slot's image.
#[cfg(unix)]
pub enum Exported {
    File {
        fd: std::os::fd::OwnedFd,
        bytes: u64,
        /// In the order of `Signaller`.
        semaphores: Option<[std::os::fd::OwnedFd; 2]>,
    },
    /// It lasts as long as the slot.
    HardwareBuffer(khronos::HardwareBuffer),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SlotFormat {
    pub transport: Transport,
    /// It counts only for a shared slot.
    pub sync: SharedSync,
    pub size: Size,
    pub pixels: PixelFormat,
    pub bottom_up: bool,
    /// A change of this gives new slots, for when GL has lost what it imported.
    pub generation: u32,
}

/// An image that the painter can sample.
#[cfg_attr(windows, expect(dead_code, reason = "no memory is exported there"))]
pub(crate) struct Texture {
    pub view: Owned<vk::ImageView>,
    pub image: Owned<vk::Image>,
    memory: Owned<vk::DeviceMemory>,
    bytes: u64,
}

pub(crate) enum Storage {
    /// GL reads back into this buffer.
    Mapped(MappedBuffer),
    /// GL copies into this image, and has it except while it is read.
    Shared(Texture),
}

pub struct Slot {
    pub format: SlotFormat,
    /// Blocks until GL's copy into a shared image is complete. It goes before the memory does.
    wait_for_host: Option<Box<dyn Fn() + Send>>,
    /// Signals when that copy is complete, for the GPU to wait in our place.
    #[cfg(unix)]
    sync_file: Option<std::os::fd::OwnedFd>,
    semaphores: Option<SharedSemaphores>,
    pub(crate) storage: Storage,
    pub(crate) device: Arc<Device>,
}

pub(crate) fn view_of(
    device: &Arc<Device>,
    image: vk::Image,
    format: vk::Format,
) -> Result<Owned<vk::ImageView>> {
    let info = vk::ImageViewCreateInfo::default()
        .image(image)
        .view_type(vk::ImageViewType::TYPE_2D)
        .format(format)
        .subresource_range(COLOUR);
    // SAFETY: the structure outlives the call, and the image has memory.
    Ok(device.adopt(unsafe { device.raw.create_image_view(&info, None) }.of("vkCreateImageView")?))
}

impl Texture {
    pub fn new(device: &Arc<Device>, format: SlotFormat) -> Result<Self> {
        use vk::{ImageUsageFlags as Usage, MemoryPropertyFlags as Memory};
        let shared = format.transport == Transport::Shared;
        let in_hardware_buffer = shared && device.hardware_buffer.is_some();
        let handle_type = device.export_type;
        let mut external = vk::ExternalMemoryImageCreateInfo::default().handle_types(handle_type);
        let mut info = vk::ImageCreateInfo::default()
            .flags(export::image_flags(device.protection))
            .image_type(vk::ImageType::TYPE_2D)
            .format(vk::Format::from_raw(format.pixels.vulkan()))
            .extent(vk::Extent3D { width: format.size.width, height: format.size.height, depth: 1 })
            .mip_levels(1)
            .array_layers(1)
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(Usage::SAMPLED | Usage::TRANSFER_DST);
        if shared {
            let SharedImage { usage, flags } = device.shared_image(format.pixels);
            info = info.usage(usage).flags(flags).push_next(&mut external);
        }
        // SAFETY: the structures outlive the calls, and the memory is made to the image's requirements.
        unsafe {
            let image = device.adopt(device.raw.create_image(&info, None).of("vkCreateImage")?);
            let requirements = if in_hardware_buffer {
                // Such an image must not be asked until it has memory, and its allocation must name no size.
                vk::MemoryRequirements::default().memory_type_bits(u32::MAX)
            } else {
                device.raw.get_image_memory_requirements(image.raw)
            };
            let mut dedicated = vk::MemoryDedicatedAllocateInfo::default().image(image.raw);
            let mut export = vk::ExportMemoryAllocateInfo::default().handle_types(handle_type);
            let mut allocation = vk::MemoryAllocateInfo::default();
            if shared {
                allocation = allocation.push_next(&mut dedicated).push_next(&mut export);
            }
            let needed = if device.protection.is_on() { Memory::PROTECTED } else { Memory::empty() };
            let memory = device.allocate(allocation, requirements, needed, Memory::DEVICE_LOCAL)?;
            device.raw.bind_image_memory(image.raw, memory.raw, 0).of("vkBindImageMemory")?;
            Ok(Self {
                view: view_of(device, image.raw, info.format)?,
                image,
                memory,
                bytes: requirements.size,
            })
        }
    }
}

impl Slot {
    pub(crate) fn new(device: &Arc<Device>, format: SlotFormat) -> Result<Self> {
        let (storage, semaphores) = device.watch(match format.transport {
            Transport::Readback => Self::mapped(device, format).map(|storage| (storage, None)),
            Transport::Shared => Self::shared(device, format),
        })?;
        Ok(Self {
            format,
            wait_for_host: None,
            #[cfg(unix)]
            sync_file: None,
            semaphores,
            storage,
            device: device.clone(),
        })
    }

    fn mapped(device: &Arc<Device>, format: SlotFormat) -> Result<Storage> {
        let length = format.size.area() * format.pixels.bytes_per_pixel();
        Ok(Storage::Mapped(MappedBuffer::new(device, length, vk::BufferUsageFlags::TRANSFER_SRC)?))
    }

    fn shared(device: &Arc<Device>, format: SlotFormat) -> Result<(Storage, Option<SharedSemaphores>)> {
        let texture = Texture::new(device, format)?;
        let semaphores =
            (format.sync == SharedSync::Semaphores).then(|| SharedSemaphores::new(device)).transpose()?;
        let signal = semaphores.as_ref().map(|semaphores| semaphores.vulkan_done.raw);
        // Leaving the undefined layout may discard the contents, so that happens before GL first writes.
        let mut commands = Commands::new(device)?;
        commands.submit(Links { signals: [signal, None], ..Links::default() }, |commands| {
            let fresh = Use::rest(vk::ImageLayout::UNDEFINED).on_family(device.queues[0].family);
            commands.barrier(texture.image.raw, fresh, Use::EXTERNAL.on_family(device.host_family));
        })?;
        commands.finish()?;
        Ok((Storage::Shared(texture), semaphores))
    }

    /// The frame of a readback slot, with no padding between rows. Empty for a shared slot.
    pub fn pixels(&mut self) -> &mut [u8] {
        match &mut self.storage {
            Storage::Mapped(buffer) => buffer.bytes(),
            Storage::Shared(_) => &mut [],
        }
    }

    /// The memory of a shared slot that GL has not imported yet.
    #[cfg(unix)]
    pub fn export(&self) -> Result<Option<Exported>> {
        let (Storage::Shared(texture), None) = (&self.storage, &self.wait_for_host) else { return Ok(None) };
        let _scope = crate::base::process::VulkanScope::enter();
        let memory = texture.memory.raw;
        // SAFETY: the memory was made for export, and each call gives a new descriptor or reference that is ours.
        unsafe {
            if let Some(functions) = &self.device.hardware_buffer {
                let info = vk::MemoryGetAndroidHardwareBufferInfoANDROID::default().memory(memory);
                let get = functions.fp().get_memory_android_hardware_buffer_android;
                let mut raw = std::ptr::null_mut();
                get(functions.device(), &info, &mut raw)
                    .result()
                    .of("vkGetMemoryAndroidHardwareBufferANDROID")?;
                let buffer = khronos::Handle::from_pointer(raw);
                // The memory has a reference of its own.
                crate::platform::android::release_hardware_buffer(buffer);
                return Ok(Some(Exported::HardwareBuffer(buffer)));
            }
            let Some(functions) = &self.device.memory_fd else { return Ok(None) };
            let info = vk::MemoryGetFdInfoKHR::default().memory(memory).handle_type(self.device.export_type);
            let fd = functions.get_memory_fd(&info).of("vkGetMemoryFdKHR")?;
            let fd = std::os::fd::FromRawFd::from_raw_fd(fd);
            let semaphores = self.semaphores.as_ref().map(SharedSemaphores::export).transpose()?;
            Ok(Some(Exported::File { fd, bytes: texture.bytes, semaphores }))
        }
    }

    /// Says that GL has imported the memory, and how to wait for its copies.
    pub fn set_imported(&mut self, wait_for_host: impl Fn() + Send + 'static) {
        self.wait_for_host = Some(Box::new(wait_for_host));
    }

    /// Whether it is worth giving it a sync file.
    pub fn takes_sync_file(&self) -> bool {
        self.device.takes_sync_files.load(Ordering::Relaxed)
    }

    /// For before GL uses the image. If the slot has semaphores, GL must wait for the one of the signaller that this
    /// gives, and signal its own afterwards.
    pub fn pass_to_host(&mut self) -> Option<Signaller> {
        Some(std::mem::replace(&mut self.semaphores.as_mut()?.last, Signaller::Host))
    }

    /// For after each of GL's copies.
    #[cfg(unix)]
    pub fn set_sync_file(&mut self, file: Option<std::os::fd::OwnedFd>) {
        self.sync_file = file;
    }

    pub(crate) fn wait_for_host(&self) {
        if let Some(wait) = &self.wait_for_host {
            wait();
        }
    }

    /// What a submission that reads the image has to wait for and to signal, of the semaphores that GL shares.
    pub(crate) fn semaphores_for_read(&self) -> [Option<vk::Semaphore>; 2] {
        match &self.semaphores {
            Some(SharedSemaphores { vulkan_done, host_done, last: Signaller::Host }) => {
                [Some(host_done.raw), Some(vulkan_done.raw)]
            }
            _ => [None; 2],
        }
    }

    /// For after that submission.
    pub(crate) fn note_read(&mut self) {
        if let Some(semaphores) = &mut self.semaphores {
            semaphores.last = Signaller::Vulkan;
        }
    }

    /// A semaphore that signals once GL's copy is complete. Where there is none to be had, this waits for the copy.
    ///
    /// # Safety
    /// No submission that uses `semaphore` may be pending.
    #[cfg_attr(not(unix), expect(unused_variables, reason = "there are no sync files there"))]
    pub(crate) unsafe fn after_host(&mut self, semaphore: &mut Semaphore) -> Option<vk::Semaphore> {
        if self.semaphores.is_some() {
            let [wait, _] = self.semaphores_for_read();
            return wait;
        }
        #[cfg(unix)]
        if let Some(file) = self.sync_file.take() {
            // SAFETY: the caller's promise is passed on.
            match unsafe { semaphore.import(&self.device, file) } {
                Ok(raw) => return Some(raw),
                Err(error) => {
                    log::info!("the CPU will wait for each frame to be drawn, because {}", error.cause);
                    self.device.takes_sync_files.store(false, Ordering::Relaxed);
                }
            }
        }
        self.wait_for_host();
        None
    }
}
