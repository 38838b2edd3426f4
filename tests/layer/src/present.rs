//! The simulated presentation engine. If the profile has `VK_GOOGLE_display_timing`, the screen refreshes at 60 Hz.
//! Otherwise each frame is shown at once.

use crate::arrays::{chained, fill, slice};
use crate::device::{Device, Queue};
use crate::dispatch::key;
use crate::frame::{Frame, upright_size};
use crate::state::{LayerState, state};
use crate::surface::capabilities;
use crate::swapchain::Swapchain;
use ash::google::display_timing;
use ash::vk::{self, Handle};
use std::time::Duration;

const REFRESH_NANOSECONDS: u64 = 16_666_667;

hooks! { simulating:
    PFN_vkAcquireNextImageKHR => acquire,
    PFN_vkGetPastPresentationTimingGOOGLE => past_timings,
    PFN_vkGetRefreshCycleDurationGOOGLE => refresh_cycle,
    PFN_vkGetSwapchainStatusKHR => get_status,
    PFN_vkQueuePresentKHR => present,
}

fn now() -> u64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `time` is writable.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time) };
    time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
}

impl LayerState {
    fn take_false_surface_loss(&mut self) -> bool {
        let Some(profile) = self.profile.as_mut().filter(|profile| profile.false_surface_losses > 0) else {
            return false;
        };
        profile.false_surface_losses -= 1;
        true
    }

    fn swapchain(&mut self, handle: vk::SwapchainKHR) -> &mut Swapchain {
        self.swapchains.get_mut(&handle).expect("a swapchain in use must be live")
    }
}

/// Counts a call on a swapchain, and returns the swapchain's status: success, suboptimal, out of date, or an error such
/// as an injected one.
unsafe fn status(function: &'static str, device: &Device, handle: vk::SwapchainKHR) -> vk::Result {
    let injected = crate::faults::enter(function, key(device.next.handle())).unwrap_or_default();
    let surface = state().swapchain(handle).info.surface;
    state().note_loss(surface, injected);
    let current = match capabilities(device.physical, surface) {
        Ok(current) => current,
        Err(error) => return error,
    };
    let mut state = state();
    let swapchain = state.swapchain(handle);
    swapchain.out_of_date |= current.current_extent != swapchain.capabilities_at_creation.current_extent;
    swapchain.suboptimal |= current.current_transform != swapchain.capabilities_at_creation.current_transform;
    match injected {
        vk::Result::SUCCESS => {}
        vk::Result::SUBOPTIMAL_KHR => swapchain.suboptimal = true,
        vk::Result::ERROR_OUT_OF_DATE_KHR => swapchain.out_of_date = true,
        other => return other,
    }
    match (swapchain.out_of_date, swapchain.suboptimal) {
        (true, _) => vk::Result::ERROR_OUT_OF_DATE_KHR,
        (_, true) => vk::Result::SUBOPTIMAL_KHR,
        _ => vk::Result::SUCCESS,
    }
}

fn works(status: vk::Result) -> bool {
    matches!(status, vk::Result::SUCCESS | vk::Result::SUBOPTIMAL_KHR)
}

unsafe extern "system" fn get_status(device: vk::Device, handle: vk::SwapchainKHR) -> vk::Result {
    status("vkGetSwapchainStatusKHR", &Device::of(device), handle)
}

unsafe extern "system" fn acquire(
    device: vk::Device,
    handle: vk::SwapchainKHR,
    timeout: u64,
    semaphore: vk::Semaphore,
    fence: vk::Fence,
    out: *mut u32,
) -> vk::Result {
    let device = Device::of(device);
    let status = status("vkAcquireNextImageKHR", &device, handle);
    if !works(status) {
        return status;
    }
    if state().take_false_surface_loss() {
        std::thread::sleep(Duration::from_nanos(timeout));
        return vk::Result::ERROR_SURFACE_LOST_KHR;
    }
    let first_free = state().first_free_image(handle, timeout);
    let wait = first_free.map_or(u64::MAX, |(_, free_at)| free_at.saturating_sub(now()));
    if wait == u64::MAX && timeout == u64::MAX {
        return vk::Result::ERROR_OUT_OF_DATE_KHR;
    }
    std::thread::sleep(Duration::from_nanos(wait.min(timeout)));
    let Some((index, _)) = first_free.filter(|_| wait <= timeout) else {
        return if timeout == 0 { vk::Result::NOT_READY } else { vk::Result::TIMEOUT };
    };
    state().swapchain(handle).images[index].acquired = true;
    *out = index as u32;
    let semaphores = Vec::from_iter(Some(semaphore).filter(|semaphore| !semaphore.is_null()));
    check!(device.submit(&[vk::SubmitInfo::default().signal_semaphores(&semaphores)], fence));
    status
}

impl LayerState {
    /// The index of the image that the presentation engine releases first, and the time of that release.
    fn first_free_image(&mut self, handle: vk::SwapchainKHR, timeout: u64) -> Option<(usize, u64)> {
        let scans_out = self.profile().scans_out;
        let swapchain = self.swapchain(handle);
        let candidates = swapchain.images.iter().enumerate().filter(|&(index, image)| {
            !image.acquired && (!scans_out || swapchain.front != Some(index) || swapchain.images.len() == 1)
        });
        let first =
            candidates.map(|(index, image)| (index, image.free_at)).min_by_key(|&(_, free_at)| free_at);
        let held = swapchain.images.iter().filter(|image| image.acquired).count() as u32;
        let spare = swapchain.info.images.saturating_sub(swapchain.capabilities_at_creation.min_image_count);
        let retired = swapchain.retired;
        let shared = swapchain.info.is_shared();
        self.require(!retired, "a retired swapchain must not be acquired from");
        self.require(!shared || held == 0, "a shared image is acquired once");
        self.require(held <= spare || timeout != u64::MAX, "an acquire that may never end needs a time-out");
        first
    }

    fn require_presentable(
        &mut self,
        handle: vk::SwapchainKHR,
        index: usize,
        queue: &Queue,
        damage: &[vk::RectLayerKHR],
    ) {
        let present_family = self.profile().present_family().expect("a surface has a swapchain");
        let Swapchain { info, images, .. } = self.swapchain(handle);
        let layout = if info.is_shared() {
            vk::ImageLayout::SHARED_PRESENT_KHR
        } else {
            vk::ImageLayout::PRESENT_SRC_KHR
        };
        let (width, height) = upright_size(info.extent, info.transform);
        let within = |start: i32, length: u32, limit: u32| {
            start >= 0 && start as u64 + u64::from(length) <= limit.into()
        };
        let inside = |it: &vk::RectLayerKHR| {
            within(it.offset.x, it.extent.width, width) && within(it.offset.y, it.extent.height, height)
        };
        let rules = [
            (queue.family == present_family, "a presenting queue must support the surface"),
            (images[index].acquired, "a presented image must be acquired"),
            (images[index].layout == layout, "a presented image must be in its present layout"),
            (
                info.concurrent || images[index].owner == queue.family,
                "a presented image must belong to the queue's family",
            ),
            (damage.iter().all(inside), "damage must lie inside the image, before its transform"),
        ];
        for (holds, rule) in rules {
            self.require(holds, rule);
        }
    }
}

impl Swapchain {
    fn show(&mut self, index: usize, time: Option<vk::PresentTimeGOOGLE>, paced: bool) -> Frame {
        use vk::PresentModeKHR as Mode;
        let now = now();
        let desired_time = time.map_or(0, |time| time.desired_present_time);
        let queues = paced && matches!(self.info.present_mode, Mode::FIFO | Mode::FIFO_RELAXED);
        let refresh = |time: u64| if paced { time.next_multiple_of(REFRESH_NANOSECONDS) } else { time };
        let earliest = refresh(now.max(self.last_shown + u64::from(queues)));
        self.last_shown = earliest.max(refresh(desired_time));
        if let Some(replaced) = self.front.replace(index) {
            self.images[replaced].free_at = if queues { self.last_shown } else { now };
        }
        self.timings.extend(time.map(|time| vk::PastPresentationTimingGOOGLE {
            present_id: time.present_id,
            desired_present_time: desired_time,
            actual_present_time: self.last_shown,
            earliest_present_time: earliest,
            present_margin: earliest - now,
        }));
        Frame { desired_time, ..self.frame(index) }
    }
}

unsafe extern "system" fn present(queue: vk::Queue, info: *const vk::PresentInfoKHR) -> vk::Result {
    let device = Device::of(queue);
    let info = &*info;
    assert_eq!(info.swapchain_count, 1, "the layer presents one swapchain at a time");
    let handle = *info.p_swapchains;
    let index = *info.p_image_indices as usize;
    let status = status("vkQueuePresentKHR", &device, handle);
    if let Some(result) = info.p_results.as_mut() {
        *result = status;
    }
    // A present that fails with `OUT_OF_DATE` or `SURFACE_LOST` is still queued, so its semaphores are waited for. Any
    // other failure leaves all state unchanged.
    if !works(status)
        && !matches!(status, vk::Result::ERROR_OUT_OF_DATE_KHR | vk::Result::ERROR_SURFACE_LOST_KHR)
    {
        return status;
    }
    let semaphores = slice(info.p_wait_semaphores, info.wait_semaphore_count);
    if !semaphores.is_empty() {
        let stages = vec![vk::PipelineStageFlags::ALL_COMMANDS; semaphores.len()];
        let wait = vk::SubmitInfo::default().wait_semaphores(semaphores).wait_dst_stage_mask(&stages);
        check!(device.submit(&[wait], vk::Fence::null()));
        device.wait_idle();
    }
    let region = chained::<vk::PresentRegionsKHR>(info.p_next).and_then(|regions| regions.p_regions.as_ref());
    let damage =
        region.map(|region| slice(region.p_rectangles, region.rectangle_count).to_vec()).unwrap_or_default();
    let time =
        chained::<vk::PresentTimesInfoGOOGLE>(info.p_next).and_then(|times| times.p_times.as_ref()).copied();

    let mut state = state();
    state.require(
        region.is_none() || device.has(ash::khr::incremental_present::NAME),
        "damage needs its extension",
    );
    state.require(time.is_none() || device.has(display_timing::NAME), "a present time needs its extension");
    state.require_presentable(handle, index, Queue::of(queue), &damage);
    let paced = !state.profile().hides(display_timing::NAME);
    let waited_for_sync_file = state.sync_files.holds_back(semaphores);
    let swapchain = state.swapchain(handle);
    swapchain.images[index].acquired = swapchain.info.is_shared();
    if works(status) {
        let frame = Frame { damage, waited_for_sync_file, ..swapchain.show(index, time, paced) };
        state.record.keep(frame);
    }
    status
}

unsafe extern "system" fn refresh_cycle(
    device: vk::Device,
    _: vk::SwapchainKHR,
    out: *mut vk::RefreshCycleDurationGOOGLE,
) -> vk::Result {
    enter!(PFN_vkGetRefreshCycleDurationGOOGLE, device);
    (*out).refresh_duration = REFRESH_NANOSECONDS;
    vk::Result::SUCCESS
}

/// Each timing is returned once, after its image has reached the screen.
unsafe extern "system" fn past_timings(
    device: vk::Device,
    handle: vk::SwapchainKHR,
    count: *mut u32,
    out: *mut vk::PastPresentationTimingGOOGLE,
) -> vk::Result {
    enter!(PFN_vkGetPastPresentationTimingGOOGLE, device);
    let mut state = state();
    let timings = &mut state.swapchain(handle).timings;
    let past: Vec<_> =
        timings.iter().copied().take_while(|timing| timing.actual_present_time <= now()).collect();
    let result = fill(&past, count, out);
    if !out.is_null() {
        timings.drain(..*count as usize);
    }
    result
}
