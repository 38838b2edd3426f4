//! The GL functions that the app gets: its host's own, but for the few that a window system has to see.

use crate::error::Result;
use crate::{Handle, current, device, glvnd};
use gl_host::{Dispatch, Host, HostDisplay, Table};
use khronos::egl;
use parking_lot::Mutex;
use std::cell::Cell;
use std::ffi::{CStr, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;

/// Which functions a context gets. They differ from one display to the next.
#[derive(Clone, Copy, PartialEq)]
pub struct Functions {
    host: &'static Host,
    wrappers: Wrappers,
}

#[derive(Clone, Copy, PartialEq)]
enum Wrappers {
    None,
    ForWindows,
    ForWindowsAndStandIns,
}

/// The functions of the display that was initialised last.
static NEWEST: Mutex<Option<Functions>> = Mutex::new(None);
/// The functions in the one table that libglvnd keeps for us, and installs whenever we come to a thread.
static IN_LIBGLVND: OnceLock<Functions> = OnceLock::new();

thread_local! {
    /// The functions that this thread's GL calls reach. None while no context of ours is current.
    static INSTALLED: Cell<Option<Functions>> = const { Cell::new(None) };
}

impl Functions {
    pub fn of(display: &HostDisplay) -> Self {
        let wrappers =
            if display.uses_stand_ins { Wrappers::ForWindowsAndStandIns } else { Wrappers::ForWindows };
        Self { host: display.host(), wrappers }
    }

    /// For a context that vkegl has no part in.
    pub fn unwrapped(host: &'static Host) -> Self {
        Self { host, wrappers: Wrappers::None }
    }

    /// Makes these the functions for those who ask before they say for which context.
    pub fn set_as_likely(self) {
        *NEWEST.lock() = Some(self);
    }

    fn likely() -> Option<Self> {
        let newest = *NEWEST.lock();
        newest.or_else(|| Some(Self { host: device::hosts().ok()?.first()?, wrappers: Wrappers::ForWindows }))
    }

    fn find(self, name: &CStr) -> Handle {
        let wrapper = match name.to_bytes() {
            _ if self.wrappers == Wrappers::None => None,
            b"glViewport" => Some(viewport as *const () as Handle),
            b"glFlush" => Some(flush as *const () as Handle),
            b"glFinish" => Some(finish as *const () as Handle),
            _ if self.wrappers == Wrappers::ForWindowsAndStandIns => gl_host::stand_in_wrapper(name),
            _ => None,
        };
        wrapper.unwrap_or_else(|| self.host.function(name))
    }

    fn table(self, dispatch: &Dispatch) -> Option<Table> {
        static TABLES: Mutex<Vec<(&Functions, Table)>> = Mutex::new(Vec::new());
        unsafe extern "C" fn resolve(name: *const c_char, functions: Handle) -> Handle {
            // SAFETY: libGLdispatch passes a C string, and the leaked functions that the table was made with.
            unsafe { (*(functions as *const Functions)).find(CStr::from_ptr(name)) }
        }
        let mut tables = TABLES.lock();
        if let Some((_, table)) = tables.iter().find(|(functions, _)| **functions == self) {
            return Some(*table);
        }
        let functions: &Self = Box::leak(Box::new(self));
        let table = dispatch.new_table(resolve, std::ptr::from_ref(functions) as Handle)?;
        tables.push((functions, table));
        Some(table)
    }

    fn install(self) -> Result<()> {
        let is_vendor = glvnd::is_vendor();
        let installed = INSTALLED.get().or_else(|| IN_LIBGLVND.get().copied().filter(|_| is_vendor));
        if installed != Some(self)
            && let Some(dispatch) = Dispatch::get()
        {
            let no_table = || error!(egl::BAD_ALLOC, "libGLdispatch took no table of GL functions");
            let table = self.table(dispatch).ok_or_else(no_table)?;
            if is_vendor {
                dispatch.replace_table(table).then_some(()).ok_or_else(no_table)?;
            } else {
                require!(
                    dispatch.attach(table),
                    egl::BAD_ACCESS,
                    "another library, such as GLX, has a context current on this thread"
                );
            }
        }
        INSTALLED.set(Some(self));
        Ok(())
    }

    /// Sends this thread's GL calls to these functions, if `make_current` succeeds.
    pub fn install_with(self, make_current: impl FnOnce() -> Result<()>) -> Result<()> {
        let previous = INSTALLED.get();
        self.install()?;
        let result = make_current();
        if result.is_err() {
            match previous {
                Some(previous) => previous.install()?,
                None => uninstall(),
            }
        }
        result
    }
}

/// For when no context is current any more. As a vendor, libglvnd takes the table away itself.
pub fn uninstall() {
    INSTALLED.set(None);
    if !glvnd::is_vendor()
        && let Some(dispatch) = Dispatch::get()
    {
        dispatch.detach();
    }
}

/// For `eglGetProcAddress`. An entry point of libGLdispatch goes to whichever context is current.
pub fn entry_point(name: &CStr) -> Handle {
    match Dispatch::get() {
        Some(dispatch) => dispatch.function(name),
        None => Functions::likely().map_or(0, |functions| functions.find(name)),
    }
}

/// For the table that libglvnd keeps for us. It fills that as the first context becomes current.
pub fn for_libglvnd(name: &CStr) -> Handle {
    Functions::likely().map_or(0, |likely| IN_LIBGLVND.get_or_init(|| likely).find(name))
}

/// Without libGLdispatch, the app may call our functions in a context that it made through the host itself.
#[inline]
fn host() -> Option<&'static Host> {
    gl_host::current_host().or_else(|| Some(Functions::likely()?.host))
}

/// Runs our part of a GL call, which has no way to report an error.
#[inline]
fn quietly(call: &str, work: impl FnOnce(&current::Current) -> Result<()>) {
    if let Ok(Some(Err(error))) = catch_unwind(AssertUnwindSafe(|| current::peek(work))) {
        log::info!("{call}: {}", error.cause);
    }
}

/// A toolkit answers a resize with one `glViewport`, one draw and one swap, so the buffer grows here.
unsafe extern "system" fn viewport(x: i32, y: i32, width: i32, height: i32) {
    let corner = [x.saturating_add(width), y.saturating_add(height)].map(|edge| edge.max(0) as u32);
    quietly("glViewport", |current| {
        current.draw.as_ref().map_or(Ok(()), |surface| surface.before_viewport(corner))
    });
    // SAFETY: the app promises a current context.
    host().inspect(|host| unsafe { host.gl.glViewport(x, y, width, height) });
}

unsafe extern "system" fn flush() {
    // SAFETY: the app promises a current context.
    host().inspect(|host| unsafe { host.gl.glFlush() });
    quietly("glFlush", |current| {
        current.draw.as_ref().filter(|own| own.is_single_buffered()).map_or(Ok(()), |own| own.flush())
    });
}

unsafe extern "system" fn finish() {
    // SAFETY: the app promises a current context.
    host().inspect(|host| unsafe { host.gl.glFinish() });
    quietly("glFinish", |current| {
        current.draw.as_ref().filter(|own| own.is_single_buffered()).map_or(Ok(()), |own| own.finish())
    });
}
