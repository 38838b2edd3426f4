//! Displays driven with no window server, on `VK_KHR_display`.

use super::system::{ProbeSurface, WindowRequest, WindowSystem};
use super::window::{PresentMechanism, Window};
use crate::base::error::{Error, ErrorKind, FromCall, Result};
use crate::vulkan::adapter::Adapter;
use crate::vulkan::instance::Instance;
use ash::{khr, vk};
use config_gen::Size;
use config_gen::settings::DisplayMode;
use khronos::Handle;
use std::cmp::Reverse;
use std::ffi::CStr;
use std::sync::Arc;

pub struct KhrDisplay {
    /// The mode that the user chose. It applies to windows that ask for no size, or for the same size.
    pub mode: Option<DisplayMode>,
}

#[derive(Clone, Copy)]
pub struct Mode {
    pub size: Size,
    pub millihertz: u32,
    raw: vk::DisplayModeKHR,
}

#[derive(Clone, Copy)]
pub struct Plane {
    pub index: u32,
    stack_index: u32,
}

/// A connected display, and the planes that can feed it.
pub struct Output {
    pub name: String,
    pub modes: Vec<Mode>,
    pub planes: Vec<Plane>,
    resolution: Size,
}

/// A window on `VK_KHR_display`: a display plane, and the mode to set.
struct Layer {
    device: vk::PhysicalDevice,
    mode: Mode,
    plane: Plane,
    /// Keeps us the DRM master. Set only for a window, and only on a card that we have opened.
    #[cfg(target_os = "linux")]
    _master: Option<crate::vulkan::drm_card::Master>,
}

/// Every pair of a display and one of its planes. A window's handle is a position in this list.
pub fn layers(outputs: &[Output]) -> impl Iterator<Item = (&Output, Plane)> {
    outputs.iter().flat_map(|output| output.planes.iter().map(move |&plane| (output, plane)))
}

pub(crate) fn outputs(instance: &Instance, adapter: &Adapter) -> Result<Vec<Output>> {
    let functions = khr::display::Instance::new(instance.entry, &instance.raw);
    let device = adapter.raw;
    let size = |extent: vk::Extent2D| Size::new(extent.width, extent.height);
    let mut outputs = Vec::new();
    // SAFETY: the instance has the extension, and each handle and index comes from the device's own answers.
    unsafe {
        let planes = functions
            .get_physical_device_display_plane_properties(device)
            .of("vkGetPhysicalDeviceDisplayPlanePropertiesKHR")?;
        for display in functions
            .get_physical_device_display_properties(device)
            .of("vkGetPhysicalDeviceDisplayPropertiesKHR")?
        {
            let modes = functions
                .get_display_mode_properties(device, display.display)
                .of("vkGetDisplayModePropertiesKHR")?;
            let mode = |properties: vk::DisplayModePropertiesKHR| Mode {
                size: size(properties.parameters.visible_region),
                millihertz: properties.parameters.refresh_rate,
                raw: properties.display_mode,
            };
            let mut output = Output {
                name: display.display_name_as_c_str().unwrap_or_default().to_string_lossy().into_owned(),
                modes: modes.into_iter().map(mode).collect(),
                planes: Vec::new(),
                resolution: size(display.physical_resolution),
            };
            for (index, plane) in (0..).zip(&planes) {
                let served = functions
                    .get_display_plane_supported_displays(device, index)
                    .of("vkGetDisplayPlaneSupportedDisplaysKHR")?;
                if served.contains(&display.display) {
                    output.planes.push(Plane { index, stack_index: plane.current_stack_index });
                }
            }
            outputs.push(output);
        }
    }
    Ok(outputs)
}

impl Output {
    /// Chooses a mode of the requested size, or else of the display's own resolution. The refresh rate is the nearest
    /// to the requested one, or else the highest.
    fn choose(&self, wanted: Option<DisplayMode>) -> Option<Mode> {
        let fits = |mode: &&Mode| {
            wanted.is_none_or(|wanted| {
                mode.size == Size::new(wanted.width, wanted.height)
                    && wanted.millihertz.is_none_or(|rate| rate.abs_diff(mode.millihertz) < 1000)
            })
        };
        let rate = wanted.and_then(|wanted| wanted.millihertz).unwrap_or(u32::MAX);
        let rank = |mode: &&Mode| {
            (mode.size != self.resolution, Reverse(mode.size.area()), rate.abs_diff(mode.millihertz))
        };
        self.modes.iter().filter(fits).min_by_key(rank).copied()
    }
}

impl KhrDisplay {
    fn layer(
        instance: &Instance,
        adapter: &Adapter,
        position: usize,
        wanted: Option<DisplayMode>,
    ) -> Result<Layer> {
        let outputs = outputs(instance, adapter)?;
        let (output, plane) = layers(&outputs)
            .nth(position)
            .ok_or_else(|| Error::new(ErrorKind::BadWindow, "it has no such display"))?;
        let mode = output.choose(wanted).ok_or_else(|| {
            let modes: Vec<_> = output
                .modes
                .iter()
                .map(|mode| format!("{}@{}", mode.size, f64::from(mode.millihertz) / 1000.0))
                .collect();
            Error::new(
                ErrorKind::Mismatch,
                format!("display {:?} has no such mode; it has {}", output.name, modes.join(", ")),
            )
        })?;
        Ok(Layer {
            device: adapter.raw,
            mode,
            plane,
            #[cfg(target_os = "linux")]
            _master: None,
        })
    }
}

impl WindowSystem for KhrDisplay {
    fn surface_extension(&self) -> &'static CStr {
        khr::display::NAME
    }

    fn check(&self, instance: &Instance, adapter: &Adapter) -> Result<()> {
        #[cfg(target_os = "linux")]
        if outputs(instance, adapter)?.is_empty() {
            super::kms::acquire_displays(instance, adapter)?;
        }
        Self::layer(instance, adapter, 0, None)?;
        Ok(())
    }

    /// The mode is set by the first present, so a surface alone shows nothing.
    fn probe(&self, instance: &Arc<Instance>, adapter: &Adapter) -> Result<ProbeSurface> {
        let raw = Self::layer(instance, adapter, 0, None)?.create_surface(instance)?;
        // SAFETY: the surface is new.
        Ok(unsafe { ProbeSurface::new(instance, adapter, raw, ()) })
    }

    unsafe fn window(
        &self,
        instance: &Instance,
        adapter: &Adapter,
        request: WindowRequest,
    ) -> Result<Arc<dyn Window>> {
        let asked =
            request.size.map(|Size { width, height }| DisplayMode { width, height, millihertz: None });
        // The user's refresh rate also applies to a window that asks for the same size.
        let same_size = |chosen: &DisplayMode| {
            asked.is_none_or(|asked| (asked.width, asked.height) == (chosen.width, chosen.height))
        };
        let wanted = self.mode.filter(same_size).or(asked);
        let layer = Self::layer(instance, adapter, request.native.bits(), wanted)?;
        #[cfg(target_os = "linux")]
        let layer = Layer { _master: super::kms::become_master(instance, adapter)?, ..layer };
        Ok(Arc::new(layer))
    }
}

impl Window for Layer {
    fn create_surface(&self, instance: &Instance) -> Result<vk::SurfaceKHR> {
        use vk::DisplayPlaneAlphaFlagsKHR as Alpha;
        let functions = khr::display::Instance::new(instance.entry, &instance.raw);
        // SAFETY: the mode and plane come from the device's own answers.
        unsafe {
            let plane = functions
                .get_display_plane_capabilities(self.device, self.mode.raw, self.plane.index)
                .of("vkGetDisplayPlaneCapabilitiesKHR")?;
            let preferred_modes =
                [Alpha::OPAQUE, Alpha::GLOBAL, Alpha::PER_PIXEL_PREMULTIPLIED, Alpha::PER_PIXEL];
            let info = vk::DisplaySurfaceCreateInfoKHR::default()
                .display_mode(self.mode.raw)
                .plane_index(self.plane.index)
                .plane_stack_index(self.plane.stack_index)
                .transform(vk::SurfaceTransformFlagsKHR::IDENTITY)
                .alpha_mode(
                    preferred_modes
                        .into_iter()
                        .find(|&mode| plane.supported_alpha.contains(mode))
                        .unwrap_or(Alpha::OPAQUE),
                )
                .global_alpha(1.0)
                .image_extent(vk::Extent2D { width: self.mode.size.width, height: self.mode.size.height });
            functions.create_display_plane_surface(&info, None).of("vkCreateDisplayPlaneSurfaceKHR")
        }
    }

    fn size(&self) -> Result<Size> {
        Ok(self.mode.size)
    }

    fn present_mechanism(&self) -> PresentMechanism {
        PresentMechanism::Flipped
    }
}
