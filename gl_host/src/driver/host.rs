//! One host: its functions, its devices and its errors.

use super::gpu::gpu_of_path;
use crate::base::error::{Error, Result};
use crate::base::queries::{lists, owned_text};
use crate::libglvnd::vendor::{Imports, PLATFORM_EXTENSIONS};
use crate::libglvnd::vendor_files;
use app_process::GuardedHost;
use config_gen::{Drivers, Gpu, Quirk, drivers_of_library};
use khronos::tables::{EglFunctions, GlFunctions};
use khronos::{
    Boolean, DeviceHandle, DisplayHandle, FunctionAddress, Handle, NativeDisplay, VendorHandle, egl, wrappers,
};
use std::cell::Cell;
use std::ffi::CStr;
use std::path::Path;
use std::ptr::{null, null_mut};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicPtr, Ordering};

/// Finds a host's function by its name.
pub(crate) type Lookup = Box<dyn Fn(&CStr) -> FunctionAddress + Send + std::marker::Sync>;

thread_local! {
    /// An error that a vendor reported through `setEGLError` rather than through its `eglGetError`.
    pub(crate) static REPORTED_ERROR: Cell<i32> = const { Cell::new(egl::SUCCESS) };
}

/// A GL driver.
pub struct Host {
    /// Identifies the library. It is never null, and does not depend on the name by which the library was loaded.
    pub(crate) id: VendorHandle,
    pub library: String,
    pub egl: GuardedHost<EglFunctions>,
    pub gl: GlFunctions,
    lookup: Lookup,
    /// The host's functions that `khronos::wrappers` call, by wrapper number. Each is looked up when its wrapper is
    /// handed out.
    wrapped: [AtomicPtr<()>; wrappers::COUNT],
    /// Present if the host is a libglvnd vendor. The app can then reach the host's GL functions only through vkegl or
    /// libGLdispatch.
    pub(crate) vendor: Option<&'static Imports>,
    client_extensions: String,
    /// Filled on first use, because listing the devices can wake a sleeping GPU.
    devices: OnceLock<Vec<DeviceHandle>>,
    /// Cached, because finding out means reading the vendor files.
    is_loaded_by_libglvnd: OnceLock<bool>,
}

impl PartialEq for Host {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Host {
    /// # Safety
    /// `lookup` must return the function of the given name, or none.
    pub(crate) unsafe fn new(
        id: VendorHandle,
        path: &Path,
        lookup: Lookup,
        vendor: Option<&'static Imports>,
    ) -> Self {
        // SAFETY: the caller vouches for the functions, and these calls need no display.
        unsafe {
            let egl = GuardedHost::new(EglFunctions::load(&lookup));
            let mut client_extensions = owned_text(egl.eglQueryString(DisplayHandle::NONE, egl::EXTENSIONS));
            if let Some(get_string) = vendor.and_then(|imports| imports.get_vendor_string) {
                client_extensions += &format!(" {}", owned_text(get_string(PLATFORM_EXTENSIONS)));
            }
            Self {
                id,
                library: path.to_string_lossy().into_owned(),
                egl,
                gl: GlFunctions::load(&lookup),
                lookup,
                wrapped: [const { AtomicPtr::new(null_mut()) }; wrappers::COUNT],
                vendor,
                client_extensions,
                devices: OnceLock::new(),
                is_loaded_by_libglvnd: OnceLock::new(),
            }
        }
    }

    /// The host's own function of this name, or none.
    pub fn function(&self, name: &CStr) -> FunctionAddress {
        (self.lookup)(name)
    }

    /// Records the host's function that the wrapper with this number calls.
    pub fn keep_wrapped(&self, number: usize, function: FunctionAddress) {
        self.wrapped[number].store(function.as_pointer().cast_mut(), Ordering::Relaxed);
    }

    #[inline]
    pub fn wrapped(&self, number: usize) -> FunctionAddress {
        FunctionAddress::of(self.wrapped[number].load(Ordering::Relaxed))
    }

    pub fn has_client_extension(&self, name: &str) -> bool {
        lists(&self.client_extensions, name)
    }

    /// Whether the host has an extension for listing devices. The list may still be empty.
    pub fn knows_devices(&self) -> bool {
        self.has_client_extension("EGL_EXT_device_base")
            || self.has_client_extension("EGL_EXT_device_enumeration")
    }

    pub fn is_nvidias(&self) -> bool {
        drivers_of_library(&self.library).contains(Drivers::NVIDIA_GL)
    }

    /// For the quirks that apply before a display is open. `HostCapabilities` knows the others.
    pub(crate) fn has_quirk(&self, quirk: Quirk) -> bool {
        quirk.is_in_force(drivers_of_library(&self.library))
    }

    /// Whether libglvnd, if it is in this process, also loads this host as one of its vendors.
    pub fn is_loaded_by_libglvnd(&self) -> bool {
        *self.is_loaded_by_libglvnd.get_or_init(|| vendor_files::is_loaded_by_libglvnd(self.library.as_ref()))
    }

    pub fn devices(&self) -> &[DeviceHandle] {
        self.devices.get_or_init(|| {
            let mut count = 0;
            // SAFETY: each call is told how much room it has.
            unsafe {
                self.egl.eglQueryDevicesEXT(0, null_mut(), &mut count);
                let mut devices = vec![DeviceHandle::NONE; count.max(0) as usize];
                if count <= 0 || self.egl.eglQueryDevicesEXT(count, devices.as_mut_ptr(), &mut count) == 0 {
                    count = 0;
                }
                devices.truncate(count.max(0) as usize);
                devices
            }
        })
    }

    pub(crate) fn has_listed(&self, device: DeviceHandle) -> bool {
        self.devices.get().is_some_and(|devices| devices.contains(&device))
    }

    /// Queries a string of one of the host's devices. The result is empty if the query fails.
    pub(crate) fn device_string(&self, device: DeviceHandle, name: i32) -> String {
        assert!(self.has_listed(device));
        // SAFETY: the device is the host's own, and the host returns null or a C string.
        unsafe { owned_text(self.egl.eglQueryDeviceStringEXT(device, name)) }
    }

    pub(crate) fn device_has(&self, device: DeviceHandle, extension: &str) -> bool {
        lists(&self.device_string(device, egl::EXTENSIONS), extension)
    }

    pub(crate) fn gpu(&self, device: DeviceHandle) -> Option<Gpu> {
        let nodes = [
            ("EGL_EXT_device_drm_render_node", egl::DRM_RENDER_NODE_FILE_EXT),
            ("EGL_EXT_device_drm", egl::DRM_DEVICE_FILE_EXT),
        ];
        let mut offered = nodes.into_iter().filter(|(extension, _)| self.device_has(device, extension));
        offered.find_map(|(_, name)| gpu_of_path(&self.device_string(device, name)))
    }

    pub(crate) fn is_software(&self, device: DeviceHandle) -> bool {
        self.device_has(device, "EGL_MESA_device_software")
    }

    /// A display of the host, or none. Platform `EGL_NONE` is `eglGetDisplay`.
    ///
    /// # Safety
    /// `native` and the attributes must be what the platform takes.
    pub(crate) unsafe fn platform_display(
        &self,
        platform: i32,
        native: NativeDisplay,
        attributes: &[(i32, isize)],
    ) -> DisplayHandle {
        let list = Some(attributes).filter(|attributes| !attributes.is_empty());
        // SAFETY: the caller's promise is passed on.
        unsafe { self.display_by_list(platform, native, list) }
    }

    /// Like `platform_display`, but can pass an empty attribute list as well as a null one.
    ///
    /// # Safety
    /// As for `platform_display`.
    pub(crate) unsafe fn display_by_list(
        &self,
        platform: i32,
        native: NativeDisplay,
        attributes: Option<&[(i32, isize)]>,
    ) -> DisplayHandle {
        let pairs = attributes.unwrap_or_default();
        let mut list: Vec<_> = pairs.iter().flat_map(|&(name, value)| [name as isize, value]).collect();
        list.push(egl::NONE as isize);
        let pointer = if attributes.is_none() { null() } else { list.as_ptr() };
        REPORTED_ERROR.set(egl::SUCCESS);
        // SAFETY: the list is terminated, and the caller vouches for the rest.
        unsafe {
            match self.vendor.and_then(|imports| imports.get_platform_display) {
                Some(get) => get(platform, native, pointer),
                None if platform == egl::NONE => self.egl.eglGetDisplay(native),
                None if attributes.is_none() => {
                    self.egl.eglGetPlatformDisplayEXT(platform, native.as_pointer(), null())
                }
                None => self.egl.eglGetPlatformDisplay(platform, native.as_pointer(), pointer),
            }
        }
    }

    /// Passes on the result of the host call just made, or, if that is zero, the host's error.
    pub fn checked<T: Default + PartialEq>(&self, call: &str, result: T) -> Result<T> {
        if result != T::default() { Ok(result) } else { Err(self.error(call)) }
    }

    /// As `checked`, for a call that returns only whether it succeeded.
    pub fn check(&self, call: &str, result: Boolean) -> Result<()> {
        if result == khronos::FALSE { Err(self.error(call)) } else { Ok(()) }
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
