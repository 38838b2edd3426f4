//! The one table of EGL's functions, for `eglGetProcAddress` and for libglvnd.

use super::call::Call;
use super::{
    config, context, debug, device, display, host, image, interop, output, surface, swap, sync, timing,
};
use crate::gl_calls::lookup;
use crate::load_mode::stubs::{Stub, StubFailingWith};
use crate::load_mode::vendor;
use crate::objects::thread::{self, LastError};
use crate::system::hosts;
use khronos::{FunctionAddress, Relay, Signature, egl, signatures as api};
use std::ffi::{CStr, c_char};
use std::sync::LazyLock;

pub struct Row {
    name: &'static CStr,
    /// The function's `Signature::NUMBER`.
    pub number: usize,
    pub function: FunctionAddress,
    /// The dispatch stub that libglvnd hands out in the function's place. It is null if libglvnd dispatches the
    /// function.
    pub stub: FunctionAddress,
}

/// A function that libglvnd knows, and dispatches itself.
fn plain<S: Signature>(function: S::Pointer) -> Row {
    Row { name: S::NAME, number: S::NUMBER, function: S::address_of(function), stub: FunctionAddress::NONE }
}

/// A function that libglvnd does not know, and so needs a dispatch stub for.
fn stubbed<S: Signature, R: Relay<S>>(function: S::Pointer) -> Row {
    Row { stub: S::address_of(S::relayed_to::<R>()), ..plain::<S>(function) }
}

type FenceStub = StubFailingWith<{ egl::NO_NATIVE_FENCE_FD_ANDROID }>;
type InteropStub = StubFailingWith<{ interop::INVALID_DISPLAY }>;

/// A function whose signature is not the registry's does not compile here.
fn rows() -> Vec<Row> {
    vec![
        plain::<api::eglBindAPI>(context::eglBindAPI),
        plain::<api::eglBindTexImage>(surface::eglBindTexImage),
        plain::<api::eglChooseConfig>(config::eglChooseConfig),
        plain::<api::eglClientWaitSync>(sync::eglClientWaitSync),
        stubbed::<api::eglClientWaitSyncKHR, Stub>(sync::eglClientWaitSyncKHR),
        plain::<api::eglCopyBuffers>(swap::eglCopyBuffers),
        plain::<api::eglCreateContext>(context::eglCreateContext),
        plain::<api::eglCreateImage>(image::eglCreateImage),
        stubbed::<api::eglCreateImageKHR, Stub>(image::eglCreateImageKHR),
        plain::<api::eglCreatePbufferFromClientBuffer>(surface::eglCreatePbufferFromClientBuffer),
        plain::<api::eglCreatePbufferSurface>(surface::eglCreatePbufferSurface),
        plain::<api::eglCreatePixmapSurface>(surface::eglCreatePixmapSurface),
        plain::<api::eglCreatePlatformPixmapSurface>(surface::eglCreatePlatformPixmapSurface),
        stubbed::<api::eglCreatePlatformPixmapSurfaceEXT, Stub>(surface::eglCreatePlatformPixmapSurfaceEXT),
        plain::<api::eglCreatePlatformWindowSurface>(surface::eglCreatePlatformWindowSurface),
        stubbed::<api::eglCreatePlatformWindowSurfaceEXT, Stub>(surface::eglCreatePlatformWindowSurfaceEXT),
        plain::<api::eglCreateSync>(sync::eglCreateSync),
        stubbed::<api::eglCreateSync64KHR, Stub>(sync::eglCreateSync64KHR),
        stubbed::<api::eglCreateSyncKHR, Stub>(sync::eglCreateSyncKHR),
        plain::<api::eglCreateWindowSurface>(surface::eglCreateWindowSurface),
        plain::<api::eglDebugMessageControlKHR>(debug::eglDebugMessageControlKHR),
        plain::<api::eglDestroyContext>(context::eglDestroyContext),
        plain::<api::eglDestroyImage>(image::eglDestroyImage),
        stubbed::<api::eglDestroyImageKHR, Stub>(image::eglDestroyImageKHR),
        plain::<api::eglDestroySurface>(surface::eglDestroySurface),
        plain::<api::eglDestroySync>(sync::eglDestroySync),
        stubbed::<api::eglDestroySyncKHR, Stub>(sync::eglDestroySyncKHR),
        stubbed::<api::eglDupNativeFenceFDANDROID, FenceStub>(sync::eglDupNativeFenceFDANDROID),
        stubbed::<api::eglExportDMABUFImageMESA, Stub>(host::eglExportDMABUFImageMESA),
        stubbed::<api::eglExportDMABUFImageQueryMESA, Stub>(host::eglExportDMABUFImageQueryMESA),
        stubbed::<api::eglGetCompositorTimingANDROID, Stub>(timing::eglGetCompositorTimingANDROID),
        stubbed::<api::eglGetCompositorTimingSupportedANDROID, Stub>(
            timing::eglGetCompositorTimingSupportedANDROID,
        ),
        plain::<api::eglGetConfigAttrib>(config::eglGetConfigAttrib),
        plain::<api::eglGetConfigs>(config::eglGetConfigs),
        plain::<api::eglGetCurrentContext>(context::eglGetCurrentContext),
        plain::<api::eglGetCurrentDisplay>(context::eglGetCurrentDisplay),
        plain::<api::eglGetCurrentSurface>(context::eglGetCurrentSurface),
        plain::<api::eglGetDisplay>(display::eglGetDisplay),
        stubbed::<api::eglGetDisplayDriverConfig, Stub>(host::eglGetDisplayDriverConfig),
        stubbed::<api::eglGetDisplayDriverName, Stub>(host::eglGetDisplayDriverName),
        plain::<api::eglGetError>(context::eglGetError),
        stubbed::<api::eglGetFrameTimestampsANDROID, Stub>(timing::eglGetFrameTimestampsANDROID),
        stubbed::<api::eglGetFrameTimestampSupportedANDROID, Stub>(
            timing::eglGetFrameTimestampSupportedANDROID,
        ),
        stubbed::<api::eglGetMscRateANGLE, Stub>(timing::eglGetMscRateANGLE),
        stubbed::<api::eglGetNextFrameIdANDROID, Stub>(timing::eglGetNextFrameIdANDROID),
        stubbed::<api::eglGetOutputLayersEXT, Stub>(output::eglGetOutputLayersEXT),
        stubbed::<api::eglGetOutputPortsEXT, Stub>(output::eglGetOutputPortsEXT),
        plain::<api::eglGetPlatformDisplay>(display::eglGetPlatformDisplay),
        plain::<api::eglGetPlatformDisplayEXT>(display::eglGetPlatformDisplayEXT),
        plain::<api::eglGetProcAddress>(eglGetProcAddress),
        plain::<api::eglGetSyncAttrib>(sync::eglGetSyncAttrib),
        stubbed::<api::eglGetSyncAttribKHR, Stub>(sync::eglGetSyncAttribKHR),
        stubbed::<api::eglGetSyncValuesCHROMIUM, Stub>(timing::eglGetSyncValuesCHROMIUM),
        stubbed::<api::eglGLInteropExportObjectMESA, InteropStub>(interop::eglGLInteropExportObjectMESA),
        stubbed::<api::eglGLInteropFlushObjectsMESA, InteropStub>(interop::eglGLInteropFlushObjectsMESA),
        stubbed::<api::eglGLInteropQueryDeviceInfoMESA, InteropStub>(
            interop::eglGLInteropQueryDeviceInfoMESA,
        ),
        plain::<api::eglInitialize>(display::eglInitialize),
        plain::<api::eglLabelObjectKHR>(debug::eglLabelObjectKHR),
        plain::<api::eglMakeCurrent>(context::eglMakeCurrent),
        stubbed::<api::eglOutputLayerAttribEXT, Stub>(output::eglOutputLayerAttribEXT),
        stubbed::<api::eglOutputPortAttribEXT, Stub>(output::eglOutputPortAttribEXT),
        stubbed::<api::eglPresentationTimeANDROID, Stub>(timing::eglPresentationTimeANDROID),
        plain::<api::eglQueryAPI>(context::eglQueryAPI),
        plain::<api::eglQueryContext>(context::eglQueryContext),
        plain::<api::eglQueryDebugKHR>(debug::eglQueryDebugKHR),
        stubbed::<api::eglQueryDeviceAttribEXT, Stub>(device::eglQueryDeviceAttribEXT),
        plain::<api::eglQueryDevicesEXT>(device::eglQueryDevicesEXT),
        stubbed::<api::eglQueryDeviceStringEXT, Stub>(device::eglQueryDeviceStringEXT),
        plain::<api::eglQueryDisplayAttribEXT>(display::eglQueryDisplayAttribEXT),
        plain::<api::eglQueryDisplayAttribKHR>(display::eglQueryDisplayAttribKHR),
        stubbed::<api::eglQueryDmaBufFormatsEXT, Stub>(host::eglQueryDmaBufFormatsEXT),
        stubbed::<api::eglQueryDmaBufModifiersEXT, Stub>(host::eglQueryDmaBufModifiersEXT),
        stubbed::<api::eglQueryOutputLayerAttribEXT, Stub>(output::eglQueryOutputLayerAttribEXT),
        stubbed::<api::eglQueryOutputLayerStringEXT, Stub>(output::eglQueryOutputLayerStringEXT),
        stubbed::<api::eglQueryOutputPortAttribEXT, Stub>(output::eglQueryOutputPortAttribEXT),
        stubbed::<api::eglQueryOutputPortStringEXT, Stub>(output::eglQueryOutputPortStringEXT),
        plain::<api::eglQueryString>(display::eglQueryString),
        stubbed::<api::eglQuerySupportedCompressionRatesEXT, Stub>(
            config::eglQuerySupportedCompressionRatesEXT,
        ),
        plain::<api::eglQuerySurface>(surface::eglQuerySurface),
        plain::<api::eglReleaseTexImage>(surface::eglReleaseTexImage),
        plain::<api::eglReleaseThread>(context::eglReleaseThread),
        stubbed::<api::eglSetBlobCacheFuncsANDROID, Stub>(host::eglSetBlobCacheFuncsANDROID),
        stubbed::<api::eglSetDamageRegionKHR, Stub>(swap::eglSetDamageRegionKHR),
        stubbed::<api::eglSignalSyncKHR, Stub>(sync::eglSignalSyncKHR),
        plain::<api::eglSurfaceAttrib>(surface::eglSurfaceAttrib),
        plain::<api::eglSwapBuffers>(swap::eglSwapBuffers),
        stubbed::<api::eglSwapBuffersWithDamageEXT, Stub>(swap::eglSwapBuffersWithDamageEXT),
        stubbed::<api::eglSwapBuffersWithDamageKHR, Stub>(swap::eglSwapBuffersWithDamageKHR),
        plain::<api::eglSwapInterval>(swap::eglSwapInterval),
        plain::<api::eglTerminate>(display::eglTerminate),
        plain::<api::eglWaitClient>(context::eglWaitClient),
        plain::<api::eglWaitGL>(context::eglWaitGL),
        plain::<api::eglWaitNative>(context::eglWaitNative),
        plain::<api::eglWaitSync>(sync::eglWaitSync),
        stubbed::<api::eglWaitSyncKHR, Stub>(sync::eglWaitSyncKHR),
    ]
}

pub fn find(name: &CStr) -> Option<&'static Row> {
    static TABLE: LazyLock<Vec<Row>> = LazyLock::new(rows);
    // Other names are rejected before the linear search, since libglvnd looks up thousands of GL functions.
    if !name.to_bytes().starts_with(b"egl") {
        return None;
    }
    TABLE.iter().find(|row| row.name == name)
}

/// A stub for an EGL function that only the hosts implement. It works on forwarded displays and on devices.
pub fn hosts_function(name: &CStr) -> FunctionAddress {
    gl_host::on_stub_call(|| {
        thread::with(|thread| thread.error.set(LastError::OfStub));
        vendor::claim_last_call();
    });
    gl_host::stub(hosts::only_ours(), name).unwrap_or(FunctionAddress::NONE)
}

/// EGL 1.5, section 3.11.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn eglGetProcAddress(name: *const c_char) -> FunctionAddress {
    let call = Call::on_thread(api::eglGetProcAddress);
    call.run(|| {
        if name.is_null() {
            return Ok(FunctionAddress::NONE);
        }
        // SAFETY: the app's name is a C string.
        let name = unsafe { CStr::from_ptr(name) };
        Ok(match find(name) {
            Some(row) => row.function,
            None if name.to_bytes().starts_with(b"gl") => lookup::for_app(name),
            None if name.to_bytes().starts_with(b"egl") => hosts_function(name),
            None => FunctionAddress::NONE,
        })
    })
}
