//! Posting surfaces.

use super::call::Call;
use crate::base::error::Result;
use crate::base::out_params;
use crate::calls::surfaces;
use crate::drawing::swap::swap;
use crate::objects::display::Display;
use crate::objects::surface::state::Surface;
use khronos::{Boolean, DisplayHandle, Int, NativePixmap, SurfaceHandle, signatures};

/// EGL 1.5, section 3.10.1.
#[unsafe(no_mangle)]
pub extern "system" fn eglSwapBuffers(display: DisplayHandle, surface: SurfaceHandle) -> Boolean {
    let call = Call::on_display(signatures::eglSwapBuffers, (display, surface)).about(surface);
    call.cancellation_point().run(|| find_and_swap(display, surface, Ok(&[])))
}

/// `rects` are the app's damage rectangles, or the error for an invalid array, which is reported after any bad handle.
fn find_and_swap(display: DisplayHandle, surface: SurfaceHandle, rects: Result<&[[Int; 4]]>) -> Result<()> {
    let attempt = || {
        let surface = Display::find(display)?.object::<Surface>(surface)?;
        swap(&surface, rects?)
    };
    let outcome = attempt();
    // `after_swap` pauses this thread during `exit`. It must follow a failed swap too, once the surface has been
    // dropped, but not a nested one, whose outer call holds locks.
    if !app_process::is_nested() {
        app_process::exit::after_swap();
    }
    outcome
}

/// `EGL_KHR_swap_buffers_with_damage`
pub unsafe extern "system" fn eglSwapBuffersWithDamageKHR(
    display: DisplayHandle,
    surface: SurfaceHandle,
    rects: *mut Int,
    count: Int,
) -> Boolean {
    let call = Call::on_display(signatures::eglSwapBuffersWithDamageKHR, (display, surface, rects, count))
        .about(surface);
    call.cancellation_point().run(|| {
        // SAFETY: the app passes `count` rectangles.
        let rects = unsafe { out_params::read_array(rects.cast(), count) };
        find_and_swap(display, surface, rects)
    })
}

/// `EGL_EXT_swap_buffers_with_damage`
pub unsafe extern "system" fn eglSwapBuffersWithDamageEXT(
    display: DisplayHandle,
    surface: SurfaceHandle,
    rects: *mut Int,
    count: Int,
) -> Boolean {
    let call = Call::on_display(signatures::eglSwapBuffersWithDamageEXT, (display, surface, rects, count))
        .about(surface);
    call.cancellation_point().run(|| {
        // SAFETY: the app passes `count` rectangles.
        let rects = unsafe { out_params::read_array(rects.cast(), count) };
        find_and_swap(display, surface, rects)
    })
}

/// `EGL_KHR_partial_update`
pub unsafe extern "system" fn eglSetDamageRegionKHR(
    display: DisplayHandle,
    surface: SurfaceHandle,
    rects: *mut Int,
    count: Int,
) -> Boolean {
    let call =
        Call::on_display(signatures::eglSetDamageRegionKHR, (display, surface, rects, count)).about(surface);
    call.run(|| {
        let surface = Display::find(display)?.object::<Surface>(surface)?;
        // SAFETY: the app passes `count` rectangles.
        unsafe { out_params::read_array::<[Int; 4]>(rects.cast(), count) }?;
        surfaces::set_damage_region(&surface)
    })
}

/// EGL 1.5, section 3.10.2.
#[unsafe(no_mangle)]
pub extern "system" fn eglCopyBuffers(
    display: DisplayHandle,
    surface: SurfaceHandle,
    pixmap: NativePixmap,
) -> Boolean {
    let call = Call::on_display(signatures::eglCopyBuffers, (display, surface, pixmap)).about(surface);
    call.run(|| {
        let surface = Display::find(display)?.object::<Surface>(surface)?;
        surfaces::copy_to_pixmap(&surface, pixmap)
    })
}

/// EGL 1.5, section 3.10.3.
#[unsafe(no_mangle)]
pub extern "system" fn eglSwapInterval(display: DisplayHandle, interval: Int) -> Boolean {
    let call = Call::on_display(signatures::eglSwapInterval, (display, interval));
    call.run(|| surfaces::set_interval(Display::find(display)?, interval))
}
