//! A window's own event queue on the app's connection.

use super::display::Display;
use super::proxy::{NEW_OBJECT, Proxy};
use super::survey::Survey;
use crate::base::socket::is_readable_within;
use std::sync::Arc;
use std::time::{Duration, Instant};
use wayland_client::Proxy as _;
use wayland_client::backend::protocol::Interface;
use wayland_client::protocol::wl_display;
use wayland_client::protocol::wl_registry::{self, WlRegistry};
use wayland_sys::client::{WaylandClient, wl_event_queue, wl_proxy};
use wayland_sys::common::wl_argument;

/// It has to go after every object whose events come to it.
pub(super) struct Queue {
    pub display: Arc<Display>,
    raw: *mut wl_event_queue,
}

/// Stands for an object of the app's, and has the events of what it makes come to our queue.
pub(super) struct Wrapper {
    client: &'static WaylandClient,
    pub raw: *mut wl_proxy,
}

impl Queue {
    pub fn new(display: &Arc<Display>) -> Option<Self> {
        // SAFETY: the display is live, and a failure gives null.
        let raw = unsafe { (display.client.wl_display_create_queue)(display.raw()) };
        (!raw.is_null()).then(|| Self { display: display.clone(), raw })
    }

    /// # Safety
    /// `object` must be a live one of this display.
    pub unsafe fn wrap(&self, object: *mut wl_proxy) -> Option<Wrapper> {
        let client = self.display.client;
        // SAFETY: the caller vouches for the object, and a failure gives null.
        unsafe {
            let raw = (client.wl_proxy_create_wrapper)(object);
            if raw.is_null() {
                return None;
            }
            (client.wl_proxy_set_queue)(raw, self.raw);
            Some(Wrapper { client, raw })
        }
    }

    /// None if the compositor has no such global.
    pub fn bind(&self, survey: &Survey, interface: &'static Interface) -> Option<Proxy> {
        let name = survey.name_of(interface.name)?;
        let get_registry = wl_display::REQ_GET_REGISTRY_OPCODE;
        let mut arguments = [
            wl_argument { u: name },
            wl_argument { s: interface.c_ptr?.name },
            wl_argument { u: 1 },
            NEW_OBJECT,
        ];
        // SAFETY: the display is live, and both requests are as the protocol has them.
        unsafe {
            let display = self.wrap(self.display.raw().cast())?;
            let registry = Proxy::new(
                self.display.client,
                display.raw,
                get_registry,
                &mut [NEW_OBJECT],
                WlRegistry::interface(),
            )?;
            registry.make(wl_registry::REQ_BIND_OPCODE, &mut arguments, interface)
        }
    }

    /// Runs listeners until `is_done`, or for `patience`. Unless it is done already, the socket is read at least once.
    pub fn dispatch_until(&self, patience: Duration, is_done: impl Fn() -> bool) {
        let client = self.display.client;
        let display = self.display.raw();
        let deadline = Instant::now() + patience;
        let mut has_looked = false;
        // SAFETY: the display and queue are live, and each prepared read is either made or cancelled.
        unsafe {
            while (client.wl_display_dispatch_queue_pending)(display, self.raw) >= 0 {
                let left = deadline.saturating_duration_since(Instant::now());
                if is_done() || left.is_zero() && has_looked {
                    return;
                }
                if (client.wl_display_prepare_read_queue)(display, self.raw) == 0 {
                    has_looked = true;
                    (client.wl_display_flush)(display);
                    if !is_readable_within(left, (client.wl_display_get_fd)(display)) {
                        (client.wl_display_cancel_read)(display);
                    } else if (client.wl_display_read_events)(display) < 0 {
                        return;
                    }
                }
            }
        }
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        // SAFETY: the queue is ours, and has no object left.
        unsafe { (self.display.client.wl_event_queue_destroy)(self.raw) };
    }
}

impl Drop for Wrapper {
    fn drop(&mut self) {
        // SAFETY: the wrapper is ours.
        unsafe { (self.client.wl_proxy_wrapper_destroy)(self.raw) };
    }
}
