//! The memory in which one frame travels from the host to the swapchain.

use super::shared_semaphores::SharedSemaphores;
use crate::base::error::{FromCall, Result};
use crate::vulkan::buffer::MappedBuffer;
use crate::vulkan::commands::{COLOUR, Commands, ImageState, SubmitSemaphores};
use crate::vulkan::device::{Device, Owned};
use crate::vulkan::export::{self, SharedImage};
use crate::vulkan::sync::Semaphore;
use ash::vk;
use config_gen::{PixelFormat, Rect, SharedSync, Signaller, Size, Transport};
use parking_lot::Mutex;
use std::sync::Arc;
use std::sync::atomic::Ordering;

/// The memory of a slot that GL draws or copies into.
#[cfg(unix)]
pub enum Exported {
    File {
        fd: std::os::fd::OwnedFd,
        bytes: u64,
        /// The shared semaphores, in the order of `Signaller`'s variants.
        semaphores: Option<[std::os::fd::OwnedFd; 2]>,
    },
    /// The buffer is valid for as long as the slot lives.
    HardwareBuffer(khronos::HardwareBuffer),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SlotFormat {
    /// Never `PutImage`: frames on that path use a `Readback` or `Direct` slot.
    pub transport: Transport,
    /// Ignored unless the slot is a shared one.
    pub sync: SharedSync,
    pub size: Size,
    pub pixels: PixelFormat,
    pub bottom_up: bool,
    /// Changing this forces new slots to be made. That is needed when GL has lost the memory that it imported.
    pub generation: u32,
}

impl SlotFormat {
    /// Makes a format that has its top row first.
    pub fn new(transport: Transport, size: Size, pixels: PixelFormat) -> Self {
        Self { transport, sync: SharedSync::Fences, size, pixels, bottom_up: false, generation: 0 }
    }
}

/// An image that `BlitPass` can sample.
#[cfg_attr(windows, expect(dead_code, reason = "no memory is exported there"))]
pub(crate) struct Texture {
    pub view: Owned<vk::ImageView>,
    pub image: Owned<vk::Image>,
    memory: Owned<vk::DeviceMemory>,
    bytes: u64,
}

pub(crate) enum Storage {
    /// GL reads back into this buffer, or draws straight into its memory. `row_bytes` counts any padding.
    Mapped { buffer: MappedBuffer, row_bytes: usize },
    /// GL copies into this image, and owns it except while Vulkan reads it.
    Shared(Texture),
}

/// A submission that reads a slot holds a `SlotRef` until the submission has been waited for.
pub type SlotRef = Arc<Mutex<Slot>>;

pub struct Slot {
    pub format: SlotFormat,
    /// The part that differs from the app's buffer, and so has to be filled.
    pub accumulated_damage: Rect,
    /// Blocks until GL's copy into a shared image is complete. Must be dropped before the memory in `storage`.
    wait_for_host: Option<Box<dyn Fn() + Send>>,
    /// Signals when GL's copy is complete, so that the GPU can wait for the copy instead of the CPU.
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

fn image_info(format: SlotFormat) -> vk::ImageCreateInfo<'static> {
    vk::ImageCreateInfo::default()
        .image_type(vk::ImageType::TYPE_2D)
        .format(vk::Format::from_raw(format.pixels.vulkan()))
        .extent(vk::Extent3D { width: format.size.width, height: format.size.height, depth: 1 })
        .mip_levels(1)
        .array_layers(1)
        .samples(vk::SampleCountFlags::TYPE_1)
}

impl Texture {
    pub fn new(device: &Arc<Device>, format: SlotFormat) -> Result<Self> {
        use vk::{ImageUsageFlags as Usage, MemoryPropertyFlags as Memory};
        let shared = format.transport == Transport::Shared;
        let in_hardware_buffer = shared && device.hardware_buffer.is_some();
        let handle_type = device.export_type;
        let mut external = vk::ExternalMemoryImageCreateInfo::default().handle_types(handle_type);
        let mut info = image_info(format)
            .flags(export::image_flags(device.protection))
            .usage(Usage::SAMPLED | Usage::TRANSFER_DST);
        if shared {
            let SharedImage { usage, flags } = device.shared_image(format.pixels);
            info = info.usage(usage).flags(flags).push_next(&mut external);
        }
        // SAFETY: the structures outlive the calls, and the memory is made to the image's requirements.
        unsafe {
            let image = device.adopt(device.raw.create_image(&info, None).of("vkCreateImage")?);
            let requirements = if in_hardware_buffer {
                // The requirements of a hardware buffer's image must not be queried before it has memory, and its
                // allocation size must be zero.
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
        let (storage, semaphores) = device.note_device_loss(match format.transport {
            Transport::Readback | Transport::PutImage => {
                Self::mapped(device, format).map(|storage| (storage, None))
            }
            Transport::Direct => Self::render_target(device, format).map(|storage| (storage, None)),
            Transport::Shared => Self::shared(device, format),
        })?;
        Ok(Self {
            format,
            accumulated_damage: format.size.rect(),
            wait_for_host: None,
            #[cfg(unix)]
            sync_file: None,
            semaphores,
            storage,
            device: device.clone(),
        })
    }

    fn mapped(device: &Arc<Device>, format: SlotFormat) -> Result<Storage> {
        let row_bytes = format.size.width as usize * format.pixels.bytes_per_pixel();
        let length = row_bytes * format.size.height as usize;
        let buffer = MappedBuffer::new(device, length, vk::BufferUsageFlags::TRANSFER_SRC)?;
        Ok(Storage::Mapped { buffer, row_bytes })
    }

    /// Makes the storage of a direct slot. GL imports the memory as a linear image, and Vulkan reads it as a buffer. A
    /// temporary linear image gives the row pitch and the size. lavapipe's exported memory is a new file, so it starts
    /// black.
    fn render_target(device: &Arc<Device>, format: SlotFormat) -> Result<Storage> {
        let info =
            image_info(format).tiling(vk::ImageTiling::LINEAR).usage(vk::ImageUsageFlags::COLOR_ATTACHMENT);
        let colours = vk::ImageSubresource::default().aspect_mask(vk::ImageAspectFlags::COLOR);
        // SAFETY: the structure outlives the call, and the image is linear.
        let (layout, needed) = unsafe {
            let image = device.adopt(device.raw.create_image(&info, None).of("vkCreateImage")?);
            let layout = device.raw.get_image_subresource_layout(image.raw, colours);
            (layout, device.raw.get_image_memory_requirements(image.raw))
        };
        let usage = vk::BufferUsageFlags::TRANSFER_SRC;
        let buffer =
            MappedBuffer::with_handle_types(device, needed.size as usize, usage, device.export_type)?;
        Ok(Storage::Mapped { buffer, row_bytes: layout.row_pitch as usize })
    }

    fn shared(device: &Arc<Device>, format: SlotFormat) -> Result<(Storage, Option<SharedSemaphores>)> {
        let texture = Texture::new(device, format)?;
        let semaphores =
            (format.sync == SharedSync::Semaphores).then(|| SharedSemaphores::new(device)).transpose()?;
        let signal = semaphores.as_ref().map(|semaphores| semaphores.vulkan_done.raw);
        // Leaving the undefined layout may discard the contents, so that happens before GL first writes.
        let mut commands = Commands::new(device)?;
        commands.submit(
            SubmitSemaphores { signals: [signal, None], ..SubmitSemaphores::default() },
            |commands| {
                let fresh = ImageState::rest(vk::ImageLayout::UNDEFINED).on_family(device.queues[0].family);
                commands.barrier(
                    texture.image.raw,
                    fresh,
                    ImageState::EXTERNAL.on_family(device.host_family),
                );
            },
        )?;
        commands.finish()?;
        Ok((Storage::Shared(texture), semaphores))
    }

    /// The frame of a readback slot, with no padding between rows. Empty for a shared slot.
    pub fn pixels(&mut self) -> &mut [u8] {
        match &mut self.storage {
            Storage::Mapped { buffer, .. } => buffer.bytes(),
            Storage::Shared(_) => &mut [],
        }
    }

    /// The rows of a mapped slot, without their padding.
    pub fn rows(&mut self) -> impl DoubleEndedIterator<Item = &mut [u8]> {
        let used = self.format.size.width as usize * self.format.pixels.bytes_per_pixel();
        let pitch = if let Storage::Mapped { row_bytes, .. } = self.storage { row_bytes } else { used };
        let height = self.format.size.height as usize;
        self.pixels().chunks_exact_mut(pitch).take(height).map(move |row| &mut row[..used])
    }

    pub fn is_device_lost(&self) -> bool {
        self.device.is_lost()
    }

    /// Exports the memory of a shared or direct slot. Returns `None` if GL has imported it already.
    #[cfg(unix)]
    pub fn export(&mut self) -> Result<Option<Exported>> {
        let (memory, bytes) = match &mut self.storage {
            _ if self.wait_for_host.is_some() => return Ok(None),
            Storage::Shared(texture) => (texture.memory.raw, texture.bytes),
            Storage::Mapped { buffer, .. } => (buffer.memory.raw, buffer.bytes().len() as u64),
        };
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
                // The buffer stays alive, because the Vulkan memory holds a reference of its own.
                crate::platform::android::release_hardware_buffer(buffer);
                return Ok(Some(Exported::HardwareBuffer(buffer)));
            }
            let Some(functions) = &self.device.memory_fd else { return Ok(None) };
            let info = vk::MemoryGetFdInfoKHR::default().memory(memory).handle_type(self.device.export_type);
            let fd =
                crate::vulkan::export::take_descriptor("vkGetMemoryFdKHR", functions.get_memory_fd(&info))?;
            let semaphores = self.semaphores.as_ref().map(SharedSemaphores::export).transpose()?;
            Ok(Some(Exported::File { fd, bytes, semaphores }))
        }
    }

    /// Records that GL has imported the memory, and how to wait for GL's copies.
    pub fn set_imported(&mut self, wait_for_host: impl Fn() + Send + 'static) {
        self.wait_for_host = Some(Box::new(wait_for_host));
    }

    /// Whether the device can import sync files, so that `set_sync_file` is worth calling.
    pub fn takes_sync_file(&self) -> bool {
        self.device.takes_sync_files.load(Ordering::Relaxed)
    }

    /// Call this before GL uses the image. If the slot has semaphores, GL must first wait for the semaphore of the
    /// returned signaller, and signal its own afterwards.
    pub fn pass_to_host(&mut self) -> Option<Signaller> {
        Some(std::mem::replace(&mut self.semaphores.as_mut()?.last, Signaller::Host))
    }

    /// Stores the sync file of GL's copy. Call this after each copy.
    #[cfg(unix)]
    pub fn set_sync_file(&mut self, file: Option<std::os::fd::OwnedFd>) {
        self.sync_file = file;
    }

    pub(crate) fn wait_for_host(&self) {
        if let Some(wait) = &self.wait_for_host {
            wait();
        }
    }

    /// The shared semaphores that a submission which reads the image has to wait for and to signal, in that order.
    pub(crate) fn semaphores_for_read(&self) -> [Option<vk::Semaphore>; 2] {
        match &self.semaphores {
            Some(SharedSemaphores { vulkan_done, host_done, last: Signaller::Host }) => {
                [Some(host_done.raw), Some(vulkan_done.raw)]
            }
            _ => [None; 2],
        }
    }

    /// Call this after a submission that used `semaphores_for_read`.
    pub(crate) fn note_read(&mut self) {
        if let Some(semaphores) = &mut self.semaphores {
            semaphores.last = Signaller::Vulkan;
        }
    }

    /// Returns a semaphore that signals once GL's copy is complete. Without a shared semaphore or a usable sync file,
    /// waits for the copy on the CPU and returns `None`.
    ///
    /// # Safety
    /// No submission that uses `semaphore` may be pending.
    #[cfg_attr(not(unix), expect(unused_variables, reason = "there are no sync files there"))]
    pub(crate) unsafe fn sync_with_host(&mut self, semaphore: &mut Semaphore) -> Option<vk::Semaphore> {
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
