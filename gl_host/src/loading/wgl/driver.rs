//! The installed OpenGL driver, reached through a hidden window of our own.

use super::config::{self, Config};
use super::device::Device;
use crate::base::queries::{lists, owned_text};
use khronos::DeviceContext;
use khronos::FunctionAddress;
use khronos::Handle;
use khronos::WglContext;
use khronos::tables::WglFunctions;
use parking_lot::Mutex;
use std::ffi::{CStr, CString};
use std::io;
use std::ptr::{null, null_mut};
use std::sync::{OnceLock, mpsc};
use windows_sys::Win32::Graphics::Gdi::{GetDC, HDC};
use windows_sys::Win32::Graphics::OpenGL::*;
use windows_sys::Win32::System::LibraryLoader::{GetModuleHandleW, GetProcAddress};
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

const REQUIRED: [&str; 4] =
    ["WGL_ARB_create_context", "WGL_ARB_make_current_read", "WGL_ARB_pbuffer", "WGL_ARB_pixel_format"];

/// The EGL extensions that we implement, each with the WGL extension that it needs.
const EXTENSIONS: [(&str, Option<&str>); 8] = [
    ("EGL_EXT_create_context_robustness", Some("WGL_ARB_create_context_robustness")),
    ("EGL_EXT_pixel_format_float", Some("WGL_ARB_pixel_format_float")),
    ("EGL_KHR_context_flush_control", Some("WGL_ARB_context_flush_control")),
    ("EGL_KHR_create_context", None),
    ("EGL_KHR_create_context_no_error", Some("WGL_ARB_create_context_no_error")),
    ("EGL_KHR_fence_sync", None),
    ("EGL_KHR_surfaceless_context", None),
    ("EGL_KHR_wait_sync", None),
];

pub(super) struct Driver {
    pub device: Device,
    pub configs: Vec<Config>,
    pub egl_extensions: CString,
    extensions: String,
    /// A legacy context on the window, since WGL gives out functions only while a context is current.
    context: Mutex<WglContext>,
}

impl Driver {
    pub fn get() -> Result<&'static Self, &'static str> {
        static DRIVER: OnceLock<Result<Driver, String>> = OnceLock::new();
        DRIVER.get_or_init(Self::start).as_ref().map_err(String::as_str)
    }

    /// Opens the driver on a thread of its own, because a window is destroyed with its thread and must answer broadcast
    /// messages. Querying the driver on that thread also leaves the caller's current context alone.
    fn start() -> Result<Self, String> {
        let (sender, receiver) = mpsc::channel();
        let serve = move || {
            let driver = Self::open();
            let is_open = driver.is_ok();
            _ = sender.send(driver);
            let mut message = MSG::default();
            // SAFETY: there is room for the message, which goes to the window as it came.
            unsafe {
                while is_open && GetMessageW(&mut message, null_mut(), 0, 0) > 0 {
                    DispatchMessageW(&message);
                }
            }
        };
        app_process::background::spawn(serve).map_err(|why| why.to_string())?;
        receiver.recv().map_err(|why| why.to_string())?
    }

    fn open() -> Result<Self, String> {
        let dc = hidden_window().map_err(|why| format!("no window could be made for it: {why}"))?;
        // SAFETY: the device context has a pixel format, and each function is asked for by its own name
        // while the context is current.
        unsafe {
            let context = wglCreateContext(dc);
            if context.is_null() || wglMakeCurrent(dc, context) == 0 {
                return Err(format!("it made no context: {}", io::Error::last_os_error()));
            }
            let wgl = &*Box::leak(Box::new(WglFunctions::load(extension_function)));
            let device = Device { wgl, dc: DeviceContext::from_pointer(dc) };
            let extensions = owned_text(wgl.wglGetExtensionsStringARB(device.dc));
            let mut driver = Self {
                device,
                configs: Vec::new(),
                egl_extensions: CString::default(),
                extensions,
                context: Mutex::new(WglContext::from_pointer(context)),
            };
            let described = driver.describe();
            wglMakeCurrent(null_mut(), null_mut());
            described?;
            Ok(driver)
        }
    }

    fn describe(&mut self) -> Result<(), String> {
        if let Some(missing) = REQUIRED.iter().find(|name| !self.has(name)) {
            return Err(format!("it lacks {missing}; install the graphics card's own driver"));
        }
        let offered = EXTENSIONS.iter().filter(|(_, needed)| needed.is_none_or(|name| self.has(name)));
        let names: Vec<_> = offered.map(|(name, _)| *name).collect();
        self.egl_extensions = CString::new(names.join(" ")).unwrap_or_default();
        self.configs = config::discover(self.device);
        Ok(())
    }

    pub fn has(&self, extension: &str) -> bool {
        lists(&self.extensions, extension)
    }

    /// The GL function of this name, or none. `opengl32.dll` exports only the functions of OpenGL 1.1.
    pub fn function(&self, name: &CStr) -> FunctionAddress {
        // SAFETY: the module is one that we link to. The lock keeps the context to this thread, and the
        // binding that is put back was current a moment ago.
        unsafe {
            if let Some(exported) = GetProcAddress(GetModuleHandleW(w!("opengl32.dll")), name.as_ptr().cast())
            {
                return FunctionAddress::of(exported as *const ());
            }
            let context = self.context.lock();
            let draw = wglGetCurrentDC();
            let previous = wglGetCurrentContext();
            let Device { wgl, dc } = self.device;
            let read = if previous.is_null() { DeviceContext::NONE } else { wgl.wglGetCurrentReadDCARB() };
            wglMakeCurrent(dc.as_pointer(), context.as_pointer());
            let function = extension_function(name);
            if read.is_none() || read.as_pointer() == draw {
                wglMakeCurrent(draw, previous);
            } else {
                wgl.wglMakeContextCurrentARB(
                    DeviceContext::from_pointer(draw),
                    read,
                    WglContext::from_pointer(previous),
                );
            }
            function
        }
    }
}

/// Looks a function up in the current context. Besides null, drivers return 1, 2, 3 or -1 for a missing function.
fn extension_function(name: &CStr) -> FunctionAddress {
    // SAFETY: the name is a C string.
    match unsafe { wglGetProcAddress(name.as_ptr().cast()) } {
        Some(function) if !matches!(function as usize, 1..=3 | usize::MAX) => {
            FunctionAddress::of(function as *const ())
        }
        _ => FunctionAddress::NONE,
    }
}

/// Makes a window that is never shown, and gives its device context an OpenGL pixel format.
fn hidden_window() -> io::Result<HDC> {
    let name = w!("vkegl host");
    let none = null_mut();
    let format = PIXELFORMATDESCRIPTOR {
        nSize: size_of::<PIXELFORMATDESCRIPTOR>() as u16,
        nVersion: 1,
        dwFlags: PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL | PFD_DOUBLEBUFFER,
        iPixelType: PFD_TYPE_RGBA,
        cColorBits: 24,
        ..Default::default()
    };
    // SAFETY: the structures outlive the calls, and each call refuses the null handle of a failed one.
    unsafe {
        let module = GetModuleHandleW(null());
        RegisterClassW(&WNDCLASSW {
            style: CS_OWNDC,
            lpfnWndProc: Some(DefWindowProcW),
            hInstance: module,
            lpszClassName: name,
            ..Default::default()
        });
        let window = CreateWindowExW(0, name, name, WS_POPUP, 0, 0, 1, 1, none, none, module, null());
        // `GetDC` of a null window would return the screen's device context.
        let dc = if window.is_null() { none } else { GetDC(window) };
        let has_format = !dc.is_null() && SetPixelFormat(dc, ChoosePixelFormat(dc, &format), &format) != 0;
        if has_format { Ok(dc) } else { Err(io::Error::last_os_error()) }
    }
}
