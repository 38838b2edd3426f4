//! The host's sync objects.

use crate::connection::Connection;
use crate::{Handle, HostDisplay, Result};
use khronos::egl;
use std::sync::Arc;

pub struct Sync {
    connection: Arc<Connection>,
    raw: Handle,
}

impl Sync {
    /// A fence after the commands of the current context.
    pub fn fence(display: &HostDisplay) -> Result<Self> {
        // SAFETY: a fence takes no attribute.
        unsafe { Self::new(display, egl::SYNC_FENCE, None) }
    }

    /// # Safety
    /// The attribute's value must be what the host takes it for: a file descriptor or an OpenCL event.
    pub unsafe fn new(display: &HostDisplay, kind: i32, attribute: Option<(i32, isize)>) -> Result<Self> {
        let host = display.host();
        let (name, value) = attribute.unwrap_or((egl::NONE, 0));
        // SAFETY: both lists are terminated. Only an OpenCL event needs the wide one, which is newer.
        let raw = unsafe {
            match kind {
                egl::SYNC_CL_EVENT => host.egl.eglCreateSync(
                    display.raw(),
                    kind,
                    [name as isize, value, egl::NONE as isize].as_ptr(),
                ),
                _ => host.egl.eglCreateSyncKHR(display.raw(), kind, [name, value as i32, egl::NONE].as_ptr()),
            }
        };
        Ok(Self { raw: host.checked("eglCreateSync", raw)?, connection: display.connection.clone() })
    }

    pub fn client_wait(&self, flags: i32, timeout: u64) -> Result<i32> {
        let Connection { host, raw, .. } = *self.connection;
        // SAFETY: the sync is live.
        host.checked("eglClientWaitSync", unsafe {
            host.egl.eglClientWaitSyncKHR(raw, self.raw, flags, timeout)
        })
    }

    /// Makes the current context wait.
    pub fn server_wait(&self) -> Result<()> {
        let Connection { host, raw, .. } = *self.connection;
        // SAFETY: the sync is live.
        host.checked("eglWaitSync", unsafe { host.egl.eglWaitSyncKHR(raw, self.raw, 0) }).map(drop)
    }

    pub fn query(&self, name: i32) -> Result<i32> {
        let Connection { host, raw, .. } = &*self.connection;
        let mut value = 0;
        // SAFETY: the sync is live, and there is room for the answer.
        host.checked("eglGetSyncAttrib", unsafe {
            host.egl.eglGetSyncAttribKHR(*raw, self.raw, name, &mut value)
        })?;
        Ok(value)
    }

    pub fn duplicate_fd(&self) -> Result<i32> {
        let Connection { host, raw, .. } = *self.connection;
        // SAFETY: the sync is live.
        match unsafe { host.egl.eglDupNativeFenceFDANDROID(raw, self.raw) } {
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
