//! Asks a compositor which globals it has and, through its dma-buf feedback, which GPU it runs on.

use super::display::Display;
use config_gen::{Drivers, Gpu, ServerGpu};
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_registry::{self, WlRegistry};
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, Dispatch, Proxy, QueueHandle, delegate_noop};
use wayland_protocols::wp::linux_dmabuf::zv1::client::zwp_linux_dmabuf_feedback_v1::{
    self as feedback, ZwpLinuxDmabufFeedbackV1,
};
use wayland_protocols::wp::linux_dmabuf::zv1::client::zwp_linux_dmabuf_v1::ZwpLinuxDmabufV1;

const FIRST_VERSION_WITH_FEEDBACK: u32 = 4;

/// A compositor's registry globals and main device. Empty if the connection is broken, which the next use of the
/// connection reports.
#[derive(Default)]
pub(super) struct Globals {
    globals: Vec<Global>,
    main_device: Option<rustix::fs::Dev>,
}

struct Global {
    interface: String,
    name: u32,
    version: u32,
}

/// The `wl_compositor`, bound through the registry that listed the globals, so that a probe needs no registry of its
/// own. It must not outlive the app's call.
pub(super) struct Compositor {
    pub global: WlCompositor,
    pub queue: QueueHandle<Globals>,
    pub connection: Connection,
}

impl Globals {
    pub fn of(display: &Display) -> (Self, Option<Compositor>) {
        ask(display).unwrap_or_default()
    }

    fn find(&self, interface: &str) -> Option<&Global> {
        self.globals.iter().find(|global| global.interface == interface)
    }

    /// The numeric name of a global, which is the same in every registry.
    pub fn name_of(&self, interface: &str) -> Option<u32> {
        self.find(interface).map(|global| global.name)
    }

    /// Binds version 1 of a global. Returns `None` if the compositor has no such global.
    pub fn bind<Global: Proxy + 'static, State: Dispatch<Global, ()> + Dispatch<WlRegistry, ()> + 'static>(
        &self,
        connection: &Connection,
        queue: &QueueHandle<State>,
    ) -> Option<Global> {
        let name = self.name_of(Global::interface().name)?;
        Some(connection.display().get_registry(queue, ()).bind(name, 1, queue, ()))
    }

    pub fn drivers(&self) -> Drivers {
        let is_weston = self.globals.iter().any(|global| global.interface.starts_with("weston_"));
        if is_weston { Drivers::WESTON } else { Drivers::empty() }
    }

    pub fn gpu(&self, of_node: fn(u32, u32) -> Gpu) -> ServerGpu {
        let takes_gpu_buffers =
            self.find(ZwpLinuxDmabufV1::interface().name).or(self.find("wl_drm")).is_some();
        match self.main_device {
            Some(number) => ServerGpu::Known(of_node(rustix::fs::major(number), rustix::fs::minor(number))),
            None if takes_gpu_buffers || self.globals.is_empty() => ServerGpu::Unnamed,
            None => ServerGpu::Software,
        }
    }
}

fn ask(display: &Display) -> Option<(Globals, Option<Compositor>)> {
    let connection = display.connection()?;
    let mut queue = connection.new_event_queue();
    let mut server_globals = Globals::default();
    let registry = connection.display().get_registry(&queue.handle(), ());
    queue.roundtrip(&mut server_globals).ok()?;
    if let Some(&Global { name, version: FIRST_VERSION_WITH_FEEDBACK.., .. }) =
        server_globals.find(ZwpLinuxDmabufV1::interface().name)
    {
        let dma_buf: ZwpLinuxDmabufV1 = registry.bind(name, FIRST_VERSION_WITH_FEEDBACK, &queue.handle(), ());
        let feedback = dma_buf.get_default_feedback(&queue.handle(), ());
        let answered = queue.roundtrip(&mut server_globals);
        feedback.destroy();
        dma_buf.destroy();
        answered.ok()?;
    }
    let compositor = server_globals.name_of(WlCompositor::interface().name).map(|name| Compositor {
        global: registry.bind(name, 1, &queue.handle(), ()),
        queue: queue.handle(),
        connection,
    });
    Some((server_globals, compositor))
}

impl Dispatch<WlRegistry, ()> for Globals {
    fn event(
        server_globals: &mut Self,
        _: &WlRegistry,
        event: wl_registry::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let wl_registry::Event::Global { name, interface, version } = event {
            server_globals.globals.push(Global { interface, name, version });
        }
    }
}

impl Dispatch<ZwpLinuxDmabufFeedbackV1, ()> for Globals {
    fn event(
        server_globals: &mut Self,
        _: &ZwpLinuxDmabufFeedbackV1,
        event: feedback::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let feedback::Event::MainDevice { device } = event {
            server_globals.main_device = device.try_into().ok().map(rustix::fs::Dev::from_ne_bytes);
        }
    }
}

delegate_noop!(Globals: ignore ZwpLinuxDmabufV1);
delegate_noop!(Globals: WlCompositor);
delegate_noop!(Globals: ignore WlSurface);
