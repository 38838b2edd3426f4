//! Simulates NVIDIA's EGL vendor on a machine with an NVIDIA GPU, in as much detail as NVIDIA's real Vulkan driver
//! needs.
//!
//! The only EGL device is backed by Mesa's software device, and its Vulkan functions are lavapipe's.

use crate::tokens::*;
use crate::vendor::{Handle, cast, fail, is_broken, mesa_display};
use std::ffi::{CStr, CString, c_char, c_void};
use std::sync::LazyLock;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::SeqCst;

const CUDA_DEVICE: isize = 7;

static ENUMERATIONS: AtomicU32 = AtomicU32::new(0);

pub fn is_on() -> bool {
    std::env::var_os("VKEGL_TEST_HOST_SIMULATES_NVIDIA").is_some()
}

/// Whether the host simulates the ways in which NVIDIA's GL differs from Mesa's.
pub fn is_like_nvidia() -> bool {
    static ON: LazyLock<bool> =
        LazyLock::new(|| is_on() || std::env::var_os("VKEGL_TEST_HOST_IS_LIKE_NVIDIA").is_some());
    *ON
}

/// How often `eglQueryDevicesEXT` has been called. On real hardware, that call wakes the GPU.
#[unsafe(no_mangle)]
extern "C" fn vkegl_test_host_enumerations() -> u32 {
    ENUMERATIONS.load(SeqCst)
}

/// The handle of the simulated `EGLDeviceEXT`. Any address in this library would do.
fn our_device() -> Handle {
    &raw const ENUMERATIONS as Handle
}

/// The vendor's `getPlatformDisplay`, which supports only the device platform.
pub unsafe extern "C" fn platform_display(platform: i32, native: Handle, list: *const isize) -> Handle {
    if platform != EGL_PLATFORM_DEVICE_EXT || native != our_device() || is_broken("eglGetPlatformDisplay") {
        return 0;
    }
    let mut devices = [0; 8];
    let mut count = 0;
    mesa!(eglQueryDevicesEXT(8, devices.as_mut_ptr(), &raw mut count) -> u32);
    // Mesa lists its software device last.
    mesa_display(platform, devices[count as usize - 1], list)
}

replacements! {
    fn eglQueryDevicesEXT(room: i32, devices: *mut Handle, count: *mut i32) -> u32 {
        ENUMERATIONS.fetch_add(1, SeqCst);
        if !devices.is_null() && room > 0 {
            *devices = our_device();
        }
        *count = 1;
        1
    }

    fn eglQueryDeviceStringEXT(_device: Handle, name: i32) -> *const c_char {
        static NODE: LazyLock<Option<CString>> = LazyLock::new(|| CString::new(std::env::var("VKEGL_TEST_HOST_NODE").ok()?).ok());
        match name {
            EGL_EXTENSIONS => c"EGL_NV_device_cuda EGL_EXT_device_drm_render_node".as_ptr(),
            EGL_DRM_RENDER_NODE_FILE_EXT => NODE.as_deref().map_or(std::ptr::null(), CStr::as_ptr),
            _ => fail(EGL_BAD_PARAMETER),
        }
    }

    fn eglQueryDeviceAttribEXT(_device: Handle, name: i32, value: *mut isize) -> u32 {
        if name != EGL_CUDA_DEVICE_NV {
            return fail(EGL_BAD_ATTRIBUTE);
        }
        *value = CUDA_DEVICE;
        1
    }

    fn eglQueryDisplayAttribEXT(_dpy: Handle, name: i32, value: *mut isize) -> u32 {
        if name != EGL_DEVICE_EXT {
            return fail(EGL_BAD_ATTRIBUTE);
        }
        *value = our_device() as isize;
        1
    }

    fn eglInitialize(dpy: Handle, major: *mut i32, minor: *mut i32) -> u32 {
        if is_broken("eglInitialize") { fail(EGL_NOT_INITIALIZED) } else { mesa!(eglInitialize(dpy, major, minor) -> u32) }
    }

    fn eglCreateContext(dpy: Handle, config: Handle, share: Handle, list: *const i32) -> Handle {
        if is_broken("eglCreateContext") { fail(EGL_BAD_ALLOC) } else { mesa!(eglCreateContext(dpy, config, share, list) -> Handle) }
    }

    fn glGetString(name: i32) -> *const c_char {
        if name == GL_RENDERER { c"played NVIDIA".as_ptr() } else { mesa!(glGetString(name) -> *const c_char) }
    }

    fn glGetVkProcAddrNV(name: *const c_char) -> *const c_void {
        let lavapipe = libc::dlopen(c"libvulkan_lvp.so".as_ptr(), libc::RTLD_LAZY | libc::RTLD_LOCAL);
        assert!(!lavapipe.is_null(), "lavapipe is not installed");
        let exported = libc::dlsym(lavapipe, name);
        if !exported.is_null() {
            return exported;
        }
        let find: unsafe extern "C" fn(Handle, *const c_char) -> *const c_void = cast(libc::dlsym(lavapipe, c"vk_icdGetInstanceProcAddr".as_ptr()));
        find(0, name)
    }
}
