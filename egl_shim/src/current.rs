//! What is current on each thread: `eglMakeCurrent`, and the calls that act on the result.

use crate::context::Context;
use crate::display::Display;
use crate::error::{Error, Result};
use crate::surface::Surface;
use crate::thread::{self, Thread};
use crate::{Handle, gl_calls};
use config_gen::egl;
use gl_host::{Api, Host};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The thread on which a context or surface is current, or zero.
#[derive(Default)]
pub struct Claim(AtomicUsize);

impl Claim {
    fn take(&self, thread: usize) -> bool {
        self.0.load(Ordering::Relaxed) == thread
            || self.0.compare_exchange(0, thread, Ordering::Acquire, Ordering::Relaxed).is_ok()
    }

    pub fn is_another_threads(&self) -> bool {
        ![0, thread::with(Thread::id)].contains(&self.0.load(Ordering::Acquire))
    }
}

/// A binding keeps its objects alive, which is all that their deferred destruction takes.
#[derive(Clone)]
pub struct Current {
    pub draw: Option<Arc<Surface>>,
    /// None if it is the draw surface.
    read: Option<Arc<Surface>>,
    pub context: Arc<Context>,
}

impl Current {
    pub fn read(&self) -> Option<&Arc<Surface>> {
        self.read.as_ref().or(self.draw.as_ref())
    }

    pub fn surfaces(&self) -> impl Iterator<Item = &Arc<Surface>> {
        self.draw.iter().chain(&self.read)
    }

    pub fn draws_to(&self, surface: &Surface) -> bool {
        self.draw.as_ref().is_some_and(|own| own.handle == surface.handle)
    }

    fn claims(&self) -> impl Iterator<Item = &Claim> {
        [&self.context.claim].into_iter().chain(self.surfaces().map(|surface| &surface.claim))
    }

    fn handles(&self) -> [Handle; 3] {
        [
            self.draw.as_ref().map_or(0, |own| own.handle),
            self.read().map_or(0, |own| own.handle),
            self.context.handle,
        ]
    }

    /// Gives up this thread's claims, but for those that `kept` shares.
    fn give_up(&self, kept: Option<&Self>, thread: usize) {
        let is_kept =
            |claim: &Claim| kept.is_some_and(|kept| kept.claims().any(|own| std::ptr::eq(own, claim)));
        if !is_kept(&self.context.claim) && self.context.claim.0.load(Ordering::Relaxed) == thread {
            self.context.render_buffer.store(egl::NONE, Ordering::Relaxed);
        }
        let mine = self.claims().filter(|claim| !is_kept(claim) && claim.0.load(Ordering::Relaxed) == thread);
        mine.for_each(|claim| claim.0.store(0, Ordering::Release));
    }

    /// Binds the host's context to the buffers that the surfaces have now.
    pub fn bind(&self) -> Result<()> {
        let (draw, read) =
            (self.draw.as_ref().map(|own| own.state.lock()), self.read.as_ref().map(|own| own.state.lock()));
        self.context
            .host
            .make_current(draw.as_ref().map(|draw| (&draw.buffer, &read.as_ref().unwrap_or(draw).buffer)))?;
        self.note_render_buffer();
        Ok(())
    }

    pub fn note_render_buffer(&self) {
        self.context
            .render_buffer
            .store(self.draw.as_ref().map_or(egl::NONE, |own| own.render_buffer()), Ordering::Relaxed);
    }

    /// Drawing to a pixmap has to be there before the context moves on.
    fn leave(&self) {
        if let Some(Err(error)) =
            self.draw.as_ref().filter(|own| own.is_pixmap()).map(|own| own.store_pixmap())
        {
            log::info!("{}", error.cause);
        }
    }
}

/// Looks at this thread's binding. `look` must not call back into EGL.
#[inline]
pub fn peek<T>(look: impl FnOnce(&Current) -> T) -> Option<T> {
    thread::with(|thread| thread.current.try_borrow().ok()?.as_ref().map(look))
}

pub fn get() -> Option<Current> {
    peek(Current::clone)
}

/// Whether a context of `display` is current.
pub fn is_on(display: &Display) -> bool {
    peek(|current| std::ptr::eq(current.context.session.display, display)) == Some(true)
}

pub fn make(display: &Display, draw: Handle, read: Handle, context: Handle) -> Result<()> {
    if [draw, read, context] == [0; 3] {
        return release();
    }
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
    if peek(Current::handles) == Some(new.handles()) {
        return Ok(());
    }

    thread::with(|thread| {
        let switched = switch(thread, &new);
        let old = thread.current.borrow();
        if let Err(error) = switched {
            new.give_up(old.as_ref(), thread.id());
            if old.is_none() {
                gl_calls::detach();
            }
            return Err(error);
        }
        old.iter().for_each(|old| old.give_up(Some(&new), thread.id()));
        drop(old);
        thread.release_at_exit();
        // Dropped with nothing borrowed: it may be the last owner of a whole session.
        drop(thread.current.replace(Some(new)));
        Ok(())
    })
}

fn switch(thread: &Thread, new: &Current) -> Result<()> {
    require!(
        new.claims().all(|claim| claim.take(thread.id())),
        egl::BAD_ACCESS,
        "the context or a surface is current on another thread"
    );
    match &*thread.current.borrow() {
        Some(old) => old.leave(),
        None => require!(
            gl_calls::attach(),
            egl::BAD_ACCESS,
            "another library, such as GLX, has a context current on this thread"
        ),
    }
    // The first binding sets the viewport, so it is worth asking a server for the size.
    new.surfaces().try_for_each(|surface| surface.before_binding(!new.context.host.had_surface()))?;
    new.bind().map_err(|error| match error.code {
        egl::BAD_MATCH => error!(egl::BAD_MATCH, "the context's config does not go with these surfaces"),
        _ => error,
    })
}

fn release() -> Result<()> {
    let Some(host) = peek(|current| {
        current.leave();
        current.context.session.host.host()
    }) else {
        return Ok(());
    };
    gl_host::release_current(host)?;
    gl_calls::detach();
    thread::with(|thread| thread.current.take().into_iter().for_each(|old| old.give_up(None, thread.id())));
    Ok(())
}

pub fn release_thread() -> Result<()> {
    release()?;
    thread::with(|thread| (thread.api.set(Api::Es), thread.label.set(0)));
    // SAFETY: the call takes nothing, and no context of the host is current.
    Host::loaded().inspect(|host| _ = unsafe { host.egl.eglReleaseThread() });
    Ok(())
}

/// A native window or pixmap that has gone is reported differently by the calls that only wait.
fn as_current_surface(error: Error) -> Error {
    let gone = [egl::BAD_NATIVE_WINDOW, egl::BAD_NATIVE_PIXMAP].contains(&error.code);
    Error { code: if gone { egl::BAD_CURRENT_SURFACE } else { error.code }, ..error }
}

pub fn wait_client() -> Result<()> {
    let Some(current) = get() else { return Ok(()) };
    // SAFETY: a context is current.
    unsafe { current.context.session.host.host().gl.glFinish() };
    current.draw.as_ref().map_or(Ok(()), |surface| surface.finish()).map_err(as_current_surface)
}

pub fn wait_native(engine: i32) -> Result<()> {
    require!(engine == egl::CORE_NATIVE_ENGINE, egl::BAD_PARAMETER, "{engine:#x} is not a marking engine");
    let Some(current) = get() else { return Ok(()) };
    current.surfaces().try_for_each(|surface| surface.follow_native()).map_err(as_current_surface)
}
