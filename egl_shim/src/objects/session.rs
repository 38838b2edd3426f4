//! What a display has from `eglInitialize` to `eglTerminate`, and for as long as any of its objects lives.

use super::blob_cache::BlobCache;
use super::external_memory;
use super::output::Outputs;
use crate::base::error::{Result, error};
use crate::base::handles::HandleRange;
use crate::base::settings::settings;
use config_gen::{
    Config, DeviceIdentity, DisplayCapabilities, HostCapabilities, NoPresentation, Platform, ProbeResults,
    SharedSync, VulkanCapabilities,
};
use gl_host::HostDisplay;
use khronos::{ConfigHandle, DisplayHandle, Handle, NativePixmap, egl};
use parking_lot::Mutex;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use vk_backend::Backend;
use vk_backend::platform::{Pixmap, WindowSystem};

/// The API through which the app uses a session's objects.
#[derive(Clone, Copy, PartialEq)]
pub enum FrontEnd {
    Egl,
    Glx,
}

pub struct Session {
    /// Null for a session of GLX's, which no EGL call can name.
    pub display: DisplayHandle,
    pub config_handles: HandleRange<ConfigHandle>,
    pub platform: Platform,
    pub display_capabilities: DisplayCapabilities,
    pub outputs: Outputs,
    /// The native handles of the windows and pixmaps, and the indices of the planes, that have a surface.
    pub natives_in_use: Mutex<BTreeSet<usize>>,
    /// Declared before `system` so that it is dropped first, since the Vulkan driver may use the window system's
    /// connection.
    pub backend: std::result::Result<Arc<Backend>, NoPresentation>,
    /// Replaces `backend` when that can serve no more windows: after a fork, or after a display's last window has gone.
    pub later_backend: Mutex<Option<Arc<Backend>>>,
    /// `None` on the surfaceless platform, and for GLX, where each of the app's connections has its own.
    pub system: Option<Box<dyn WindowSystem>>,
    pub host: Arc<HostDisplay>,
    /// Why this host and GPU render.
    pub host_reason: String,
    /// True once `external_memory::probe` has succeeded.
    pub shared_path_works: AtomicBool,
    /// Declared after `host` so that it is dropped later, since the host stores its last blobs while it is terminated.
    pub blob_cache: BlobCache,
}

impl Session {
    #[inline]
    pub fn front_end(&self) -> FrontEnd {
        if self.display.is_none() { FrontEnd::Glx } else { FrontEnd::Egl }
    }

    /// Fails unless the display has the extension. The check is needed because `eglGetProcAddress` returns an
    /// extension's functions whether or not it is listed.
    pub fn require(&self, extension: &str) -> Result<()> {
        if !self.display_capabilities.has(extension) {
            return Err(error!(egl::BAD_DISPLAY, "this display does not have {extension}"));
        }
        Ok(())
    }

    /// Whether the app's GL calls always pass through our wrappers, so that we know when it starts on a frame.
    pub fn intercepts_gl_calls(&self) -> bool {
        self.host.capabilities.intercepts_gl_calls
    }

    pub fn config(&self, handle: ConfigHandle) -> Result<&Config> {
        match self.config_handles.index_of(handle, self.display_capabilities.configs.len()) {
            Some(index) => Ok(&self.display_capabilities.configs[index]),
            None => Err(error!(egl::BAD_CONFIG, "{handle:#x} is not a config of this display")),
        }
    }

    pub fn config_handle(&self, config: &Config) -> ConfigHandle {
        self.config_handles.at(config.id() as usize - 1)
    }

    pub fn backend_for_window(&self, system: Option<&dyn WindowSystem>) -> Result<Arc<Backend>> {
        let no_windows = |why: &NoPresentation| error!(egl::BAD_NATIVE_WINDOW, "{why}");
        let first = self.backend.as_ref().map_err(no_windows)?;
        let mut kept = self.later_backend.lock();
        let current = kept.as_ref().unwrap_or(first);
        // The kernel switches a display off with its swapchain, and Mesa sets a mode only once in each instance, so the
        // next window needs a new instance (`Quirk::DISPLAY_MODE_IS_SET_ONCE`).
        let has_lost_modes = self.platform == Platform::Device
            && current.has_had_window()
            && self.natives_in_use.lock().is_empty();
        if !current.is_inherited() && !has_lost_modes {
            return Ok(current.clone());
        }
        let backend = discover(system, Some(&self.host)).map_err(|why| no_windows(&why))?;
        Ok(kept.insert(backend).clone())
    }

    /// Probes whether the host and Vulkan really share images. After one success the probe is not repeated.
    pub fn check_shared_path(&self, backend: &Backend, sync: SharedSync) -> Result<()> {
        if !self.shared_path_works.load(Ordering::Relaxed) {
            external_memory::probe(&self.host, backend, sync)?;
            self.shared_path_works.store(true, Ordering::Relaxed);
        }
        Ok(())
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
    host: Option<&HostDisplay>,
) -> std::result::Result<Arc<Backend>, NoPresentation> {
    let system = system.ok_or(NoPresentation::Offscreen)?;
    let none = HostCapabilities::default();
    let capabilities = host.map_or(&none, |host| &host.capabilities);
    let backend = vk_backend::discover(system, settings(), capabilities, || identity(host?));
    system.end_discovery();
    backend
}

/// The host's UUIDs, if it reports them.
pub fn identity(host: &HostDisplay) -> Option<DeviceIdentity> {
    host.details().ok()?.identity
}

/// Probes what the host can share with Vulkan. The probe needs a GL context.
pub fn probe_external_objects(host: &HostDisplay) -> ProbeResults<'static> {
    let imports_semaphores = host.details().is_ok_and(|details| details.imports_semaphores);
    ProbeResults { identity: identity(host), imports_semaphores, ..ProbeResults::default() }
}

/// Whether the host has protected textures. The host is probed only where the result can matter.
pub fn protects_textures(host: &HostDisplay, vulkan: Option<&VulkanCapabilities>) -> bool {
    DisplayCapabilities::needs_protected_textures(vulkan, &host.capabilities)
        && host.protects_textures().unwrap_or(false)
}

/// The name of the host's renderer, or why it has none.
pub fn renderer(host: &HostDisplay) -> String {
    match host.details() {
        Ok(details) => details.renderer.clone(),
        Err(error) => format!("unknown ({})", error.cause),
    }
}
