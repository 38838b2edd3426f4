//! The host's library: choosing it, loading it, and finding its functions.

use crate::functions::owned;
use crate::locate::{self, Candidate};
use crate::vendor::{self, Imports};
use crate::{EglFunctions, Error, GlFunctions, Handle, Result, stand_in};
use config_gen::egl;
use libloading::Library;
use std::ffi::{CStr, OsStr, c_char};
use std::path::Path;
use std::ptr::{null, null_mut};
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

/// Only vkegl exports this, so it marks every copy of us, under any file name.
const OUR_MARK: &CStr = c"vkegl_report";

static HOST: OnceLock<std::result::Result<Host, String>> = OnceLock::new();

type Lookup = Box<dyn Fn(&CStr) -> Handle + Send + std::marker::Sync>;
type GetPlatformDisplay = unsafe extern "C" fn(i32, Handle, *const isize) -> Handle;

/// The one GL driver of this process. It is never unloaded: GL drivers leave threads and handlers behind.
pub struct Host {
    pub library: String,
    pub egl: EglFunctions,
    pub gl: GlFunctions,
    lookup: Lookup,
    /// A libglvnd vendor has this in place of `eglGetPlatformDisplay`.
    vendor_display: Option<GetPlatformDisplay>,
    /// The app has no way to this host's GL functions but through us or libGLdispatch.
    pub(crate) is_private: bool,
    pub(crate) client_extensions: String,
    devices: Vec<Handle>,
    pub(crate) uses_stand_ins: AtomicBool,
}

enum Refusal {
    /// The library is libglvnd's own libEGL, which is nothing but its vendors.
    FrontEnd,
    Unusable(String),
}

impl Host {
    /// Loads the host on the first call. `choice` is the value of `VKEGL_HOST`.
    pub fn get(choice: Option<&OsStr>) -> std::result::Result<&'static Self, &'static str> {
        let load = || {
            let mut reasons = Vec::new();
            let candidates = match choice {
                Some(choice) => locate::named(choice),
                None => [locate::vendors(), locate::system_libraries()].concat(),
            };
            Self::first_usable(candidates, choice.is_some(), &mut reasons).ok_or_else(|| {
                let asked = choice.map(|choice| format!(" (VKEGL_HOST is {choice:?})")).unwrap_or_default();
                reasons.dedup();
                let why = if reasons.is_empty() { "none is installed".into() } else { reasons.join("; ") };
                format!("no host GL driver{asked}: {why}")
            })
        };
        HOST.get_or_init(load).as_ref().map_err(String::as_str)
    }

    pub fn loaded() -> Option<&'static Self> {
        HOST.get()?.as_ref().ok()
    }

    fn first_usable(
        candidates: Vec<Candidate>,
        follow_front_end: bool,
        reasons: &mut Vec<String>,
    ) -> Option<Self> {
        candidates.into_iter().find_map(|candidate| {
            let path = candidate.map_err(|why| reasons.push(why)).ok()?;
            match Self::open(&path) {
                Ok(host) => return Some(host),
                Err(Refusal::FrontEnd) if follow_front_end => {
                    return Self::first_usable(locate::vendors(), false, reasons);
                }
                Err(Refusal::FrontEnd) => {}
                Err(Refusal::Unusable(why)) => reasons.push(format!("{path:?}: {why}")),
            }
            None
        })
    }

    fn open(path: &Path) -> std::result::Result<Self, Refusal> {
        let unusable = |why: &str| Refusal::Unusable(why.into());
        #[cfg(windows)]
        if path.as_os_str().eq_ignore_ascii_case(crate::wgl::LIBRARY) {
            let lookup = crate::wgl::open().map_err(Refusal::Unusable)?;
            // SAFETY: the lookup gives the function of each name, or zero.
            return Ok(unsafe { Self::new(crate::wgl::LIBRARY.into(), Box::new(lookup), false) });
        }
        // SAFETY: the library is a GL driver that the system or the user named, and its initialisers are
        // its own affair. It is opened with RTLD_LOCAL, and leaked, so its symbols stay valid.
        let library: &Library =
            Box::leak(Box::new(unsafe { Library::new(path) }.map_err(|why| unusable(&why.to_string()))?));
        let export = move |name: &CStr| {
            // SAFETY: the symbol is taken as an address, whatever it is.
            unsafe { library.get::<Handle>(name.to_bytes_with_nul()) }.map_or(0, |symbol| *symbol)
        };
        let name = path.to_string_lossy().into_owned();
        if export(OUR_MARK) != 0 {
            return Err(unusable("it is vkegl itself"));
        }

        // SAFETY: each address is cast to the signature that its ABI gives that name.
        unsafe {
            if export(c"__egl_Main") != 0 {
                let main = std::mem::transmute::<Handle, vendor::Main>(export(c"__egl_Main"));
                // The vendor may keep the address of the table.
                let imports = Box::leak(Box::<Imports>::default());
                let accepted = main(vendor::ABI_VERSION, &vendor::EXPORTS, vendor::HOST_VENDOR, imports) != 0;
                let (true, Some(get), Some(display)) =
                    (accepted, imports.get_proc_address, imports.get_platform_display)
                else {
                    return Err(unusable("it refused libglvnd's handshake"));
                };
                let mut host = Self::new(name, Box::new(move |name| get(name.as_ptr())), true);
                host.vendor_display = Some(display);
                host.client_extensions +=
                    &format!(" {}", owned(imports.get_vendor_string.map_or(null(), |get| get(0))));
                // A vendor stays installed when its hardware is gone.
                let idle = host.devices.is_empty() && host.has_client_extension("EGL_EXT_device_enumeration");
                return if idle { Err(unusable("it has no device")) } else { Ok(host) };
            }
            if export(c"__glDispatchInit") != 0 {
                return Err(Refusal::FrontEnd);
            }
            if export(c"eglGetProcAddress") == 0 || export(c"eglInitialize") == 0 {
                return Err(unusable("it is neither an EGL library nor a libglvnd vendor"));
            }
            type GetProcAddress = unsafe extern "system" fn(*const c_char) -> Handle;
            let get = std::mem::transmute::<Handle, GetProcAddress>(export(c"eglGetProcAddress"));
            let lookup = move |name: &CStr| match export(name) {
                0 => get(name.as_ptr()),
                address => address,
            };
            Ok(Self::new(name, Box::new(lookup), false))
        }
    }

    /// # Safety
    /// `lookup` must return zero, or the address of the EGL or GL function with that name.
    unsafe fn new(library: String, lookup: Lookup, is_private: bool) -> Self {
        // SAFETY: the caller vouches for the functions, and these calls need no display.
        unsafe {
            let (egl, gl) = (EglFunctions::load(&lookup), GlFunctions::load(&lookup));
            let client_extensions = owned(egl.eglQueryString(0, egl::EXTENSIONS));
            let mut count = 0;
            egl.eglQueryDevicesEXT(0, null_mut(), &mut count);
            let mut devices = vec![0; count.max(0) as usize];
            if count > 0 && egl.eglQueryDevicesEXT(count, devices.as_mut_ptr(), &mut count) != 0 {
                devices.truncate(count.max(0) as usize);
            }
            let uses_stand_ins = AtomicBool::new(false);
            Self {
                library,
                egl,
                gl,
                lookup,
                vendor_display: None,
                is_private,
                client_extensions,
                devices,
                uses_stand_ins,
            }
        }
    }

    /// The host's own function of this name, or zero.
    pub fn function(&self, name: &CStr) -> Handle {
        (self.lookup)(name)
    }

    /// The GL function to hand to the app: the host's own, unless it must know of stand-in buffers.
    pub fn gl_function(&self, name: &CStr) -> Handle {
        stand_in::wrapper(self, name).unwrap_or_else(|| self.function(name))
    }

    pub fn devices(&self) -> &[Handle] {
        &self.devices
    }

    pub(crate) fn has_client_extension(&self, name: &str) -> bool {
        self.client_extensions.split(' ').any(|own| own == name)
    }

    /// One of `devices` answers a string query, or null.
    pub fn device_string(&self, device: Handle, name: i32) -> *const c_char {
        if self.devices.contains(&device) {
            // SAFETY: only the host's own devices reach it.
            unsafe { self.egl.eglQueryDeviceStringEXT(device, name) }
        } else {
            null()
        }
    }

    pub fn device_extensions(&self, device: Handle) -> Vec<String> {
        // SAFETY: the host returns null or a C string.
        let all = unsafe { owned(self.device_string(device, egl::EXTENSIONS)) };
        all.split_whitespace().map(String::from).collect()
    }

    /// A display of the host, or zero. Platform `EGL_NONE` is its default one.
    pub(crate) fn platform_display(&self, platform: i32, native: Handle) -> Handle {
        // SAFETY: `native` is null or one of the host's devices, and no attribute list is passed.
        unsafe {
            match self.vendor_display {
                Some(get) => get(platform, native, null()),
                None if platform == egl::NONE => self.egl.eglGetDisplay(0),
                None => self.egl.eglGetPlatformDisplayEXT(platform, native, null()),
            }
        }
    }

    /// Passes on the result of the host call just made, or, if that is zero, the host's error.
    pub fn checked<T: Default + PartialEq>(&self, call: &str, result: T) -> Result<T> {
        if result != T::default() { Ok(result) } else { Err(self.error(call)) }
    }

    #[cold]
    pub(crate) fn error(&self, call: &str) -> Error {
        self.last_error(call).unwrap_or_else(|| Error::new(egl::BAD_MATCH, format!("the host has no {call}")))
    }

    /// The error of the host call just made.
    pub fn last_error(&self, call: &str) -> Option<Error> {
        // SAFETY: eglGetError takes nothing and can be called at any time.
        let codes = [unsafe { self.egl.eglGetError() }, vendor::REPORTED_ERROR.replace(egl::SUCCESS)];
        let code = codes.into_iter().find(|&code| code > egl::SUCCESS)?;
        Some(Error::new(code, format!("the host's {call} refused")))
    }
}
