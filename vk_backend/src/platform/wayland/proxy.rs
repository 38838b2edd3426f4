//! A Wayland object of ours that outlasts the app's call, which one of wayland-client's cannot.

use std::ffi::c_void;
use wayland_client::backend::protocol::Interface;
use wayland_sys::client::{WaylandClient, wl_proxy};
use wayland_sys::common::wl_argument;

/// Where a request that makes an object takes that object.
pub(super) const NEW_OBJECT: wl_argument = wl_argument { o: std::ptr::null() };

/// An object of version 1. Its events come to the queue of the object that made it.
pub(super) struct Proxy {
    client: &'static WaylandClient,
    raw: *mut wl_proxy,
    /// The opcode of the request that destroys it at the compositor, if there is one.
    destructor: Option<u16>,
}

// SAFETY: libwayland's objects can be used from any thread.
unsafe impl Send for Proxy {}

impl Proxy {
    /// Sends a request that makes an object.
    ///
    /// # Safety
    /// `maker` must be live, and the arguments those of the request, which must make an object of `interface`.
    pub unsafe fn new(
        client: &'static WaylandClient,
        maker: *mut wl_proxy,
        opcode: u16,
        arguments: &mut [wl_argument],
        interface: &'static Interface,
    ) -> Option<Self> {
        let construct = *client.wl_proxy_marshal_array_constructor_versioned;
        // SAFETY: the caller's promise is passed on.
        let raw = unsafe { construct(maker, opcode.into(), arguments.as_mut_ptr(), interface.c_ptr?, 1) };
        let destructor =
            interface.requests.iter().position(|request| request.is_destructor && request.since == 1);
        (!raw.is_null()).then(|| Self { client, raw, destructor: destructor.map(|opcode| opcode as u16) })
    }

    /// The same, as a request of this object's.
    ///
    /// # Safety
    /// As for `new`.
    pub unsafe fn make(
        &self,
        opcode: u16,
        arguments: &mut [wl_argument],
        interface: &'static Interface,
    ) -> Option<Self> {
        // SAFETY: this object is live, and the caller vouches for the rest.
        unsafe { Self::new(self.client, self.raw, opcode, arguments, interface) }
    }

    pub fn as_argument(&self) -> wl_argument {
        wl_argument { o: self.raw.cast() }
    }

    /// # Safety
    /// `listener` must have a C function for each event, in order, that takes `&Data`, the object and the event's
    /// arguments. `data` must stay where it is for as long as this object lives.
    pub unsafe fn listen<Listener, Data>(&self, listener: &'static Listener, data: &Data) {
        let listener = std::ptr::from_ref(listener).cast_mut().cast();
        let data = std::ptr::from_ref(data).cast_mut().cast::<c_void>();
        // SAFETY: the caller's promise is passed on.
        unsafe { (self.client.wl_proxy_add_listener)(self.raw, listener, data) };
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        // SAFETY: the object is ours, and no destructor that we use has arguments.
        unsafe {
            if let Some(opcode) = self.destructor {
                (self.client.wl_proxy_marshal_array)(self.raw, opcode.into(), [].as_mut_ptr());
            }
            (self.client.wl_proxy_destroy)(self.raw);
        }
    }
}
