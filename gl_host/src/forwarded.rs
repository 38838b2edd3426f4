//! Displays that a host serves by itself. Their callers hold the host's own handles, and vkegl only passes
//! the calls on.

use crate::connection::{Connection, RawDisplay};
use crate::context::{self, Binding};
use crate::front_end::REPORTED_ERROR;
use crate::{Api, Error, Handle, Host, Result, stand_in};
use khronos::egl;
use parking_lot::Mutex;
use std::ffi::CStr;
use std::sync::OnceLock;

/// They are never freed, and form a list that only grows, so looking one up takes no lock.
pub struct ForwardedDisplay {
    pub host: &'static Host,
    pub raw: Handle,
    /// A Vulkan driver asked for it, and not the app.
    pub is_drivers: bool,
    tracks_references: bool,
    /// One for each `eglInitialize` that counts. vkegl may render on the same display of the host.
    connections: Mutex<Vec<Connection>>,
    next: OnceLock<&'static Self>,
}

static FIRST: OnceLock<&ForwardedDisplay> = OnceLock::new();

impl ForwardedDisplay {
    /// The display of the first host that has one. As in libglvnd, it is an error only if every host says so.
    ///
    /// # Safety
    /// `native` and the attributes must be what the platform takes.
    pub unsafe fn get(
        hosts: impl IntoIterator<Item = &'static Host>,
        platform: i32,
        native: Handle,
        attributes: &[(i32, isize)],
        is_drivers: bool,
    ) -> Result<Option<&'static Self>> {
        let mut errors = Vec::new();
        for host in hosts {
            // SAFETY: the caller's promise is passed on.
            match unsafe { host.platform_display(platform, native, attributes) } {
                0 => errors.push(host.last_error("eglGetPlatformDisplay")),
                raw => {
                    let tracks = attributes.contains(&(egl::TRACK_REFERENCES_KHR, egl::TRUE as isize));
                    return Ok(Some(Self::record(host, raw, is_drivers, tracks)));
                }
            }
        }
        if errors.iter().any(Option::is_none) {
            return Ok(None);
        }
        let no_host = || Error::new(egl::BAD_PARAMETER, format!("no host has platform {platform:#x}"));
        Err(errors.into_iter().flatten().next().unwrap_or_else(no_host))
    }

    fn record(host: &'static Host, raw: Handle, is_drivers: bool, tracks_references: bool) -> &'static Self {
        RawDisplay::of(host, raw);
        let new = || {
            let connections = Mutex::default();
            let next = OnceLock::new();
            &*Box::leak(Box::new(Self { host, raw, is_drivers, tracks_references, connections, next }))
        };
        let mut display = *FIRST.get_or_init(new);
        while display.raw != raw {
            display = display.next.get_or_init(new);
        }
        display
    }

    #[inline]
    pub fn find(handle: Handle) -> Option<&'static Self> {
        let mut all = std::iter::successors(FIRST.get().copied(), |display| display.next.get().copied());
        all.find(|display| display.raw == handle)
    }

    /// Gives the host's version of EGL.
    pub fn initialize(&self) -> Result<[i32; 2]> {
        let connection = Connection::to(self.host, self.raw)?;
        let version = connection.version;
        let mut connections = self.connections.lock();
        if self.tracks_references || connections.is_empty() {
            connections.push(connection);
        }
        Ok(version)
    }

    pub fn terminate(&self) {
        let connection = self.connections.lock().pop();
        drop(connection);
    }

    /// `eglQueryDisplayAttribEXT`.
    pub fn attribute(&self, name: i32) -> Result<isize> {
        if name == egl::DEVICE_EXT {
            // The caller will use the device next, and only those that have been listed are known.
            self.host.devices();
        }
        let mut value = 0;
        // SAFETY: the display is the host's, and there is room for the answer.
        let found = unsafe { self.host.egl.eglQueryDisplayAttribEXT(self.raw, name, &mut value) };
        self.host.checked("eglQueryDisplayAttribEXT", found)?;
        Ok(value)
    }

    pub fn wait_client(&self) -> Result<()> {
        // SAFETY: the call takes nothing.
        self.host.checked("eglWaitClient", unsafe { self.host.egl.eglWaitClient() })?;
        Ok(())
    }

    pub fn wait_native(&self, engine: i32) -> Result<()> {
        // SAFETY: the call takes no pointer.
        self.host.checked("eglWaitNative", unsafe { self.host.egl.eglWaitNative(engine) })?;
        Ok(())
    }

    /// Passes `call` the host's function of this name, and reports the error that it set, if any.
    pub fn call<T>(
        &self,
        name: &CStr,
        api: Api,
        call: impl FnOnce(Handle) -> T,
    ) -> Result<(T, Option<Error>)> {
        let function = self.host.function(name);
        if function == 0 {
            return Err(Error::new(egl::BAD_DISPLAY, "the host of this display lacks the function"));
        }
        if name == c"eglCreateContext" {
            context::bind_api(self.host, api)?;
        }
        REPORTED_ERROR.set(egl::SUCCESS);
        let result = call(function);
        Ok((result, self.host.last_error("own function")))
    }

    /// # Safety
    /// The handles must be what the host's `eglMakeCurrent` takes.
    pub unsafe fn make_current(&self, draw: Handle, read: Handle, context: Handle) -> Result<()> {
        // SAFETY: the caller's promise is passed on.
        unsafe { context::bind(Some(Binding { host: self.host, display: self.raw, draw, read, context })) }?;
        stand_in::forget_current();
        Ok(())
    }
}
