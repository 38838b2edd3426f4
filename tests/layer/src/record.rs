//! The calls, objects and frames that the layer has recorded.

use crate::frame::Frame;
use ash::vk;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet, VecDeque};

#[derive(Clone, Default)]
pub struct Record {
    /// How often each function that can fail was called.
    pub calls: BTreeMap<&'static str, u64>,
    pub live: BTreeSet<(vk::ObjectType, u64)>,
    pub violations: Vec<String>,
    /// The errors injected so far.
    pub injected: Vec<(&'static str, vk::Result)>,
    /// How many delayed destructions are in progress.
    pub slow_calls_under_way: u32,
    pub is_holding_a_call: bool,
    /// How many threads are waiting for a sync file, through a fence or a queue.
    pub waits_under_way: u32,
    pub null_surface_queries: u64,
    pub incomplete_answers: u64,
    /// Every swapchain that has been created, simulated or real, oldest first.
    pub swapchains: Vec<SwapchainInfo>,
    pub display_surfaces: Vec<DisplaySurface>,
    /// How many images have reached a simulated screen. `frames` keeps the latest of them, oldest first.
    pub presented: u64,
    pub frames: VecDeque<Frame>,
    /// The inode of each exported memory file, and whether its memory is protected.
    pub exports: BTreeMap<u64, bool>,
    pub protected_submissions: u64,
    /// The devices that were created with a protected queue, in the same form as the entries of `live`.
    pub protected_devices: Vec<(vk::ObjectType, u64)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SwapchainInfo {
    pub handle: vk::SwapchainKHR,
    pub surface: vk::SurfaceKHR,
    pub format: vk::Format,
    pub color_space: vk::ColorSpaceKHR,
    pub extent: vk::Extent2D,
    pub usage: vk::ImageUsageFlags,
    pub transform: vk::SurfaceTransformFlagsKHR,
    pub alpha: vk::CompositeAlphaFlagsKHR,
    pub present_mode: vk::PresentModeKHR,
    pub images: u32,
    pub protected: bool,
    pub concurrent: bool,
}

impl SwapchainInfo {
    pub(crate) fn of(handle: vk::SwapchainKHR, request: &vk::SwapchainCreateInfoKHR) -> Self {
        Self {
            handle,
            surface: request.surface,
            format: request.image_format,
            color_space: request.image_color_space,
            extent: request.image_extent,
            usage: request.image_usage,
            transform: request.pre_transform,
            alpha: request.composite_alpha,
            present_mode: request.present_mode,
            images: request.min_image_count,
            protected: request.flags.contains(vk::SwapchainCreateFlagsKHR::PROTECTED),
            concurrent: request.image_sharing_mode == vk::SharingMode::CONCURRENT,
        }
    }

    pub fn is_shared(&self) -> bool {
        use vk::PresentModeKHR as Mode;
        matches!(self.present_mode, Mode::SHARED_DEMAND_REFRESH | Mode::SHARED_CONTINUOUS_REFRESH)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DisplaySurface {
    pub monitor: usize,
    pub plane: u32,
    /// The width, height and refresh rate in millihertz.
    pub mode: (u32, u32, u32),
}

impl Record {
    const FRAMES_KEPT: usize = 32;

    pub fn count(&self, function: &str) -> u64 {
        self.calls.get(function).copied().unwrap_or(0)
    }

    pub fn surfaces_created(&self) -> u64 {
        let creates_one = |name: &str| name.starts_with("vkCreate") && name.contains("Surface");
        self.calls.iter().filter(|(name, _)| creates_one(name)).map(|(_, count)| count).sum()
    }

    pub fn live_objects(&self) -> BTreeMap<vk::ObjectType, usize> {
        let mut counts = BTreeMap::new();
        for &(kind, _) in &self.live {
            *counts.entry(kind).or_default() += 1;
        }
        counts
    }

    pub(crate) fn keep(&mut self, frame: Frame) {
        self.presented += 1;
        if self.frames.len() == Self::FRAMES_KEPT {
            self.frames.pop_front();
        }
        self.frames.push_back(frame);
    }

    pub(crate) fn to_json(&self) -> Value {
        let live: BTreeMap<_, _> =
            self.live_objects().iter().map(|(kind, &n)| (format!("{kind:?}"), n)).collect();
        let frames = self.frames.iter().map(|frame| {
            let (width, height) = frame.size();
            json!({
                "format": format!("{:?}", frame.swapchain.format),
                "color_space": format!("{:?}", frame.swapchain.color_space),
                "present_mode": format!("{:?}", frame.swapchain.present_mode),
                "max_luminance": frame.metadata.map(|metadata| metadata.max_luminance),
                "middle_row": (0..width).map(|x| frame.pixel(x, height / 2)).collect::<Vec<_>>(),
            })
        });
        json!({
            "calls": self.calls,
            "live": live,
            "violations": self.violations,
            "frames": frames.collect::<Vec<_>>(),
        })
    }
}
