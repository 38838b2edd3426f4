//! Making and destroying surfaces, and their attributes.

use super::call::Call;
use crate::base::attribute_list::{AttributeList, Items};
use crate::base::error::{Result, error};
use crate::base::out_params;
use crate::calls::{surface_attributes, surfaces, texture};
use crate::drawing::resize;
use crate::objects::display::Display;
use crate::objects::session::Session;
use crate::objects::surface::create;
use crate::objects::surface::options::{Kind, Options};
use crate::objects::surface::state::Surface;
use crate::system::platform;
use config_gen::Config;
use khronos::{
    Attrib, Boolean, ClientBuffer, ConfigHandle, DisplayHandle, Int, NativePixmap, NativeWindow,
    SurfaceHandle, egl, signatures,
};
use std::ffi::c_void;
use std::sync::Arc;

fn add_surface(
    display: DisplayHandle,
    config: ConfigHandle,
    kind: Kind,
    make: impl FnOnce(&Arc<Session>, &Config) -> Result<Surface>,
) -> Result<SurfaceHandle> {
    let display = Display::find(display)?;
    let session = display.session()?;
    create::check_platform(session.platform, kind)?;
    let surface = make(&session, session.config(config)?)?;
    display.insert(&session, surface.handle, surface)
}

/// # Safety
/// `native` must name a window of the display's platform, and `list` must be null or terminated.
unsafe fn add_platform_window(
    display: DisplayHandle,
    config: ConfigHandle,
    native: *mut c_void,
    list: impl Into<Items>,
) -> Result<SurfaceHandle> {
    add_surface(display, config, Kind::Window, |session, config| {
        // SAFETY: the caller vouches for the list.
        let list = unsafe { AttributeList::new(list) };
        let native = platform::drawable(session.platform, native);
        // SAFETY: the caller vouches for the window.
        unsafe { create::window(session, config, native, list, resize::on_resize) }
    })
}

/// # Safety
/// `list` must be null or terminated.
unsafe fn add_platform_pixmap(
    display: DisplayHandle,
    config: ConfigHandle,
    native: *mut c_void,
    list: impl Into<Items>,
) -> Result<SurfaceHandle> {
    add_surface(display, config, Kind::Pixmap, |session, config| {
        // SAFETY: the caller vouches for the list.
        let list = unsafe { AttributeList::new(list) };
        create::pixmap(session, config, platform::drawable(session.platform, native), list)
    })
}

/// EGL 1.5, section 3.5.1.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn eglCreateWindowSurface(
    display: DisplayHandle,
    config: ConfigHandle,
    native: NativeWindow,
    list: *const Int,
) -> SurfaceHandle {
    let call = Call::on_display(signatures::eglCreateWindowSurface, (display, config, native, list));
    call.run(|| {
        add_surface(display, config, Kind::Window, |session, config| {
            // SAFETY: the app's list is null or terminated.
            let list = unsafe { AttributeList::new(list) };
            // SAFETY: the app says that the handle is a window of the display's platform.
            unsafe { create::window(session, config, native, list, resize::on_resize) }
        })
    })
}

/// EGL 1.5, section 3.5.1.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn eglCreatePlatformWindowSurface(
    display: DisplayHandle,
    config: ConfigHandle,
    native: *mut c_void,
    list: *const Attrib,
) -> SurfaceHandle {
    let call = Call::on_display(signatures::eglCreatePlatformWindowSurface, (display, config, native, list));
    call.run(|| {
        // SAFETY: the app vouches for its window and its list.
        unsafe { add_platform_window(display, config, native, list) }
    })
}

/// `EGL_EXT_platform_base`
pub unsafe extern "system" fn eglCreatePlatformWindowSurfaceEXT(
    display: DisplayHandle,
    config: ConfigHandle,
    native: *mut c_void,
    list: *const Int,
) -> SurfaceHandle {
    let call =
        Call::on_display(signatures::eglCreatePlatformWindowSurfaceEXT, (display, config, native, list));
    call.run(|| {
        // SAFETY: the app vouches for its window and its list.
        unsafe { add_platform_window(display, config, native, list) }
    })
}

/// EGL 1.5, section 3.5.2.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn eglCreatePbufferSurface(
    display: DisplayHandle,
    config: ConfigHandle,
    list: *const Int,
) -> SurfaceHandle {
    let call = Call::on_display(signatures::eglCreatePbufferSurface, (display, config, list));
    call.run(|| {
        add_surface(display, config, Kind::Pbuffer, |session, config| {
            // SAFETY: the app's list is null or terminated.
            let list = unsafe { AttributeList::new(list) };
            create::pbuffer(session, config, Options::parse(session, config, Kind::Pbuffer, list)?)
        })
    })
}

/// EGL 1.5, section 3.5.3.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn eglCreatePbufferFromClientBuffer(
    display: DisplayHandle,
    kind: Int,
    buffer: ClientBuffer,
    config: ConfigHandle,
    list: *const Int,
) -> SurfaceHandle {
    let call =
        Call::on_display(signatures::eglCreatePbufferFromClientBuffer, (display, kind, buffer, config, list));
    call.run(|| {
        add_surface(display, config, Kind::Pbuffer, |_, _| {
            Err(error!(egl::BAD_PARAMETER, "{kind:#x} is not a kind of client buffer: EGL has only OpenVG's"))
        })
    })
}

/// EGL 1.5, section 3.5.4.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn eglCreatePixmapSurface(
    display: DisplayHandle,
    config: ConfigHandle,
    native: NativePixmap,
    list: *const Int,
) -> SurfaceHandle {
    let call = Call::on_display(signatures::eglCreatePixmapSurface, (display, config, native, list));
    call.run(|| {
        add_surface(display, config, Kind::Pixmap, |session, config| {
            // SAFETY: the app's list is null or terminated.
            let list = unsafe { AttributeList::new(list) };
            create::pixmap(session, config, native, list)
        })
    })
}

/// EGL 1.5, section 3.5.4.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn eglCreatePlatformPixmapSurface(
    display: DisplayHandle,
    config: ConfigHandle,
    native: *mut c_void,
    list: *const Attrib,
) -> SurfaceHandle {
    let call = Call::on_display(signatures::eglCreatePlatformPixmapSurface, (display, config, native, list));
    call.run(|| {
        // SAFETY: the app's list is null or terminated.
        unsafe { add_platform_pixmap(display, config, native, list) }
    })
}

/// `EGL_EXT_platform_base`
pub unsafe extern "system" fn eglCreatePlatformPixmapSurfaceEXT(
    display: DisplayHandle,
    config: ConfigHandle,
    native: *mut c_void,
    list: *const Int,
) -> SurfaceHandle {
    let call =
        Call::on_display(signatures::eglCreatePlatformPixmapSurfaceEXT, (display, config, native, list));
    call.run(|| {
        // SAFETY: the app's list is null or terminated.
        unsafe { add_platform_pixmap(display, config, native, list) }
    })
}

/// EGL 1.5, section 3.5.5.
#[unsafe(no_mangle)]
pub extern "system" fn eglDestroySurface(display: DisplayHandle, surface: SurfaceHandle) -> Boolean {
    let call = Call::on_display(signatures::eglDestroySurface, (display, surface)).about(surface);
    call.run(|| {
        let surface = Display::find(display)?.remove::<Surface>(surface)?;
        surfaces::detach(&surface);
        Ok(())
    })
}

/// EGL 1.5, section 3.5.6.
#[unsafe(no_mangle)]
pub extern "system" fn eglSurfaceAttrib(
    display: DisplayHandle,
    surface: SurfaceHandle,
    name: Int,
    value: Int,
) -> Boolean {
    let call = Call::on_display(signatures::eglSurfaceAttrib, (display, surface, name, value)).about(surface);
    call.run(|| {
        let surface = Display::find(display)?.object::<Surface>(surface)?;
        surface_attributes::set(&surface, name, value)
    })
}

/// EGL 1.5, section 3.5.6.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn eglQuerySurface(
    display: DisplayHandle,
    surface: SurfaceHandle,
    name: Int,
    value: *mut Int,
) -> Boolean {
    let call = Call::on_display(signatures::eglQuerySurface, (display, surface, name, value)).about(surface);
    call.run(|| {
        let surface = Display::find(display)?.object::<Surface>(surface)?;
        out_params::check_not_null(value)?;
        if let Some(found) = surface_attributes::query(&surface, name)? {
            // SAFETY: the app has room for the answer.
            unsafe { out_params::write(value, found) }?;
        }
        Ok(())
    })
}

/// EGL 1.5, section 3.6.1.
#[unsafe(no_mangle)]
pub extern "system" fn eglBindTexImage(
    display: DisplayHandle,
    surface: SurfaceHandle,
    buffer: Int,
) -> Boolean {
    let call = Call::on_display(signatures::eglBindTexImage, (display, surface, buffer)).about(surface);
    call.run(|| {
        let surface = Display::find(display)?.object::<Surface>(surface)?;
        texture::bind(&surface, buffer)
    })
}

/// EGL 1.5, section 3.6.2.
#[unsafe(no_mangle)]
pub extern "system" fn eglReleaseTexImage(
    display: DisplayHandle,
    surface: SurfaceHandle,
    buffer: Int,
) -> Boolean {
    let call = Call::on_display(signatures::eglReleaseTexImage, (display, surface, buffer)).about(surface);
    call.run(|| {
        let surface = Display::find(display)?.object::<Surface>(surface)?;
        texture::release(&surface, buffer)
    })
}
