//! The few Wayland requests that vkegl makes, always on an event queue of its own.

use crate::platform::library::library;
use std::ffi::{CStr, c_char};
use std::ptr::null;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::time::{Duration, Instant};

library!(Client = "libwayland-client.so.0" {
    fn wl_display_cancel_read(usize);
    fn wl_display_connect(*const c_char) -> usize;
    fn wl_display_create_queue(usize) -> usize;
    fn wl_display_disconnect(usize);
    fn wl_display_dispatch_queue_pending(usize, usize) -> i32;
    fn wl_display_flush(usize) -> i32;
    fn wl_display_get_error(usize) -> i32;
    fn wl_display_get_fd(usize) -> i32;
    fn wl_display_prepare_read_queue(usize, usize) -> i32;
    fn wl_display_read_events(usize) -> i32;
    fn wl_display_roundtrip_queue(usize, usize) -> i32;
    fn wl_event_queue_destroy(usize);
    fn wl_proxy_add_listener(usize, *const usize, usize) -> i32;
    fn wl_proxy_create_wrapper(usize) -> usize;
    fn wl_proxy_destroy(usize);
    fn wl_proxy_get_version(usize) -> u32;
    fn wl_proxy_marshal_array(usize, u32, *mut Argument);
    fn wl_proxy_marshal_array_constructor_versioned(usize, u32, *mut Argument, usize, u32) -> usize;
    fn wl_proxy_set_queue(usize, usize);
    fn wl_proxy_wrapper_destroy(usize);
    static wl_callback_interface;
    static wl_compositor_interface;
    static wl_registry_interface;
    static wl_surface_interface;
});

// Opcodes, from wayland.xml.
const DISPLAY_GET_REGISTRY: u32 = 1;
const REGISTRY_BIND: u32 = 0;
const COMPOSITOR_CREATE_SURFACE: u32 = 0;
const SURFACE_DESTROY: u32 = 0;
const SURFACE_FRAME: u32 = 3;
const SURFACE_COMMIT: u32 = 6;
const SURFACE_OFFSET: u32 = 10;
const SURFACE_OFFSET_SINCE: u32 = 5;

#[repr(C)]
pub(super) union Argument {
    number: i32,
    pointer: usize,
}

const NEW_ID: Argument = Argument { pointer: 0 };

/// A `wl_display`. Every use is during a call of the app's, which is when it promises that it is open.
pub(super) struct Display {
    client: &'static Client,
    pub raw: usize,
    is_ours: bool,
}

impl Display {
    /// Null connects to `WAYLAND_DISPLAY`.
    ///
    /// # Safety
    /// Any other `native` must be a `wl_display`.
    pub unsafe fn new(native: usize) -> Result<Self, String> {
        let client = Client::get()?;
        // libwayland prints an error of its own if it has nowhere to look.
        let has_address = ["XDG_RUNTIME_DIR", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"]
            .iter()
            .any(|name| std::env::var_os(name).is_some());
        let raw =
        // SAFETY: a null name is the default one.
            if native == 0 && has_address { unsafe { (client.wl_display_connect)(null()) } } else { native };
        match raw {
            0 => Err(format!(
                "no compositor answers at WAYLAND_DISPLAY={:?}",
                std::env::var_os("WAYLAND_DISPLAY").unwrap_or_default()
            )),
            _ => Ok(Self { client, raw, is_ours: native == 0 }),
        }
    }

    /// Says whether the compositor answered.
    pub fn round_trip(&self) -> bool {
        // SAFETY: the display is open, and the queue is ours.
        unsafe {
            Wrapped::new(self, self.raw)
                .is_some_and(|wrapped| (self.client.wl_display_roundtrip_queue)(self.raw, wrapped.queue) >= 0)
        }
    }

    pub fn is_broken(&self) -> bool {
        // SAFETY: the display is open.
        unsafe { (self.client.wl_display_get_error)(self.raw) != 0 }
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        if self.is_ours {
            // SAFETY: the connection is ours, and all that used it held this owner.
            unsafe { (self.client.wl_display_disconnect)(self.raw) };
        }
    }
}

/// One of the app's objects, wrapped so that the events of what it makes come to a queue of ours.
struct Wrapped {
    client: &'static Client,
    display: usize,
    queue: usize,
    proxy: usize,
}

impl Wrapped {
    /// # Safety
    /// `proxy` must be a live object of this display.
    unsafe fn new(display: &Display, proxy: usize) -> Option<Self> {
        let client = display.client;
        // SAFETY: the display and the object are live, and a failure of either call gives null.
        unsafe {
            let queue = (client.wl_display_create_queue)(display.raw);
            let proxy = (client.wl_proxy_create_wrapper)(proxy);
            let own = Some(Self { client, display: display.raw, queue, proxy })
                .filter(|_| queue != 0 && proxy != 0)?;
            (client.wl_proxy_set_queue)(proxy, queue);
            Some(own)
        }
    }

    /// Sends a request that makes an object.
    ///
    /// # Safety
    /// The arguments and interface must be those of the request, and `parent` must be live.
    unsafe fn make(
        &self,
        parent: usize,
        opcode: u32,
        arguments: &mut [Argument],
        interface: usize,
    ) -> Option<Proxy> {
        // SAFETY: the caller's promise is the function's own.
        let raw = unsafe {
            (self.client.wl_proxy_marshal_array_constructor_versioned)(
                parent,
                opcode,
                arguments.as_mut_ptr(),
                interface,
                1,
            )
        };
        (raw != 0).then(|| Proxy { client: self.client, raw })
    }
}

impl Drop for Wrapped {
    fn drop(&mut self) {
        // SAFETY: both are ours, and the owners of this drop the queue's objects first.
        unsafe {
            if self.proxy != 0 {
                (self.client.wl_proxy_wrapper_destroy)(self.proxy);
            }
            if self.queue != 0 {
                (self.client.wl_event_queue_destroy)(self.queue);
            }
        }
    }
}

struct Proxy {
    client: &'static Client,
    raw: usize,
}

impl Drop for Proxy {
    fn drop(&mut self) {
        // SAFETY: the proxy is ours.
        unsafe { (self.client.wl_proxy_destroy)(self.raw) };
    }
}

/// A surface with no role, which no compositor shows.
pub(super) struct HiddenSurface {
    surface: Proxy,
    display: Wrapped,
}

impl HiddenSurface {
    pub fn new(display: &Display) -> Option<Self> {
        unsafe extern "C" fn global(
            found: &AtomicU32,
            _: usize,
            name: u32,
            interface: *const c_char,
            _: u32,
        ) {
            // SAFETY: libwayland passes a C string.
            if unsafe { CStr::from_ptr(interface) } == c"wl_compositor" {
                found.store(name, Ordering::Relaxed);
            }
        }
        extern "C" fn global_removed(_: usize, _: usize, _: u32) {}

        let client = display.client;
        let name = AtomicU32::new(0);
        let listener = [global as *const () as usize, global_removed as *const () as usize];
        // SAFETY: the requests are as wayland.xml has them. The registry goes before its listener does.
        unsafe {
            let display = Wrapped::new(display, display.raw)?;
            let registry = display.make(
                display.proxy,
                DISPLAY_GET_REGISTRY,
                &mut [NEW_ID],
                client.wl_registry_interface,
            )?;
            (client.wl_proxy_add_listener)(registry.raw, listener.as_ptr(), &raw const name as usize);
            (client.wl_display_roundtrip_queue)(display.display, display.queue);
            let name = Some(name.load(Ordering::Relaxed)).filter(|&name| name != 0)?;
            let interface = Argument { pointer: c"wl_compositor".as_ptr() as usize };
            let mut arguments = [Argument { number: name as i32 }, interface, Argument { number: 1 }, NEW_ID];
            let compositor =
                display.make(registry.raw, REGISTRY_BIND, &mut arguments, client.wl_compositor_interface)?;
            let surface = display.make(
                compositor.raw,
                COMPOSITOR_CREATE_SURFACE,
                &mut [NEW_ID],
                client.wl_surface_interface,
            )?;
            Some(Self { surface, display })
        }
    }

    pub fn raw(&self) -> usize {
        self.surface.raw
    }
}

impl Drop for HiddenSurface {
    fn drop(&mut self) {
        let client = self.display.client;
        // SAFETY: the surface is live, and the request has no arguments.
        unsafe {
            (client.wl_proxy_marshal_array)(self.raw(), SURFACE_DESTROY, [].as_mut_ptr());
            (client.wl_display_flush)(self.display.display);
        }
    }
}

/// The app's `wl_surface`, with at most one frame callback of ours pending on it.
pub(super) struct AppSurface {
    pending: Option<(Proxy, Instant)>,
    done: Box<AtomicBool>,
    surface: Wrapped,
}

impl AppSurface {
    /// # Safety
    /// `surface` must be a `wl_surface` of this display, and live whenever a method is called.
    pub unsafe fn new(display: &Display, surface: usize) -> Option<Self> {
        Some(Self {
            pending: None,
            done: Box::default(),
            // SAFETY: the caller's promise is passed on.
            surface: unsafe { Wrapped::new(display, surface) }?,
        })
    }

    /// How long the pending callback has been waited for.
    pub fn pending_for(&self) -> Option<Duration> {
        self.pending.as_ref().map(|(_, since)| since.elapsed())
    }

    /// Asks to be told when the next commit is shown, unless an earlier one is still awaited.
    pub fn request_callback(&mut self) {
        extern "C" fn done(flag: &AtomicBool, _: usize, _: u32) {
            flag.store(true, Ordering::Relaxed);
        }
        static LISTENER: extern "C" fn(&AtomicBool, usize, u32) = done;
        let Wrapped { client, proxy, .. } = self.surface;
        // SAFETY: the request is as wayland.xml has it, and the flag outlives the callback.
        unsafe {
            if self.pending.is_none()
                && let Some(callback) =
                    self.surface.make(proxy, SURFACE_FRAME, &mut [NEW_ID], client.wl_callback_interface)
            {
                (client.wl_proxy_add_listener)(
                    callback.raw,
                    (&raw const LISTENER).cast(),
                    &raw const *self.done as usize,
                );
                self.pending = Some((callback, Instant::now()));
            }
        }
    }

    /// Waits for the pending callback. It stays pending if it does not come in time.
    pub fn wait_for_callback(&mut self, patience: Duration) {
        let Wrapped { client, display, queue, .. } = self.surface;
        let deadline = Instant::now() + patience;
        // SAFETY: the display and queue are live, and each prepared read is either made or cancelled.
        unsafe {
            while self.pending.is_some() && (client.wl_display_dispatch_queue_pending)(display, queue) >= 0 {
                let left = deadline.saturating_duration_since(Instant::now());
                if self.done.swap(false, Ordering::Relaxed) {
                    self.pending = None;
                } else if left.is_zero() {
                    return;
                } else if (client.wl_display_prepare_read_queue)(display, queue) == 0 {
                    (client.wl_display_flush)(display);
                    let mut socket = libc::pollfd {
                        fd: (client.wl_display_get_fd)(display),
                        events: libc::POLLIN,
                        revents: 0,
                    };
                    if libc::poll(&mut socket, 1, left.as_millis() as i32 + 1) <= 0 {
                        (client.wl_display_cancel_read)(display);
                    } else if (client.wl_display_read_events)(display) < 0 {
                        return;
                    }
                }
            }
        }
    }

    /// Before version 5 an offset is part of `attach`, which the Vulkan driver sends, so there it is lost.
    pub fn offset(&self, [x, y]: [i32; 2]) {
        let Wrapped { client, proxy, .. } = self.surface;
        // SAFETY: the surface is live, and its version has the request.
        unsafe {
            if (client.wl_proxy_get_version)(proxy) >= SURFACE_OFFSET_SINCE {
                (client.wl_proxy_marshal_array)(
                    proxy,
                    SURFACE_OFFSET,
                    [Argument { number: x }, Argument { number: y }].as_mut_ptr(),
                );
            }
        }
    }

    pub fn commit(&self) {
        let Wrapped { client, display, proxy, .. } = self.surface;
        // SAFETY: the surface is live, and the request has no arguments.
        unsafe {
            (client.wl_proxy_marshal_array)(proxy, SURFACE_COMMIT, [].as_mut_ptr());
            (client.wl_display_flush)(display);
        }
    }
}
