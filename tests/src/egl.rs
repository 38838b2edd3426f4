//! EGL through the C ABI of whichever `libEGL.so.1` the process finds. `EGLBoolean` is `i32`.

use crate::abi::{Handle, Text, symbol};
use crate::functions;

include!(concat!(env!("OUT_DIR"), "/egl_tokens.rs"));
pub const EGL_DONT_CARE: i32 = -1;
pub const EGL_UNKNOWN: i32 = -1;
pub const EGL_FOREVER: u64 = u64::MAX;
/// `EGL_NO_CONTEXT`, `EGL_NO_SURFACE`, `EGL_DEFAULT_DISPLAY` and the like.
pub const NONE: Handle = Handle::NONE;

functions! { |name| symbol("libEGL.so.1", name);
    fn eglBindAPI(api: i32) -> i32;
    fn eglBindTexImage(dpy: Handle, surface: Handle, buffer: i32) -> i32;
    fn eglChooseConfig(dpy: Handle, list: &[i32], configs: *mut Handle, size: i32, count: *mut i32) -> i32;
    fn eglClientWaitSync(dpy: Handle, sync: Handle, flags: i32, timeout: u64) -> i32;
    fn eglCopyBuffers(dpy: Handle, surface: Handle, pixmap: Handle) -> i32;
    fn eglCreateContext(dpy: Handle, config: Handle, share: Handle, list: &[i32]) -> Handle;
    fn eglCreateImage(dpy: Handle, context: Handle, target: i32, buffer: Handle, list: &[isize]) -> Handle;
    fn eglCreatePbufferFromClientBuffer(dpy: Handle, kind: i32, buffer: Handle, config: Handle, list: &[i32]) -> Handle;
    fn eglCreatePbufferSurface(dpy: Handle, config: Handle, list: &[i32]) -> Handle;
    fn eglCreatePixmapSurface(dpy: Handle, config: Handle, pixmap: Handle, list: &[i32]) -> Handle;
    fn eglCreatePlatformPixmapSurface(dpy: Handle, config: Handle, pixmap: Handle, list: &[isize]) -> Handle;
    fn eglCreatePlatformWindowSurface(dpy: Handle, config: Handle, window: Handle, list: &[isize]) -> Handle;
    fn eglCreateSync(dpy: Handle, kind: i32, list: &[isize]) -> Handle;
    fn eglCreateWindowSurface(dpy: Handle, config: Handle, window: Handle, list: &[i32]) -> Handle;
    fn eglDestroyContext(dpy: Handle, context: Handle) -> i32;
    fn eglDestroyImage(dpy: Handle, image: Handle) -> i32;
    fn eglDestroySurface(dpy: Handle, surface: Handle) -> i32;
    fn eglDestroySync(dpy: Handle, sync: Handle) -> i32;
    fn eglGetConfigAttrib(dpy: Handle, config: Handle, name: i32, value: *mut i32) -> i32;
    fn eglGetConfigs(dpy: Handle, configs: *mut Handle, size: i32, count: *mut i32) -> i32;
    fn eglGetCurrentContext() -> Handle;
    fn eglGetCurrentDisplay() -> Handle;
    fn eglGetCurrentSurface(which: i32) -> Handle;
    fn eglGetDisplay(native: Handle) -> Handle;
    fn eglGetError() -> i32;
    fn eglGetPlatformDisplay(platform: i32, native: Handle, list: &[isize]) -> Handle;
    fn eglGetProcAddress(name: &str) -> Handle;
    fn eglGetSyncAttrib(dpy: Handle, sync: Handle, name: i32, value: *mut isize) -> i32;
    fn eglInitialize(dpy: Handle, major: *mut i32, minor: *mut i32) -> i32;
    fn eglMakeCurrent(dpy: Handle, draw: Handle, read: Handle, context: Handle) -> i32;
    fn eglQueryAPI() -> i32;
    fn eglQueryContext(dpy: Handle, context: Handle, name: i32, value: *mut i32) -> i32;
    fn eglQueryString(dpy: Handle, name: i32) -> Text;
    fn eglQuerySurface(dpy: Handle, surface: Handle, name: i32, value: *mut i32) -> i32;
    fn eglReleaseTexImage(dpy: Handle, surface: Handle, buffer: i32) -> i32;
    fn eglReleaseThread() -> i32;
    fn eglSurfaceAttrib(dpy: Handle, surface: Handle, name: i32, value: i32) -> i32;
    fn eglSwapBuffers(dpy: Handle, surface: Handle) -> i32;
    fn eglSwapInterval(dpy: Handle, interval: i32) -> i32;
    fn eglTerminate(dpy: Handle) -> i32;
    fn eglWaitClient() -> i32;
    fn eglWaitGL() -> i32;
    fn eglWaitNative(engine: i32) -> i32;
    fn eglWaitSync(dpy: Handle, sync: Handle, flags: i32) -> i32;
    fn vkegl_report(dpy: Handle) -> Text;
}

functions! { eglGetProcAddress;
    fn eglClientWaitSyncKHR(dpy: Handle, sync: Handle, flags: i32, timeout: u64) -> i32;
    fn eglCreateImageKHR(dpy: Handle, context: Handle, target: i32, buffer: Handle, list: &[i32]) -> Handle;
    fn eglCreatePlatformWindowSurfaceEXT(dpy: Handle, config: Handle, window: Handle, list: &[i32]) -> Handle;
    fn eglCreateSyncKHR(dpy: Handle, kind: i32, list: &[i32]) -> Handle;
    fn eglDebugMessageControlKHR(callback: Handle, list: &[isize]) -> i32;
    fn eglDestroyImageKHR(dpy: Handle, image: Handle) -> i32;
    fn eglDestroySyncKHR(dpy: Handle, sync: Handle) -> i32;
    fn eglDupNativeFenceFDANDROID(dpy: Handle, sync: Handle) -> i32;
    fn eglGetPlatformDisplayEXT(platform: i32, native: Handle, list: &[i32]) -> Handle;
    fn eglGetSyncAttribKHR(dpy: Handle, sync: Handle, name: i32, value: *mut i32) -> i32;
    fn eglLabelObjectKHR(dpy: Handle, kind: i32, object: Handle, label: Handle) -> i32;
    fn eglQueryDebugKHR(name: i32, value: *mut isize) -> i32;
    fn eglQueryDeviceStringEXT(device: Handle, name: i32) -> Text;
    fn eglQueryDevicesEXT(size: i32, devices: *mut Handle, count: *mut i32) -> i32;
    fn eglQueryDisplayAttribEXT(dpy: Handle, name: i32, value: *mut isize) -> i32;
    fn eglQueryDisplayAttribKHR(dpy: Handle, name: i32, value: *mut isize) -> i32;
    fn eglSetDamageRegionKHR(dpy: Handle, surface: Handle, rectangles: &[i32], count: i32) -> i32;
    fn eglSignalSyncKHR(dpy: Handle, sync: Handle, mode: i32) -> i32;
    fn eglSwapBuffersWithDamageEXT(dpy: Handle, surface: Handle, rectangles: &[i32], count: i32) -> i32;
    fn eglSwapBuffersWithDamageKHR(dpy: Handle, surface: Handle, rectangles: &[i32], count: i32) -> i32;
    fn eglWaitSyncKHR(dpy: Handle, sync: Handle, flags: i32) -> i32;
}

/// What an EGL function returns: zero or null stands for failure.
pub trait Returned: Copy {
    fn failed(self) -> bool;
}

impl Returned for i32 {
    fn failed(self) -> bool {
        self == EGL_FALSE
    }
}

impl Returned for Handle {
    fn failed(self) -> bool {
        self.is_none()
    }
}

impl Returned for Text {
    fn failed(self) -> bool {
        self.get().is_none()
    }
}

/// Asserts that the call succeeded, and passes its result on.
#[track_caller]
pub fn ok<T: Returned>(result: T) -> T {
    assert!(!result.failed(), "the EGL call failed with {:#x}", eglGetError());
    result
}

/// Asserts that the call failed with this error.
#[track_caller]
pub fn fails(error: i32, result: impl Returned) {
    assert!(result.failed(), "the EGL call succeeded; expected error {error:#x}");
    let got = eglGetError();
    assert!(got == error, "the EGL call failed with {got:#x}; expected {error:#x}");
}

/// The value that a successful query writes: `queried(|value| eglQuerySurface(dpy, surface, name, value))`.
#[track_caller]
pub fn queried<T: Default>(query: impl FnOnce(*mut T) -> i32) -> T {
    let mut value = T::default();
    ok(query(&mut value));
    value
}

/// The handles that `list(handles, size, count)` returns. `list` is called once for the count, and again for the
/// handles.
#[track_caller]
pub fn listed(list: impl Fn(*mut Handle, i32, *mut i32) -> i32) -> Vec<Handle> {
    let size = queried(|count| list(std::ptr::null_mut(), 0, count));
    let mut handles = vec![NONE; size as usize];
    if size > 0 {
        assert_eq!(queried(|count| list(handles.as_mut_ptr(), size, count)), size);
    }
    handles
}

#[track_caller]
pub fn initialize(dpy: Handle) -> Handle {
    ok(eglInitialize(ok(dpy), std::ptr::null_mut(), std::ptr::null_mut()));
    dpy
}

/// The initialised display of the last device that EGL lists.
#[track_caller]
pub fn device_display() -> Handle {
    let devices = listed(|devices, size, count| eglQueryDevicesEXT(size, devices, count));
    initialize(eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, *devices.last().unwrap(), &[]))
}

#[track_caller]
pub fn all_configs(dpy: Handle) -> Vec<Handle> {
    listed(|configs, size, count| eglGetConfigs(dpy, configs, size, count))
}

#[track_caller]
pub fn choose_configs(dpy: Handle, list: &[i32]) -> Vec<Handle> {
    listed(|configs, size, count| eglChooseConfig(dpy, list, configs, size, count))
}

/// The first config that matches `list` and has exactly these red, green, blue and alpha sizes.
#[track_caller]
pub fn exact_config(dpy: Handle, sizes: [i32; 4], list: &[i32]) -> Handle {
    let found = choose_configs(dpy, list).into_iter().find(|&config| channel_sizes(dpy, config) == sizes);
    found.unwrap_or_else(|| panic!("no {sizes:?} config matches {list:x?}"))
}

pub fn channel_sizes(dpy: Handle, config: Handle) -> [i32; 4] {
    [EGL_RED_SIZE, EGL_GREEN_SIZE, EGL_BLUE_SIZE, EGL_ALPHA_SIZE].map(|name| config_attrib(dpy, config, name))
}

#[track_caller]
pub fn config_attrib(dpy: Handle, config: Handle, name: i32) -> i32 {
    queried(|value| eglGetConfigAttrib(dpy, config, name, value))
}

#[track_caller]
pub fn surface_attrib(dpy: Handle, surface: Handle, name: i32) -> i32 {
    queried(|value| eglQuerySurface(dpy, surface, name, value))
}

#[track_caller]
pub fn surface_size(dpy: Handle, surface: Handle) -> (i32, i32) {
    (surface_attrib(dpy, surface, EGL_WIDTH), surface_attrib(dpy, surface, EGL_HEIGHT))
}

#[track_caller]
pub fn context_attrib(dpy: Handle, context: Handle, name: i32) -> i32 {
    queried(|value| eglQueryContext(dpy, context, name, value))
}

/// The display's extensions, or the client extensions for [`NONE`].
#[track_caller]
pub fn extensions(dpy: Handle) -> Vec<String> {
    ok(eglQueryString(dpy, EGL_EXTENSIONS)).string().split_whitespace().map(String::from).collect()
}

/// The device that a display renders on.
#[track_caller]
pub fn device_of(dpy: Handle) -> Handle {
    Handle(queried(|value| eglQueryDisplayAttribEXT(dpy, EGL_DEVICE_EXT, value)) as usize)
}

/// The client extensions, followed by those of the display and of its device.
#[track_caller]
pub fn all_extensions(dpy: Handle) -> Vec<String> {
    let of_device = ok(eglQueryDeviceStringEXT(device_of(dpy), EGL_EXTENSIONS)).string();
    [extensions(NONE), extensions(dpy), of_device.split_whitespace().map(String::from).collect()].concat()
}

#[track_caller]
pub fn has_extension(dpy: Handle, name: &str) -> bool {
    extensions(dpy).iter().any(|listed| listed == name)
}

/// `vkegl_report`, parsed. Drop-in mode only.
#[track_caller]
pub fn report(dpy: Handle) -> serde_json::Value {
    serde_json::from_str(&vkegl_report(dpy).string()).unwrap()
}

/// One entry of the report's features.
#[track_caller]
pub fn feature(dpy: Handle, name: &str) -> serde_json::Value {
    let report = report(dpy);
    report["features"].as_array().unwrap().iter().find(|feature| feature["name"] == name).unwrap().clone()
}

/// Asserts that the report lists a feature as off, with a reason that contains `reason`, and with a remedy.
#[track_caller]
pub fn assert_off(dpy: Handle, name: &str, reason: &str) {
    let feature = feature(dpy, name);
    let explained = feature["reason"].as_str().unwrap().contains(reason) && feature["remedy"].is_string();
    assert!(feature["on"] == false && explained, "expected off because of {reason:?}: {feature}");
}
