//! One swapchain: its images, the accumulated damage of each, and the calls that acquire and present them.

use super::target::WindowProperties;
use crate::base::error::{Error, FromCall, Result};
use crate::choice::{SwapchainParameters, is_shared_present_mode};
use crate::vulkan::commands::ImageState;
use crate::vulkan::device::{Device, Owned};
use crate::vulkan::loader_lock;
use crate::vulkan::surface::{MODES, Surface};
use crate::vulkan::sync::{Fence, Semaphore};
use ash::vk;
use config_gen::{Damage, HdrMetadata, Rect, Size};
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(crate) struct Image {
    pub raw: vk::Image,
    /// The part that differs from the newest frame.
    pub accumulated_damage: Rect,
    written: bool,
    /// The semaphore that this image's present waits for. It may be reused once the image is next acquired.
    pub ready: Semaphore,
    /// Made on the first draw. The framebuffer must be dropped before its view.
    pub attachment: Option<(Owned<vk::Framebuffer>, Owned<vk::ImageView>)>,
}

pub(crate) struct Swapchain {
    pub plan: SwapchainParameters,
    pub images: Vec<Image>,
    /// Whether the images can be the destination of a copy. Vulkan guarantees only that they can be drawn to.
    pub has_transfer_dst: bool,
    /// Whether the images can be copied from. That usage is requested only if frames are dumped.
    pub has_transfer_src: bool,
    /// The driver has said that another swapchain would suit the surface better.
    pub suboptimal: bool,
    pub metadata: Option<HdrMetadata>,
    /// The number of presents so far. On a device with present wait, this is also the ID of the last present.
    pub presents: u64,
    /// The images that are acquired and not yet presented. A shared present mode's one image stays here for ever.
    acquired: Vec<u32>,
    /// May be reused as soon as `acquire_new` returns.
    acquire_fence: Fence,
    /// May be reused once the submission that waits for it has ended.
    acquire_semaphore: Semaphore,
    /// Holds `acquire_semaphore` from the acquire until the submission that waits for it.
    pub acquiring: Option<vk::Semaphore>,
    /// The semaphore that the writing submission signals. Set from that submission until the present.
    writing: Option<vk::Semaphore>,
    /// The index of the presenting queue in the device's `queues`.
    queue: usize,
    pub raw: Owned<vk::SwapchainKHR>,
    _surface: Arc<Surface>,
}

/// How GL's drawing, the acquire, the copy and the present are ordered: by fence waits on the CPU, or by semaphores on
/// the GPU.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SyncMode {
    OnCpu,
    OnGpu,
}

/// Whether a failed wait has merely timed out. Mesa reports a timeout as a lost surface on a display
/// (`Quirk::DISPLAY_TIMEOUT_LOSES_SURFACE`), and as a lost device in a present wait on X11
/// (`Quirk::X11_TIMEOUT_LOSES_DEVICE`). A real loss is not missed, because the next call reports it at once.
fn has_timed_out(result: vk::Result, start: Instant, timeout: Duration) -> bool {
    match result {
        vk::Result::TIMEOUT | vk::Result::NOT_READY => true,
        vk::Result::ERROR_SURFACE_LOST_KHR | vk::Result::ERROR_DEVICE_LOST => start.elapsed() >= timeout,
        _ => false,
    }
}

impl Swapchain {
    /// `old` is retired even if this fails.
    pub fn new(
        device: &Arc<Device>,
        surface: &Arc<Surface>,
        target: &WindowProperties,
        plan: SwapchainParameters,
        usage: vk::ImageUsageFlags,
        old: Option<&Self>,
    ) -> Result<Self> {
        let mut wanted = vk::ImageUsageFlags::TRANSFER_DST;
        if target.options.frame_dump.is_some() {
            wanted |= vk::ImageUsageFlags::TRANSFER_SRC;
        }
        let usage = usage & wanted;
        let has_transfer_dst = usage.contains(vk::ImageUsageFlags::TRANSFER_DST);
        let mode = MODES
            .iter()
            .find(|(mode, _)| *mode == plan.mode)
            .map_or(vk::PresentModeKHR::FIFO, |(_, raw)| *raw);
        let families = [device.queues[0].family, target.present_family];
        let mut info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.raw)
            .min_image_count(plan.images)
            .image_format(vk::Format::from_raw(target.format.vulkan().1))
            .image_color_space(target.color_space)
            .image_extent(vk::Extent2D { width: plan.extent.width, height: plan.extent.height })
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT | usage)
            .pre_transform(plan.transform.0)
            .composite_alpha(plan.alpha)
            .present_mode(mode)
            // Damage tracking relies on an image keeping its pixels, even where the window is covered.
            .clipped(false)
            .old_swapchain(old.map(|old| old.raw.raw).unwrap_or_default());
        if families[0] != families[1] {
            info = info.image_sharing_mode(vk::SharingMode::CONCURRENT).queue_family_indices(&families);
        }
        if target.options.protection.is_on() {
            info = info.flags(vk::SwapchainCreateFlagsKHR::PROTECTED);
        }
        let _blocked = app_process::block_signals();
        // SAFETY: the structure outlives the call, and its values come from the surface's own answers.
        let (raw, images) = unsafe {
            let _lock = loader_lock::for_creation();
            let raw =
                device.adopt(device.swapchain.create_swapchain(&info, None).of("vkCreateSwapchainKHR")?);
            let images = device.swapchain.get_swapchain_images(raw.raw).of("vkGetSwapchainImagesKHR")?;
            (raw, images)
        };
        log::debug!(
            "new swapchain: {} images of {}, {}, {:?}, {mode:?}",
            images.len(),
            plan.extent,
            target.format.vulkan().0,
            target.color_space
        );
        let image = |raw| Image {
            raw,
            accumulated_damage: plan.frame.rect(),
            written: false,
            ready: Semaphore::default(),
            attachment: None,
        };
        Ok(Self {
            plan,
            acquired: Vec::with_capacity(images.len()),
            images: images.into_iter().map(image).collect(),
            has_transfer_dst,
            has_transfer_src: usage.contains(vk::ImageUsageFlags::TRANSFER_SRC),
            suboptimal: false,
            metadata: None,
            presents: 0,
            acquire_fence: Fence::new(device)?,
            acquire_semaphore: Semaphore::default(),
            acquiring: None,
            writing: None,
            queue: device.queues.iter().position(|queue| queue.family == target.present_family).unwrap_or(0),
            raw,
            _surface: surface.clone(),
        })
    }

    /// Marks the swapchain as retired, so that the next frame makes a new one.
    pub fn retire(&mut self) {
        self.plan.frame = Size::default();
    }

    /// Whether the swapchain has presented a frame, and has not been retired.
    pub fn is_in_use(&self) -> bool {
        self.presents > 0 && !self.plan.frame.is_empty()
    }

    /// Acquires images until `count` are held or an acquire times out. Returns the index of the image to write, which
    /// is the one acquired last, or `None` if no image is held.
    pub fn acquire(&mut self, count: usize, sync_mode: SyncMode, timeout: Duration) -> Result<Option<usize>> {
        let sync_mode = if count > 1 { SyncMode::OnCpu } else { sync_mode };
        while self.acquired.len() < count {
            let Some(index) = self.acquire_new(sync_mode, timeout)? else { break };
            self.acquired.push(index);
        }
        Ok(self.acquired.last().map(|&index| index as usize))
    }

    /// Makes the image that has been held for longest the one to write and present, and returns its index. Call this
    /// only after an `acquire` that returned an image.
    pub fn select_oldest_acquired(&mut self) -> usize {
        let oldest = self.acquired.remove(0);
        self.acquired.push(oldest);
        oldest as usize
    }

    fn acquire_new(&mut self, sync_mode: SyncMode, timeout: Duration) -> Result<Option<u32>> {
        let device = &self.raw.device;
        let nanoseconds = timeout.as_nanos() as u64;
        let start = Instant::now();
        let (semaphore, fence) = match sync_mode {
            SyncMode::OnCpu => (vk::Semaphore::null(), self.acquire_fence.raw()),
            SyncMode::OnGpu => (self.acquire_semaphore.get(device)?, vk::Fence::null()),
        };
        // SAFETY: the semaphore or fence that is passed is not in use. The timeout is finite, so any number of images
        // may be held.
        match unsafe { device.swapchain.acquire_next_image(self.raw.raw, nanoseconds, semaphore, fence) } {
            Ok((index, suboptimal)) => {
                self.suboptimal |= suboptimal;
                match sync_mode {
                    SyncMode::OnCpu => self.acquire_fence.wait()?,
                    SyncMode::OnGpu => self.acquiring = Some(semaphore),
                }
                Ok(Some(index))
            }
            Err(result) if has_timed_out(result, start, timeout) => Ok(None),
            Err(result) => Err(Error::of_call("vkAcquireNextImageKHR", result)),
        }
    }

    /// Call this after the submission that writes the acquired image. `signal` is the semaphore that it signals, if
    /// any.
    pub fn note_submitted(&mut self, signal: Option<vk::Semaphore>) {
        self.acquiring = None;
        self.writing = signal;
    }

    /// An image's state while it is written. This is `writing`, except that the image of a shared present mode must
    /// stay in the shared layout.
    pub fn while_writing(&self, writing: ImageState) -> ImageState {
        if is_shared_present_mode(self.plan.mode) {
            writing.in_layout(vk::ImageLayout::SHARED_PRESENT_KHR)
        } else {
            writing
        }
    }

    /// An image's state before and after it is written.
    pub fn around_writing(&self, index: usize) -> (ImageState, ImageState) {
        let after = self.while_writing(ImageState::rest(vk::ImageLayout::PRESENT_SRC_KHR));
        (if self.images[index].written { after } else { ImageState::rest(vk::ImageLayout::UNDEFINED) }, after)
    }

    pub fn set_metadata(&mut self, values: Option<HdrMetadata>) {
        let Some(values) = values else { return };
        let Some(functions) = &self.raw.device.hdr_metadata else { return };
        if self.metadata == Some(values) {
            return;
        }
        let [red, green, blue, white] = values.chromaticities.map(|[x, y]| vk::XYColorEXT { x, y });
        let metadata = vk::HdrMetadataEXT::default()
            .display_primary_red(red)
            .display_primary_green(green)
            .display_primary_blue(blue)
            .white_point(white)
            .max_luminance(values.max_luminance)
            .min_luminance(values.min_luminance)
            .max_content_light_level(values.max_cll)
            .max_frame_average_light_level(values.max_fall);
        // SAFETY: there is one structure for the one swapchain.
        unsafe { functions.set_hdr_metadata(&[self.raw.raw], &[metadata]) };
        self.metadata = Some(values);
    }

    /// Presents the image that `acquire` returned, which must hold the newest frame.
    pub fn present(
        &mut self,
        damage: &Damage,
        timing_id: Option<u64>,
        not_before: Option<i64>,
    ) -> Result<()> {
        let index = if is_shared_present_mode(self.plan.mode) {
            self.acquired.last().copied()
        } else {
            self.acquired.pop()
        };
        let Some(index) = index else { return Ok(()) };
        let image = &mut self.images[index as usize];
        image.written = true;
        image.accumulated_damage = Rect::default();

        let mut rects = [vk::RectLayerKHR::default(); Damage::CAPACITY];
        for (raw, rect) in rects.iter_mut().zip(damage.rects()) {
            raw.offset = vk::Offset2D { x: rect.x as i32, y: rect.y as i32 };
            raw.extent = vk::Extent2D { width: rect.width, height: rect.height };
        }
        let region = [vk::PresentRegionKHR::default().rectangles(&rects[..damage.rects().len()])];
        let mut regions = vk::PresentRegionsKHR::default().regions(&region);
        let time = [vk::PresentTimeGOOGLE {
            present_id: timing_id.unwrap_or(0) as u32,
            desired_present_time: not_before.unwrap_or(0).max(0) as u64,
        }];
        let mut times = vk::PresentTimesInfoGOOGLE::default().times(&time);

        let device = &self.raw.device;
        let id = device.present_wait.as_ref().map(|_| self.presents + 1);
        let mut ids = vk::PresentIdKHR::default().present_ids(id.as_slice());
        let swapchains = [self.raw.raw];
        let indices = [index];
        let written = self.writing.take();
        let mut info = vk::PresentInfoKHR::default()
            .wait_semaphores(written.as_slice())
            .swapchains(&swapchains)
            .image_indices(&indices);
        let is_partial = !damage.rects().is_empty() && damage.rects() != [self.plan.frame.rect()];
        if device.incremental_present && self.plan.is_untransformed() && is_partial && self.presents > 0 {
            info = info.push_next(&mut regions);
        }
        if (timing_id.is_some() || not_before.is_some()) && device.display_timing.is_some() {
            info = info.push_next(&mut times);
        }
        if id.is_some() {
            info = info.push_next(&mut ids);
        }
        // SAFETY: the image is acquired, and either we or the present wait for its writing. The queue is locked.
        self.suboptimal |=
            unsafe { device.swapchain.queue_present(*device.queues[self.queue].raw.lock(), &info) }
                .of("vkQueuePresentKHR")?;
        self.presents += 1;
        Ok(())
    }

    /// Waits until the present with this ID is shown, and returns false on a timeout. Returns true at once without
    /// `VK_KHR_present_wait`. The swapchain must not have been passed as an `oldSwapchain`.
    pub fn wait_for_present(&self, id: u64, timeout: Duration) -> Result<bool> {
        let device = &self.raw.device;
        let Some(functions) = device.present_wait.as_ref().filter(|_| id > 0 && !device.is_lost()) else {
            return Ok(true);
        };
        let start = Instant::now();
        // SAFETY: the swapchain is live, is not retired, and is used by no other thread.
        match unsafe { functions.wait_for_present(self.raw.raw, id, timeout.as_nanos() as u64) } {
            Ok(()) | Err(vk::Result::SUBOPTIMAL_KHR) => Ok(true),
            Err(result) if has_timed_out(result, start, timeout) => Ok(false),
            Err(result) => Err(Error::of_call("vkWaitForPresentKHR", result)),
        }
    }

    pub fn refresh_duration(&self) -> Option<i64> {
        // SAFETY: the swapchain is live.
        let cycle =
            unsafe { self.raw.device.display_timing.as_ref()?.get_refresh_cycle_duration(self.raw.raw) }
                .ok()?;
        Some(cycle.refresh_duration as i64).filter(|&duration| duration > 0)
    }

    pub fn past_timings(&self) -> Vec<vk::PastPresentationTimingGOOGLE> {
        let Some(functions) = &self.raw.device.display_timing else { return Vec::new() };
        // SAFETY: the swapchain is live.
        unsafe { functions.get_past_presentation_timing(self.raw.raw) }.unwrap_or_default()
    }
}

impl Drop for Swapchain {
    /// Waits for the queue to go idle, since a driver may queue work of its own for a present.
    fn drop(&mut self) {
        let device = &self.raw.device;
        if let Some(semaphore) = self.acquiring
            && !device.is_lost()
        {
            device.queues[self.queue].consume_semaphore(device, semaphore);
        }
        device.queues[self.queue].wait_idle(device);
    }
}
