//! The `wl_surface` behind a probe surface. It has no role, so no compositor shows it. It is destroyed before
//! `eglInitialize` returns.

use super::globals::Compositor;
use std::ffi::c_void;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, Proxy};

pub(super) struct HiddenSurface {
    surface: WlSurface,
    connection: Connection,
}

impl HiddenSurface {
    pub fn new(compositor: &Compositor) -> Self {
        Self {
            surface: compositor.global.create_surface(&compositor.queue, ()),
            connection: compositor.connection.clone(),
        }
    }

    pub fn raw(&self) -> *mut c_void {
        self.surface.id().as_ptr().cast()
    }
}

impl Drop for HiddenSurface {
    fn drop(&mut self) {
        self.surface.destroy();
        _ = self.connection.flush();
    }
}
