//! One host: loading its library, and finding its functions and devices.

use crate::front_end::{EXPORTS, REPORTED_ERROR};
use crate::functions::owned;
use crate::vendor::{self, Imports};
use crate::{EglFunctions, Error, GlFunctions, Handle, Result, locate};
use khronos::egl;
use std::ffi::{CStr, c_char};
use std::path::Path;
use std::ptr::{null, null_mut};
use std::sync::OnceLock;

/// Only vkegl exports this, so it marks every copy of us, under any file name.
const OUR_MARK: &CStr = c"vkegl_report";

type Lookup = Box<dyn Fn(&CStr) -> Handle + Send + Sync>;
type GetProcAddress = unsafe extern "system" fn(*const c_char) -> Handle;

/// A GL driver.
pub struct Host {
    /// Not zero, and the same whichever name the library was loaded by.
    pub(crate) id: Handle,
    pub library: String,
    pub egl: EglFunctions,
    pub gl: GlFunctions,
    lookup: Lookup,
    /// Present for a libglvnd vendor. The app has no way to its GL functions but through us or libGLdispatch.
    pub(crate) vendor: Option<&'static Imports>,
    client_extensions: String,
    /// Listing them can wake a GPU that sleeps, so that waits until they are needed.
    devices: OnceLock<Vec<Handle>>,
    /// Finding out reads the vendor files.
    is_loaded_by_libglvnd: OnceLock<bool>,
}

pub(crate) enum Refusal {
    /// The library is libglvnd's own libEGL.
    FrontEnd,
    Unusable(String),
}

/// A driver that is loaded, and has not been called yet.
pub(crate) enum Library {
    /// With the address of its `__egl_Main`.
    Vendor(Handle),
    Plain(&'static libloading::Library),
    #[cfg(windows)]
    Wgl,
}

fn export(library: &libloading::Library, name: &CStr) -> Handle {
    // SAFETY: the symbol is taken as an address, whatever it is.
    unsafe { library.get::<Handle>(name.to_bytes_with_nul()) }.map_or(0, |symbol| *symbol)
}

impl Library {
    pub fn open(path: &Path) -> std::result::Result<Self, Refusal> {
        #[cfg(windows)]
        if path.as_os_str().eq_ignore_ascii_case(crate::wgl::LIBRARY) {
            return Ok(Self::Wgl);
        }
        // SAFETY: the library is a GL driver that the system or the user named, and its initialisers are
        // its own affair. It is opened with RTLD_LOCAL, and leaked, so its symbols stay valid.
        let library = unsafe { libloading::Library::new(path) };
        let library = Box::leak(Box::new(library.map_err(|why| Refusal::Unusable(why.to_string()))?));
        let has = |name| export(library, name) != 0;
        if has(OUR_MARK) {
            Err(Refusal::Unusable("it is vkegl itself".into()))
        } else if has(c"__egl_Main") {
            Ok(Self::Vendor(export(library, c"__egl_Main")))
        } else if has(c"__glDispatchInit") {
            Err(Refusal::FrontEnd)
        } else if has(c"eglGetProcAddress") && has(c"eglInitialize") {
            Ok(Self::Plain(library))
        } else {
            Err(Refusal::Unusable("it is neither an EGL library nor a libglvnd vendor".into()))
        }
    }

    pub fn id(&self) -> Handle {
        match self {
            Self::Vendor(main) => *main,
            Self::Plain(library) => export(library, c"eglInitialize"),
            #[cfg(windows)]
            Self::Wgl => 1,
        }
    }

    pub fn into_host(self, path: &Path) -> std::result::Result<Host, Refusal> {
        let id = self.id();
        let (lookup, vendor): (Lookup, _) = match self {
            Self::Vendor(main) => {
                // The vendor may keep the address of the table.
                let imports = Box::leak(Box::<Imports>::default());
                // SAFETY: the ABI gives `__egl_Main` this signature, and both tables last for ever.
                let accepted = unsafe {
                    std::mem::transmute::<Handle, vendor::Main>(main)(
                        vendor::ABI_VERSION,
                        &EXPORTS,
                        id,
                        imports,
                    )
                };
                let is_complete = accepted != 0 && imports.get_platform_display.is_some();
                let Some(get) = imports.get_proc_address.filter(|_| is_complete) else {
                    return Err(Refusal::Unusable("it refused libglvnd's handshake".into()));
                };
                // SAFETY: the name is a C string.
                (Box::new(move |name| unsafe { get(name.as_ptr()) }), Some(&*imports))
            }
            Self::Plain(library) => {
                let get = export(library, c"eglGetProcAddress");
                let lookup = move |name: &CStr| match export(library, name) {
                    // SAFETY: EGL gives the function this signature, and the name is a C string.
                    0 => unsafe { std::mem::transmute::<Handle, GetProcAddress>(get)(name.as_ptr()) },
                    address => address,
                };
                (Box::new(lookup), None)
            }
            #[cfg(windows)]
            Self::Wgl => (Box::new(crate::wgl::open().map_err(Refusal::Unusable)?), None),
        };

        // SAFETY: each lookup gives zero or the function of that name, and these calls need no display.
        unsafe {
            let egl = EglFunctions::load(&lookup);
            let mut client_extensions = owned(egl.eglQueryString(0, egl::EXTENSIONS));
            if let Some(get_string) = vendor.and_then(|imports| imports.get_vendor_string) {
                client_extensions += &format!(" {}", owned(get_string(vendor::PLATFORM_EXTENSIONS)));
            }
            Ok(Host {
                id,
                library: path.to_string_lossy().into_owned(),
                egl,
                gl: GlFunctions::load(&lookup),
                lookup,
                vendor,
                client_extensions,
                devices: OnceLock::new(),
                is_loaded_by_libglvnd: OnceLock::new(),
            })
        }
    }
}

impl PartialEq for Host {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Host {
    /// The host's own function of this name, or zero.
    pub fn function(&self, name: &CStr) -> Handle {
        (self.lookup)(name)
    }

    pub fn has_client_extension(&self, name: &str) -> bool {
        self.client_extensions.split(' ').any(|own| own == name)
    }

    /// Whether it can list devices, which does not say that it has any.
    pub fn knows_devices(&self) -> bool {
        self.has_client_extension("EGL_EXT_device_base")
            || self.has_client_extension("EGL_EXT_device_enumeration")
    }

    /// It goes by the file's name, because all that the driver itself would tell needs its GPU awake.
    pub(crate) fn is_nvidias(&self) -> bool {
        Path::new(&self.library).file_name().is_some_and(|name| name.to_string_lossy().contains("nvidia"))
    }

    /// Whether a libglvnd in this process has it as a vendor of its own.
    pub fn is_loaded_by_libglvnd(&self) -> bool {
        *self.is_loaded_by_libglvnd.get_or_init(|| locate::is_loaded_by_libglvnd(self.library.as_ref()))
    }

    pub fn devices(&self) -> &[Handle] {
        self.devices.get_or_init(|| {
            let mut count = 0;
            // SAFETY: each call is told how much room it has.
            unsafe {
                self.egl.eglQueryDevicesEXT(0, null_mut(), &mut count);
                let mut devices = vec![0; count.max(0) as usize];
                if count <= 0 || self.egl.eglQueryDevicesEXT(count, devices.as_mut_ptr(), &mut count) == 0 {
                    count = 0;
                }
                devices.truncate(count.max(0) as usize);
                devices
            }
        })
    }

    pub(crate) fn has_listed(&self, device: Handle) -> bool {
        self.devices.get().is_some_and(|devices| devices.contains(&device))
    }

    /// A string of one of its devices, or an empty one.
    pub(crate) fn device_string(&self, device: Handle, name: i32) -> String {
        assert!(self.has_listed(device));
        // SAFETY: the device is the host's own, and the host returns null or a C string.
        unsafe { owned(self.egl.eglQueryDeviceStringEXT(device, name)) }
    }

    pub(crate) fn device_has(&self, device: Handle, extension: &str) -> bool {
        self.device_string(device, egl::EXTENSIONS).split(' ').any(|own| own == extension)
    }

    /// A display of the host, or zero. Platform `EGL_NONE` is `eglGetDisplay`.
    ///
    /// # Safety
    /// `native` and the attributes must be what the platform takes.
    pub(crate) unsafe fn platform_display(
        &self,
        platform: i32,
        native: Handle,
        attributes: &[(i32, isize)],
    ) -> Handle {
        let mut list: Vec<_> = attributes.iter().flat_map(|&(name, value)| [name as isize, value]).collect();
        list.push(egl::NONE as isize);
        let pointer = if attributes.is_empty() { null() } else { list.as_ptr() };
        REPORTED_ERROR.set(egl::SUCCESS);
        // SAFETY: the list is terminated, and the caller vouches for the rest.
        unsafe {
            match self.vendor.and_then(|imports| imports.get_platform_display) {
                Some(get) => get(platform, native, pointer),
                None if platform == egl::NONE => self.egl.eglGetDisplay(native),
                None if attributes.is_empty() => self.egl.eglGetPlatformDisplayEXT(platform, native, null()),
                None => self.egl.eglGetPlatformDisplay(platform, native, pointer),
            }
        }
    }

    /// Passes on the result of the host call just made, or, if that is zero, the host's error.
    pub fn checked<T: Default + PartialEq>(&self, call: &str, result: T) -> Result<T> {
        if result != T::default() { Ok(result) } else { Err(self.error(call)) }
    }

    #[cold]
    pub(crate) fn error(&self, call: &str) -> Error {
        self.last_error(call)
            .unwrap_or_else(|| Error::new(egl::BAD_MATCH, format!("the host's {call} gave nothing")))
    }

    /// The error of the host call just made.
    pub fn last_error(&self, call: &str) -> Option<Error> {
        // SAFETY: eglGetError takes nothing and can be called at any time.
        let codes = [unsafe { self.egl.eglGetError() }, REPORTED_ERROR.replace(egl::SUCCESS)];
        let code = codes.into_iter().find(|&code| code > egl::SUCCESS)?;
        Some(Error::new(code, format!("the host's {call} refused")))
    }
}
