//! `eglMakeCurrent` and `eglReleaseThread`: changing what is current on a thread.
//!
//! A Vulkan driver may make a context of its own current for a moment, and then ask for the app's again. The
//! app's is only *suspended* meanwhile, so it comes back even if its handles have been destroyed.

use crate::context::Context;
use crate::current::{self, Current};
use crate::display::Display;
use crate::error::{Error, Result};
use crate::gl_calls::{self, Functions};
use crate::surface::Surface;
use crate::thread::{self, Handles, Thread};
use crate::{Handle, caller, glvnd};
use gl_host::{Api, ForwardedDisplay};
use khronos::egl;
use khronos_egl::Boolean;
use std::sync::Arc;

/// The current display and what is bound of it, or zeros.
pub fn current_handles() -> (Handle, Handles) {
    match thread::with(|thread| thread.forwarded.get()) {
        Some((display, handles)) => (display.raw, handles),
        None => current::peek(|current| (current.context.session.display.handle(), current.handles()))
            .unwrap_or_default(),
    }
}

pub fn make(display: Handle, handles: Handles) -> Result<()> {
    let forwarded = ForwardedDisplay::find(display);
    thread::with(|thread| {
        if handles == Handles::default() {
            if forwarded.is_none() {
                Display::look_up(display)?;
            }
            return release(thread);
        }
        if let Some(forwarded) = forwarded {
            return bind_forwarded(thread, forwarded, handles);
        }
        if resume(thread, handles)? {
            return Ok(());
        }
        let new = look_up(Display::find(display)?, handles)?;
        if current::peek(Current::handles) == Some(handles) {
            return Ok(());
        }
        bind(thread, new)
    })
}

fn look_up(display: &Display, Handles { draw, read, context }: Handles) -> Result<Current> {
    let new = display.objects(|objects| {
        require!(context != 0, egl::BAD_MATCH, "surfaces were given with no context");
        let context = objects.get::<Context>(context)?.clone();
        let surface = |handle| (handle != 0).then(|| objects.get::<Surface>(handle).cloned()).transpose();
        Ok(Current { draw: surface(draw)?, read: if read == draw { None } else { surface(read)? }, context })
    })?;
    require!((draw == 0) == (read == 0), egl::BAD_MATCH, "only one of the draw and read surfaces was given");
    if let (Some(draw), Some(read)) = (&new.draw, &new.read) {
        require!(
            draw.options.protected || !read.options.protected,
            egl::BAD_ACCESS,
            "a protected surface cannot be read into one that is not"
        );
    }
    let is_compatible =
        |surface: &Arc<Surface>| new.context.channels.is_none_or(|own| own == surface.channels);
    require!(
        new.surfaces().all(is_compatible),
        egl::BAD_MATCH,
        "the context and a surface have different colour buffers"
    );
    Ok(new)
}

fn bind(thread: &Thread, new: Current) -> Result<()> {
    if let Err(error) = switch(thread, &new) {
        new.give_up(thread.current.borrow().as_ref(), thread.id());
        return Err(error);
    }
    thread.forwarded.set(None);
    thread.release_at_exit();
    replace_current(thread, Some(new));
    Ok(())
}

fn switch(thread: &Thread, new: &Current) -> Result<()> {
    require!(
        new.claims().all(|claim| claim.take(thread.id())),
        egl::BAD_ACCESS,
        "the context or a surface is current on another thread"
    );
    current::peek(Current::leave);
    Functions::of(&new.context.session.host).install_with(|| {
        // The first binding sets the viewport, so it is worth asking a server for the size.
        new.surfaces().try_for_each(|surface| surface.before_binding(!new.context.host.had_surface()))?;
        new.bind().map_err(|error| match error.code {
            egl::BAD_MATCH => error!(egl::BAD_MATCH, "the context's config does not go with these surfaces"),
            _ => error,
        })
    })
}

/// Records a change that the host has made already.
fn replace_current(thread: &Thread, new: Option<Current>) {
    if let Some(old) = &*thread.current.borrow() {
        old.give_up(new.as_ref(), thread.id());
    }
    thread.suspended.set(None);
    // Dropped with nothing borrowed: it may be the last owner of a whole session.
    drop(thread.current.replace(new));
}

/// Runs `change`, after which no context of ours is current. The app's is suspended if that is a Vulkan driver's
/// doing, and otherwise let go.
fn step_aside(thread: &Thread, is_drivers_doing: bool, change: impl FnOnce() -> Result<()>) -> Result<()> {
    if is_drivers_doing {
        let suspended = current::peek(|_| gl_host::suspend_current());
        change()?;
        if suspended.is_some() {
            thread.suspended.set(suspended);
        }
    } else {
        current::peek(Current::leave);
        change()?;
        replace_current(thread, None);
    }
    Ok(())
}

fn bind_forwarded(thread: &Thread, display: &'static ForwardedDisplay, handles: Handles) -> Result<()> {
    step_aside(thread, display.is_drivers || vk_backend::inside_vulkan(), || {
        Functions::unwrapped(display.host).install_with(|| {
            // SAFETY: the caller has these handles from the host, which checks them.
            unsafe { display.make_current(handles.draw, handles.read, handles.context) }
                .map_err(|error| Error::from(error).routine())
        })?;
        thread.forwarded.set(Some((display, handles)));
        Ok(())
    })
}

/// Says whether these handles are those of the app's binding, which a Vulkan driver is asking for again.
fn resume(thread: &Thread, handles: Handles) -> Result<bool> {
    let suspended = thread.suspended.get();
    if suspended.is_none() && !vk_backend::inside_vulkan() {
        return Ok(false);
    }
    let current = thread.current.borrow();
    let Some(current) = current.as_ref().filter(|current| current.handles() == handles) else {
        return Ok(false);
    };
    if let Some(suspended) = suspended {
        // SAFETY: `current` has kept the context and its buffers alive.
        Functions::of(&current.context.session.host).install_with(|| Ok(unsafe { suspended.resume() }?))?;
        thread.suspended.set(None);
        thread.forwarded.set(None);
    }
    Ok(true)
}

fn release(thread: &Thread) -> Result<()> {
    step_aside(thread, thread.forwarded.get().is_some() || vk_backend::inside_vulkan(), || {
        gl_host::release_current()?;
        gl_calls::uninstall();
        thread.forwarded.set(None);
        Ok(())
    })
}

/// `eglReleaseThread`. A Vulkan driver calls it as it is unloaded, and the thread is not the driver's to release.
pub fn release_thread() -> Result<Boolean> {
    if !caller::is_vulkan() {
        release_apps_thread()?;
        return Ok(khronos_egl::TRUE);
    }
    thread::with(|thread| {
        let has_own_context = thread.forwarded.get().is_some_and(|(display, _)| display.is_drivers);
        if has_own_context {
            release(thread)?;
        } else if glvnd::has_current_context() {
            // Only a failure keeps libglvnd from letting go of the app's context.
            return Ok(khronos_egl::FALSE);
        }
        // libglvnd resets its API whatever we say. After a Vulkan call of the app's, we cannot set it again.
        if glvnd::is_vendor() && !thread.is_in_nested_call() {
            thread.api.set(Api::Es);
        }
        Ok(khronos_egl::TRUE)
    })
}

pub fn release_apps_thread() -> Result<()> {
    thread::with(|thread| {
        release(thread)?;
        replace_current(thread, None);
        thread.api.set(Api::Es);
        thread.displaced_api.set(None);
        thread.label.set(0);
        Ok::<_, Error>(())
    })?;
    for host in gl_host::loaded_hosts() {
        // SAFETY: the call takes nothing, and no context of the host is current.
        unsafe { host.egl.eglReleaseThread() };
    }
    Ok(())
}
