//! Swapchains made of ordinary linear images, which the layer keeps mapped.

use crate::device::Device;
use crate::dispatch::{Key, key};
use crate::frame::{Frame, packing};
use crate::objects::Allocator;
use crate::profile::SurfaceSupport;
use crate::record::SwapchainInfo;
use crate::state::{LayerState, state};
use crate::surface::capabilities;
use ash::prelude::VkResult;
use ash::vk::{self, Handle};
use std::collections::VecDeque;

pub struct Swapchain {
    pub device: Key,
    pub info: SwapchainInfo,
    /// The surface's capabilities at the time when the swapchain was created.
    pub capabilities_at_creation: vk::SurfaceCapabilitiesKHR,
    pub images: Vec<Image>,
    pub retired: bool,
    pub out_of_date: bool,
    pub suboptimal: bool,
    pub metadata: Option<vk::HdrMetadataEXT<'static>>,
    /// The index of the image that was presented last. `last_shown` is the time when it reaches the screen.
    pub front: Option<usize>,
    pub last_shown: u64,
    pub timings: VecDeque<vk::PastPresentationTimingGOOGLE>,
}

pub struct Image {
    pub handle: vk::Image,
    pub acquired: bool,
    /// The time when the presentation engine releases the image.
    pub free_at: u64,
    pub layout: vk::ImageLayout,
    /// The queue family that owns the image.
    pub owner: u32,
    memory: vk::DeviceMemory,
    address: usize,
    rows: vk::SubresourceLayout,
}

impl Image {
    unsafe fn new(device: &ash::Device, info: &SwapchainInfo) -> VkResult<Self> {
        let description = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(info.format)
            .extent(info.extent.into())
            .mip_levels(1)
            .array_layers(1)
            .samples(vk::SampleCountFlags::TYPE_1)
            .tiling(vk::ImageTiling::LINEAR)
            .usage(info.usage);
        let handle = device.create_image(&description, None)?;
        let size = device.get_image_memory_requirements(handle).size;
        let memory =
            device.allocate_memory(&vk::MemoryAllocateInfo::default().allocation_size(size), None)?;
        device.bind_image_memory(handle, memory, 0)?;
        let color = vk::ImageSubresource::default().aspect_mask(vk::ImageAspectFlags::COLOR);
        let rows = device.get_image_subresource_layout(handle, color);
        let address =
            device.map_memory(memory, rows.offset, vk::WHOLE_SIZE, vk::MemoryMapFlags::empty())? as usize;
        let layout = vk::ImageLayout::UNDEFINED;
        let mut image = Self { handle, acquired: false, free_at: 0, layout, owner: 0, memory, address, rows };
        image.scramble();
        Ok(image)
    }

    /// Fills the image with garbage, so that undefined contents do not look like the previous frame.
    pub fn scramble(&mut self) {
        // SAFETY: the image's memory stays mapped for as long as it lives.
        unsafe { (self.address as *mut u8).write_bytes(0xA5, self.rows.size as usize) };
    }
}

impl Swapchain {
    pub fn frame(&self, index: usize) -> Frame {
        let image = &self.images[index];
        // SAFETY: the image's memory stays mapped for as long as it lives.
        let bytes =
            unsafe { std::slice::from_raw_parts(image.address as *const u8, image.rows.size as usize) };
        Frame {
            swapchain: self.info,
            metadata: self.metadata,
            damage: Vec::new(),
            desired_time: 0,
            shown_time: self.last_shown,
            waited_for_sync_file: false,
            bytes: bytes.into(),
            row_pitch: image.rows.row_pitch as usize,
        }
    }
}

hooks! { recording:
    PFN_vkCreateSwapchainKHR => create_real,
}

unsafe extern "system" fn create_real(
    device: vk::Device,
    request: *const vk::SwapchainCreateInfoKHR,
    allocator: Allocator,
    out: *mut vk::SwapchainKHR,
) -> vk::Result {
    crate::objects::create!(PFN_vkCreateSwapchainKHR(device, request, allocator, out));
    state().record.swapchains.push(SwapchainInfo::of(*out, &*request));
    vk::Result::SUCCESS
}

hooks! { simulating:
    PFN_vkCreateSwapchainKHR => create,
    PFN_vkDestroySwapchainKHR => destroy,
    PFN_vkGetSwapchainImagesKHR => get_images,
    PFN_vkSetHdrMetadataEXT => set_metadata,
}

unsafe extern "system" fn create(
    device: vk::Device,
    request: *const vk::SwapchainCreateInfoKHR,
    _: Allocator,
    out: *mut vk::SwapchainKHR,
) -> vk::Result {
    let request = &*request;
    if !request.old_swapchain.is_null() {
        // `oldSwapchain` is retired even if the new swapchain cannot be created.
        let mut state = state();
        let old = state.swapchains.get_mut(&request.old_swapchain);
        let fit = old.is_some_and(|old| {
            !std::mem::replace(&mut old.retired, true) && old.info.surface == request.surface
        });
        state.require(fit, "oldSwapchain must be the surface's swapchain, and not yet retired");
    }
    if let Some(error) = crate::faults::enter("vkCreateSwapchainKHR", key(device)) {
        state().note_loss(request.surface, error);
        return error;
    }
    build(&Device::of(device), request).map(|handle| *out = handle).err().unwrap_or_default()
}

unsafe fn build(device: &Device, request: &vk::SwapchainCreateInfoKHR) -> VkResult<vk::SwapchainKHR> {
    let capabilities_at_creation = capabilities(device.physical, request.surface)?;
    let mut state = state();
    let surface_support = state.surface_support(key(device.physical), request.surface)?;
    let info = SwapchainInfo::of(state.new_handle(), request);
    let vacant = state.swapchains.values().all(|other| other.retired || other.info.surface != info.surface);
    if !state.require(vacant, "a surface can have one swapchain that is not retired") {
        return Err(vk::Result::ERROR_NATIVE_WINDOW_IN_USE_KHR);
    }
    if !state.accepts(device, &surface_support, &info) {
        return Err(vk::Result::ERROR_INITIALIZATION_FAILED);
    }
    // A window can be resized between the caller's query and this call, so a wrong extent is not a violation. It only
    // makes the swapchain out of date.
    let least = capabilities_at_creation.min_image_extent;
    let most = capabilities_at_creation.max_image_extent;
    let fits = (least.width..=most.width).contains(&info.extent.width)
        && (least.height..=most.height).contains(&info.extent.height);

    let images: Vec<_> =
        (0..info.images).map(|_| Image::new(&device.next, &info)).collect::<VkResult<_>>()?;
    state.protected.extend(images.iter().filter(|_| info.protected).map(|image| image.handle.as_raw()));
    let swapchain = Swapchain {
        device: key(device.next.handle()),
        info,
        capabilities_at_creation,
        images,
        retired: false,
        out_of_date: !fits,
        suboptimal: false,
        metadata: None,
        front: None,
        last_shown: 0,
        timings: VecDeque::new(),
    };
    state.swapchains.insert(info.handle, swapchain);
    state.record.swapchains.push(info);
    state.created(info.handle);
    Ok(info.handle)
}

impl LayerState {
    fn accepts(&mut self, device: &Device, surface_support: &SurfaceSupport, info: &SwapchainInfo) -> bool {
        let any_format = surface_support.formats == [(vk::Format::UNDEFINED, info.color_space)];
        let format = any_format || surface_support.formats.contains(&(info.format, info.color_space));
        let most = if surface_support.max_images == 0 { u32::MAX } else { surface_support.max_images };
        let counts = if info.is_shared() { 1..=1 } else { surface_support.min_images..=most };
        let one_of = |bit: u32, offered: u32| bit.is_power_of_two() && offered & bit != 0;
        let rules = [
            (format && packing(info.format).is_some(), "format and colour space"),
            (surface_support.present_modes.contains(&info.present_mode), "present mode"),
            (
                !info.is_shared() || device.has(ash::khr::shared_presentable_image::NAME),
                "shared present mode",
            ),
            (counts.contains(&info.images), "image count"),
            (info.extent.width > 0 && info.extent.height > 0, "extent"),
            (surface_support.usage.contains(info.usage), "usage"),
            (one_of(info.transform.as_raw(), surface_support.transforms.as_raw()), "transform"),
            (one_of(info.alpha.as_raw(), surface_support.alpha.as_raw()), "composite alpha"),
            (!info.protected || (surface_support.protected && device.protected_memory), "protection"),
        ];
        rules.into_iter().all(|(holds, what)| {
            self.require(holds, format_args!("a swapchain's {what} must be supported: {info:?}"))
        })
    }
}

unsafe extern "system" fn destroy(device: vk::Device, handle: vk::SwapchainKHR, _: Allocator) {
    let device = Device::of(device);
    device.wait_idle();
    let mut state = state();
    state.destroyed(handle);
    for image in state.swapchains.remove(&handle).into_iter().flat_map(|swapchain| swapchain.images) {
        state.protected.remove(&image.handle.as_raw());
        device.next.destroy_image(image.handle, None);
        device.next.free_memory(image.memory, None);
    }
}

unsafe extern "system" fn get_images(
    device: vk::Device,
    handle: vk::SwapchainKHR,
    count: *mut u32,
    out: *mut vk::Image,
) -> vk::Result {
    enter!(PFN_vkGetSwapchainImagesKHR, device);
    let images: Vec<_> = state().swapchains[&handle].images.iter().map(|image| image.handle).collect();
    crate::arrays::fill(&images, count, out)
}

unsafe extern "system" fn set_metadata(
    device: vk::Device,
    count: u32,
    handles: *const vk::SwapchainKHR,
    metadata: *const vk::HdrMetadataEXT,
) {
    let enabled = Device::of(device).has(ash::ext::hdr_metadata::NAME);
    let mut state = state();
    state.require(enabled, "vkSetHdrMetadataEXT needs its extension");
    for index in 0..count as usize {
        let plain = vk::HdrMetadataEXT { p_next: std::ptr::null(), ..*metadata.add(index).cast() };
        state.swapchains.entry(*handles.add(index)).and_modify(|swapchain| swapchain.metadata = Some(plain));
    }
}
