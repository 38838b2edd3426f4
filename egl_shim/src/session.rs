//! What a display has from `eglInitialize` to `eglTerminate`, and for as long as any of its objects lives.

use crate::display::Display;
use crate::error::Result;
use crate::gl_calls::Functions;
use crate::output::Outputs;
use crate::settings::settings;
use crate::{Handle, device};
use config_gen::{Config, Criteria, HostCapabilities, NoPresentation, Offer, Platform, ServerGpu};
use gl_host::{HostDisplay, Selection};
use khronos::egl;
use parking_lot::Mutex;
use std::collections::BTreeSet;
use std::ffi::CStr;
use std::sync::Arc;
use vk_backend::Backend;
use vk_backend::platform::{Pixmap, WindowSystem};

pub struct Session {
    pub display: &'static Display,
    pub platform: Platform,
    pub offer: Offer,
    pub outputs: Outputs,
    /// The windows and pixmaps that have a surface.
    pub natives_in_use: Mutex<BTreeSet<Handle>>,
    /// The driver may use the window system's connection until it is gone, so it comes first.
    pub backend: std::result::Result<Arc<Backend>, NoPresentation>,
    pub system: Option<Box<dyn WindowSystem>>,
    pub host: Arc<HostDisplay>,
    /// Why this host and GPU render.
    pub host_reason: String,
}

/// Starts the host that should render for a display. `system` is its window system, if it has one.
pub fn select_host(display: &Display, system: Option<&dyn WindowSystem>) -> Result<Selection> {
    let selection = match display.request.device {
        Some(device) => Selection::on_device(device::owner(device)?, device)?,
        None => {
            let server = system.map_or(ServerGpu::NoServer, |system| system.gpu(gl_host::gpu_of_node));
            gl_host::select(device::hosts()?, &server)?
        }
    };
    Functions::of(&selection.display).set_as_likely();
    Ok(selection)
}

pub fn discover(
    system: Option<&dyn WindowSystem>,
    host: &HostCapabilities,
) -> std::result::Result<Arc<Backend>, NoPresentation> {
    Backend::discover(system.ok_or(NoPresentation::Offscreen)?, settings().device.as_deref(), host)
}

impl Session {
    pub fn open(display: &'static Display) -> Result<Self> {
        // Programs try one platform's default display after another, so a server that is not there is no news.
        let native = display.request.native;
        let (platform, system) =
            native.connect().map_err(|error| if native.display == 0 { error.routine() } else { error })?;
        let Selection { display: host, reason: host_reason } = select_host(display, system.as_deref())?;
        let backend = discover(system.as_deref(), &host.capabilities);
        if let Err(why) = &backend {
            let windows_expected = match why {
                NoPresentation::Offscreen => false,
                NoPresentation::Surface(_) => !matches!(platform, Platform::Device | Platform::Headless),
                NoPresentation::Loader(_) | NoPresentation::Driver(_) => platform != Platform::Device,
            };
            log::log!(
                if windows_expected { log::Level::Warn } else { log::Level::Info },
                "only offscreen surfaces are available: {why}"
            );
        }
        let offer = Offer::new(
            platform,
            backend.as_ref().map(|own| &own.capabilities),
            &host.capabilities,
            settings(),
        );
        log::info!(
            "{:?} renders for {platform:?}, with {} configs, because {host_reason}",
            host.capabilities.renderer,
            offer.configs.len()
        );
        if backend.is_ok() && settings().transport == config_gen::settings::TransportSetting::Shared {
            let refusal =
                offer.features.iter().find(|own| own.name == config_gen::Feature::SHARED_MEMORY && !own.on);
            refusal.inspect(|own| {
                log::warn!("VKEGL_TRANSPORT is shared, but frames are read back: {}", own.reason)
            });
        }
        let outputs = Outputs::new(backend.as_deref().ok().filter(|_| platform == Platform::Device))?;
        Ok(Self {
            display,
            platform,
            offer,
            outputs,
            natives_in_use: Mutex::default(),
            backend,
            system,
            host,
            host_reason,
        })
    }

    /// For the functions of an extension, which `eglGetProcAddress` gives out whether it is listed or not.
    pub fn require(&self, extension: &str) -> Result<()> {
        require!(self.offer.has(extension), egl::BAD_DISPLAY, "this display does not have {extension}");
        Ok(())
    }

    pub fn string(&self, name: i32) -> Result<&'static CStr> {
        let apis = [(egl::OPENGL_BIT, "OpenGL"), (egl::OPENGL_ES_BIT | egl::OPENGL_ES2_BIT, "OpenGL_ES")];
        let has_api = |bits: i32| {
            self.offer.configs.iter().any(|config| config.attributes[egl::RENDERABLE_TYPE] & bits != 0)
        };
        match name {
            egl::VENDOR => Ok(c"vkegl"),
            egl::VERSION => Ok(version()),
            egl::EXTENSIONS => Ok(device::lasting(&self.offer.extensions)),
            egl::CLIENT_APIS => Ok(device::lasting(
                &apis.iter().filter(|(bits, _)| has_api(*bits)).map(|(_, name)| *name).collect::<Vec<_>>(),
            )),
            _ => Err(error!(egl::BAD_PARAMETER, "{name:#x} is not a string of a display")),
        }
    }

    pub fn config(&self, handle: Handle) -> Result<&Config> {
        let index = self.display.config_handles.index_of(handle, self.offer.configs.len());
        index
            .map(|index| &self.offer.configs[index])
            .ok_or_else(|| error!(egl::BAD_CONFIG, "{handle:#x} is not a config of this display"))
    }

    pub fn config_handle(&self, config: &Config) -> Handle {
        self.display.config_handles.at(config.id() as usize - 1)
    }

    pub fn choose_configs(&self, list: Vec<(i32, i32)>) -> Result<Vec<&Config>> {
        let criteria = Criteria::parse(list).map_err(|why| error!(egl::BAD_ATTRIBUTE, "{why}"))?;
        let depth = criteria
            .pixmap
            .map(|native| self.pixmap(native as u32 as Handle))
            .transpose()?
            .map(|pixmap| pixmap.depth());
        let mut configs = criteria.choose(&self.offer.configs);
        configs.retain(|config| depth.is_none_or(|depth| config.renders_to_pixmap(depth)));
        Ok(configs)
    }

    pub fn pixmap(&self, native: Handle) -> Result<Box<dyn Pixmap>> {
        let system = self
            .system
            .as_ref()
            .ok_or_else(|| error!(egl::BAD_NATIVE_PIXMAP, "this platform has no pixmaps"))?;
        Ok(system.pixmap(native)?)
    }
}

pub fn version() -> &'static CStr {
    device::lasting(&["1.5 vkegl", env!("CARGO_PKG_VERSION")])
}
