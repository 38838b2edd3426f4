//! An initialised offscreen display of the host.

use crate::copier::Copier;
use crate::functions::owned;
use crate::probe::{self, Probed};
use crate::{Error, Handle, Host, Result};
use config_gen::{Attributes, HostCapabilities, egl};
use parking_lot::Mutex;
use std::ptr::null_mut;
use std::sync::Arc;
use std::sync::atomic::Ordering;

/// How many of our displays use each display of the host, which does not count them itself.
static USERS: Mutex<Vec<(Handle, usize)>> = Mutex::new(Vec::new());

/// One use of a display of the host. Every host object keeps its connection alive.
pub(crate) struct Connection {
    pub host: &'static Host,
    pub raw: Handle,
}

impl Connection {
    fn open(host: &'static Host, platform: i32, native: Handle) -> Result<Self> {
        let raw = host.checked("eglGetPlatformDisplay", host.platform_display(platform, native))?;
        // The lock is held across the call, or the last user's eglTerminate could overtake it.
        let mut users = USERS.lock();
        match users.iter_mut().find(|(own, _)| *own == raw) {
            Some((_, count)) => *count += 1,
            None => {
                // SAFETY: the display is the host's, and the version pointers may be null.
                host.checked("eglInitialize", unsafe {
                    host.egl.eglInitialize(raw, null_mut(), null_mut())
                })?;
                users.push((raw, 1));
            }
        }
        Ok(Self { host, raw })
    }

    /// The surfaceless platform follows the user's choice of GPU (`DRI_PRIME`), so it comes first. But
    /// Mesa 25 cannot multisample there in software, and it can on the device platform.
    fn open_default(host: &'static Host) -> Result<Self> {
        let on_device = |device| Self::open(host, egl::PLATFORM_DEVICE_EXT, device);
        let is_software =
            |device| host.device_extensions(device).iter().any(|name| name == "EGL_MESA_device_software");
        if !host.devices().is_empty() && host.devices().iter().all(|&device| is_software(device)) {
            return on_device(host.devices()[0]);
        }
        if host.has_client_extension("EGL_MESA_platform_surfaceless")
            && let Ok(surfaceless) = Self::open(host, egl::PLATFORM_SURFACELESS_MESA, 0)
        {
            let software = surfaceless.device().filter(|&device| is_software(device));
            return Ok(software.and_then(|device| on_device(device).ok()).unwrap_or(surfaceless));
        }
        let first_device = host.devices().iter().find_map(|&device| on_device(device).ok());
        first_device.map_or_else(|| Self::open(host, egl::NONE, 0), Ok)
    }

    fn device(&self) -> Option<Handle> {
        let mut device = 0;
        // SAFETY: the display is initialised, and there is room for the answer.
        unsafe { self.host.egl.eglQueryDisplayAttribEXT(self.raw, egl::DEVICE_EXT, &mut device) };
        self.host.devices().iter().copied().find(|&own| own == device as Handle)
    }

    fn string(&self, name: i32) -> String {
        // SAFETY: the display is initialised, and the host returns null or a C string.
        unsafe { owned(self.host.egl.eglQueryString(self.raw, name)) }
    }

    /// The RGB configs that have pbuffers, which is all that vkegl renders to.
    fn pbuffer_configs(&self) -> Result<Vec<(Handle, Attributes)>> {
        let (host, mut count) = (self.host, 0);
        // SAFETY: the display is initialised, each call is told how much room it has, and the configs
        // are the host's own.
        unsafe {
            host.checked("eglGetConfigs", host.egl.eglGetConfigs(self.raw, null_mut(), 0, &mut count))?;
            let mut handles = vec![0; count.max(0) as usize];
            host.checked(
                "eglGetConfigs",
                host.egl.eglGetConfigs(self.raw, handles.as_mut_ptr(), count, &mut count),
            )?;
            handles.truncate(count.max(0) as usize);
            let described = handles.into_iter().map(|handle| {
                let mut value = 0;
                let query = |name| {
                    (host.egl.eglGetConfigAttrib(self.raw, handle, name, &mut value) != 0).then_some(value)
                };
                (handle, Attributes::from_query(query))
            });
            let usable = |own: &Attributes| {
                own.has(egl::SURFACE_TYPE, egl::PBUFFER_BIT) && own[egl::COLOR_BUFFER_TYPE] == egl::RGB_BUFFER
            };
            Ok(described.filter(|(_, attributes)| usable(attributes)).collect())
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let mut users = USERS.lock();
        users.retain_mut(|(raw, count)| {
            *count -= usize::from(*raw == self.raw);
            if *count == 0 {
                // SAFETY: every object of ours on this display has been destroyed.
                unsafe { self.host.egl.eglTerminate(*raw) };
            }
            *count > 0
        });
    }
}

pub struct HostDisplay {
    pub(crate) connection: Arc<Connection>,
    /// The host's handle for each of `capabilities.configs`.
    pub(crate) configs: Vec<Handle>,
    pub capabilities: HostCapabilities,
    /// The host has no sRGB pbuffers, so OpenGL ES contexts get an emulated one.
    pub(crate) emulates_srgb: bool,
    /// Copiers that no thread is using.
    pub(crate) idle_copiers: Mutex<Vec<Copier>>,
}

impl HostDisplay {
    /// Opens the host on one of its devices, or on its default one.
    pub fn open(host: &'static Host, device: Option<Handle>) -> Result<Arc<Self>> {
        let connection = match device {
            Some(device) => Connection::open(host, egl::PLATFORM_DEVICE_EXT, device)?,
            None => Connection::open_default(host)?,
        };
        let (configs, attributes): (Vec<_>, Vec<_>) = connection.pbuffer_configs()?.into_iter().unzip();
        if configs.is_empty() {
            return Err(Error::new(egl::NOT_INITIALIZED, "the host has no config with pbuffers"));
        }
        let capabilities = HostCapabilities {
            library: host.library.clone(),
            vendor: connection.string(egl::VENDOR),
            configs: attributes,
            extensions: connection.string(egl::EXTENSIONS).split_whitespace().map(String::from).collect(),
            sees_gl_calls: host.is_private,
            ..HostCapabilities::default()
        };
        let connection = Arc::new(connection);
        let mut display =
            Self { connection, configs, capabilities, emulates_srgb: false, idle_copiers: Mutex::default() };
        let probed = probe::run(&display)?;
        display.apply(probed);
        Ok(Arc::new(display))
    }

    fn apply(&mut self, probed: Probed) {
        let own = &mut self.capabilities;
        for config in &mut own.configs {
            config[egl::RENDERABLE_TYPE] &= probed.apis;
            config[egl::CONFORMANT] &= probed.apis;
            // Mesa says 4096 whatever the driver can do, and does not hold anyone to it.
            if own.vendor.starts_with("Mesa") {
                config[egl::MAX_PBUFFER_WIDTH] = probed.max_side;
                config[egl::MAX_PBUFFER_HEIGHT] = probed.max_side;
            }
        }
        self.emulates_srgb =
            !probed.srgb_pbuffers && own.sees_gl_calls && own.has("EGL_KHR_gl_texture_2D_image");
        self.connection.host.emulates_srgb.fetch_or(self.emulates_srgb, Ordering::Relaxed);
        own.renders_srgb = probed.srgb_pbuffers || self.emulates_srgb;
        own.renderer = probed.renderer;
        own.identity = probed.identity;
    }

    pub fn host(&self) -> &'static Host {
        self.connection.host
    }

    /// The host's `EGLDisplay`, for extension functions that are passed through.
    pub fn raw(&self) -> Handle {
        self.connection.raw
    }

    pub fn device(&self) -> Option<Handle> {
        self.connection.device()
    }
}
