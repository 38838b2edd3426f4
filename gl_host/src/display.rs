//! An initialised offscreen display of the host.

use crate::connection::Connection;
use crate::copier::Copier;
use crate::probe::{self, Probed};
use crate::{Error, Handle, Host, Result};
use config_gen::HostCapabilities;
use khronos::egl;
use parking_lot::Mutex;
use std::sync::Arc;

pub struct HostDisplay {
    pub(crate) connection: Arc<Connection>,
    /// The host's handle for each of `capabilities.configs`.
    pub(crate) configs: Vec<Handle>,
    pub capabilities: HostCapabilities,
    /// How many of the configs are the host's own. The rest are half-float stand-ins.
    pub(crate) native_configs: usize,
    /// The host has no sRGB pbuffers, and images can stand in for what it lacks.
    pub uses_stand_ins: bool,
    /// Copiers that no thread is using.
    pub(crate) idle_copiers: Mutex<Vec<Copier>>,
}

impl HostDisplay {
    pub(crate) fn new(connection: Connection) -> Result<Arc<Self>> {
        let host = connection.host;
        let device = connection.device();
        let (configs, attributes): (Vec<_>, Vec<_>) = connection.pbuffer_configs()?.into_iter().unzip();
        if configs.is_empty() {
            return Err(Error::new(egl::NOT_INITIALIZED, "the host has no config with pbuffers"));
        }
        let capabilities = HostCapabilities {
            library: host.library.clone(),
            vendor: connection.string(egl::VENDOR),
            configs: attributes,
            extensions: connection.string(egl::EXTENSIONS).split_whitespace().map(String::from).collect(),
            sees_gl_calls: host.vendor.is_some(),
            gpu: device.and_then(|device| host.gpu(device)),
            is_software: device.is_some_and(|device| host.is_software(device)),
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
