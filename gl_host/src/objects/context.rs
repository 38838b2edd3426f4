//! A context of the host.

use crate::base::error::Result;
use crate::driver::binding::{self, Api, Binding};
use crate::driver::connection::Connection;
use khronos::{ConfigHandle, ContextHandle, SurfaceHandle, egl};
use std::sync::Arc;
use std::sync::atomic::Ordering;

pub(crate) struct RawContext {
    pub connection: Arc<Connection>,
    pub raw: ContextHandle,
}

impl RawContext {
    /// `config` is none or the host's, `share` is none or a live context, and `attributes` has no terminator.
    pub fn new(
        connection: &Arc<Connection>,
        api: Api,
        config: ConfigHandle,
        share: ContextHandle,
        attributes: &[i32],
    ) -> Result<Self> {
        let host = connection.host;
        let list = [attributes, &[egl::NONE]].concat();
        binding::bind_api(host, api)?;
        // SAFETY: the handles are the host's own, and the list is terminated.
        let raw = unsafe { host.egl.eglCreateContext(connection.raw, config, share, list.as_ptr()) };
        let raw = host.checked("eglCreateContext", raw)?;
        connection.has_had_context.store(true, Ordering::Release);
        Ok(Self { raw, connection: connection.clone() })
    }

    pub fn binding(&self, draw: SurfaceHandle, read: SurfaceHandle) -> Binding {
        Binding { host: self.connection.host, display: self.connection.raw, draw, read, context: self.raw }
    }
}

impl Drop for RawContext {
    fn drop(&mut self) {
        // SAFETY: the context is ours to destroy, and its display is still initialised.
        unsafe { self.connection.host.egl.eglDestroyContext(self.connection.raw, self.raw) };
    }
}
