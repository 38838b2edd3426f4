//! Simulated surfaces. A window's surface wraps the driver's surface, which supplies the window's size. Headless and
//! display surfaces exist only in the layer.

use crate::arrays::chained;
use crate::dispatch::{Key, key};
use crate::objects::{Allocator, create};
use crate::profile::SurfaceSupport;
use crate::state::{LayerState, state};
use ash::prelude::VkResult;
use ash::vk;

pub const ANY_EXTENT: vk::Extent2D = vk::Extent2D { width: u32::MAX, height: u32::MAX };

pub struct Surface {
    pub instance: Key,
    pub lost: bool,
    /// The current extent, or `None` if it has to be queried from the driver.
    extent: Option<vk::Extent2D>,
    wraps_driver_surface: bool,
    after_probe: bool,
    /// True once `vkGetPhysicalDeviceSurfaceSupportKHR` has reported support for this surface.
    is_supported: bool,
}

macro_rules! window_surface {
    ($pfn:ident, $info:ty) => {{
        unsafe extern "system" fn hook(
            instance: vk::Instance,
            info: *const $info,
            allocator: Allocator,
            out: *mut vk::SurfaceKHR,
        ) -> vk::Result {
            create!($pfn(instance, info, allocator, out));
            state().add_surface(key(instance), *out, None);
            vk::Result::SUCCESS
        }
        hook
    }};
}

hooks! { simulating:
    PFN_vkCreateHeadlessSurfaceEXT => create_headless,
    PFN_vkCreateWaylandSurfaceKHR => window_surface!(PFN_vkCreateWaylandSurfaceKHR, vk::WaylandSurfaceCreateInfoKHR),
    PFN_vkCreateXcbSurfaceKHR => window_surface!(PFN_vkCreateXcbSurfaceKHR, vk::XcbSurfaceCreateInfoKHR),
    PFN_vkCreateXlibSurfaceKHR => window_surface!(PFN_vkCreateXlibSurfaceKHR, vk::XlibSurfaceCreateInfoKHR),
    PFN_vkDestroySurfaceKHR => destroy,
    PFN_vkGetPhysicalDeviceSurfaceCapabilities2KHR => get_capabilities2,
    PFN_vkGetPhysicalDeviceSurfaceCapabilitiesKHR => get_capabilities,
    PFN_vkGetPhysicalDeviceSurfaceFormats2KHR => get_formats2,
    PFN_vkGetPhysicalDeviceSurfaceFormatsKHR => get_formats,
    PFN_vkGetPhysicalDeviceSurfacePresentModesKHR => get_present_modes,
    PFN_vkGetPhysicalDeviceSurfaceSupportKHR => get_support,
}

impl LayerState {
    fn add_surface(&mut self, instance: Key, handle: vk::SurfaceKHR, extent: Option<vk::Extent2D>) {
        let after_probe = self.instances[&instance].probed;
        self.surfaces.insert(
            handle,
            Surface {
                instance,
                lost: false,
                extent,
                wraps_driver_surface: extent.is_none(),
                after_probe,
                is_supported: false,
            },
        );
    }

    pub fn create_simulated_surface(&mut self, instance: Key, extent: vk::Extent2D) -> vk::SurfaceKHR {
        let handle = self.new_handle();
        self.add_surface(instance, handle, Some(extent));
        self.created(handle);
        handle
    }

    /// If `result` is `SURFACE_LOST`, marks the surface as lost for all later calls too.
    pub fn note_loss(&mut self, surface: vk::SurfaceKHR, result: vk::Result) {
        if let Some(surface) = self.surfaces.get_mut(&surface) {
            surface.lost |= result == vk::Result::ERROR_SURFACE_LOST_KHR;
        }
    }

    pub fn surface_support(&mut self, instance: Key, handle: vk::SurfaceKHR) -> VkResult<SurfaceSupport> {
        let enabled = |name| self.instances[&instance].extensions.iter().any(|it| it.as_c_str() == name);
        let surfaceless = enabled(ash::google::surfaceless_query::NAME);
        let wide = enabled(ash::ext::swapchain_colorspace::NAME);
        let after_probe = match self.surfaces.get(&handle) {
            Some(surface) if surface.lost => return Err(vk::Result::ERROR_SURFACE_LOST_KHR),
            Some(surface) => surface.after_probe,
            None if handle == vk::SurfaceKHR::null() && surfaceless => {
                self.record.null_surface_queries += 1;
                false
            }
            None => {
                self.require(false, "a surface must be live, or null with VK_GOOGLE_surfaceless_query");
                return Err(vk::Result::ERROR_SURFACE_LOST_KHR);
            }
        };
        let profile = self.profile();
        let mut surface_support = profile
            .surface_support_after_probe
            .as_ref()
            .filter(|_| after_probe)
            .unwrap_or(&profile.surface_support)
            .clone();
        surface_support.formats.retain(|&(_, space)| wide || space == vk::ColorSpaceKHR::SRGB_NONLINEAR);
        Ok(surface_support)
    }
}

pub unsafe fn capabilities(
    device: vk::PhysicalDevice,
    surface: vk::SurfaceKHR,
) -> VkResult<vk::SurfaceCapabilitiesKHR> {
    let surface_support = state().surface_support(key(device), surface)?;
    let minimised = state().profile().minimised;
    let made_up = state().surfaces[&surface].extent;
    let current_extent = match made_up {
        _ if minimised => vk::Extent2D::default(),
        Some(extent) => extent,
        None => {
            let mut real = vk::SurfaceCapabilitiesKHR::default();
            next!(PFN_vkGetPhysicalDeviceSurfaceCapabilitiesKHR(device, surface, &mut real)).result()?;
            // A Wayland surface never has a current extent, so this answer is cached. Each query costs round trips that
            // a real present would not make.
            if real.current_extent == ANY_EXTENT {
                state().surfaces.entry(surface).and_modify(|surface| surface.extent = Some(ANY_EXTENT));
            }
            real.current_extent
        }
    };
    let free = !minimised && (surface_support.scales || current_extent == ANY_EXTENT);
    let square = |side| if free { vk::Extent2D { width: side, height: side } } else { current_extent };
    Ok(vk::SurfaceCapabilitiesKHR {
        min_image_count: surface_support.min_images,
        max_image_count: surface_support.max_images,
        current_extent,
        min_image_extent: square(1),
        max_image_extent: square(4096),
        max_image_array_layers: 1,
        supported_transforms: surface_support.transforms,
        current_transform: surface_support.current_transform,
        supported_composite_alpha: surface_support.alpha,
        supported_usage_flags: surface_support.usage,
    })
}

/// Runs a query about a surface, as a call that is counted and can be made to fail.
unsafe fn query(
    name: &'static str,
    device: vk::PhysicalDevice,
    surface: vk::SurfaceKHR,
    answer: impl FnOnce(SurfaceSupport) -> VkResult<vk::Result>,
) -> vk::Result {
    if let Some(error) = crate::faults::enter(name, key(device)) {
        state().note_loss(surface, error);
        return error;
    }
    let surface_support = state().surface_support(key(device), surface);
    surface_support.and_then(answer).unwrap_or_else(|error| error)
}

fn require_real(surface: vk::SurfaceKHR) -> VkResult<()> {
    let real = state().require(surface != vk::SurfaceKHR::null(), "this query has no surfaceless form");
    if real { Ok(()) } else { Err(vk::Result::ERROR_SURFACE_LOST_KHR) }
}

fn require_support(surface: vk::SurfaceKHR) {
    let mut state = state();
    let is_supported = state.surfaces.get(&surface).is_none_or(|surface| surface.is_supported);
    state.require(is_supported, "a surface must be known to be supported before it is asked about");
}

unsafe extern "system" fn get_support(
    device: vk::PhysicalDevice,
    family: u32,
    surface: vk::SurfaceKHR,
    out: *mut vk::Bool32,
) -> vk::Result {
    query("vkGetPhysicalDeviceSurfaceSupportKHR", device, surface, |_| {
        require_real(surface)?;
        let mut state = state();
        let presents = state.profile().present_family() == Some(family);
        state.surfaces.entry(surface).and_modify(|surface| surface.is_supported |= presents);
        *out = presents.into();
        Ok(vk::Result::SUCCESS)
    })
}

unsafe extern "system" fn get_capabilities(
    device: vk::PhysicalDevice,
    surface: vk::SurfaceKHR,
    out: *mut vk::SurfaceCapabilitiesKHR,
) -> vk::Result {
    query("vkGetPhysicalDeviceSurfaceCapabilitiesKHR", device, surface, |_| {
        require_real(surface)?;
        require_support(surface);
        *out = capabilities(device, surface)?;
        Ok(vk::Result::SUCCESS)
    })
}

unsafe extern "system" fn get_capabilities2(
    device: vk::PhysicalDevice,
    info: *const vk::PhysicalDeviceSurfaceInfo2KHR,
    out: *mut vk::SurfaceCapabilities2KHR,
) -> vk::Result {
    let surface = (*info).surface;
    query("vkGetPhysicalDeviceSurfaceCapabilities2KHR", device, surface, |surface_support| {
        let protected = chained::<vk::SurfaceProtectedCapabilitiesKHR>((*out).p_next);
        let mut shared_usage = surface_support.usage;
        if surface == vk::SurfaceKHR::null() {
            state().require(protected.is_some(), "a null surface can only be asked about protection");
            // The other fields are undefined without a surface, so they are filled with garbage.
            (&raw mut (*out).surface_capabilities).write_bytes(0xCA, 1);
            shared_usage = vk::ImageUsageFlags::from_raw(0xCACA_CACA);
        } else {
            (*out).surface_capabilities = capabilities(device, surface)?;
        }
        if let Some(protected) = protected {
            protected.supports_protected = surface_support.protected.into();
        }
        if let Some(shared) = chained::<vk::SharedPresentSurfaceCapabilitiesKHR>((*out).p_next) {
            shared.shared_present_supported_usage_flags = shared_usage;
        }
        Ok(vk::Result::SUCCESS)
    })
}

fn surface_formats(surface_support: &SurfaceSupport) -> Vec<vk::SurfaceFormatKHR> {
    surface_support
        .formats
        .iter()
        .map(|&(format, color_space)| vk::SurfaceFormatKHR { format, color_space })
        .collect()
}

unsafe extern "system" fn get_formats(
    device: vk::PhysicalDevice,
    surface: vk::SurfaceKHR,
    count: *mut u32,
    out: *mut vk::SurfaceFormatKHR,
) -> vk::Result {
    const NAME: &str = "vkGetPhysicalDeviceSurfaceFormatsKHR";
    require_support(surface);
    query(NAME, device, surface, |surface_support| {
        Ok(state().list(NAME, &surface_formats(&surface_support), count, out))
    })
}

unsafe extern "system" fn get_formats2(
    device: vk::PhysicalDevice,
    info: *const vk::PhysicalDeviceSurfaceInfo2KHR,
    count: *mut u32,
    out: *mut vk::SurfaceFormat2KHR,
) -> vk::Result {
    const NAME: &str = "vkGetPhysicalDeviceSurfaceFormats2KHR";
    query(NAME, device, (*info).surface, |surface_support| {
        Ok(state().answer(NAME, &surface_formats(&surface_support), (count, out), |slot, it| {
            (*slot).surface_format = it
        }))
    })
}

unsafe extern "system" fn get_present_modes(
    device: vk::PhysicalDevice,
    surface: vk::SurfaceKHR,
    count: *mut u32,
    out: *mut vk::PresentModeKHR,
) -> vk::Result {
    const NAME: &str = "vkGetPhysicalDeviceSurfacePresentModesKHR";
    require_support(surface);
    query(NAME, device, surface, |surface_support| {
        Ok(state().list(NAME, &surface_support.present_modes, count, out))
    })
}

unsafe extern "system" fn create_headless(
    instance: vk::Instance,
    _: *const vk::HeadlessSurfaceCreateInfoEXT,
    _: Allocator,
    out: *mut vk::SurfaceKHR,
) -> vk::Result {
    enter!(PFN_vkCreateHeadlessSurfaceEXT, instance);
    *out = state().create_simulated_surface(key(instance), ANY_EXTENT);
    vk::Result::SUCCESS
}

unsafe extern "system" fn destroy(instance: vk::Instance, handle: vk::SurfaceKHR, allocator: Allocator) {
    let mut state = state();
    let unused = state.swapchains.values().all(|swapchain| swapchain.info.surface != handle);
    state.require(unused, "a surface must outlive its swapchains");
    state.destroyed(handle);
    let Some(surface) = state.surfaces.remove(&handle) else { return };
    state.instances.entry(surface.instance).and_modify(|instance| instance.probed = true);
    drop(state);
    if surface.wraps_driver_surface {
        next!(PFN_vkDestroySurfaceKHR(instance, handle, allocator));
    }
}
