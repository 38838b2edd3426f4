//! What a display has from `eglInitialize` to `eglTerminate`, and for as long as any of its objects lives.

use super::blob_cache::BlobCache;
use super::output::Outputs;
use crate::base::attribute_list::AttributeList;
use crate::base::error::{Result, error};
use crate::base::handles::HandleRange;
use crate::base::settings::settings;
use config_gen::{Config, Criteria, HostCapabilities, NoPresentation, Offer, Platform};
use gl_host::HostDisplay;
use khronos::{ConfigHandle, DisplayHandle, Handle, NativePixmap, egl};
use parking_lot::Mutex;
use std::collections::BTreeSet;
use std::sync::Arc;
use vk_backend::platform::{Pixmap, WindowSystem};
use vk_backend::{Backend, EarlyInstance};

pub struct Session {
    pub display: DisplayHandle,
    pub config_handles: HandleRange<ConfigHandle>,
    pub platform: Platform,
    pub offer: Offer,
    pub outputs: Outputs,
    /// The numbers of the windows, pixmaps and planes that have a surface.
    pub natives_in_use: Mutex<BTreeSet<usize>>,
    /// The driver may use the window system's connection until it is gone, so it comes first.
    pub backend: std::result::Result<Arc<Backend>, NoPresentation>,
    /// Takes its place in a child that was forked after `eglInitialize`.
    pub backend_of_child: Mutex<Option<Arc<Backend>>>,
    pub system: Option<Box<dyn WindowSystem>>,
    pub host: Arc<HostDisplay>,
    /// Why this host and GPU render.
    pub host_reason: String,
    /// The host stores its last values as it is terminated, so this comes after it.
    pub blob_cache: BlobCache,
}

impl Session {
    /// For the functions of an extension, which `eglGetProcAddress` gives out whether it is listed or not.
    pub fn require(&self, extension: &str) -> Result<()> {
        if !self.offer.has(extension) {
            return Err(error!(egl::BAD_DISPLAY, "this display does not have {extension}"));
        }
        Ok(())
    }

    /// Whether every GL call of the app's passes through us, so that we know when it starts on a frame.
    pub fn sees_gl_calls(&self) -> bool {
        self.host.capabilities.sees_gl_calls
    }

    pub fn config(&self, handle: ConfigHandle) -> Result<&Config> {
        match self.config_handles.index_of(handle, self.offer.configs.len()) {
            Some(index) => Ok(&self.offer.configs[index]),
            None => Err(error!(egl::BAD_CONFIG, "{handle:#x} is not a config of this display")),
        }
    }

    pub fn config_handle(&self, config: &Config) -> ConfigHandle {
        self.config_handles.at(config.id() as usize - 1)
    }

    pub fn choose_configs(&self, list: AttributeList) -> Result<Vec<&Config>> {
        // The pairs of an `EGLint` list all fit, so its only error is a missing end.
        let mut unfinished = Ok(());
        let pairs = list.narrow().map_while(|pair| pair.map_err(|error| unfinished = Err(error)).ok());
        let criteria = Criteria::parse(pairs).map_err(|why| error!(egl::BAD_ATTRIBUTE, "{why}"))?;
        unfinished?;
        let pixmap = criteria.pixmap;
        let mut configs = criteria.choose(&self.offer.configs);
        if let Some(id) = pixmap {
            let depth = self.pixmap(NativePixmap::from_bits(id as u32 as usize))?.depth();
            configs.retain(|config| config.renders_to_pixmap(depth));
        }
        Ok(configs)
    }

    pub fn backend_for_window(&self) -> Result<Arc<Backend>> {
        let no_windows = |why: &NoPresentation| error!(egl::BAD_NATIVE_WINDOW, "{why}");
        let first = self.backend.as_ref().map_err(no_windows)?;
        if !first.is_inherited() {
            return Ok(first.clone());
        }
        let mut kept = self.backend_of_child.lock();
        if let Some(backend) = kept.as_ref().filter(|backend| !backend.is_inherited()) {
            return Ok(backend.clone());
        }
        let backend = discover(self.system.as_deref(), None, &self.host.capabilities)
            .map_err(|why| no_windows(&why))?;
        Ok(kept.insert(backend).clone())
    }

    pub fn pixmap(&self, native: NativePixmap) -> Result<Box<dyn Pixmap>> {
        let Some(system) = &self.system else {
            return Err(error!(egl::BAD_NATIVE_PIXMAP, "this platform has no pixmaps"));
        };
        Ok(system.pixmap(native)?)
    }
}

pub fn discover(
    system: Option<&dyn WindowSystem>,
    early: Option<EarlyInstance>,
    host: &HostCapabilities,
) -> std::result::Result<Arc<Backend>, NoPresentation> {
    let system = system.ok_or(NoPresentation::Offscreen)?;
    let backend = vk_backend::discover(system, early, settings().device.as_deref(), host);
    system.end_discovery();
    backend
}
