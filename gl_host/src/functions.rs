//! The host's functions that vkegl calls.
#![allow(non_snake_case, clippy::too_many_arguments)]

use crate::Handle;
use khronos_egl::{Boolean, Int};
use std::ffi::{CStr, c_char, c_void};

/// Declares a table of functions. One that the host lacks does nothing and returns zero, which is
/// failure in EGL, so a missing function is never a crash. After `or` comes another name to try.
macro_rules! functions {
    ($table:ident { $(fn $name:ident($($arg:ident: $type:ty),*) $(-> $result:ty)? $(, or $alias:ident)?;)* }) => {
        pub struct $table { $($name: unsafe extern "system" fn($($type),*) $(-> $result)?,)* }

        impl $table {
            /// # Safety
            /// `lookup` must return zero, or the address of the function with that name.
            pub(crate) unsafe fn load(lookup: impl Fn(&CStr) -> Handle) -> Self {
                let find = |names: &[&str]| {
                    let names = names.iter().filter_map(|name| CStr::from_bytes_with_nul(name.as_bytes()).ok());
                    names.map(&lookup).find(|&address| address != 0)
                };
                Self { $($name: {
                    type Function = unsafe extern "system" fn($($type),*) $(-> $result)?;
                    extern "system" fn missing($(_: $type),*) $(-> $result)? { Default::default() }
                    match find(&[concat!(stringify!($name), "\0") $(, concat!(stringify!($alias), "\0"))?]) {
                        // SAFETY: the registry gives the function of this name this signature.
                        Some(address) => unsafe { std::mem::transmute::<Handle, Function>(address) },
                        None => missing,
                    }
                },)* }
            }

            $(
                /// # Safety
                /// As the function's specification says.
                #[inline]
                pub unsafe fn $name(&self, $($arg: $type),*) $(-> $result)? {
                    // SAFETY: the caller's promise is the function's own.
                    unsafe { (self.$name)($($arg),*) }
                }
            )*
        }
    };
}

functions!(EglFunctions {
    fn eglBindAPI(api: Int) -> Boolean;
    fn eglBindTexImage(display: Handle, surface: Handle, buffer: Int) -> Boolean;
    fn eglClientWaitSyncKHR(display: Handle, sync: Handle, flags: Int, timeout: u64) -> Int, or eglClientWaitSync;
    fn eglCreateContext(display: Handle, config: Handle, share: Handle, list: *const Int) -> Handle;
    fn eglCreateImageKHR(display: Handle, context: Handle, target: Int, buffer: Handle, list: *const Int) -> Handle;
    fn eglCreatePbufferSurface(display: Handle, config: Handle, list: *const Int) -> Handle;
    fn eglCreateSync(display: Handle, kind: Int, list: *const isize) -> Handle, or eglCreateSync64KHR;
    fn eglCreateSyncKHR(display: Handle, kind: Int, list: *const Int) -> Handle;
    fn eglDestroyContext(display: Handle, context: Handle) -> Boolean;
    fn eglDestroyImageKHR(display: Handle, image: Handle) -> Boolean;
    fn eglDestroySurface(display: Handle, surface: Handle) -> Boolean;
    fn eglDestroySyncKHR(display: Handle, sync: Handle) -> Boolean, or eglDestroySync;
    fn eglDupNativeFenceFDANDROID(display: Handle, sync: Handle) -> Int;
    fn eglExportDMABUFImageMESA(display: Handle, image: Handle, fds: *mut Int, strides: *mut Int, offsets: *mut Int) -> Boolean;
    fn eglExportDMABUFImageQueryMESA(display: Handle, image: Handle, fourcc: *mut Int, planes: *mut Int, modifiers: *mut u64) -> Boolean;
    fn eglGetConfigAttrib(display: Handle, config: Handle, name: Int, value: *mut Int) -> Boolean;
    fn eglGetConfigs(display: Handle, configs: *mut Handle, capacity: Int, count: *mut Int) -> Boolean;
    fn eglGetDisplay(native: Handle) -> Handle;
    fn eglGetDisplayDriverConfig(display: Handle) -> *const c_char;
    fn eglGetDisplayDriverName(display: Handle) -> *const c_char;
    fn eglGetError() -> Int;
    fn eglGetPlatformDisplay(platform: Int, native: Handle, list: *const isize) -> Handle;
    fn eglGetPlatformDisplayEXT(platform: Int, native: Handle, list: *const Int) -> Handle, or eglGetPlatformDisplay;
    fn eglGetSyncAttribKHR(display: Handle, sync: Handle, name: Int, value: *mut Int) -> Boolean;
    fn eglGLInteropExportObjectMESA(display: Handle, context: Handle, object: Handle, answer: Handle) -> Int;
    fn eglGLInteropFlushObjectsMESA(display: Handle, context: Handle, count: u32, objects: Handle, answer: Handle) -> Int;
    fn eglGLInteropQueryDeviceInfoMESA(display: Handle, context: Handle, answer: Handle) -> Int;
    fn eglInitialize(display: Handle, major: *mut Int, minor: *mut Int) -> Boolean;
    fn eglMakeCurrent(display: Handle, draw: Handle, read: Handle, context: Handle) -> Boolean;
    fn eglQueryContext(display: Handle, context: Handle, name: Int, value: *mut Int) -> Boolean;
    fn eglQueryDeviceAttribEXT(device: Handle, name: Int, value: *mut isize) -> Boolean;
    fn eglQueryDeviceStringEXT(device: Handle, name: Int) -> *const c_char;
    fn eglQueryDevicesEXT(capacity: Int, devices: *mut Handle, count: *mut Int) -> Boolean;
    fn eglQueryDisplayAttribEXT(display: Handle, name: Int, value: *mut isize) -> Boolean;
    fn eglQueryDmaBufFormatsEXT(display: Handle, capacity: Int, formats: *mut Int, count: *mut Int) -> Boolean;
    fn eglQueryDmaBufModifiersEXT(display: Handle, format: Int, capacity: Int, modifiers: *mut u64, external: *mut Boolean, count: *mut Int) -> Boolean;
    fn eglQueryString(display: Handle, name: Int) -> *const c_char;
    fn eglReleaseTexImage(display: Handle, surface: Handle, buffer: Int) -> Boolean;
    fn eglReleaseThread() -> Boolean;
    fn eglSetBlobCacheFuncsANDROID(display: Handle, set: Handle, get: Handle);
    fn eglTerminate(display: Handle) -> Boolean;
    fn eglWaitClient() -> Boolean;
    fn eglWaitNative(engine: Int) -> Boolean;
    fn eglWaitSyncKHR(display: Handle, sync: Handle, flags: Int) -> Int, or eglWaitSync;
});

functions!(GlFunctions {
    fn glBindFramebuffer(target: u32, framebuffer: u32);
    fn glBindRenderbuffer(target: u32, renderbuffer: u32);
    fn glBindTexture(target: u32, texture: u32);
    fn glBlitFramebuffer(x0: i32, y0: i32, x1: i32, y1: i32, to_x0: i32, to_y0: i32, to_x1: i32, to_y1: i32, mask: u32, filter: u32);
    fn glCheckFramebufferStatus(target: u32) -> u32;
    fn glClampColor(target: u32, clamp: u32);
    fn glCopyTexSubImage2D(target: u32, level: i32, to_x: i32, to_y: i32, x: i32, y: i32, width: i32, height: i32);
    fn glCreateMemoryObjectsEXT(count: i32, objects: *mut u32);
    fn glDeleteFramebuffers(count: i32, framebuffers: *const u32);
    fn glDeleteMemoryObjectsEXT(count: i32, objects: *const u32);
    fn glDeleteRenderbuffers(count: i32, renderbuffers: *const u32);
    fn glDeleteTextures(count: i32, textures: *const u32);
    fn glDisable(capability: u32);
    fn glDrawBuffer(buffer: u32);
    fn glDrawBuffers(count: i32, buffers: *const u32);
    fn glEGLImageTargetRenderbufferStorageOES(target: u32, image: Handle);
    fn glEGLImageTargetTexture2DOES(target: u32, image: Handle);
    fn glFinish();
    fn glFlush();
    fn glFramebufferRenderbuffer(target: u32, attachment: u32, kind: u32, renderbuffer: u32);
    fn glFramebufferTexture2D(target: u32, attachment: u32, kind: u32, texture: u32, level: i32);
    fn glGenFramebuffers(count: i32, framebuffers: *mut u32);
    fn glGenRenderbuffers(count: i32, renderbuffers: *mut u32);
    fn glGenTextures(count: i32, textures: *mut u32);
    fn glGetError() -> u32;
    fn glGetFramebufferAttachmentParameteriv(target: u32, attachment: u32, name: u32, value: *mut i32);
    fn glGetGraphicsResetStatus() -> u32, or glGetGraphicsResetStatusEXT;
    fn glGetIntegerv(name: u32, values: *mut i32);
    fn glGetString(name: u32) -> *const c_char;
    fn glGetStringi(name: u32, index: u32) -> *const c_char;
    fn glGetUnsignedBytei_vEXT(name: u32, index: u32, bytes: *mut u8);
    fn glGetUnsignedBytevEXT(name: u32, bytes: *mut u8);
    fn glImportMemoryFdEXT(memory: u32, size: u64, kind: u32, fd: i32);
    fn glInvalidateFramebuffer(target: u32, count: i32, attachments: *const u32), or glDiscardFramebufferEXT;
    fn glInvalidateSubFramebuffer(target: u32, count: i32, attachments: *const u32, x: i32, y: i32, width: i32, height: i32);
    fn glIsTexture(texture: u32) -> u8;
    fn glMemoryObjectParameterivEXT(memory: u32, name: u32, value: *const i32);
    fn glPixelStorei(name: u32, value: i32);
    fn glReadBuffer(buffer: u32);
    fn glReadPixels(x: i32, y: i32, width: i32, height: i32, format: u32, kind: u32, pixels: *mut c_void);
    fn glRenderbufferStorage(target: u32, format: u32, width: i32, height: i32);
    fn glTexImage2D(target: u32, level: i32, internal: i32, width: i32, height: i32, border: i32, format: u32, kind: u32, pixels: *const c_void);
    fn glTexParameteri(target: u32, name: u32, value: i32);
    fn glTexStorage2D(target: u32, levels: i32, format: u32, width: i32, height: i32);
    fn glTexStorageMem2DEXT(target: u32, levels: i32, format: u32, width: i32, height: i32, memory: u32, offset: u64);
    fn glViewport(x: i32, y: i32, width: i32, height: i32);
});

impl GlFunctions {
    /// # Safety
    /// A context must be current, and `name` must have a single value.
    pub(crate) unsafe fn integer(&self, name: u32) -> u32 {
        let mut value = 0;
        // SAFETY: there is room for the one value.
        unsafe { self.glGetIntegerv(name, &mut value) };
        value as u32
    }
}

/// # Safety
/// `text` must be null or a C string.
pub(crate) unsafe fn owned(text: *const c_char) -> String {
    if text.is_null() {
        String::new()
    } else {
        // SAFETY: the caller vouches for any pointer but null.
        unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned()
    }
}
