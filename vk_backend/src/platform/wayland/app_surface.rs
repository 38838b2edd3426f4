//! The requests that go to the app's `wl_surface` with each frame.
//!
//! A steady frame allocates nothing, and wayland-client allocates for every callback. So these go through
//! wayland-sys, with wayland-client's descriptions of the protocol.

use super::display::Display;
use crate::base::socket::is_readable_within;
use std::ptr::null;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use wayland_client::protocol::__interfaces::wl_callback_interface;
use wayland_client::protocol::wl_surface;
use wayland_sys::client::{wl_event_queue, wl_proxy};
use wayland_sys::common::wl_argument;

/// The app's surface, with at most one frame callback of ours pending on it.
pub(super) struct AppSurface {
    display: Arc<Display>,
    queue: *mut wl_event_queue,
    /// Stands for the surface, and has the events of what it makes come to our queue.
    wrapper: *mut wl_proxy,
    /// The `wl_callback`.
    pending: Option<*mut wl_proxy>,
    /// The listener of the pending callback sets it.
    is_done: Box<AtomicBool>,
}

// SAFETY: libwayland's objects can be used from any thread, and these are used by one at a time.
unsafe impl Send for AppSurface {}

impl AppSurface {
    /// # Safety
    /// `surface` must be a `wl_surface` of this display, and live whenever a method is called.
    pub unsafe fn new(display: &Arc<Display>, surface: *mut wl_proxy) -> Option<Self> {
        let client = display.client;
        // SAFETY: the display and the surface are live, and a failure of either call gives null.
        unsafe {
            let wrapped = Self {
                display: display.clone(),
                queue: (client.wl_display_create_queue)(display.raw()),
                wrapper: (client.wl_proxy_create_wrapper)(surface),
                pending: None,
                is_done: Box::default(),
            };
            if wrapped.queue.is_null() || wrapped.wrapper.is_null() {
                return None;
            }
            (client.wl_proxy_set_queue)(wrapped.wrapper, wrapped.queue);
            Some(wrapped)
        }
    }

    pub fn awaits_callback(&self) -> bool {
        self.pending.is_some()
    }

    /// Asks to be told when the next commit is shown, unless an earlier one is still awaited.
    pub fn request_callback(&mut self) {
        type Listener = extern "C" fn(&AtomicBool, *mut wl_proxy, u32);
        extern "C" fn on_done(is_done: &AtomicBool, _callback: *mut wl_proxy, _time: u32) {
            is_done.store(true, Ordering::Relaxed);
        }
        static LISTENER: Listener = on_done;

        if self.pending.is_some() {
            return;
        }
        let client = self.display.client;
        let opcode = wl_surface::REQ_FRAME_OPCODE.into();
        let mut new_id = wl_argument { o: null() };
        let listener = (&raw const LISTENER).cast_mut().cast();
        let is_done = (&raw const *self.is_done).cast_mut().cast();
        // SAFETY: the request and the listener are as the protocol has them, and the flag outlives the callback.
        unsafe {
            let construct = *client.wl_proxy_marshal_array_constructor_versioned;
            let proxy = construct(self.wrapper, opcode, &mut new_id, &wl_callback_interface, 1);
            if !proxy.is_null() {
                (client.wl_proxy_add_listener)(proxy, listener, is_done);
                self.pending = Some(proxy);
            }
        }
    }

    /// Waits for the pending callback. It stays pending if it does not come in time. The socket is read at least once.
    pub fn wait_for_callback(&mut self, patience: Duration) {
        let client = self.display.client;
        let display = self.display.raw();
        let deadline = Instant::now() + patience;
        let mut has_looked = false;
        // SAFETY: the display and queue are live, and each prepared read is either made or cancelled.
        unsafe {
            while self.pending.is_some()
                && (client.wl_display_dispatch_queue_pending)(display, self.queue) >= 0
            {
                let left = deadline.saturating_duration_since(Instant::now());
                if self.is_done.swap(false, Ordering::Relaxed) {
                    self.forget_callback();
                } else if left.is_zero() && has_looked {
                    return;
                } else if (client.wl_display_prepare_read_queue)(display, self.queue) == 0 {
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

    fn forget_callback(&mut self) {
        if let Some(callback) = self.pending.take() {
            // SAFETY: the proxy is ours.
            unsafe { (self.display.client.wl_proxy_destroy)(callback) };
        }
    }

    /// Before version 5 an offset is part of `attach`, which the Vulkan driver sends, so there it is lost.
    pub fn offset(&self, [x, y]: [i32; 2]) {
        let client = self.display.client;
        let opcode = wl_surface::REQ_OFFSET_OPCODE.into();
        let mut arguments = [wl_argument { i: x }, wl_argument { i: y }];
        // SAFETY: the surface is live, and its version has the request.
        unsafe {
            if (client.wl_proxy_get_version)(self.wrapper) >= wl_surface::REQ_OFFSET_SINCE {
                (client.wl_proxy_marshal_array)(self.wrapper, opcode, arguments.as_mut_ptr());
            }
        }
    }

    pub fn commit(&self) {
        let client = self.display.client;
        // SAFETY: the surface is live, and the request has no arguments.
        unsafe {
            (client.wl_proxy_marshal_array)(
                self.wrapper,
                wl_surface::REQ_COMMIT_OPCODE.into(),
                [].as_mut_ptr(),
            );
            (client.wl_display_flush)(self.display.raw());
        }
    }
}

impl Drop for AppSurface {
    fn drop(&mut self) {
        self.forget_callback();
        let client = self.display.client;
        // SAFETY: both are ours, and the queue has no other object left.
        unsafe {
            if !self.wrapper.is_null() {
                (client.wl_proxy_wrapper_destroy)(self.wrapper);
            }
            if !self.queue.is_null() {
                (client.wl_event_queue_destroy)(self.queue);
            }
        }
    }
}
