//! Wayland windows. Each is a desynchronised subsurface of one plain top-level window, so that a test knows where on
//! the screen the window's pixels are.

use crate::artefacts::{library_folder, weston};
use crate::{Handle, Picture};
use std::io::Write;
use std::os::fd::AsFd;
use std::process::Command;
use std::sync::{Arc, Mutex};
use wayland_client::globals::{GlobalList, GlobalListContents, registry_queue_init};
use wayland_client::protocol::wl_buffer::WlBuffer;
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_registry::WlRegistry;
use wayland_client::protocol::wl_shm;
use wayland_client::protocol::wl_shm_pool::WlShmPool;
use wayland_client::protocol::wl_subcompositor::WlSubcompositor;
use wayland_client::protocol::wl_subsurface::WlSubsurface;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, Dispatch, EventQueue, Proxy, QueueHandle, delegate_noop};
use wayland_protocols::wp::color_management::v1::client::wp_color_management_surface_v1::WpColorManagementSurfaceV1;
use wayland_protocols::wp::color_management::v1::client::wp_color_manager_v1::WpColorManagerV1;
use wayland_protocols::wp::tearing_control::v1::client::wp_tearing_control_manager_v1::WpTearingControlManagerV1;
use wayland_protocols::wp::tearing_control::v1::client::wp_tearing_control_v1::WpTearingControlV1;
use wayland_protocols::xdg::shell::client::xdg_wm_base::XdgWmBase;
use wayland_protocols::xdg::shell::client::{xdg_surface, xdg_toplevel};

/// The colour behind every window.
pub const BACKGROUND: [u8; 4] = [40, 80, 120, 255];

/// The compositor's whole output.
pub fn screenshot() -> Picture {
    let folder = tempfile::tempdir().unwrap();
    let usr = weston();
    let output = Command::new(usr.join("bin/weston-screenshooter"))
        .env("LD_LIBRARY_PATH", library_folder(&usr))
        .env("XDG_PICTURES_DIR", folder.path())
        .env_remove("WAYLAND_DEBUG")
        .output()
        .unwrap();
    let file = folder.path().read_dir().unwrap().next();
    let file = file.unwrap_or_else(|| panic!("no screenshot: {}", String::from_utf8_lossy(&output.stderr)));
    Picture::load(&file.unwrap().path())
}

pub fn is_nested() -> bool {
    std::env::var_os(crate::server::OUTER_VARIABLE).is_some()
}

/// Resizes a nested Weston's output, and with it every top-level window.
pub fn resize_screen(width: i32, height: i32) {
    let display = std::env::var(crate::server::OUTER_VARIABLE).expect("Weston is not nested");
    crate::x11::resize_top_level(Some(&display), width, height);
}

/// The state that the app's event handlers have collected.
#[derive(Default)]
pub struct Events {
    screen: (i32, i32),
}

/// The app's connection. It stays open until [`Wayland::disconnect`].
#[derive(Clone)]
pub struct Wayland {
    pub connection: Connection,
    queue: Arc<Mutex<(EventQueue<Events>, Events)>>,
    handle: QueueHandle<Events>,
    globals: Arc<GlobalList>,
    compositor: WlCompositor,
    subcompositor: WlSubcompositor,
    shell: XdgWmBase,
    backdrop: WlSurface,
}

crate::functions! { |name| crate::abi::symbol("libwayland-client.so.0", name);
    fn wl_display_disconnect(display: Handle);
}

impl Wayland {
    pub fn connect() -> Self {
        let connection = Connection::connect_to_env().unwrap();
        std::mem::forget(connection.clone());
        let (globals, queue) = registry_queue_init(&connection).unwrap();
        let handle = queue.handle();
        let compositor: WlCompositor = globals.bind(&handle, 4..=5, ()).unwrap();
        let wayland = Self {
            connection,
            queue: Arc::new(Mutex::new((queue, Events::default()))),
            backdrop: compositor.create_surface(&handle, ()),
            compositor,
            subcompositor: globals.bind(&handle, 1..=1, ()).unwrap(),
            shell: globals.bind(&handle, 1..=1, ()).unwrap(),
            handle,
            globals: Arc::new(globals),
        };
        wayland.make_toplevel(&wayland.backdrop);
        wayland.paint_backdrop(&wayland.bind());
        wayland
    }

    /// Binds version 1 of a global.
    pub fn bind<Global: Proxy + 'static>(&self) -> Global
    where
        Events: Dispatch<Global, ()>,
    {
        self.globals.bind(&self.handle, 1..=1, ()).unwrap()
    }

    pub fn handle(&self) -> &QueueHandle<Events> {
        &self.handle
    }

    fn paint_backdrop(&self, shm: &wl_shm::WlShm) {
        let (width, height) = self.queue.lock().unwrap().1.screen;
        let [red, green, blue, alpha] = BACKGROUND;
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&[blue, green, red, alpha].repeat((width * height) as usize)).unwrap();
        let pool = shm.create_pool(file.as_fd(), width * height * 4, &self.handle, ());
        let buffer =
            pool.create_buffer(0, width, height, width * 4, wl_shm::Format::Xrgb8888, &self.handle, ());
        self.backdrop.attach(Some(&buffer), 0, 0);
        self.backdrop.damage(0, 0, width, height);
        self.backdrop.commit();
        self.roundtrip();
    }

    /// The `wl_display *`.
    pub fn native(&self) -> Handle {
        Handle::of(self.connection.backend().display_ptr())
    }

    /// Windows of this connection must not be used afterwards.
    pub fn disconnect(&self) {
        wl_display_disconnect(self.native());
    }

    /// Makes a round trip, and fails the test if there has been a protocol error.
    #[track_caller]
    pub fn roundtrip(&self) {
        let (queue, events) = &mut *self.queue.lock().unwrap();
        queue.roundtrip(events).unwrap();
    }

    /// A surface with no role.
    pub fn create_surface(&self) -> WlSurface {
        self.compositor.create_surface(&self.handle, ())
    }

    pub fn make_subsurface(&self, surface: &WlSurface, x: i32, y: i32) -> WlSubsurface {
        let subsurface = self.subcompositor.get_subsurface(surface, &self.backdrop, &self.handle, ());
        subsurface.set_position(x, y);
        subsurface.set_desync();
        self.commit_parent();
        subsurface
    }

    /// Commits the top-level window, which is the parent of all the subsurfaces.
    pub fn commit_parent(&self) {
        self.backdrop.commit();
        self.roundtrip();
    }

    /// Makes the surface a top-level window. Once it has a buffer, it is centred on the screen and hides all other
    /// windows.
    pub fn make_toplevel(&self, surface: &WlSurface) -> xdg_toplevel::XdgToplevel {
        let toplevel = self.shell.get_xdg_surface(surface, &self.handle, ()).get_toplevel(&self.handle, ());
        surface.commit();
        self.roundtrip();
        self.roundtrip();
        toplevel
    }
}

impl Dispatch<xdg_surface::XdgSurface, ()> for Events {
    fn event(
        _: &mut Self,
        surface: &xdg_surface::XdgSurface,
        event: xdg_surface::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let xdg_surface::Event::Configure { serial } = event {
            surface.ack_configure(serial);
        }
    }
}

impl Dispatch<xdg_toplevel::XdgToplevel, ()> for Events {
    fn event(
        events: &mut Self,
        _: &xdg_toplevel::XdgToplevel,
        event: xdg_toplevel::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let xdg_toplevel::Event::Configure { width, height, .. } = event {
            events.screen = (width, height);
        }
    }
}

impl Dispatch<WlRegistry, GlobalListContents> for Events {
    fn event(
        _: &mut Self,
        _: &WlRegistry,
        _: <WlRegistry as Proxy>::Event,
        _: &GlobalListContents,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
    }
}

delegate_noop!(Events: WlCompositor);
delegate_noop!(Events: WlSubcompositor);
delegate_noop!(Events: WlSubsurface);
delegate_noop!(Events: WlShmPool);
delegate_noop!(Events: ignore wl_shm::WlShm);
delegate_noop!(Events: ignore WlBuffer);
delegate_noop!(Events: ignore WlSurface);
delegate_noop!(Events: ignore XdgWmBase);
delegate_noop!(Events: ignore WpColorManagerV1);
delegate_noop!(Events: WpColorManagementSurfaceV1);
delegate_noop!(Events: WpTearingControlManagerV1);
delegate_noop!(Events: WpTearingControlV1);
