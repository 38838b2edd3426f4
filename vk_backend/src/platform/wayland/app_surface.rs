//! The requests that go to the app's `wl_surface` with each frame, on an event queue of our own.

use super::display::Display;
use super::events::Events;
use super::globals::Globals;
use super::weston::ViewRebuilder;
use crate::base::socket::is_readable_within;
use crate::platform::window::{LastFrame, PresentFeedback};
use config_gen::Quirk;
use std::ptr::{NonNull, null_mut};
use std::sync::Arc;
use std::time::{Duration, Instant};
use wayland_client::backend::ObjectId;
use wayland_client::protocol::wl_surface::{self, WlSurface};
use wayland_client::{Connection, EventQueue, Proxy};
use wayland_protocols::wp::presentation_time::client::wp_presentation::WpPresentation;
use wayland_sys::client::wl_proxy;

/// The app's surface, with at most one frame callback of ours pending on it.
pub(super) struct AppSurface {
    /// A proxy wrapper of the app's surface. It stays valid even if another thread destroys the surface during a swap.
    surface: WlSurface,
    events: Events,
    /// `presentation` and `rebuilder` are made on first use.
    presentation: Option<WpPresentation>,
    rebuilder: Option<ViewRebuilder>,
    server_globals: Arc<Globals>,
    queue: EventQueue<Events>,
    connection: Connection,
    display: Arc<Display>,
}

impl AppSurface {
    /// Returns `None` if the connection is broken.
    ///
    /// # Safety
    /// `surface` must be a `wl_surface` of this display.
    pub unsafe fn new(
        display: &Arc<Display>,
        server_globals: &Arc<Globals>,
        surface: *mut wl_proxy,
    ) -> Option<Self> {
        let connection = display.connection()?;
        let client = display.client;
        // SAFETY: the caller vouches for the surface. The wrapper lives until `drop`, and is put on the default queue,
        // which the app cannot destroy.
        let id = unsafe {
            let wrapper = NonNull::new((client.wl_proxy_create_wrapper)(surface))?.as_ptr();
            (client.wl_proxy_set_queue)(wrapper, null_mut());
            ObjectId::from_ptr(WlSurface::interface(), wrapper)
        };
        Some(Self {
            surface: WlSurface::from_id(&connection, id.ok()?).ok()?,
            events: Events::default(),
            presentation: None,
            rebuilder: None,
            server_globals: server_globals.clone(),
            queue: connection.new_event_queue(),
            connection,
            display: display.clone(),
        })
    }

    /// Waits up to `timeout` for the pending frame callback. If none is left pending, requests one for the next commit.
    pub fn renew_callback(&mut self, timeout: Duration) -> LastFrame {
        self.dispatch_until(timeout, |events| !events.awaits_callback);
        if self.events.awaits_callback {
            return LastFrame::NotShownYet;
        }
        self.surface.frame(&self.queue.handle(), ());
        self.events.awaits_callback = true;
        LastFrame::ShownAsFarAsKnown
    }

    /// Dispatches events until `is_done` returns true or `timeout` has passed. Unless `is_done` is true at the start,
    /// the socket is read at least once.
    fn dispatch_until(&mut self, timeout: Duration, is_done: fn(&Events) -> bool) {
        let deadline = Instant::now() + timeout;
        let mut has_read = false;
        // `dispatch_pending` does not report a broken connection, on which events can stay queued for ever.
        while self.queue.dispatch_pending(&mut self.events).is_ok() && !self.display.is_broken() {
            let left = deadline.saturating_duration_since(Instant::now());
            if is_done(&self.events) || left.is_zero() && has_read {
                return;
            }
            _ = self.queue.flush();
            if let Some(read) = self.queue.prepare_read() {
                has_read = true;
                if is_readable_within(left, read.connection_fd()) && read.read().is_err() {
                    return;
                }
            }
        }
    }

    pub fn round_trip(&mut self) {
        _ = self.queue.roundtrip(&mut self.events);
    }

    /// Requests presentation feedback for the next commit.
    pub fn request_feedback(&mut self, id: u64) {
        let queue = self.queue.handle();
        if self.presentation.is_none() {
            self.presentation = self.server_globals.bind(&self.connection, &queue);
        }
        if let Some(presentation) = &self.presentation {
            presentation.feedback(&self.surface, &queue, id);
        }
    }

    pub fn take_feedback(&mut self) -> Vec<PresentFeedback> {
        self.dispatch_until(Duration::ZERO, |_| false);
        std::mem::take(&mut self.events.reports)
    }

    /// Applies the Weston workaround, if it is needed. Call this before a commit that changes the image description.
    pub fn force_view_rebuild(&mut self) {
        let queue = self.queue.handle();
        if self.rebuilder.is_none()
            && Quirk::NEW_COLOURS_STOP_PAINTING.is_in_force(self.server_globals.drivers())
        {
            self.rebuilder = ViewRebuilder::new(&self.server_globals, &self.connection, &queue);
        }
        if let Some(rebuilder) = &mut self.rebuilder {
            rebuilder.rebuild(&self.surface, &queue);
        }
    }

    /// Sets the offset for the next commit. Before version 5 of `wl_surface` the offset is part of `attach`, which the
    /// Vulkan driver sends, so on those versions the offset is lost.
    pub fn offset(&self, [x, y]: [i32; 2]) {
        if self.surface.version() >= wl_surface::REQ_OFFSET_SINCE {
            self.surface.offset(x, y);
        }
    }

    pub fn commit(&self) {
        self.surface.commit();
        _ = self.queue.flush();
    }
}

impl Drop for AppSurface {
    fn drop(&mut self) {
        if let Some(presentation) = &self.presentation {
            presentation.destroy();
        }
        // SAFETY: the wrapper is ours, and no request uses it after this.
        unsafe { (self.display.client.wl_proxy_wrapper_destroy)(self.surface.id().as_ptr()) };
    }
}
