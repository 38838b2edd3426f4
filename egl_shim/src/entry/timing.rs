//! Presentation times, frame timestamps and the screen's refreshes.

use super::call::Call;
use crate::base::out_params;
use crate::calls::{sync_control, timestamps};
use crate::objects::display::Display;
use crate::objects::surface::state::Surface;
use khronos::{Boolean, DisplayHandle, Int, SurfaceHandle, signatures};

/// `EGL_ANDROID_presentation_time`
pub extern "system" fn eglPresentationTimeANDROID(
    display: DisplayHandle,
    surface: SurfaceHandle,
    time: i64,
) -> Boolean {
    let call =
        Call::on_display(signatures::eglPresentationTimeANDROID, (display, surface, time)).about(surface);
    call.run(|| {
        let surface = Display::find(display)?.object::<Surface>(surface)?;
        timestamps::set_presentation_time(&surface, time)
    })
}

/// `EGL_ANDROID_get_frame_timestamps`
pub unsafe extern "system" fn eglGetNextFrameIdANDROID(
    display: DisplayHandle,
    surface: SurfaceHandle,
    id: *mut u64,
) -> Boolean {
    let call = Call::on_display(signatures::eglGetNextFrameIdANDROID, (display, surface, id)).about(surface);
    call.run(|| {
        let surface = Display::find(display)?.object::<Surface>(surface)?;
        let next = timestamps::next_frame_id(&surface)?;
        // SAFETY: the app has room for the answer.
        unsafe { out_params::write(id, next) }
    })
}

/// `EGL_ANDROID_get_frame_timestamps`
pub extern "system" fn eglGetCompositorTimingSupportedANDROID(
    display: DisplayHandle,
    surface: SurfaceHandle,
    name: Int,
) -> Boolean {
    let call = Call::on_display(signatures::eglGetCompositorTimingSupportedANDROID, (display, surface, name))
        .about(surface);
    call.run(|| {
        let surface = Display::find(display)?.object::<Surface>(surface)?;
        Ok(Boolean::from(timestamps::has_compositor_time(&surface, name)?))
    })
}

/// `EGL_ANDROID_get_frame_timestamps`
pub unsafe extern "system" fn eglGetCompositorTimingANDROID(
    display: DisplayHandle,
    surface: SurfaceHandle,
    count: Int,
    names: *const Int,
    values: *mut i64,
) -> Boolean {
    let call =
        Call::on_display(signatures::eglGetCompositorTimingANDROID, (display, surface, count, names, values))
            .about(surface);
    call.run(|| {
        let surface = Display::find(display)?.object::<Surface>(surface)?;
        // SAFETY: the app passes `count` names.
        let names = unsafe { out_params::read_array(names, count) }?;
        let times = timestamps::compositor_times(&surface, names)?;
        // SAFETY: the app has room for a time for each name.
        unsafe { out_params::write_all(values, &times) }
    })
}

/// `EGL_ANDROID_get_frame_timestamps`
pub extern "system" fn eglGetFrameTimestampSupportedANDROID(
    display: DisplayHandle,
    surface: SurfaceHandle,
    name: Int,
) -> Boolean {
    let call = Call::on_display(signatures::eglGetFrameTimestampSupportedANDROID, (display, surface, name))
        .about(surface);
    call.run(|| {
        let surface = Display::find(display)?.object::<Surface>(surface)?;
        Ok(Boolean::from(timestamps::has_frame_time(&surface, name)?))
    })
}

/// `EGL_ANDROID_get_frame_timestamps`
pub unsafe extern "system" fn eglGetFrameTimestampsANDROID(
    display: DisplayHandle,
    surface: SurfaceHandle,
    id: u64,
    count: Int,
    names: *const Int,
    values: *mut i64,
) -> Boolean {
    let call = Call::on_display(
        signatures::eglGetFrameTimestampsANDROID,
        (display, surface, id, count, names, values),
    )
    .about(surface);
    call.run(|| {
        let surface = Display::find(display)?.object::<Surface>(surface)?;
        // SAFETY: the app passes `count` names.
        let names = unsafe { out_params::read_array(names, count) }?;
        let times = timestamps::frame_times(&surface, id, names)?;
        // SAFETY: the app has room for a time for each name.
        unsafe { out_params::write_all(values, &times) }
    })
}

/// `EGL_CHROMIUM_sync_control`
pub unsafe extern "system" fn eglGetSyncValuesCHROMIUM(
    display: DisplayHandle,
    surface: SurfaceHandle,
    ust: *mut u64,
    msc: *mut u64,
    sbc: *mut u64,
) -> Boolean {
    let call = Call::on_display(signatures::eglGetSyncValuesCHROMIUM, (display, surface, ust, msc, sbc))
        .about(surface);
    call.run(|| {
        let surface = Display::find(display)?.object::<Surface>(surface)?;
        // SAFETY: the app has room for each answer.
        unsafe { out_params::write_each([ust, msc, sbc], sync_control::values(&surface)?) }
    })
}

/// `EGL_ANGLE_sync_control_rate`
pub unsafe extern "system" fn eglGetMscRateANGLE(
    display: DisplayHandle,
    surface: SurfaceHandle,
    numerator: *mut Int,
    denominator: *mut Int,
) -> Boolean {
    let call = Call::on_display(signatures::eglGetMscRateANGLE, (display, surface, numerator, denominator))
        .about(surface);
    call.run(|| {
        let surface = Display::find(display)?.object::<Surface>(surface)?;
        // SAFETY: the app has room for each answer.
        unsafe { out_params::write_each([numerator, denominator], sync_control::rate(&surface)?.into()) }
    })
}
