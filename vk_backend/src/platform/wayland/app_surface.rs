//! The requests that go to the app's `wl_surface` with each frame.
//!
//! A steady frame allocates nothing, and wayland-client allocates for every callback. So these go through
//! wayland-sys, with wayland-client's descriptions of the protocol.

use super::display::Display;
use super::feedback::Feedback;
use super::proxy::{NEW_OBJECT, Proxy};
use super::queue::{Queue, Wrapper};
use super::survey::Survey;
use super::weston::ViewRebuilder;
use crate::platform::window::FrameReport;
use std::cell::{Cell, OnceCell};
use std::sync::Arc;
use std::time::Duration;
use wayland_client::Proxy as _;
use wayland_client::protocol::wl_callback::WlCallback;
use wayland_client::protocol::wl_surface;
use wayland_sys::client::wl_proxy;
use wayland_sys::common::wl_argument;

/// The app's surface, with at most one frame callback of ours pending on it.
pub(super) struct AppSurface {
    /// The `wl_callback`.
    pending: Option<Proxy>,
    /// The listener of the pending callback sets it.
    is_done: Box<Cell<bool>>,
    /// These two are made on first need.
    feedback: OnceCell<Option<Feedback>>,
    rebuilder: Option<ViewRebuilder>,
    survey: Arc<Survey>,
    surface: Wrapper,
    queue: Queue,
}

// SAFETY: libwayland's objects can be used from any thread, and these are used by one at a time.
unsafe impl Send for AppSurface {}

impl AppSurface {
    /// # Safety
    /// `surface` must be a `wl_surface` of this display, and live whenever a method sends it a request.
    pub unsafe fn new(display: &Arc<Display>, survey: &Arc<Survey>, surface: *mut wl_proxy) -> Option<Self> {
        let queue = Queue::new(display)?;
        Some(Self {
            pending: None,
            is_done: Box::default(),
            feedback: OnceCell::new(),
            rebuilder: None,
            survey: survey.clone(),
            // SAFETY: the caller's promise is passed on.
            surface: unsafe { queue.wrap(surface) }?,
            queue,
        })
    }

    pub fn awaits_callback(&self) -> bool {
        self.pending.is_some()
    }

    /// Asks to be told when the next commit is shown, unless an earlier one is still awaited.
    pub fn request_callback(&mut self) {
        extern "C" fn on_done(is_done: &Cell<bool>, _callback: *mut wl_proxy, _time: u32) {
            is_done.set(true);
        }
        static LISTENER: extern "C" fn(&Cell<bool>, *mut wl_proxy, u32) = on_done;

        if self.pending.is_some() {
            return;
        }
        let client = self.queue.display.client;
        let opcode = wl_surface::REQ_FRAME_OPCODE;
        // SAFETY: the request and the listener are as the protocol has them, and the flag outlives the callback.
        unsafe {
            self.pending =
                Proxy::new(client, self.surface.raw, opcode, &mut [NEW_OBJECT], WlCallback::interface());
            if let Some(callback) = &self.pending {
                callback.listen(&LISTENER, &*self.is_done);
            }
        }
    }

    /// Waits for the pending callback. It stays pending if it does not come in time. The socket is read at least once.
    pub fn wait_for_callback(&mut self, patience: Duration) {
        if self.pending.is_some() {
            self.queue.dispatch_until(patience, || self.is_done.get());
        }
        if self.is_done.take() {
            self.pending = None;
        }
    }

    /// Asks when the next commit is shown.
    pub fn request_report(&self, id: u64) {
        if let Some(feedback) = self.feedback.get_or_init(|| Feedback::new(&self.queue, &self.survey)) {
            // SAFETY: the surface is live.
            unsafe { feedback.ask(&self.surface, id) };
        }
    }

    pub fn take_reports(&self, take: &mut dyn FnMut(FrameReport)) {
        if let Some(Some(feedback)) = self.feedback.get() {
            feedback.take_reports(&self.queue, take);
        }
    }

    /// For a commit that gives the surface another image description.
    pub fn keep_painted(&mut self) {
        if self.rebuilder.is_none() {
            self.rebuilder = ViewRebuilder::new(&self.queue, &self.survey);
        }
        if let Some(rebuilder) = &mut self.rebuilder {
            // SAFETY: the surface is live.
            unsafe { rebuilder.rebuild(&self.surface) };
        }
    }

    /// Before version 5 an offset is part of `attach`, which the Vulkan driver sends, so there it is lost.
    pub fn offset(&self, [x, y]: [i32; 2]) {
        let client = self.queue.display.client;
        let opcode = wl_surface::REQ_OFFSET_OPCODE.into();
        let mut arguments = [wl_argument { i: x }, wl_argument { i: y }];
        // SAFETY: the surface is live, and its version has the request.
        unsafe {
            if (client.wl_proxy_get_version)(self.surface.raw) >= wl_surface::REQ_OFFSET_SINCE {
                (client.wl_proxy_marshal_array)(self.surface.raw, opcode, arguments.as_mut_ptr());
            }
        }
    }

    pub fn commit(&self) {
        let display = &self.queue.display;
        let opcode = wl_surface::REQ_COMMIT_OPCODE.into();
        // SAFETY: the surface is live, and the request has no arguments.
        unsafe {
            (display.client.wl_proxy_marshal_array)(self.surface.raw, opcode, [].as_mut_ptr());
            (display.client.wl_display_flush)(display.raw());
        }
    }
}
