//! A mock GL driver that imports hardware buffers. It wraps the libglvnd vendor that `VKEGL_TEST_ANDROID_DRIVER` names.

use crate::native::HardwareBuffer;
use crate::{cast, symbol};
use ash::vk::Format;
use std::ffi::{CStr, CString, c_char, c_void};
use std::os::fd::IntoRawFd;
use std::sync::OnceLock;

const EGL_NONE: i32 = 0x3038;
const EGL_EXTENSIONS: i32 = 0x3055;
const EGL_GL_COLORSPACE_SRGB: i32 = 0x3089;
const EGL_GL_COLORSPACE: i32 = 0x309D;
const EGL_GL_TEXTURE_2D: i32 = 0x30B1;
const EGL_NATIVE_BUFFER_ANDROID: i32 = 0x3140;
const GL_TEXTURE_2D: i32 = 0x0DE1;
const GL_RGBA8: i32 = 0x8058;
const GL_RGB10_A2: i32 = 0x8059;
const GL_TEXTURE_BINDING_2D: i32 = 0x8069;
const GL_RGBA16F: i32 = 0x881A;
const GL_SRGB8_ALPHA8: i32 = 0x8C43;
const GL_DEDICATED_MEMORY_OBJECT_EXT: i32 = 0x9581;
const GL_HANDLE_TYPE_OPAQUE_FD_EXT: i32 = 0x9586;

/// As on Android, a client buffer is not the address of its hardware buffer.
const CLIENT_OFFSET: usize = 16;

type GetProcAddress = unsafe extern "C" fn(*const c_char) -> *const c_void;

static DRIVER: OnceLock<GetProcAddress> = OnceLock::new();

/// Calls the driver's function of this name. The arguments' types must be those of the C function.
macro_rules! driver {
    ($name:ident($($argument:expr),*) $(-> $result:ty)?) => {{
        let address = DRIVER.wait()(concat!(stringify!($name), "\0").as_ptr().cast());
        cast::<unsafe extern "C" fn($(driver!(@type $argument)),*) $(-> $result)?>(address)($($argument),*)
    }};
    (@type $argument:expr) => { _ };
}

/// libglvnd's vendor entry point. It replaces `getProcAddress`, which is the fourth entry of `imports`.
#[unsafe(no_mangle)]
unsafe extern "C" fn __egl_Main(
    version: u32,
    exports: usize,
    vendor: usize,
    imports: *mut [*const c_void; 4],
) -> u32 {
    let main: unsafe extern "C" fn(_, _, _, _) -> u32 =
        cast(symbol("VKEGL_TEST_ANDROID_DRIVER", c"__egl_Main"));
    let accepted = main(version, exports, vendor, imports);
    DRIVER.get_or_init(|| cast(std::mem::replace(&mut (*imports)[3], function as _)));
    accepted
}

unsafe extern "C" fn function(name: *const c_char) -> *const c_void {
    match CStr::from_ptr(name).to_bytes() {
        b"eglCreateImageKHR" => create_image as _,
        b"eglGetNativeClientBufferANDROID" => client_buffer as _,
        b"eglQueryString" => query_string as _,
        _ => DRIVER.wait()(name),
    }
}

unsafe extern "C" fn query_string(dpy: usize, name: i32) -> *const c_char {
    let text = driver!(eglQueryString(dpy, name) -> *const c_char);
    if dpy == 0 || name != EGL_EXTENSIONS || std::env::var_os("VKEGL_TEST_ANDROID_LACKS_BUFFERS").is_some() {
        return text;
    }
    let added = b" EGL_ANDROID_get_native_client_buffer EGL_ANDROID_image_native_buffer";
    CString::new([CStr::from_ptr(text).to_bytes(), added].concat()).unwrap().into_raw()
}

extern "C" fn client_buffer(buffer: usize) -> usize {
    buffer + CLIENT_OFFSET
}

/// Imports a hardware buffer into a new texture of the current context, and makes the EGLImage from that texture. The
/// texture lives until the context is destroyed.
unsafe extern "C" fn create_image(
    dpy: usize,
    context: usize,
    target: i32,
    client: usize,
    list: *const i32,
) -> usize {
    if target != EGL_NATIVE_BUFFER_ANDROID {
        return driver!(eglCreateImageKHR(dpy, context, target, client, list) -> usize);
    }
    assert_eq!(context, 0, "the image of a native buffer has no context");
    let buffer = &*((client - CLIENT_OFFSET) as *const HardwareBuffer);
    let storage = match buffer.format {
        Format::R8G8B8A8_UNORM if *list == EGL_GL_COLORSPACE && *list.add(1) == EGL_GL_COLORSPACE_SRGB => {
            GL_SRGB8_ALPHA8
        }
        Format::R8G8B8A8_UNORM => GL_RGBA8,
        Format::A2B10G10R10_UNORM_PACK32 => GL_RGB10_A2,
        Format::R16G16B16A16_SFLOAT => GL_RGBA16F,
        other => panic!("no hardware buffer has the format {other:?}"),
    };
    let mut bound = 0_u32;
    let mut memory = 0_u32;
    let mut texture = 0_u32;
    let fd = buffer.fd.try_clone().unwrap().into_raw_fd();
    driver!(glGetIntegerv(GL_TEXTURE_BINDING_2D, &raw mut bound));
    driver!(glCreateMemoryObjectsEXT(1, &raw mut memory));
    driver!(glMemoryObjectParameterivEXT(memory, GL_DEDICATED_MEMORY_OBJECT_EXT, &1));
    driver!(glImportMemoryFdEXT(memory, buffer.bytes, GL_HANDLE_TYPE_OPAQUE_FD_EXT, fd));
    driver!(glGenTextures(1, &raw mut texture));
    driver!(glBindTexture(GL_TEXTURE_2D, texture));
    driver!(glTexStorageMem2DEXT(
        GL_TEXTURE_2D,
        1,
        storage,
        buffer.extent.width,
        buffer.extent.height,
        memory,
        0_u64
    ));
    driver!(glBindTexture(GL_TEXTURE_2D, bound));
    let current = driver!(eglGetCurrentContext() -> usize);
    driver!(eglCreateImageKHR(dpy, current, EGL_GL_TEXTURE_2D, texture as usize, &EGL_NONE) -> usize)
}
