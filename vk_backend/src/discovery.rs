//! Asks Vulkan what can be presented, before any window exists.

use crate::adapter::Adapter;
use crate::device::Device;
use crate::error::{Error, ErrorKind, Result};
use crate::instance::Instance;
use crate::platform::WindowSystem;
use crate::process::VulkanScope;
use crate::slot;
use crate::surface::Surface;
use ash::{android, ext, google, khr, vk};
use config_gen::{Capabilities, HostCapabilities, NoPresentation, PixelFormat, Route};
use parking_lot::Mutex;
use std::sync::{Arc, Weak};

/// One physical device that can present on one window system.
pub struct Backend {
    pub capabilities: Capabilities,
    /// Every device of the instance, in the order by which `VKEGL_DEVICE` counts.
    pub device_names: Vec<String>,
    /// The queue families of the logical device. The first one draws.
    pub(crate) families: Vec<u32>,
    device: Mutex<Option<Arc<Device>>>,
    /// A protected queue can keep a GPU awake, so this device lasts only while a protected window has it.
    protected_device: Mutex<Weak<Device>>,
    pub(crate) adapter: Adapter,
    pub(crate) instance: Arc<Instance>,
}

impl Backend {
    /// `wanted` is the index of a device, or part of its name in lower case. Without it, the host's own
    /// device comes first, then the most capable.
    pub fn discover(
        system: &dyn WindowSystem,
        wanted: Option<&str>,
        host: &HostCapabilities,
    ) -> std::result::Result<Arc<Self>, NoPresentation> {
        let _scope = VulkanScope::enter();
        let instance = Arc::new(Instance::new(system.surface_extension())?);
        let no_driver = |why: &str| NoPresentation::Driver(format!("no Vulkan driver has a device: {why}"));
        let mut adapters = Adapter::all(&instance).map_err(|error| no_driver(&error.cause))?;
        let device_names: Vec<_> = adapters.iter().map(|adapter| adapter.name.clone()).collect();
        if adapters.is_empty() {
            return Err(no_driver("the list is empty"));
        }
        if let Some(wanted) = wanted {
            let is_wanted = |index: usize, name: &str| {
                wanted
                    .parse()
                    .map_or_else(|_| name.to_lowercase().contains(wanted), |own: usize| own == index)
            };
            adapters = adapters
                .into_iter()
                .enumerate()
                .filter(|(index, own)| is_wanted(*index, &own.name))
                .map(|(_, own)| own)
                .collect();
            if adapters.is_empty() {
                let valid: Vec<_> = device_names
                    .iter()
                    .enumerate()
                    .map(|(index, name)| format!("{index} {name:?}"))
                    .collect();
                return Err(NoPresentation::Driver(format!(
                    "VKEGL_DEVICE={wanted:?} names no Vulkan device: valid values are {}",
                    valid.join(", ")
                )));
            }
        }
        adapters.sort_by_key(|adapter| {
            use vk::PhysicalDeviceType as Type;
            let kinds = [Type::DISCRETE_GPU, Type::INTEGRATED_GPU, Type::VIRTUAL_GPU, Type::OTHER, Type::CPU];
            let is_hosts = host.identity.is_some_and(|host| host.device_uuid == adapter.identity.device_uuid);
            // A host that cannot share memory tells no UUID.
            let is_like_hosts = host.gpu.as_ref().is_some_and(|gpu| gpu.pci == Some(adapter.pci_ids()));
            (!is_hosts, !is_like_hosts, kinds.iter().position(|&kind| kind == adapter.properties.device_type))
        });

        let mut reasons = Vec::new();
        for adapter in adapters {
            match examine(system, &instance, &adapter) {
                Ok((capabilities, families)) => {
                    log::info!("{} presents, and answered by {:?}", adapter.name, capabilities.route);
                    return Ok(Arc::new(Self {
                        capabilities,
                        device_names,
                        families,
                        device: Mutex::default(),
                        protected_device: Mutex::default(),
                        adapter,
                        instance,
                    }));
                }
                Err(error) => reasons.push(format!("{}: {}", adapter.name, error.cause)),
            }
        }
        Err(NoPresentation::Surface(format!("no Vulkan device can present ({})", reasons.join("; "))))
    }

    /// The longest side of an image, and so of a window.
    pub fn max_side(&self) -> u32 {
        self.adapter.properties.limits.max_image_dimension2_d
    }

    /// The logical device for protected windows, or for the others. It is made on first need, and again after
    /// it has been lost.
    pub(crate) fn device(&self, protected: bool) -> Result<Arc<Device>> {
        if protected {
            let mut kept = self.protected_device.lock();
            let device = self.working_device(kept.upgrade(), protected)?;
            *kept = Arc::downgrade(&device);
            Ok(device)
        } else {
            let mut kept = self.device.lock();
            let device = self.working_device(kept.clone(), protected)?;
            *kept = Some(device.clone());
            Ok(device)
        }
    }

    fn working_device(&self, known: Option<Arc<Device>>, protected: bool) -> Result<Arc<Device>> {
        match known {
            Some(device) if !device.is_lost() => Ok(device),
            Some(_) => Device::new(self, protected).map(Arc::new).map_err(|error| {
                Error::new(
                    ErrorKind::DeviceLost,
                    format!("the Vulkan device was lost, and then {}", error.cause),
                )
            }),
            None => Device::new(self, protected).map(Arc::new),
        }
    }
}

fn examine(
    system: &dyn WindowSystem,
    instance: &Arc<Instance>,
    adapter: &Adapter,
) -> Result<(Capabilities, Vec<u32>)> {
    let unfit = |why: &'static str| Error::new(ErrorKind::Mismatch, why);
    if adapter.properties.api_version < vk::API_VERSION_1_1 || !adapter.has(khr::swapchain::NAME) {
        return Err(unfit("it lacks Vulkan 1.1 or VK_KHR_swapchain"));
    }
    let graphics = adapter.graphics_family().ok_or_else(|| unfit("it has no graphics queue"))?;
    let others = (0..adapter.families.len() as u32).filter(|&family| family != graphics);
    let mut families: Vec<_> = [graphics].into_iter().chain(others).collect();
    system.check(instance, adapter)?;

    let hardware_buffers = system.has_hardware_buffers();
    let export_extension = match hardware_buffers {
        true => android::external_memory_android_hardware_buffer::NAME,
        false => khr::external_memory_fd::NAME,
    };
    let describe = |route, surface: &Surface, blends| {
        let formats = surface.formats()?.usable();
        if formats.is_empty() {
            return Err(unfit("its surface has no format that GL can render"));
        }
        Ok(Capabilities {
            route,
            device_name: adapter.name.clone(),
            identity: adapter.identity,
            is_cpu: adapter.is_cpu(),
            formats,
            present_modes: surface.present_modes(adapter)?,
            blends,
            visuals: system.visuals(),
            exports_memory: cfg!(unix)
                && adapter.has(export_extension)
                && slot::can_export(instance, adapter, PixelFormat::Rgba8, hardware_buffers, false)?,
            hardware_buffers,
            hdr_metadata: adapter.has(ext::hdr_metadata::NAME),
            display_timing: adapter.has(google::display_timing::NAME),

            protected_surface: adapter.protected_memory && surface.supports_protected()?,
            protected_memory: adapter.protected_memory,
            protected_queue: adapter.family_is_protected(graphics),
        })
    };

    if adapter.takes_null_surface(instance) {
        if !system.answers() {
            return Err(unfit("the connection to the window server is broken"));
        }
        // SAFETY: this adapter takes a null surface.
        let surface = unsafe { Surface::new(instance, adapter, vk::SurfaceKHR::null()) };
        // The query does not say which families present, so the device gets a queue of each.
        return Ok((describe(Route::SurfacelessQuery, &surface, system.always_blends())?, families));
    }
    let probe = system.probe(instance, adapter)?;
    let presenting = probe.surface.presenting_family(families.clone())?;
    let presenting =
        presenting.ok_or_else(|| unfit("none of its queues can present on this window system"))?;
    families.retain(|family| [graphics, presenting].contains(family));
    let blends = system.blends(instance, adapter, &probe)?;
    Ok((describe(Route::ProbeSurface, &probe.surface, blends)?, families))
}
