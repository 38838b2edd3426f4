//! What is current on each thread, and the calls that act on it.

use crate::context::Context;
use crate::display::Display;
use crate::error::{Error, Result};
use crate::surface::Surface;
use crate::thread::{self, Handles, Thread};
use khronos::egl;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The thread on which a context or surface is current, or zero.
#[derive(Default)]
pub struct Claim(AtomicUsize);

impl Claim {
    pub fn take(&self, thread: usize) -> bool {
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
    pub read: Option<Arc<Surface>>,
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

    pub fn claims(&self) -> impl Iterator<Item = &Claim> {
        [&self.context.claim].into_iter().chain(self.surfaces().map(|surface| &surface.claim))
    }

    pub fn handles(&self) -> Handles {
        Handles {
            draw: self.draw.as_ref().map_or(0, |surface| surface.handle),
            read: self.read().map_or(0, |surface| surface.handle),
            context: self.context.handle,
        }
    }

    /// Gives up this thread's claims, but for those that `kept` shares.
    pub fn give_up(&self, kept: Option<&Self>, thread: usize) {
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
    pub fn leave(&self) {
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
    thread::with(|thread| {
        if thread.suspended.get().is_some() {
            return None;
        }
        thread.current.try_borrow().ok()?.as_ref().map(look)
    })
}

pub fn get() -> Option<Current> {
    peek(Current::clone)
}

/// Whether a context of `display` is current.
pub fn is_on(display: &Display) -> bool {
    peek(|current| std::ptr::eq(current.context.session.display, display)) == Some(true)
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
