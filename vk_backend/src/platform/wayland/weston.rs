//! The workaround for `Quirk::NEW_COLOURS_STOP_PAINTING`. When a window's image description changes, as it does with
//! new HDR metadata, Weston 16 stops painting the window until it next rebuilds its list of views. Adding a subsurface
//! forces that rebuild, and a subsurface with no buffer is invisible.

use super::events::Events;
use super::globals::Globals;
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_subcompositor::WlSubcompositor;
use wayland_client::protocol::wl_subsurface::WlSubsurface;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, QueueHandle};

pub(super) struct ViewRebuilder {
    /// The last subsurface, and its surface. They are kept, since the parent's commit that applies them may be delayed.
    child: Option<(WlSubsurface, WlSurface)>,
    subcompositor: WlSubcompositor,
    compositor: WlCompositor,
}

impl ViewRebuilder {
    pub fn new(
        server_globals: &Globals,
        connection: &Connection,
        queue: &QueueHandle<Events>,
    ) -> Option<Self> {
        let subcompositor = server_globals.bind(connection, queue)?;
        Some(Self { child: None, subcompositor, compositor: server_globals.bind(connection, queue)? })
    }

    /// Adds a new, empty subsurface, which makes Weston rebuild its views at the parent's next commit.
    pub fn rebuild(&mut self, parent: &WlSurface, queue: &QueueHandle<Events>) {
        self.destroy_child();
        let surface = self.compositor.create_surface(queue, ());
        self.child = Some((self.subcompositor.get_subsurface(&surface, parent, queue, ()), surface));
    }

    fn destroy_child(&mut self) {
        if let Some((subsurface, surface)) = self.child.take() {
            subsurface.destroy();
            surface.destroy();
        }
    }
}

impl Drop for ViewRebuilder {
    fn drop(&mut self) {
        self.destroy_child();
        self.subcompositor.destroy();
    }
}
