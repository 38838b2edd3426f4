//! `eglMakeCurrent`.

use super::release;
use crate::base::error::{Error, Result, error};
use crate::drawing::flush;
use crate::drawing::resize::{self, SizeQuery};
use crate::gl_calls::choice::Functions;
use crate::gl_calls::install::install_with;
use crate::objects::context::Context;
use crate::objects::current::{Current, Handles};
use crate::objects::display::Display;
use crate::objects::session::FrontEnd;
use crate::objects::surface::state::Surface;
use crate::objects::thread::Thread;
use gl_host::{ForwardedDisplay, Requester};
use khronos::{DisplayHandle, Handle, egl};

pub fn make_current(thread: &Thread, display: DisplayHandle, handles: Handles) -> Result<()> {
    let forwarded = ForwardedDisplay::find(display);
    if handles == Handles::default() {
        if forwarded.is_none() {
            Display::look_up(display)?;
        }
        return if thread.belongs_to_glx() { Ok(()) } else { release::release(thread) };
    }
    if thread.belongs_to_glx() {
        return Err(error!(egl::BAD_ACCESS, "GLX has a context current on this thread"));
    }
    if let Some(forwarded) = forwarded {
        return bind_forwarded(thread, forwarded, handles);
    }
    if is_drivers_return(thread, handles) {
        return resume(thread);
    }
    let new = look_up(Display::find(display)?, handles)?;
    bind(thread, new)
}

fn look_up(display: &Display, handles: Handles) -> Result<Current> {
    let Handles { draw, read, context } = handles;
    let new = display.objects(|objects| {
        if context.is_none() {
            return Err(error!(egl::BAD_MATCH, "surfaces were given with no context"));
        }
        let mut new = Current { draw: None, read: None, context: objects.get::<Context>(context)?.clone() };
        if !draw.is_none() {
            new.draw = Some(objects.get::<Surface>(draw)?.clone());
        }
        if !read.is_none() && read != draw {
            new.read = Some(objects.get::<Surface>(read)?.clone());
        }
        Ok(new)
    })?;

    if draw.is_none() != read.is_none() {
        return Err(error!(egl::BAD_MATCH, "only one of the draw and read surfaces was given"));
    }
    if let (Some(draw), Some(read)) = (&new.draw, &new.read)
        && read.options.protection.is_on()
        && !draw.options.protection.is_on()
    {
        return Err(error!(egl::BAD_ACCESS, "a protected surface cannot be read into one that is not"));
    }
    if let Some(channels) = new.context.channels
        && new.surfaces().any(|surface| surface.channels != channels)
    {
        return Err(error!(egl::BAD_MATCH, "the context and a surface have different colour buffers"));
    }
    Ok(new)
}

pub fn bind(thread: &Thread, new: Current) -> Result<()> {
    if thread.current().is_some_and(|current| current.handles() == new.handles()) {
        return Ok(());
    }
    if let Err(error) = switch_host(thread, &new) {
        new.release_claims(thread.current.borrow().as_ref(), thread.id());
        return Err(error);
    }
    thread.forwarded.set(None);
    thread.dirty_bits.start_frame();
    release::arrange_release_at_thread_end(thread);
    release::replace_current(thread, Some(new));
    Ok(())
}

fn switch_host(thread: &Thread, new: &Current) -> Result<()> {
    new.take_claims(thread.id())?;
    if let Some(old) = thread.current() {
        flush::flush_or_log(&old);
    }
    install_with(Functions::of(new.context.host.driver), new.context.session.front_end(), || {
        // A context's first binding to a surface sets its viewport, so the size is worth a round trip to the server.
        let ask = if new.context.host.had_surface() { SizeQuery::UnlessRemote } else { SizeQuery::Always };
        for surface in new.surfaces() {
            resize::before_binding(surface, &new.context.host, ask)?;
        }
        match new.bind() {
            Err(error) if error.code == egl::BAD_MATCH => {
                Err(error!(egl::BAD_MATCH, "the context's config does not go with these surfaces"))
            }
            bound => bound,
        }
    })
}

fn bind_forwarded(thread: &Thread, display: &'static ForwardedDisplay, handles: Handles) -> Result<()> {
    let requester = if app_process::is_nested() { Requester::VulkanDriver } else { display.requester };
    release::unbind_app_context(thread, requester, || {
        install_with(Functions::unwrapped(display.host), FrontEnd::Egl, || {
            // SAFETY: the caller has these handles from the host, which checks them.
            let bound = unsafe { display.make_current(handles.draw, handles.read, handles.context) };
            bound.map_err(Error::from)
        })?;
        thread.forwarded.set(Some((display, handles)));
        Ok(())
    })
}

/// Whether a Vulkan driver is restoring the app's binding, after making a context of its own current.
fn is_drivers_return(thread: &Thread, handles: Handles) -> bool {
    let may_be_driver = thread.suspended.get().is_some() || app_process::is_nested();
    may_be_driver && thread.current.borrow().as_ref().is_some_and(|current| current.handles() == handles)
}

fn resume(thread: &Thread) -> Result<()> {
    if let Some(suspended) = thread.suspended.get()
        && let Some(current) = &*thread.current.borrow()
    {
        install_with(Functions::of(current.context.host.driver), FrontEnd::Egl, || {
            // SAFETY: `current` has kept the context and its buffers alive.
            Ok(unsafe { suspended.resume() }?)
        })?;
        thread.suspended.set(None);
        thread.forwarded.set(None);
    }
    Ok(())
}
