//! An initialised offscreen display of the host.

use crate::driver::connection::Connection;
use crate::driver::host::Host;
use crate::objects::copiers::Copiers;
use config_gen::HostCapabilities;
use khronos::{ConfigHandle, DeviceHandle, DisplayHandle};
use std::sync::Arc;

pub struct HostDisplay {
    pub connection: Arc<Connection>,
    /// The host's handle for each of `capabilities.configs`.
    pub(crate) configs: Vec<ConfigHandle>,
    pub capabilities: HostCapabilities,
    /// How many of the configs are the host's own. The rest are half-float stand-ins.
    pub(crate) native_configs: usize,
    /// The host has no sRGB pbuffers, and images can stand in for what it lacks.
    pub uses_stand_ins: bool,
    pub(crate) copiers: Copiers,
}

impl HostDisplay {
    pub fn host(&self) -> &'static Host {
        self.connection.host
    }

    /// The host's `EGLDisplay`, for extension functions that are passed through.
    pub fn raw(&self) -> DisplayHandle {
        self.connection.raw
    }

    pub fn device(&self) -> Option<DeviceHandle> {
        self.connection.device()
    }
}
