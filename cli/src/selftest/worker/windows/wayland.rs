//! Wayland windows. No protocol lets a client read one back, so the swapchain's images are checked.

use super::dump::Dump;
use super::interface::{CheckResult, Purpose, Server, TITLE, Window};
use crate::selftest::worker::display::{Display, Library, Unavailable};
use crate::selftest::worker::picture::Picture;
use crate::selftest::worker::surface::{NativeWindow, Surface};
use anyhow::{Context, Result, ensure};
use config_gen::Size;
use khronos::egl;
use wayland_client::globals::{GlobalList, GlobalListContents, registry_queue_init};
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_registry::{self, WlRegistry};
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, Dispatch, EventQueue, Proxy, QueueHandle, delegate_noop};
use wayland_egl::WlEglSurface;
use wayland_protocols::xdg::shell::client::xdg_surface::{self, XdgSurface};
use wayland_protocols::xdg::shell::client::xdg_toplevel::{self, State, XdgToplevel};
use wayland_protocols::xdg::shell::client::xdg_wm_base::{self, XdgWmBase};

/// The window's state, from the compositor's configure events.
#[derive(Default)]
struct ConfigureState {
    is_configured: bool,
    /// The size of a window that is maximised, tiled or fills the screen.
    size: Option<Size>,
    /// A maximised window must have exactly `size`. Any other window may be smaller.
    is_maximised: bool,
}

pub struct Wayland {
    connection: Connection,
    globals: GlobalList,
    queue: EventQueue<ConfigureState>,
    compositor: WlCompositor,
    shell: XdgWmBase,
    purpose: Purpose,
    dump: Dump,
}

impl Wayland {
    pub fn connect(purpose: Purpose, dump: Dump) -> Result<Self> {
        let connection = Connection::connect_to_env()
            .map_err(|error| Unavailable(format!("no Wayland compositor: {error}")))?;
        ensure!(wayland_egl::is_available(), Unavailable("libwayland-egl is not installed".into()));
        let (globals, queue) = registry_queue_init(&connection)?;
        let compositor = globals.bind(&queue.handle(), 1..=4, ())?;
        let shell = globals.bind(&queue.handle(), 1..=1, ()).context("the compositor lacks xdg_wm_base")?;
        Ok(Self { connection, globals, queue, compositor, shell, purpose, dump })
    }
}

impl Server for Wayland {
    fn name(&self) -> Option<String> {
        let telling = [
            "zwp_linux_dmabuf_v1",
            "wp_linux_drm_syncobj_manager_v1",
            "wp_fifo_manager_v1",
            "wp_color_manager_v1",
            "wl_shm",
        ];
        let listed = self
            .globals
            .contents()
            .clone_list()
            .into_iter()
            .filter(|global| telling.contains(&&*global.interface));
        let names: Vec<_> = listed.map(|global| format!("{} {}", global.interface, global.version)).collect();
        Some(format!("with {}", names.join(", ")))
    }

    fn open_display(&self) -> Result<Display> {
        // SAFETY: the worker keeps the connection until it has ended the display.
        unsafe {
            Display::open(
                Library::load()?,
                egl::PLATFORM_WAYLAND_KHR,
                self.connection.backend().display_ptr().cast(),
            )
        }
    }

    fn window(&mut self, _: u32, size: Size) -> Result<Box<dyn Window + '_>> {
        self.dump.clear()?;
        let handle = self.queue.handle();
        let surface = self.compositor.create_surface(&handle, ());
        let role = self.shell.get_xdg_surface(&surface, &handle, ());
        let toplevel = role.get_toplevel(&handle, ());
        toplevel.set_title(TITLE.into());
        surface.commit();
        let mut configure_state = ConfigureState::default();
        while !configure_state.is_configured {
            self.queue.blocking_dispatch(&mut configure_state)?;
        }
        let wanted = configure_state.size.filter(|_| self.purpose == Purpose::Checking).unwrap_or(size);
        // The geometry takes the size that the compositor demands. The buffer may be larger, and so keeps the size that
        // is to be timed.
        if let (Purpose::Timing, Some(given)) = (self.purpose, configure_state.size) {
            role.set_window_geometry(0, 0, given.width as i32, given.height as i32);
        }
        let native = Some(WlEglSurface::new(surface.id(), wanted.width as i32, wanted.height as i32)?);
        Ok(Box::new(WaylandWindow { server: self, configure_state, wanted, native, toplevel, role, surface }))
    }
}

struct WaylandWindow<'a> {
    server: &'a mut Wayland,
    configure_state: ConfigureState,
    wanted: Size,
    /// The `wl_egl_window`, which must be destroyed before the `wl_surface`.
    native: Option<WlEglSurface>,
    toplevel: XdgToplevel,
    role: XdgSurface,
    surface: WlSurface,
}

impl Window for WaylandWindow<'_> {
    fn native(&self) -> NativeWindow {
        let handle = self.native.as_ref().map_or(std::ptr::null(), WlEglSurface::ptr);
        NativeWindow { handle: handle.cast_mut(), attributes: Vec::new() }
    }

    fn size(&mut self, _: &dyn Surface) -> Result<Size> {
        self.server.queue.dispatch_pending(&mut self.configure_state)?;
        let size = match self.configure_state.size.filter(|_| self.server.purpose == Purpose::Checking) {
            Some(given) if self.configure_state.is_maximised => given,
            Some(given) => self.wanted.overlap(given),
            None => self.wanted,
        };
        if let Some(native) = &self.native {
            native.resize(size.width as i32, size.height as i32, 0, 0);
        }
        Ok(size)
    }

    fn ask_for_size(&mut self, _: &dyn Surface, size: Size) -> Result<()> {
        self.wanted = size;
        Ok(())
    }

    fn check(&mut self, surface: &dyn Surface, drawn: &[Picture]) -> Result<CheckResult> {
        let seen = self.server.dump.check(surface, drawn)?;
        self.server
            .queue
            .roundtrip(&mut self.configure_state)
            .context("the compositor has refused a frame")?;
        Ok(seen)
    }
}

impl Drop for WaylandWindow<'_> {
    fn drop(&mut self) {
        self.native = None;
        self.toplevel.destroy();
        self.role.destroy();
        self.surface.destroy();
    }
}

impl Dispatch<XdgWmBase, ()> for ConfigureState {
    fn event(
        _: &mut Self,
        shell: &XdgWmBase,
        event: xdg_wm_base::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let xdg_wm_base::Event::Ping { serial } = event {
            shell.pong(serial);
        }
    }
}

impl Dispatch<XdgSurface, ()> for ConfigureState {
    fn event(
        configure_state: &mut Self,
        role: &XdgSurface,
        event: xdg_surface::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let xdg_surface::Event::Configure { serial } = event {
            role.ack_configure(serial);
            configure_state.is_configured = true;
        }
    }
}

impl Dispatch<XdgToplevel, ()> for ConfigureState {
    fn event(
        configure_state: &mut Self,
        _: &XdgToplevel,
        event: xdg_toplevel::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let xdg_toplevel::Event::Configure { width, height, states } = event {
            let has = |state: State| states.as_chunks().0.contains(&(state as u32).to_ne_bytes());
            // Version 1 of `xdg_wm_base` has no tiled states, so compositors report a tiled window as maximised.
            configure_state.is_maximised = has(State::Maximized);
            let size = Size::new(width as u32, height as u32);
            configure_state.size = (!size.is_empty()
                && (configure_state.is_maximised || has(State::Fullscreen)))
            .then_some(size);
        }
    }
}

impl Dispatch<WlRegistry, GlobalListContents> for ConfigureState {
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

delegate_noop!(ConfigureState: WlCompositor);
delegate_noop!(ConfigureState: ignore WlSurface);
