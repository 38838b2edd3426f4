//! The Xlib calls that GLX needs. Requests go through XCB, so that their errors bypass the app's handler.

use crate::base::error::Code;
use app_process::GuardedConnection;
use khronos::{Handle, NativeDisplay, XVisualInfo, Xid};
use std::ffi::{CStr, c_char, c_long, c_ulong, c_void};
use std::ptr::null_mut;
use vk_backend::library;
use x11rb::xcb_ffi::{XCBConnection, load_libxcb};

pub type CloseHook = unsafe extern "C" fn(NativeDisplay, *mut c_void) -> i32;

#[repr(C)]
struct XErrorEvent {
    kind: i32,
    display: NativeDisplay,
    resource: Xid,
    serial: c_ulong,
    error_code: u8,
    request_code: u8,
    minor_code: u8,
}

/// The size of an `XEvent`, as which a handler may copy its argument.
#[repr(C)]
pub(super) struct XEvent(XErrorEvent, [c_long; 19]);

type ErrorHandler = unsafe extern "C" fn(NativeDisplay, *mut XEvent) -> i32;

library!(XlibXcb = "libX11-xcb.so.1" {
    fn XGetXCBConnection(NativeDisplay) -> *mut c_void;
});

library!(Xlib = "libX11.so.6" {
    fn XAddExtension(NativeDisplay) -> *mut i32;
    fn XCloseDisplay(NativeDisplay) -> i32;
    fn XDefaultScreen(NativeDisplay) -> i32;
    fn XDisplayString(NativeDisplay) -> *const c_char;
    fn XESetCloseDisplay(NativeDisplay, i32, CloseHook) -> *mut c_void;
    fn XGetVisualInfo(NativeDisplay, c_long, &XVisualInfo, &mut i32) -> *mut XVisualInfo;
    fn XInitExtension(NativeDisplay, *const c_char) -> *mut i32;
    fn XLockDisplay(NativeDisplay);
    fn XNextRequest(NativeDisplay) -> c_ulong;
    fn XOpenDisplay(*const c_char) -> NativeDisplay;
    fn XQueryExtension(NativeDisplay, *const c_char, &mut i32, &mut i32, &mut i32) -> i32;
    fn XUnlockDisplay(NativeDisplay);
    fn _XDefaultError(NativeDisplay, *mut XEvent) -> i32;
});

/// An Xlib `Display`.
#[derive(Clone, Copy)]
pub struct Display {
    pub native: NativeDisplay,
    xlib: &'static Xlib,
}

impl Display {
    /// # Safety
    /// `native` must be a `Display`, and open whenever the result is used.
    pub unsafe fn new(native: NativeDisplay) -> Result<Self, String> {
        if native.is_none() {
            return Err("the display is null".into());
        }
        Ok(Self { native, xlib: Xlib::get()? })
    }

    /// Runs `work` on a new connection to `DISPLAY`.
    pub fn with_default<T>(work: impl FnOnce(Self) -> Result<T, String>) -> Result<T, String> {
        let xlib = Xlib::get()?;
        app_process::block_sigpipe();
        // SAFETY: null names the default display, which is closed only after its last use.
        unsafe {
            let native = (xlib.XOpenDisplay)(std::ptr::null()).some().ok_or("no X server answers")?;
            let result = work(Self { native, xlib });
            (xlib.XCloseDisplay)(native);
            result
        }
    }

    /// The display's connection. Dropping it does not close it.
    pub fn xcb(self) -> Result<GuardedConnection<XCBConnection>, String> {
        const CLOSE_ON_DROP: bool = false;
        load_libxcb().map_err(|error| format!("libxcb.so.1 could not be loaded: {error}"))?;
        // SAFETY: the display is open.
        let connection = unsafe {
            XCBConnection::from_raw_xcb_connection(
                (XlibXcb::get()?.XGetXCBConnection)(self.native),
                CLOSE_ON_DROP,
            )
        };
        Ok(GuardedConnection::new(connection.map_err(|error| error.to_string())?))
    }

    /// Keeps other threads out of Xlib's calls on this display until the result is dropped. The lock is recursive.
    pub fn lock(self) -> impl Sized {
        // SAFETY: the display is open.
        unsafe { (self.xlib.XLockDisplay)(self.native) };
        // SAFETY: the display is still open, and this thread has locked it.
        scopeguard::guard(self, |display| unsafe { (display.xlib.XUnlockDisplay)(display.native) })
    }

    pub fn default_screen(self) -> i32 {
        // SAFETY: the display is open.
        unsafe { (self.xlib.XDefaultScreen)(self.native) }
    }

    /// A name that is the same for every connection to the display's server.
    pub fn server_name(self) -> String {
        // SAFETY: the display is open, and has its name as a C string.
        let name = unsafe { CStr::from_ptr((self.xlib.XDisplayString)(self.native)) }.to_string_lossy();
        match x11rb::reexports::x11rb_protocol::parse_display::parse_display(Some(&name)) {
            Ok(parsed) if parsed.host == "unix" => format!(":{}", parsed.display),
            Ok(parsed) => format!("{}:{}", parsed.host, parsed.display),
            Err(_) => name.into(),
        }
    }

    /// Has `XCloseDisplay` call `hook`, while the connection still works.
    pub fn on_close(self, hook: CloseHook) -> Result<(), String> {
        // SAFETY: the display is open. `XExtCodes` starts with the extension's number, and vkegl is never unloaded.
        unsafe {
            // Under GLX's name, the extension also lets Xlib's default handler print the names of our errors.
            let named = (self.xlib.XInitExtension)(self.native, c"GLX".as_ptr()).as_ref();
            let unnamed = || (self.xlib.XAddExtension)(self.native).as_ref();
            let number = named.or_else(unnamed).ok_or("Xlib is out of memory")?;
            (self.xlib.XESetCloseDisplay)(self.native, *number, hook);
        }
        Ok(())
    }

    /// The result is null, or is the app's to pass to `XFree`.
    pub fn visual_info(self, screen: i32, id: u32) -> *mut XVisualInfo {
        const ID_AND_SCREEN: c_long = 3;
        let template = XVisualInfo { id: id.into(), screen, visual: null_mut(), ..XVisualInfo::default() };
        // SAFETY: the display is open.
        unsafe { (self.xlib.XGetVisualInfo)(self.native, ID_AND_SCREEN, &template, &mut 0) }
    }

    /// Calls the app's error handler, as if the server had refused a GLX request. Xlib's default handler ends the
    /// process, so the caller must be outside the guard and hold no lock.
    pub fn raise(self, code: Code, resource: u32, minor_code: u8) {
        let (code, is_glxs) = match code {
            Code::X(code) => (code, false),
            Code::Glx(code) => (code, true),
            Code::Returned(_) => return,
        };
        let (mut request_code, mut first_error) = (0, 0);
        // SAFETY: the display is open, and a handler takes an error event of its display.
        unsafe {
            // This round trip delivers the errors of earlier requests. It also gives ours a new serial number, by which
            // GTK and Wine tell whether an error is one that they expect.
            (self.xlib.XQueryExtension)(
                self.native,
                c"GLX".as_ptr(),
                &mut request_code,
                &mut 0,
                &mut first_error,
            );
            let error = XErrorEvent {
                kind: 0,
                display: self.native,
                resource: resource.into(),
                serial: (self.xlib.XNextRequest)(self.native).wrapping_sub(1),
                error_code: if is_glxs { code.wrapping_add(first_error as u8) } else { code },
                request_code: request_code as u8,
                minor_code,
            };
            error_handler().unwrap_or(self.xlib._XDefaultError)(self.native, &mut XEvent(error, [0; 19]));
        }
    }
}

/// The handler that the app has set. `XSetErrorHandler` tells it only by replacing it, which would race with other
/// threads, so this reads the variable that Xlib exports.
fn error_handler() -> Option<ErrorHandler> {
    // SAFETY: Xlib is loaded already, and its variable has this type.
    unsafe {
        let xlib = libloading::Library::new("libX11.so.6").ok()?;
        xlib.get::<*const Option<ErrorHandler>>(b"_XErrorFunction").ok()?.read()
    }
}
