//! A context, and the surfaces that it is bound to.

use super::claim::ThreadId;
use super::context::Context;
use super::surface::state::{State, Surface};
use crate::base::error::Result;
use gl_host::BindingPoint;
use khronos::tables::GlFunctions;
use khronos::{ContextHandle, Handle, SurfaceHandle};
use std::sync::Arc;

/// The arguments of `eglMakeCurrent` after the display.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Handles {
    pub draw: SurfaceHandle,
    pub read: SurfaceHandle,
    pub context: ContextHandle,
}

/// A thread's binding. It keeps its context and surfaces alive, which implements EGL's deferred destruction.
#[derive(Clone)]
pub struct Current {
    pub draw: Option<Arc<Surface>>,
    /// The read surface, or `None` if it is the same as the draw surface.
    pub read: Option<Arc<Surface>>,
    pub context: Arc<Context>,
}

impl Current {
    pub fn surfaces(&self) -> impl Iterator<Item = &Arc<Surface>> {
        self.draw.iter().chain(&self.read)
    }

    pub fn surface(&self, side: BindingPoint) -> Option<&Arc<Surface>> {
        match side {
            BindingPoint::Draw => self.draw.as_ref(),
            BindingPoint::Read => self.read.as_ref().or(self.draw.as_ref()),
        }
    }

    pub fn draws_to(&self, surface: &Surface) -> bool {
        self.draw.as_ref().is_some_and(|draw| draw.handle == surface.handle)
    }

    pub fn handles(&self) -> Handles {
        let draw = self.draw.as_ref().map_or(SurfaceHandle::NONE, |surface| surface.handle);
        let read = self.read.as_ref().map_or(draw, |surface| surface.handle);
        Handles { draw, read, context: self.context.handle }
    }

    pub fn gl(&self) -> &'static GlFunctions {
        &self.context.host.driver.gl
    }

    /// Claims the context and surfaces for a thread. After a failure, the caller has to release the claims that
    /// succeeded.
    pub fn take_claims(&self, thread: ThreadId) -> Result<()> {
        self.context.claim.take(thread)?;
        for surface in self.surfaces() {
            surface.claim.take(thread)?;
        }
        Ok(())
    }

    /// Releases this thread's claims, except on the objects that are also in `kept`.
    pub fn release_claims(&self, kept: Option<&Self>, thread: ThreadId) {
        let kept = kept.map(Self::handles).unwrap_or_default();
        if self.context.handle != kept.context && self.context.claim.is_held_by(thread) {
            self.context.note_render_buffer(None);
            self.context.claim.release(thread);
        }
        for surface in self.surfaces() {
            if surface.handle != kept.draw && surface.handle != kept.read {
                surface.claim.release(thread);
            }
        }
    }

    /// Binds the host's context to the surfaces' current buffers.
    pub fn bind(&self) -> Result<()> {
        match (&self.draw, &self.read) {
            (Some(draw), Some(read)) => self.bind_to(&draw.state.lock(), &read.state.lock()),
            (Some(draw), None) => {
                let state = draw.state.lock();
                self.bind_to(&state, &state)
            }
            (None, _) => {
                // SAFETY: the thread keeps this binding, and with it the context.
                unsafe { self.context.host.make_current(None) }?;
                self.context.note_render_buffer(None);
                Ok(())
            }
        }
    }

    /// Binds the context again if `surface` is its draw or read surface. The caller holds the surface's lock, and has
    /// changed its buffer.
    pub fn rebind(&self, surface: &Surface, state: &State) -> Result<()> {
        match (&self.draw, &self.read) {
            (Some(_), None) if self.draws_to(surface) => self.bind_to(state, state),
            (Some(_), Some(read)) if self.draws_to(surface) => self.bind_to(state, &read.state.lock()),
            (Some(draw), Some(read)) if read.handle == surface.handle => {
                self.bind_to(&draw.state.lock(), state)
            }
            _ => Ok(()),
        }
    }

    /// Only the thread that has claimed both surfaces locks both, so the order of the locks does not matter.
    fn bind_to(&self, draw: &State, read: &State) -> Result<()> {
        let host = &self.context.host;
        let buffers = [
            draw.buffer_for(|| host.selection(BindingPoint::Draw)),
            read.buffer_for(|| host.selection(BindingPoint::Read)),
        ];
        // SAFETY: the thread keeps this binding, and a surface binds again before it drops a buffer.
        unsafe { host.make_current(Some(buffers)) }?;
        self.context.note_render_buffer(Some(draw.frame.render_buffer()));
        Ok(())
    }
}
