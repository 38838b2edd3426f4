//! An EGL display of whichever `libEGL.so.1` this process gets.

use crate::reports::probe::Reporter;
use crate::selftest::plan::{Api, Case};
use crate::unix;
use anyhow::{Context, Result, anyhow, bail};
use khronos::tables::SelftestFunctions;
use khronos::{DisplayHandle, FunctionAddress, Handle, Int, Label, egl};
use khronos_egl::{ATTRIB_NONE, Config, DEFAULT_DISPLAY, DynamicInstance, EGL1_5};
use serde_json::Value;
use std::cell::OnceCell;
use std::ffi::{CStr, c_char, c_void};
use std::{fmt, ptr};

/// Why a platform or a case cannot be tested on this machine. It is reported as skipped, and not as failed.
#[derive(Debug)]
pub struct Unavailable(pub String);

impl fmt::Display for Unavailable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Unavailable {}

/// Names the call in an EGL error.
pub fn check_egl<T>(name: &str, result: Result<T, khronos_egl::Error>) -> Result<T> {
    result.map_err(|error| anyhow!("{name} fails with EGL error {:#x} ({error:?})", error.native()))
}

/// Puts the cause of each EGL error into the case's log.
unsafe extern "system" fn print_cause(
    _: Int,
    _: *const c_char,
    _: Int,
    _: Label,
    _: Label,
    message: *const c_char,
) {
    if !message.is_null() {
        // SAFETY: EGL passes a string.
        eprintln!("{}", unsafe { CStr::from_ptr(message) }.to_string_lossy());
    }
}

pub struct Library {
    pub egl: DynamicInstance<EGL1_5>,
    /// The functions of GL and of EGL's extensions.
    pub functions: SelftestFunctions,
    /// Looked up on first use, since a worker that runs on the system's EGL must not load vkegl.
    reporter: OnceCell<Reporter>,
}

impl Library {
    /// Loads `libEGL.so.1`, which is never unloaded.
    pub fn load() -> Result<&'static Self> {
        // SAFETY: the library of this name is an EGL.
        let egl = unsafe { DynamicInstance::<EGL1_5>::load_required_from_filename("libEGL.so.1") };
        let egl = egl.context("cannot load libEGL.so.1")?;
        let lookup = |name: &CStr| {
            let found = egl.get_proc_address(&name.to_string_lossy());
            found.map_or(FunctionAddress::NONE, |function| FunctionAddress::of(function as *const ()))
        };
        // SAFETY: `eglGetProcAddress` gives the function that has the name.
        let functions = unsafe { SelftestFunctions::load(lookup) };
        // SAFETY: the callback has the type of the extension, and null asks for errors.
        unsafe { functions.eglDebugMessageControlKHR(Some(print_cause), ptr::null()) };
        Ok(Box::leak(Box::new(Self { egl, functions, reporter: OnceCell::new() })))
    }

    fn reporter(&self) -> Result<Reporter> {
        if let Some(&reporter) = self.reporter.get() {
            return Ok(reporter);
        }
        // SAFETY: this is our own library.
        let found = unsafe { Reporter::find(&libloading::Library::new(unix::library()?)?) }?;
        Ok(*self.reporter.get_or_init(|| found))
    }
}

pub struct Display {
    pub library: &'static Library,
    pub raw: khronos_egl::Display,
}

impl Display {
    /// # Safety
    /// `native` must be null, or a native display of the platform that outlasts this.
    pub unsafe fn open(library: &'static Library, platform: Int, native: *mut c_void) -> Result<Self> {
        // SAFETY: the caller's promise.
        let raw = unsafe { library.egl.get_platform_display(platform as u32, native, &[ATTRIB_NONE]) };
        Ok(Self { library, raw: check_egl("eglGetPlatformDisplay", raw)? })
    }

    pub fn open_default(library: &'static Library) -> Result<Self> {
        // SAFETY: the default display is no pointer.
        let raw = unsafe { library.egl.get_display(DEFAULT_DISPLAY) };
        Ok(Self { library, raw: raw.context("there is no default display")? })
    }

    pub fn handle(&self) -> DisplayHandle {
        DisplayHandle::from_pointer(self.raw.as_ptr())
    }

    pub fn initialize(&self) -> Result<()> {
        check_egl("eglInitialize", self.library.egl.initialize(self.raw))?;
        Ok(())
    }

    pub fn terminate(&self) -> Result<()> {
        check_egl("eglTerminate", self.library.egl.terminate(self.raw))
    }

    pub fn string(&self, name: Int) -> String {
        let text = self.library.egl.query_string(Some(self.raw), name);
        text.map(|text| text.to_string_lossy().into()).unwrap_or_default()
    }

    pub fn has(&self, extension: &str) -> bool {
        self.string(egl::EXTENSIONS).split(' ').any(|name| name == extension)
    }

    /// The library's JSON report on this display. Fails if the display is not vkegl's.
    pub fn report(&self) -> Result<Value> {
        self.library.reporter()?.report(self.raw).context("another EGL than vkegl has answered")
    }

    pub fn attribute(&self, config: Config, name: Int) -> Int {
        self.library.egl.get_config_attrib(self.raw, config, name).unwrap_or(0)
    }

    /// The first config that has exactly the case's red, green and blue sizes, and that config's native visual.
    pub fn choose(&self, case: Case, surface_bit: Int) -> Result<(Config, u32)> {
        let channels = case.format.channels;
        let sizes = [egl::RED_SIZE, egl::GREEN_SIZE, egl::BLUE_SIZE].into_iter().zip(channels.rgb);
        let mut list = vec![egl::SURFACE_TYPE, surface_bit, egl::SAMPLES, case.format.samples];
        list.extend([
            egl::RENDERABLE_TYPE,
            if case.api == Api::Es { egl::OPENGL_ES2_BIT } else { egl::OPENGL_BIT },
        ]);
        list.extend([egl::ALPHA_SIZE, channels.alpha]);
        if channels.float && self.has("EGL_EXT_pixel_format_float") {
            list.extend([egl::COLOR_COMPONENT_TYPE_EXT, egl::COLOR_COMPONENT_TYPE_FLOAT_EXT]);
        }
        list.push(egl::NONE);
        let egl = &self.library.egl;
        let mut configs = Vec::with_capacity(check_egl("eglGetConfigs", egl.get_config_count(self.raw))?);
        check_egl("eglChooseConfig", egl.choose_config(self.raw, &list, &mut configs))?;
        let fits = |&config: &Config| sizes.clone().all(|(name, bits)| self.attribute(config, name) == bits);
        let Some(config) = configs.into_iter().find(fits) else {
            bail!(Unavailable("there is no such config".into()))
        };
        if case.format.is_srgb && !self.has("EGL_KHR_gl_colorspace") {
            bail!(Unavailable("the host cannot render in sRGB".into()));
        }
        Ok((config, self.attribute(config, egl::NATIVE_VISUAL_ID) as u32))
    }
}
