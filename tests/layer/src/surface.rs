//! Simulated surfaces. A window's surface wraps the driver's surface, which supplies the window's size. Headless and
//! display surfaces exist only in the layer.

use crate::arrays::chained;
use crate::dispatch::{Key, key};
use crate::objects::{Allocator, create};
use crate::profile::Offer;
use crate::world::{World, world};
use ash::prelude::VkResult;
use ash::vk;

pub const ANY_EXTENT: vk::Extent2D = vk::Extent2D { width: u32::MAX, height: u32::MAX };

pub struct Surface {
    pub instance: Key,
    pub lost: bool,
    /// The current extent, or `None` if it has to be queried from the driver.
    extent: Option<vk::Extent2D>,
    is_drivers: bool,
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
            world().add_surface(key(instance), *out, None);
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

impl World {
    fn add_surface(&mut self, instance: Key, handle: vk::SurfaceKHR, extent: Option<vk::Extent2D>) {
        let after_probe = self.instances[&instance].probed;
        self.surfaces.insert(
            handle,
            Surface {
                instance,
                lost: false,
                extent,
                is_drivers: extent.is_none(),
                after_probe,
                is_supported: false,
            },
        );
    }

    pub fn make_up_surface(&mut self, instance: Key, extent: vk::Extent2D) -> vk::SurfaceKHR {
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

    pub fn offer(&mut self, instance: Key, handle: vk::SurfaceKHR) -> VkResult<Offer> {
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
        let mut offer =
            profile.offer_after_probe.as_ref().filter(|_| after_probe).unwrap_or(&profile.offer).clone();
        offer.formats.retain(|&(_, space)| wide || space == vk::ColorSpaceKHR::SRGB_NONLINEAR);
        Ok(offer)
    }
}

pub unsafe fn capabilities(
    device: vk::PhysicalDevice,
    surface: vk::SurfaceKHR,
) -> VkResult<vk::SurfaceCapabilitiesKHR> {
    let offer = world().offer(key(device), surface)?;
    let minimised = world().profile().minimised;
    let made_up = world().surfaces[&surface].extent;
    let current_extent = match made_up {
        _ if minimised => vk::Extent2D::default(),
        Some(extent) => extent,
        None => {
            let mut real = vk::SurfaceCapabilitiesKHR::default();
            next!(PFN_vkGetPhysicalDeviceSurfaceCapabilitiesKHR(device, surface, &mut real)).result()?;
            // A Wayland surface never has a current extent, so this answer is cached. Each query costs round trips that
            // a real present would not make.
            if real.current_extent == ANY_EXTENT {
                world().surfaces.entry(surface).and_modify(|surface| surface.extent = Some(ANY_EXTENT));
            }
            real.current_extent
        }
    };
    let free = !minimised && (offer.scales || current_extent == ANY_EXTENT);
    let square = |side| if free { vk::Extent2D { width: side, height: side } } else { current_extent };
    Ok(vk::SurfaceCapabilitiesKHR {
        min_image_count: offer.min_images,
        max_image_count: offer.max_images,
        current_extent,
        min_image_extent: square(1),
        max_image_extent: square(4096),
        max_image_array_layers: 1,
        supported_transforms: offer.transforms,
        current_transform: offer.current_transform,
        supported_composite_alpha: offer.alpha,
        supported_usage_flags: offer.usage,
    })
}

/// Runs a query about a surface, as a call that is counted and can be made to fail.
unsafe fn query(
    name: &'static str,
    device: vk::PhysicalDevice,
    surface: vk::SurfaceKHR,
    answer: impl FnOnce(Offer) -> VkResult<vk::Result>,
) -> vk::Result {
    if let Some(error) = crate::faults::enter(name, key(device)) {
        world().note_loss(surface, error);
        return error;
    }
    let offer = world().offer(key(device), surface);
    offer.and_then(answer).unwrap_or_else(|error| error)
}

fn require_real(surface: vk::SurfaceKHR) -> VkResult<()> {
    let real = world().require(surface != vk::SurfaceKHR::null(), "this query has no surfaceless form");
    if real { Ok(()) } else { Err(vk::Result::ERROR_SURFACE_LOST_KHR) }
}

fn require_support(surface: vk::SurfaceKHR) {
    let mut world = world();
    let is_supported = world.surfaces.get(&surface).is_none_or(|surface| surface.is_supported);
    world.require(is_supported, "a surface must be known to be supported before it is asked about");
}

unsafe extern "system" fn get_support(
    device: vk::PhysicalDevice,
    family: u32,
    surface: vk::SurfaceKHR,
    out: *mut vk::Bool32,
) -> vk::Result {
    query("vkGetPhysicalDeviceSurfaceSupportKHR", device, surface, |_| {
        require_real(surface)?;
        let mut world = world();
        let presents = world.profile().present_family() == Some(family);
        world.surfaces.entry(surface).and_modify(|surface| surface.is_supported |= presents);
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
    query("vkGetPhysicalDeviceSurfaceCapabilities2KHR", device, surface, |offer| {
        let protected = chained::<vk::SurfaceProtectedCapabilitiesKHR>((*out).p_next);
        let mut shared_usage = offer.usage;
        if surface == vk::SurfaceKHR::null() {
            world().require(protected.is_some(), "a null surface can only be asked about protection");
            // The other fields are undefined without a surface, so they are filled with garbage.
            (&raw mut (*out).surface_capabilities).write_bytes(0xCA, 1);
            shared_usage = vk::ImageUsageFlags::from_raw(0xCACA_CACA);
        } else {
            (*out).surface_capabilities = capabilities(device, surface)?;
        }
        if let Some(protected) = protected {
            protected.supports_protected = offer.protected.into();
        }
        if let Some(shared) = chained::<vk::SharedPresentSurfaceCapabilitiesKHR>((*out).p_next) {
            shared.shared_present_supported_usage_flags = shared_usage;
        }
        Ok(vk::Result::SUCCESS)
    })
}

fn surface_formats(offer: &Offer) -> Vec<vk::SurfaceFormatKHR> {
    offer.formats.iter().map(|&(format, color_space)| vk::SurfaceFormatKHR { format, color_space }).collect()
}

unsafe extern "system" fn get_formats(
    device: vk::PhysicalDevice,
    surface: vk::SurfaceKHR,
    count: *mut u32,
    out: *mut vk::SurfaceFormatKHR,
) -> vk::Result {
    const NAME: &str = "vkGetPhysicalDeviceSurfaceFormatsKHR";
    require_support(surface);
    query(NAME, device, surface, |offer| Ok(world().list(NAME, &surface_formats(&offer), count, out)))
}

unsafe extern "system" fn get_formats2(
    device: vk::PhysicalDevice,
    info: *const vk::PhysicalDeviceSurfaceInfo2KHR,
    count: *mut u32,
    out: *mut vk::SurfaceFormat2KHR,
) -> vk::Result {
    const NAME: &str = "vkGetPhysicalDeviceSurfaceFormats2KHR";
    query(NAME, device, (*info).surface, |offer| {
        Ok(world()
            .answer(NAME, &surface_formats(&offer), (count, out), |slot, it| (*slot).surface_format = it))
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
    query(NAME, device, surface, |offer| Ok(world().list(NAME, &offer.present_modes, count, out)))
}

unsafe extern "system" fn create_headless(
    instance: vk::Instance,
    _: *const vk::HeadlessSurfaceCreateInfoEXT,
    _: Allocator,
    out: *mut vk::SurfaceKHR,
) -> vk::Result {
    enter!(PFN_vkCreateHeadlessSurfaceEXT, instance);
    *out = world().make_up_surface(key(instance), ANY_EXTENT);
    vk::Result::SUCCESS
}

unsafe extern "system" fn destroy(instance: vk::Instance, handle: vk::SurfaceKHR, allocator: Allocator) {
    let mut world = world();
    let unused = world.swapchains.values().all(|swapchain| swapchain.info.surface != handle);
    world.require(unused, "a surface must outlive its swapchains");
    world.destroyed(handle);
    let Some(surface) = world.surfaces.remove(&handle) else { return };
    world.instances.entry(surface.instance).and_modify(|instance| instance.probed = true);
    drop(world);
    if surface.is_drivers {
        next!(PFN_vkDestroySurfaceKHR(instance, handle, allocator));
    }
}
