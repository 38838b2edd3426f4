//! Extensions that the host implements. Their calls are passed to the host display that renders for the app's display.

use super::call::Call;
use crate::base::out_params;
use crate::calls::blob_cache;
use crate::objects::display::Display;
use gl_host::Image;
use khronos::{Boolean, DisplayHandle, GetBlob, ImageHandle, Int, SetBlob, signatures};
use std::ffi::c_char;

/// `EGL_MESA_query_driver`
pub extern "system" fn eglGetDisplayDriverName(display: DisplayHandle) -> *const c_char {
    let call = Call::on_display(signatures::eglGetDisplayDriverName, (display,));
    call.run(|| {
        let session = Display::find(display)?.session_with("EGL_MESA_query_driver")?;
        let host = session.host.host();
        // SAFETY: the display is the host's, and initialised.
        let name = unsafe { host.egl.eglGetDisplayDriverName(session.host.raw()) };
        Ok(host.checked("eglGetDisplayDriverName", name)?)
    })
}

/// `EGL_MESA_query_driver`
pub extern "system" fn eglGetDisplayDriverConfig(display: DisplayHandle) -> *mut c_char {
    let call = Call::on_display(signatures::eglGetDisplayDriverConfig, (display,));
    call.run(|| {
        let session = Display::find(display)?.session_with("EGL_MESA_query_driver")?;
        let host = session.host.host();
        // SAFETY: the display is the host's, and initialised.
        let text = unsafe { host.egl.eglGetDisplayDriverConfig(session.host.raw()) };
        Ok(host.checked("eglGetDisplayDriverConfig", text)?)
    })
}

/// `EGL_ANDROID_blob_cache`
pub unsafe extern "system" fn eglSetBlobCacheFuncsANDROID(
    display: DisplayHandle,
    set: Option<SetBlob>,
    get: Option<GetBlob>,
) {
    let call = Call::on_display(signatures::eglSetBlobCacheFuncsANDROID, (display, set, get));
    call.run(|| {
        let session = Display::find(display)?.session_with("EGL_ANDROID_blob_cache")?;
        blob_cache::set_functions(&session, set, get)
    })
}

/// `EGL_EXT_image_dma_buf_import_modifiers`
pub unsafe extern "system" fn eglQueryDmaBufFormatsEXT(
    display: DisplayHandle,
    capacity: Int,
    formats: *mut Int,
    count: *mut Int,
) -> Boolean {
    let call = Call::on_display(signatures::eglQueryDmaBufFormatsEXT, (display, capacity, formats, count));
    call.run(|| {
        out_params::check_not_null(count)?;
        let session = Display::find(display)?.session_with("EGL_EXT_image_dma_buf_import_modifiers")?;
        let host = session.host.host();
        // SAFETY: the app has room for `capacity` formats, and for their count.
        let listed =
            unsafe { host.egl.eglQueryDmaBufFormatsEXT(session.host.raw(), capacity, formats, count) };
        Ok(host.checked("eglQueryDmaBufFormatsEXT", listed)?)
    })
}

/// `EGL_EXT_image_dma_buf_import_modifiers`
pub unsafe extern "system" fn eglQueryDmaBufModifiersEXT(
    display: DisplayHandle,
    format: Int,
    capacity: Int,
    modifiers: *mut u64,
    external: *mut Boolean,
    count: *mut Int,
) -> Boolean {
    let call = Call::on_display(
        signatures::eglQueryDmaBufModifiersEXT,
        (display, format, capacity, modifiers, external, count),
    );
    call.run(|| {
        out_params::check_not_null(count)?;
        let session = Display::find(display)?.session_with("EGL_EXT_image_dma_buf_import_modifiers")?;
        let host = session.host.host();
        let raw = session.host.raw();
        // SAFETY: the app has room for `capacity` answers of each kind, and for their count.
        let listed =
            unsafe { host.egl.eglQueryDmaBufModifiersEXT(raw, format, capacity, modifiers, external, count) };
        Ok(host.checked("eglQueryDmaBufModifiersEXT", listed)?)
    })
}

/// `EGL_MESA_image_dma_buf_export`
pub unsafe extern "system" fn eglExportDMABUFImageQueryMESA(
    display: DisplayHandle,
    image: ImageHandle,
    fourcc: *mut Int,
    planes: *mut Int,
    modifiers: *mut u64,
) -> Boolean {
    let call = Call::on_display(
        signatures::eglExportDMABUFImageQueryMESA,
        (display, image, fourcc, planes, modifiers),
    )
    .about(image);
    call.run(|| {
        let display = Display::find(display)?;
        let image = display.object::<Image>(image)?;
        let session = display.session_with("EGL_MESA_image_dma_buf_export")?;
        let host = session.host.host();
        let raw = session.host.raw();
        // SAFETY: the image is live, and the app has room for the answers that it asks for.
        let found =
            unsafe { host.egl.eglExportDMABUFImageQueryMESA(raw, image.raw(), fourcc, planes, modifiers) };
        Ok(host.checked("eglExportDMABUFImageQueryMESA", found)?)
    })
}

/// `EGL_MESA_image_dma_buf_export`
pub unsafe extern "system" fn eglExportDMABUFImageMESA(
    display: DisplayHandle,
    image: ImageHandle,
    fds: *mut Int,
    strides: *mut Int,
    offsets: *mut Int,
) -> Boolean {
    let call =
        Call::on_display(signatures::eglExportDMABUFImageMESA, (display, image, fds, strides, offsets))
            .about(image);
    call.run(|| {
        let display = Display::find(display)?;
        let image = display.object::<Image>(image)?;
        let session = display.session_with("EGL_MESA_image_dma_buf_export")?;
        let host = session.host.host();
        let raw = session.host.raw();
        // SAFETY: the image is live, and the app has room for the answers that it asks for.
        let exported = unsafe { host.egl.eglExportDMABUFImageMESA(raw, image.raw(), fds, strides, offsets) };
        Ok(host.checked("eglExportDMABUFImageMESA", exported)?)
    })
}
