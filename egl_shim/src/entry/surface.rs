//! Surfaces, and posting them.

use crate::attributes::{Answer, AttributeList, slice};
use crate::display::Display;
use crate::error::Result;
use crate::session::Session;
use crate::surface::Surface;
use crate::{Handle, current, platform};
use config_gen::Config;
use khronos::egl;
use khronos_egl::{Boolean, Int};
use std::sync::Arc;

pub(super) fn find(display: Handle, surface: Handle) -> Result<Arc<Surface>> {
    Display::find(display)?.object(surface)
}

fn create(
    display: Handle,
    config: Handle,
    make: impl FnOnce(&Arc<Session>, &Config) -> Result<Surface>,
) -> Result<Handle> {
    let display = Display::find(display)?;
    let session = display.session()?;
    let surface = make(&session, session.config(config)?)?;
    display.insert(&session, surface.handle, surface)
}

type Make = fn(&Arc<Session>, &Config, Handle, &AttributeList) -> Result<Surface>;

/// For the `eglCreatePlatform*Surface` calls.
fn create_on_platform(
    make: Make,
    display: Handle,
    config: Handle,
    native: Handle,
    list: Result<AttributeList>,
) -> Result<Handle> {
    create(display, config, |session, config| {
        make(session, config, platform::drawable(session.platform, native), &list?)
    })
}

entry_points! {
    core fn eglCreateWindowSurface(display: Handle, config: Handle, native: Handle, list: *const Int) -> Handle, about display, display =>
        create(display, config, |session, config| Surface::window(session, config, native, &AttributeList::read(list)?));

    core fn eglCreatePlatformWindowSurface(display: Handle, config: Handle, native: Handle, list: *const isize) -> Handle,
    about display, display => create_on_platform(Surface::window, display, config, native, AttributeList::read(list));

    Display fn eglCreatePlatformWindowSurfaceEXT(display: Handle, config: Handle, native: Handle, list: *const Int) -> Handle,
    about display, display => create_on_platform(Surface::window, display, config, native, AttributeList::read(list));

    core fn eglCreatePixmapSurface(display: Handle, config: Handle, native: Handle, list: *const Int) -> Handle, about display, display =>
        create(display, config, |session, config| Surface::pixmap(session, config, native, &AttributeList::read(list)?));

    core fn eglCreatePlatformPixmapSurface(display: Handle, config: Handle, native: Handle, list: *const isize) -> Handle,
    about display, display => create_on_platform(Surface::pixmap, display, config, native, AttributeList::read(list));

    Display fn eglCreatePlatformPixmapSurfaceEXT(display: Handle, config: Handle, native: Handle, list: *const Int) -> Handle,
    about display, display => create_on_platform(Surface::pixmap, display, config, native, AttributeList::read(list));

    core fn eglCreatePbufferSurface(display: Handle, config: Handle, list: *const Int) -> Handle, about display, display =>
        create(display, config, |session, config| Surface::pbuffer(session, config, &AttributeList::read(list)?));

    core fn eglCreatePbufferFromClientBuffer(display: Handle, kind: Int, _buffer: Handle, config: Handle, _list: *const Int) -> Handle,
    about display, display =>
        create(display, config, |_, _| Err(error!(egl::BAD_PARAMETER, "{kind:#x} is not a kind of client buffer: EGL has only OpenVG's")));

    core fn eglDestroySurface(display: Handle, surface: Handle) -> Boolean, about display, surface =>
        Display::find(display)?.destroy::<Surface>(surface);

    core fn eglQuerySurface(display: Handle, surface: Handle, name: Int, value: *mut Int) -> Boolean, about display, surface => {
        let (surface, answer) = (find(display, surface)?, Answer::at(value)?);
        surface.query(name).map(|found| found.map_or((), |found| answer.set(found)))
    };

    core fn eglSurfaceAttrib(display: Handle, surface: Handle, name: Int, value: Int) -> Boolean, about display, surface =>
        find(display, surface)?.set(name, value);

    core fn eglBindTexImage(display: Handle, surface: Handle, buffer: Int) -> Boolean, about display, surface =>
        find(display, surface)?.bind_texture(buffer);

    core fn eglReleaseTexImage(display: Handle, surface: Handle, buffer: Int) -> Boolean, about display, surface =>
        find(display, surface)?.release_texture(buffer);

    core fn eglSwapBuffers(display: Handle, surface: Handle) -> Boolean, about display, surface => find(display, surface)?.swap(&[]);

    Display fn eglSwapBuffersWithDamageKHR(display: Handle, surface: Handle, rects: *const [Int; 4], count: Int) -> Boolean,
    about display, surface => find(display, surface)?.swap(slice(rects, count)?);

    Display fn eglSwapBuffersWithDamageEXT(display: Handle, surface: Handle, rects: *const [Int; 4], count: Int) -> Boolean,
    about display, surface => find(display, surface)?.swap(slice(rects, count)?);

    Display fn eglSetDamageRegionKHR(display: Handle, surface: Handle, rects: *const [Int; 4], count: Int) -> Boolean, about display, surface => {
        let surface = find(display, surface)?;
        slice(rects, count)?;
        surface.set_damage_region()
    };

    core fn eglCopyBuffers(display: Handle, surface: Handle, pixmap: Handle) -> Boolean, about display, surface =>
        find(display, surface)?.copy_to_pixmap(pixmap);

    core fn eglSwapInterval(display: Handle, interval: Int) -> Boolean, about display, display => {
        let display = Display::find(display)?;
        display.session()?;
        // The Android emulator, for one, calls this at start-up with nothing current.
        let current = current::get().filter(|_| current::is_on(display));
        let current = current.ok_or_else(|| error!(egl::BAD_CONTEXT, "no context of this display is current").routine())?;
        let surface = current.draw.as_ref().ok_or_else(|| error!(egl::BAD_SURFACE, "the current context has no surface").routine())?;
        display.object::<Surface>(surface.handle).map(|surface| surface.set_interval(interval))
    };
}
