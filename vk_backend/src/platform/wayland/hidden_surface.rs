//! The `wl_surface` under a probe. It has no role, so no compositor shows it, and it goes before `eglInitialize`
//! returns.

use super::display::Display;
use std::ffi::c_void;
use wayland_client::globals::{GlobalListContents, registry_queue_init};
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_registry::{self, WlRegistry};
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, Dispatch, Proxy, QueueHandle, delegate_noop};

pub(super) struct HiddenSurface {
    surface: WlSurface,
    connection: Connection,
}

impl HiddenSurface {
    pub fn new(display: &Display) -> Option<Self> {
        let connection = display.connection()?;
        let (globals, queue) = registry_queue_init::<NoEvents>(&connection).ok()?;
        let compositor: WlCompositor = globals.bind(&queue.handle(), 1..=1, ()).ok()?;
        Some(Self { surface: compositor.create_surface(&queue.handle(), ()), connection })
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

struct NoEvents;

impl Dispatch<WlRegistry, GlobalListContents> for NoEvents {
    fn event(
        _: &mut Self,
        _: &WlRegistry,
        _: wl_registry::Event,
        _: &GlobalListContents,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
    }
}

delegate_noop!(NoEvents: WlCompositor);
delegate_noop!(NoEvents: ignore WlSurface);
