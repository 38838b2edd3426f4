//! A pbuffer of the host.

use crate::base::error::Result;
use crate::driver::connection::Connection;
use config_gen::Size;
use khronos::{ConfigHandle, SurfaceHandle, egl};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

static NEXT_SERIAL: AtomicUsize = AtomicUsize::new(1);

pub(crate) struct Pbuffer {
    connection: Arc<Connection>,
    pub raw: SurfaceHandle,
    /// A non-zero number that identifies the pbuffer. Unlike the handle, it is never reused.
    pub serial: usize,
}

impl Pbuffer {
    /// `config` is the host's, and `extra` are attributes with no terminator.
    pub fn new(
        connection: &Arc<Connection>,
        config: ConfigHandle,
        size: Size,
        extra: &[i32],
    ) -> Result<Self> {
        let size = size.at_least_one_pixel();
        let list =
            [&[egl::WIDTH, size.width as i32, egl::HEIGHT, size.height as i32], extra, &[egl::NONE]].concat();
        let host = connection.host;
        // SAFETY: the handles are the host's own, and the list is terminated.
        let raw = unsafe { host.egl.eglCreatePbufferSurface(connection.raw, config, list.as_ptr()) };
        Ok(Self {
            raw: host.checked("eglCreatePbufferSurface", raw)?,
            connection: connection.clone(),
            serial: NEXT_SERIAL.fetch_add(1, Ordering::Relaxed),
        })
    }
}

impl Drop for Pbuffer {
    fn drop(&mut self) {
        // SAFETY: the pbuffer is ours to destroy. If it is current, the host waits until it is not.
        unsafe { self.connection.host.egl.eglDestroySurface(self.connection.raw, self.raw) };
    }
}
