//! The app's contexts.

use super::display::HostDisplay;
use super::framebuffer::Framebuffer;
use super::views::{CurrentViews, Views};
use crate::base::answers::Queries;
use crate::base::error::Result;
use crate::driver::binding::{self, Api};
use crate::driver::connection::Connection;
use crate::driver::host::Host;
use crate::objects::context::RawContext;
use khronos::{ConfigHandle, ContextHandle, Handle, SurfaceHandle, egl, gl};
use std::sync::atomic::{AtomicBool, Ordering};

/// A context of the app.
pub struct Context {
    inner: RawContext,
    api: Api,
    /// Present on a host that uses stand-ins, except for OpenGL ES 1.
    views: Option<Views>,
    was_current: AtomicBool,
    had_surface: AtomicBool,
}

impl Context {
    /// `attributes` are pairs for the host, with no terminator.
    pub fn new(
        display: &HostDisplay,
        api: Api,
        config: Option<usize>,
        share: Option<&Self>,
        attributes: &[i32],
    ) -> Result<Self> {
        let config = config.map_or(ConfigHandle::NONE, |index| display.configs[index]);
        let share = share.map_or(ContextHandle::NONE, Self::raw);
        let inner = RawContext::new(&display.connection, api, config, share, attributes)?;
        let mut context =
            Self { inner, api, views: None, was_current: false.into(), had_surface: false.into() };
        if display.uses_stand_ins && (api == Api::Desktop || context.query(egl::CONTEXT_CLIENT_VERSION)? >= 2)
        {
            context.views = Some(Views::default());
        }
        Ok(context)
    }

    /// The host's `EGLContext`, for extension functions that are passed through.
    pub fn raw(&self) -> ContextHandle {
        self.inner.raw
    }

    pub fn had_surface(&self) -> bool {
        self.had_surface.load(Ordering::Relaxed)
    }

    pub fn query(&self, name: i32) -> Result<i32> {
        let Connection { host, raw: display, .. } = *self.inner.connection;
        let mut value = 0;
        // SAFETY: the context is live, and there is room for the answer.
        host.check("eglQueryContext", unsafe {
            host.egl.eglQueryContext(display, self.raw(), name, &mut value)
        })?;
        Ok(value)
    }

    /// Makes the context current with a draw and a read buffer, or with none.
    pub fn make_current(&self, buffers: Option<(&Framebuffer, &Framebuffer)>) -> Result<()> {
        let host = self.inner.connection.host;
        let mut binding = self.inner.binding(SurfaceHandle::NONE, SurfaceHandle::NONE);
        let mut images = [None, None];
        if let Some((draw, read)) = buffers {
            let views_in = self.views.is_some().then_some(self.api);
            images = [draw.image_for(views_in)?, read.image_for(views_in)?];
            binding = self.inner.binding(draw.pbuffer.raw, read.pbuffer.raw);
        }
        // SAFETY: the context and the buffers are borrowed, so they are live.
        unsafe { binding::bind(Some(binding)) }?;
        match &self.views {
            // SAFETY: this context is current.
            Some(views) => unsafe { views.show(&host.gl, images) },
            None => CurrentViews::NONE.set(),
        }

        if !self.had_surface() {
            let was_surfaceless = self.was_current.swap(true, Ordering::Relaxed);
            self.had_surface.store(buffers.is_some(), Ordering::Relaxed);
            if buffers.is_some() && was_surfaceless && self.api == Api::Desktop {
                // SAFETY: this context is current, with a surface.
                unsafe { select_back_buffer(host) };
            }
        }
        Ok(())
    }
}

/// Some drivers leave a desktop context that began with no surface drawing to `GL_NONE` for ever.
///
/// # Safety
/// A desktop context must be current, with a surface.
unsafe fn select_back_buffer(host: &Host) {
    let gl = &host.gl;
    // SAFETY: each query has one value, and the buffers are set only for the default framebuffer.
    unsafe {
        if gl.integer(gl::DRAW_FRAMEBUFFER_BINDING) == 0 && gl.integer(gl::DRAW_BUFFER) == gl::NONE {
            gl.glDrawBuffer(gl::BACK);
        }
        if gl.integer(gl::READ_FRAMEBUFFER_BINDING) == 0 && gl.integer(gl::READ_BUFFER) == gl::NONE {
            gl.glReadBuffer(gl::BACK);
        }
    }
}
