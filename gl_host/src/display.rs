//! An initialised offscreen display of the host.

use crate::copier::Copier;
use crate::functions::owned;
use crate::probe::{self, Probed};
use crate::{Error, Handle, Host, Result};
use config_gen::{Attributes, HostCapabilities, egl};
use parking_lot::Mutex;
use std::ptr::null_mut;
use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock};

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

    /// The surfaceless platform follows the user's choice of GPU (`DRI_PRIME`), so it comes first.
    fn open_default(host: &'static Host) -> Result<Self> {
        static CHOSEN_DEVICE: OnceLock<Handle> = OnceLock::new();
        let on_device = |device| Self::open(host, egl::PLATFORM_DEVICE_EXT, device);
        if let Some(&device) = CHOSEN_DEVICE.get() {
            return on_device(device);
        }
        if host.has_client_extension("EGL_MESA_platform_surfaceless")
            && let Ok(surfaceless) = Self::open(host, egl::PLATFORM_SURFACELESS_MESA, 0)
        {
            let better = surfaceless.device().filter(|_| surfaceless.cannot_multisample());
            let better =
                better.and_then(|device| on_device(device).ok().inspect(|_| _ = CHOSEN_DEVICE.set(device)));
            return Ok(better.unwrap_or(surfaceless));
        }
        let first_device = host.devices().iter().find_map(|&device| on_device(device).ok());
        first_device.map_or_else(|| Self::open(host, egl::NONE, 0), Ok)
    }

    /// Multisampled pbuffers of Mesa 25's llvmpipe are blank on the surfaceless platform, and work on the
    /// device platform. It takes a context to see that, so we go by an extension that is as new as the fault.
    fn cannot_multisample(&self) -> bool {
        // SAFETY: the display is initialised, and the host returns null or a C string.
        let driver = unsafe { owned(self.host.egl.eglGetDisplayDriverName(self.raw)) };
        driver == "swrast"
            && self.string(egl::EXTENSIONS).split(' ').any(|name| name == "EGL_EXT_config_select_group")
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
    /// How many of the configs are the host's own. The rest are half-float stand-ins.
    pub(crate) native_configs: usize,
    /// The host has no sRGB pbuffers, and images can stand in for what it lacks.
    pub(crate) uses_stand_ins: bool,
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
        let mut display = Self {
            connection,
            native_configs: configs.len(),
            configs,
            capabilities,
            uses_stand_ins: false,
            idle_copiers: Mutex::default(),
        };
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
        self.uses_stand_ins =
            !probed.srgb_pbuffers && own.sees_gl_calls && own.has("EGL_KHR_gl_texture_2D_image");
        self.connection.host.uses_stand_ins.fetch_or(self.uses_stand_ins, Ordering::Relaxed);
        own.renders_srgb = probed.srgb_pbuffers || self.uses_stand_ins;
        own.renderer = probed.renderer;
        own.identity = probed.identity;
        if self.uses_stand_ins && !own.configs.iter().any(|config| config.channels().float) {
            self.add_half_float_configs();
        }
    }

    /// Mesa's device platform has no float configs, though the driver renders them. Each plain RGBA8 config
    /// gets a twin whose colours are in a stand-in.
    fn add_half_float_configs(&mut self) {
        for index in 0..self.native_configs {
            let mut twin = self.capabilities.configs[index].clone();
            if twin.channels().is_8_bit() && twin[egl::ALPHA_SIZE] > 0 && twin[egl::SAMPLES] == 0 {
                for name in
                    [egl::BUFFER_SIZE, egl::RED_SIZE, egl::GREEN_SIZE, egl::BLUE_SIZE, egl::ALPHA_SIZE]
                {
                    twin[name] *= 2;
                }
                twin[egl::COLOR_COMPONENT_TYPE_EXT] = egl::COLOR_COMPONENT_TYPE_FLOAT_EXT;
                twin[egl::RENDERABLE_TYPE] &= !egl::OPENGL_ES_BIT;
                twin[egl::CONFORMANT] &= !egl::OPENGL_ES_BIT;
                self.capabilities.configs.push(twin);
                self.configs.push(self.configs[index]);
            }
        }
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
