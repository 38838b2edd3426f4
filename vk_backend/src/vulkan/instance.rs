//! The Vulkan loader, and an instance for one window system.

use super::{driver_files, loader_lock};
use app_process::{GuardedVulkan, ProcessId, exit, exit_handler};
use ash::{ext, google, khr, vk};
use config_gen::{Drivers, NoPresentation, Quirk};
use std::ffi::CStr;
use std::sync::OnceLock;

/// The instance extensions that are enabled if the loader lists them.
const OPTIONAL: [&CStr; 4] = [
    khr::get_surface_capabilities2::NAME,
    khr::surface_protected_capabilities::NAME,
    ext::swapchain_colorspace::NAME,
    google::surfaceless_query::NAME,
];

/// Desktop loaders before this version list `VK_GOOGLE_surfaceless_query`, but crash on a null surface
/// (`Quirk::NULL_SURFACE_CRASHES_LOADER`).
const FIRST_LOADER_WITH_NULL_SURFACES: u32 = vk::make_api_version(0, 1, 4, 305);

pub struct Instance {
    pub(crate) entry: &'static GuardedVulkan<ash::Entry>,
    pub(crate) raw: GuardedVulkan<ash::Instance>,
    pub(crate) surface: GuardedVulkan<khr::surface::Instance>,
    pub(crate) capabilities2: Option<GuardedVulkan<khr::get_surface_capabilities2::Instance>>,
    enabled: Vec<&'static CStr>,
    /// The flags that select the loader's quirks.
    pub(crate) drivers: Drivers,
    pub(crate) process: ProcessId,
    /// The DRM cards that physical devices have been given. They are closed only after the instance is destroyed.
    #[cfg(target_os = "linux")]
    pub(crate) cards: parking_lot::Mutex<Vec<(vk::PhysicalDevice, std::sync::Arc<super::drm_card::Card>)>>,
    _exit_handler: exit_handler::Registration,
}

fn loader() -> Result<&'static GuardedVulkan<ash::Entry>, NoPresentation> {
    static ENTRY: OnceLock<Result<GuardedVulkan<ash::Entry>, String>> = OnceLock::new();
    // SAFETY: the loader is a system library, and the static keeps it loaded for ever.
    let load = || unsafe { ash::Entry::load() }.map_err(|error| error.to_string());
    let entry = ENTRY.get_or_init(|| load().map(GuardedVulkan::new));
    entry
        .as_ref()
        .map_err(|why| NoPresentation::Loader(format!("the Vulkan loader could not be loaded: {why}")))
}

pub(crate) fn lists(extensions: &[vk::ExtensionProperties], name: &CStr) -> bool {
    extensions.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

impl Instance {
    pub(crate) fn new(surface_extension: &'static CStr) -> Result<Self, NoPresentation> {
        if !exit::may_present() {
            return Err(NoPresentation::Loader("the process is exiting".into()));
        }
        let registration = exit_handler::Registration::begin();
        let entry = loader()?;
        let no_driver = |call: &str, result| {
            if result == vk::Result::ERROR_INCOMPATIBLE_DRIVER
                && let Some(why) = driver_files::explanation()
            {
                return NoPresentation::Driver(why);
            }
            NoPresentation::Driver(format!("no Vulkan driver: {call} returned VK_{result:?}"))
        };
        // SAFETY: no layer is named.
        let listed = unsafe { entry.enumerate_instance_extension_properties(None) }
            .map_err(|result| no_driver("vkEnumerateInstanceExtensionProperties", result))?;
        if !lists(&listed, khr::surface::NAME) {
            let none_installed = || "no Vulkan driver with VK_KHR_surface is installed".into();
            return Err(NoPresentation::Driver(driver_files::explanation().unwrap_or_else(none_installed)));
        }
        if !lists(&listed, surface_extension) {
            return Err(NoPresentation::Surface(format!(
                "no Vulkan driver has {}",
                surface_extension.to_string_lossy()
            )));
        }

        let mut enabled = vec![khr::surface::NAME, surface_extension];
        enabled.extend(OPTIONAL.into_iter().filter(|name| lists(&listed, name)));
        let acquiring = [ext::direct_mode_display::NAME, ext::acquire_drm_display::NAME];
        if surface_extension == khr::display::NAME && acquiring.iter().all(|name| lists(&listed, name)) {
            enabled.extend(acquiring);
        }
        let has_capabilities2 = enabled.contains(&khr::get_surface_capabilities2::NAME);
        enabled.retain(|&name| has_capabilities2 || name != khr::surface_protected_capabilities::NAME);
        // SAFETY: the call takes no arguments.
        let version = unsafe { entry.try_enumerate_instance_version() }.ok().flatten().unwrap_or(0);
        let mut drivers = Drivers::empty();
        drivers.set(
            Drivers::OLD_LOADER,
            version < FIRST_LOADER_WITH_NULL_SURFACES && !cfg!(target_os = "android"),
        );
        if Quirk::NULL_SURFACE_CRASHES_LOADER.is_in_force(drivers) {
            for name in enabled.extract_if(.., |name| *name == google::surfaceless_query::NAME) {
                log::info!(
                    "{} is not used, because a Vulkan loader before 1.4.305 crashes on it",
                    name.to_string_lossy()
                );
            }
        }
        let names: Vec<_> = enabled.iter().map(|name| name.as_ptr()).collect();
        let application =
            vk::ApplicationInfo::default().engine_name(c"vkegl").api_version(vk::API_VERSION_1_1);
        let info =
            vk::InstanceCreateInfo::default().application_info(&application).enabled_extension_names(&names);
        // SAFETY: the structure and all that it points to outlive the call.
        let raw = unsafe { entry.create_instance(&info, None) }
            .map_err(|result| no_driver("vkCreateInstance", result))?;
        Ok(Self {
            entry,
            surface: GuardedVulkan::new(khr::surface::Instance::new(entry, &raw)),
            capabilities2: has_capabilities2
                .then(|| GuardedVulkan::new(khr::get_surface_capabilities2::Instance::new(entry, &raw))),
            raw: GuardedVulkan::new(raw),
            enabled,
            drivers,
            process: ProcessId::current(),
            #[cfg(target_os = "linux")]
            cards: Default::default(),
            _exit_handler: registration,
        })
    }

    pub(crate) fn has(&self, extension: &CStr) -> bool {
        self.enabled.contains(&extension)
    }

    /// False in a forked child and in an exiting process, where the driver may be unusable. Objects are then leaked.
    pub(crate) fn may_destroy_objects(&self) -> bool {
        self.process.is_current() && exit::may_use_vulkan()
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        if self.may_destroy_objects() {
            let _lock = loader_lock::for_destruction();
            // SAFETY: every device and surface holds the instance, so none is left.
            unsafe { self.raw.destroy_instance(None) };
        }
    }
}
