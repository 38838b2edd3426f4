//! The calls on a surface that depend on what is current.

use crate::base::error::{Result, error};
use crate::base::settings::settings;
use crate::objects::display::Display;
use crate::objects::surface::frame::RenderBuffer;
use crate::objects::surface::state::{NativeTarget, Surface};
use crate::objects::thread;
use config_gen::settings::PresentModeSetting;
use khronos::{NativePixmap, egl};

/// Detaches the surface from its window or pixmap as soon as its handle is destroyed, since the app may destroy the
/// native object next. Only the GL buffer lives on until the surface is no longer current.
pub fn detach(surface: &Surface) {
    let is_drawn_to = thread::draws_to(surface);
    let mut state = surface.state.lock();
    if is_drawn_to {
        // The app may have freed its pixmap already, which must not fail the call.
        _ = state.store_pixmap();
    }
    let native_target = std::mem::replace(&mut state.native_target, NativeTarget::Detached);
    // Dropping a `WindowSurface` waits for its last frames, so the lock is released first to spare other threads the
    // wait.
    drop(state);
    drop(native_target);
}

/// `eglSwapInterval`.
pub fn set_interval(display: &Display, interval: i32) -> Result<()> {
    // A display that is not initialised is reported first.
    display.session()?;
    let current = match thread::current() {
        Some(current) if current.context.session.display == display.handle() => current,
        _ => return Err(error!(egl::BAD_CONTEXT, "no context of this display is current")),
    };
    let Some(draw) = &current.draw else {
        return Err(error!(egl::BAD_SURFACE, "the current context has no surface"));
    };
    // The draw surface is looked up again, since its handle may have been destroyed while it was current.
    let surface = display.object::<Surface>(draw.handle)?;

    let limits = &surface.config().attributes;
    // No registered extension allows a negative interval, so one is honoured only if the user has turned adaptive sync
    // on.
    let interval = if interval < 0 && settings().present_mode == PresentModeSetting::Adaptive {
        -1
    } else {
        interval.clamp(limits[egl::MIN_SWAP_INTERVAL], limits[egl::MAX_SWAP_INTERVAL])
    };
    if let Some(window) = surface.state.lock().window() {
        window.interval = interval;
    }
    Ok(())
}

/// `eglSetDamageRegionKHR`.
pub fn set_damage_region(surface: &Surface) -> Result<()> {
    let is_drawn_to = thread::draws_to(surface);
    let mut state = surface.state.lock();
    let is_back_buffered_window =
        state.window().is_some() && state.frame.render_buffer() == RenderBuffer::Back;
    if !is_drawn_to || !is_back_buffered_window {
        return Err(error!(
            egl::BAD_MATCH,
            "the surface is not the back-buffered window that this thread draws to"
        ));
    }
    if state.swap_behavior == egl::BUFFER_PRESERVED {
        return Err(error!(egl::BAD_MATCH, "the surface's swap behaviour is EGL_BUFFER_PRESERVED"));
    }
    state.frame.set_damage_region()
}

/// `eglCopyBuffers`.
pub fn copy_to_pixmap(surface: &Surface, native: NativePixmap) -> Result<()> {
    thread::current_on(surface)?;
    if surface.options.protection.is_on() || surface.options.opaque {
        return Err(error!(egl::BAD_ACCESS, "a protected or opaque surface cannot be copied"));
    }
    let pixmap = surface.session.pixmap(native)?;
    let state = surface.state.lock();
    let size = state.buffer.size();
    let channels = surface.channels;
    if pixmap.size() != size || pixmap.depth() < 24 || !channels.is_8_bit() {
        return Err(error!(
            egl::BAD_MATCH,
            "a {size} buffer of {channels} does not fit a {} pixmap of depth {}",
            pixmap.size(),
            pixmap.depth()
        ));
    }
    let pixels = gl_host::readback::to_bgra(&state.buffer)?;
    Ok(pixmap.write(&pixels)?)
}
