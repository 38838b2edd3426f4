//! Weston 16 stops painting a window whose image description changes, as it does with new HDR metadata, until its
//! list of views is next rebuilt. A new subsurface brings that about, and one with no buffer is never seen.

use super::proxy::{NEW_OBJECT, Proxy};
use super::queue::{Queue, Wrapper};
use super::survey::Survey;
use wayland_client::Proxy as _;
use wayland_client::protocol::wl_compositor::{self, WlCompositor};
use wayland_client::protocol::wl_subcompositor::{self, WlSubcompositor};
use wayland_client::protocol::wl_subsurface::WlSubsurface;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_sys::common::wl_argument;

pub(super) struct ViewRebuilder {
    /// The last subsurface, and its surface. They stay, since the commit that they ride on may be held back.
    child: Option<(Proxy, Proxy)>,
    subcompositor: Proxy,
    compositor: Proxy,
}

impl ViewRebuilder {
    /// None for any other compositor.
    pub fn new(queue: &Queue, survey: &Survey) -> Option<Self> {
        if !survey.is_weston() {
            return None;
        }
        Some(Self {
            child: None,
            subcompositor: queue.bind(survey, WlSubcompositor::interface())?,
            compositor: queue.bind(survey, WlCompositor::interface())?,
        })
    }

    /// It takes effect with the parent's next commit.
    ///
    /// # Safety
    /// `parent` must stand for a live `wl_surface`.
    pub unsafe fn rebuild(&mut self, parent: &Wrapper) {
        self.child = None;
        // SAFETY: the caller's promise is passed on.
        self.child = unsafe { self.new_child(parent) };
    }

    unsafe fn new_child(&self, parent: &Wrapper) -> Option<(Proxy, Proxy)> {
        // SAFETY: the caller vouches for the parent, and both requests are as the protocol has them.
        unsafe {
            let create = wl_compositor::REQ_CREATE_SURFACE_OPCODE;
            let surface = self.compositor.make(create, &mut [NEW_OBJECT], WlSurface::interface())?;
            let mut arguments = [NEW_OBJECT, surface.as_argument(), wl_argument { o: parent.raw.cast() }];
            let get = wl_subcompositor::REQ_GET_SUBSURFACE_OPCODE;
            Some((self.subcompositor.make(get, &mut arguments, WlSubsurface::interface())?, surface))
        }
    }
}
