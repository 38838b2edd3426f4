//! The host's sync objects.

use crate::base::error::Result;
use crate::driver::connection::Connection;
use khronos::{SyncHandle, egl};
use std::sync::Arc;

pub struct Sync {
    connection: Arc<Connection>,
    raw: SyncHandle,
}

impl Sync {
    /// A fence after the commands of the current context.
    pub fn fence(connection: &Arc<Connection>) -> Result<Self> {
        // SAFETY: a fence takes no attribute.
        unsafe { Self::new(connection, egl::SYNC_FENCE, None) }
    }

    /// Like `fence`, but the fence can be exported as a sync file once the context has been flushed.
    pub(crate) fn native_fence(connection: &Arc<Connection>) -> Result<Self> {
        // SAFETY: no descriptor is given.
        unsafe { Self::new(connection, egl::SYNC_NATIVE_FENCE_ANDROID, None) }
    }

    /// # Safety
    /// The attribute's value must be what the host expects for it: a file descriptor or an OpenCL event.
    pub unsafe fn new(
        connection: &Arc<Connection>,
        kind: i32,
        attribute: Option<(i32, isize)>,
    ) -> Result<Self> {
        let host = connection.host;
        let (name, value) = attribute.unwrap_or((egl::NONE, 0));
        // SAFETY: both lists are terminated. Only an OpenCL event needs the pointer-sized list of the newer call.
        let raw = unsafe {
            match kind {
                egl::SYNC_CL_EVENT => host.egl.eglCreateSync(
                    connection.raw,
                    kind,
                    [name as isize, value, egl::NONE as isize].as_ptr(),
                ),
                _ => {
                    host.egl.eglCreateSyncKHR(connection.raw, kind, [name, value as i32, egl::NONE].as_ptr())
                }
            }
        };
        Ok(Self { raw: host.checked("eglCreateSync", raw)?, connection: connection.clone() })
    }

    pub fn client_wait(&self, flags: i32, timeout: u64) -> Result<i32> {
        let Connection { host, raw: display, .. } = *self.connection;
        // SAFETY: the sync is live.
        host.checked("eglClientWaitSync", unsafe {
            host.egl.eglClientWaitSyncKHR(display, self.raw, flags, timeout)
        })
    }

    /// Makes the current context wait.
    pub fn server_wait(&self) -> Result<()> {
        let Connection { host, raw: display, .. } = *self.connection;
        // SAFETY: the sync is live.
        host.checked("eglWaitSync", unsafe { host.egl.eglWaitSyncKHR(display, self.raw, 0) })?;
        Ok(())
    }

    pub fn query(&self, name: i32) -> Result<i32> {
        let Connection { host, raw: display, .. } = *self.connection;
        let mut value = 0;
        // SAFETY: the sync is live, and there is room for the answer.
        host.check("eglGetSyncAttrib", unsafe {
            host.egl.eglGetSyncAttribKHR(display, self.raw, name, &mut value)
        })?;
        Ok(value)
    }

    pub fn duplicate_fd(&self) -> Result<i32> {
        let Connection { host, raw: display, .. } = *self.connection;
        // SAFETY: the sync is live.
        match unsafe { host.egl.eglDupNativeFenceFDANDROID(display, self.raw) } {
            egl::NO_NATIVE_FENCE_FD_ANDROID => Err(host.error("eglDupNativeFenceFDANDROID")),
            fd => Ok(fd),
        }
    }
}

impl Drop for Sync {
    fn drop(&mut self) {
        // SAFETY: the sync is ours to destroy, and its display is still initialised.
        unsafe { self.connection.host.egl.eglDestroySyncKHR(self.connection.raw, self.raw) };
    }
}
