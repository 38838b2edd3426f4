//! Simulates `VK_KHR_display`. A display's handle is its index plus one. A mode's handle is its display's handle
//! shifted left by eight bits, plus the mode's index.

use crate::dispatch::key;
use crate::objects::Allocator;
use crate::record::DisplaySurface;
use crate::state::{LayerState, state};
use ash::vk::{self, Handle};

hooks! { simulating:
    PFN_vkCreateDisplayModeKHR => create_mode,
    PFN_vkCreateDisplayPlaneSurfaceKHR => create_surface,
    PFN_vkGetDisplayModePropertiesKHR => modes,
    PFN_vkGetDisplayPlaneCapabilitiesKHR => plane_capabilities,
    PFN_vkGetDisplayPlaneSupportedDisplaysKHR => displays_of_plane,
    PFN_vkGetPhysicalDeviceDisplayPlanePropertiesKHR => planes,
    PFN_vkGetPhysicalDeviceDisplayPropertiesKHR => displays,
}

fn display(monitor: usize) -> vk::DisplayKHR {
    vk::DisplayKHR::from_raw(monitor as u64 + 1)
}

fn extent((width, height, _): (u32, u32, u32)) -> vk::Extent2D {
    vk::Extent2D { width, height }
}

impl LayerState {
    fn placement(&self, mode: vk::DisplayModeKHR, plane: u32) -> DisplaySurface {
        let monitor = (mode.as_raw() >> 8) as usize - 1;
        DisplaySurface {
            monitor,
            plane,
            mode: self.profile().monitors[monitor].modes[mode.as_raw() as usize & 0xFF],
        }
    }
}

unsafe extern "system" fn displays(
    device: vk::PhysicalDevice,
    count: *mut u32,
    out: *mut vk::DisplayPropertiesKHR,
) -> vk::Result {
    enter!(PFN_vkGetPhysicalDeviceDisplayPropertiesKHR, device);
    let mut state = state();
    let monitors = state.profile().monitors.iter().enumerate();
    let all = monitors.map(|(index, monitor)| {
        vk::DisplayPropertiesKHR::default()
            .display(display(index))
            .display_name(monitor.name)
            .physical_dimensions(vk::Extent2D { width: 160, height: 100 })
            .physical_resolution(extent(monitor.modes[0]))
            .supported_transforms(vk::SurfaceTransformFlagsKHR::IDENTITY)
    });
    let all: Vec<_> = all.collect();
    state.list("displays", &all, count, out)
}

unsafe extern "system" fn planes(
    device: vk::PhysicalDevice,
    count: *mut u32,
    out: *mut vk::DisplayPlanePropertiesKHR,
) -> vk::Result {
    enter!(PFN_vkGetPhysicalDeviceDisplayPlanePropertiesKHR, device);
    let mut state = state();
    let all = state.profile().planes.iter().zip(0..).map(|(plane, current_stack_index)| {
        let current_display =
            if let [only] = plane.monitors[..] { display(only) } else { vk::DisplayKHR::null() };
        vk::DisplayPlanePropertiesKHR { current_display, current_stack_index }
    });
    let all: Vec<_> = all.collect();
    state.list("planes", &all, count, out)
}

unsafe extern "system" fn displays_of_plane(
    device: vk::PhysicalDevice,
    plane: u32,
    count: *mut u32,
    out: *mut vk::DisplayKHR,
) -> vk::Result {
    enter!(PFN_vkGetDisplayPlaneSupportedDisplaysKHR, device);
    let mut state = state();
    let all: Vec<_> = state.profile().planes[plane as usize].monitors.iter().copied().map(display).collect();
    state.list("displays of a plane", &all, count, out)
}

fn modes_of(display: vk::DisplayKHR) -> Vec<vk::DisplayModePropertiesKHR> {
    let state = state();
    let modes = state.profile().monitors[display.as_raw() as usize - 1].modes.iter().zip(0..);
    let describe = |(&mode, index): (&(u32, u32, u32), u64)| vk::DisplayModePropertiesKHR {
        display_mode: vk::DisplayModeKHR::from_raw(display.as_raw() << 8 | index),
        parameters: vk::DisplayModeParametersKHR { visible_region: extent(mode), refresh_rate: mode.2 },
    };
    modes.map(describe).collect()
}

unsafe extern "system" fn modes(
    device: vk::PhysicalDevice,
    display: vk::DisplayKHR,
    count: *mut u32,
    out: *mut vk::DisplayModePropertiesKHR,
) -> vk::Result {
    enter!(PFN_vkGetDisplayModePropertiesKHR, device);
    let all = modes_of(display);
    state().list("modes", &all, count, out)
}

/// Succeeds only for a mode that the monitor already lists.
unsafe extern "system" fn create_mode(
    device: vk::PhysicalDevice,
    display: vk::DisplayKHR,
    info: *const vk::DisplayModeCreateInfoKHR,
    _: Allocator,
    out: *mut vk::DisplayModeKHR,
) -> vk::Result {
    enter!(PFN_vkCreateDisplayModeKHR, device);
    let fields = |it: vk::DisplayModeParametersKHR| (it.visible_region, it.refresh_rate);
    let Some(mode) =
        modes_of(display).into_iter().find(|it| fields(it.parameters) == fields((*info).parameters))
    else {
        return vk::Result::ERROR_INITIALIZATION_FAILED;
    };
    *out = mode.display_mode;
    vk::Result::SUCCESS
}

unsafe extern "system" fn plane_capabilities(
    device: vk::PhysicalDevice,
    mode: vk::DisplayModeKHR,
    plane: u32,
    out: *mut vk::DisplayPlaneCapabilitiesKHR,
) -> vk::Result {
    enter!(PFN_vkGetDisplayPlaneCapabilitiesKHR, device);
    let state = state();
    let whole = extent(state.placement(mode, plane).mode);
    *out = vk::DisplayPlaneCapabilitiesKHR::default()
        .supported_alpha(state.profile().planes[plane as usize].alpha)
        .min_src_extent(whole)
        .max_src_extent(whole)
        .min_dst_extent(whole)
        .max_dst_extent(whole);
    vk::Result::SUCCESS
}

unsafe extern "system" fn create_surface(
    instance: vk::Instance,
    info: *const vk::DisplaySurfaceCreateInfoKHR,
    _: Allocator,
    out: *mut vk::SurfaceKHR,
) -> vk::Result {
    enter!(PFN_vkCreateDisplayPlaneSurfaceKHR, instance);
    let info = &*info;
    let mut state = state();
    let placement = state.placement(info.display_mode, info.plane_index);
    let plane = state.profile().planes[info.plane_index as usize].clone();
    state.require(plane.monitors.contains(&placement.monitor), "a plane must support the mode's display");
    state.require(plane.alpha.intersects(info.alpha_mode), "a plane must support its alpha mode");
    state.require(info.plane_stack_index == info.plane_index, "planes cannot be reordered");
    state.require(info.transform == vk::SurfaceTransformFlagsKHR::IDENTITY, "displays cannot be turned");
    state.require(info.image_extent == extent(placement.mode), "planes cannot scale");
    state.record.display_surfaces.push(placement);
    *out = state.create_simulated_surface(key(instance), info.image_extent);
    vk::Result::SUCCESS
}
