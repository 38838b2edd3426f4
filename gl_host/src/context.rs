//! The host's contexts, and which one is current.

use crate::connection::Connection;
use crate::stand_in::{self, Views};
use crate::{Framebuffer, Handle, Host, HostDisplay, Result, gl};
use khronos::egl;
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Api {
    Es = egl::OPENGL_ES_API as isize,
    Desktop = egl::OPENGL_API as isize,
}

/// A host, and the arguments of its `eglMakeCurrent`.
#[derive(Clone, Copy)]
pub(crate) struct Binding {
    pub host: &'static Host,
    pub display: Handle,
    pub draw: Handle,
    pub read: Handle,
    pub context: Handle,
}

impl Binding {
    /// # Safety
    /// The handles must be live objects of the host.
    #[inline]
    unsafe fn make_current(self) -> Result<()> {
        let Self { host, display, draw, read, context } = self;
        // SAFETY: the caller vouches for the handles.
        host.checked("eglMakeCurrent", unsafe { host.egl.eglMakeCurrent(display, draw, read, context) })?;
        CURRENT.set(if context == 0 { None } else { Some(self) });
        Ok(())
    }
}

thread_local! {
    static CURRENT: Cell<Option<Binding>> = const { Cell::new(None) };
    pub(crate) static BOUND_API: Cell<i32> = const { Cell::new(egl::OPENGL_ES_API) };
}

#[inline]
pub(crate) fn current() -> Option<Binding> {
    CURRENT.get()
}

/// The host that has a context current on this thread.
#[inline]
pub fn current_host() -> Option<&'static Host> {
    current().map(|binding| binding.host)
}

/// Replaces this thread's binding, of whichever host. After a failure, the old one is still there.
///
/// # Safety
/// The handles must be live objects of the host.
#[inline]
pub(crate) unsafe fn bind(binding: Option<Binding>) -> Result<()> {
    // Hosts know nothing of each other, so one has to let go before another takes over.
    let left = current().filter(|old| binding.is_none_or(|new| new.host != old.host));
    // SAFETY: the caller vouches for the new handles, and the old ones were current.
    unsafe {
        if let Some(old) = left {
            Binding { draw: 0, read: 0, context: 0, ..old }.make_current()?;
        }
        let result = binding.map_or(Ok(()), |new| new.make_current());
        if let (Err(_), Some(old)) = (&result, left) {
            old.make_current()?;
        }
        result
    }
}

/// Leaves this thread with no context of any host.
pub fn release_current() -> Result<()> {
    // SAFETY: a release names no object.
    unsafe { bind(None) }?;
    stand_in::forget_current();
    Ok(())
}

/// What was current, to be made so again exactly as it was.
#[derive(Clone, Copy)]
pub struct Suspended {
    binding: Option<Binding>,
    views: stand_in::CurrentViews,
}

/// Notes this thread's binding, before another context takes its place for a while.
pub fn suspend_current() -> Suspended {
    Suspended { binding: current(), views: stand_in::CurrentViews::get() }
}

impl Suspended {
    /// # Safety
    /// The context and its buffers must have been kept alive.
    pub unsafe fn resume(self) -> Result<()> {
        // SAFETY: the caller's promise is passed on.
        unsafe { bind(self.binding) }?;
        self.views.set();
        Ok(())
    }
}

pub(crate) fn bind_api(host: &Host, api: Api) -> Result<()> {
    // SAFETY: the call takes no pointer.
    host.checked("eglBindAPI", unsafe { host.egl.eglBindAPI(api as i32) })?;
    BOUND_API.set(api as i32);
    Ok(())
}

pub(crate) struct RawContext {
    pub connection: Arc<Connection>,
    pub raw: Handle,
}

impl RawContext {
    /// `attributes` has no terminator, and `share` is zero or a live context.
    pub fn new(
        display: &HostDisplay,
        api: Api,
        config: Option<usize>,
        share: Handle,
        attributes: &[i32],
    ) -> Result<Self> {
        let host = display.host();
        let list = [attributes, &[egl::NONE]].concat();
        let config = config.map_or(0, |index| display.configs[index]);
        bind_api(host, api)?;
        // SAFETY: the handles are the host's own, and the list is terminated.
        let raw = unsafe {
            host.checked(
                "eglCreateContext",
                host.egl.eglCreateContext(display.raw(), config, share, list.as_ptr()),
            )?
        };
        Ok(Self { connection: display.connection.clone(), raw })
    }

    pub fn binding(&self, draw: Handle, read: Handle) -> Binding {
        Binding { host: self.connection.host, display: self.connection.raw, draw, read, context: self.raw }
    }
}

impl Drop for RawContext {
    fn drop(&mut self) {
        // SAFETY: the context is ours to destroy, and its display is still initialised.
        unsafe { self.connection.host.egl.eglDestroyContext(self.connection.raw, self.raw) };
    }
}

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
        let inner = RawContext::new(display, api, config, share.map_or(0, Self::raw), attributes)?;
        let mut context =
            Self { inner, api, views: None, was_current: false.into(), had_surface: false.into() };
        if display.uses_stand_ins && (api == Api::Desktop || context.query(egl::CONTEXT_CLIENT_VERSION)? >= 2)
        {
            context.views = Some(Views::default());
        }
        Ok(context)
    }

    /// The host's `EGLContext`, for extension functions that are passed through.
    pub fn raw(&self) -> Handle {
        self.inner.raw
    }

    pub fn had_surface(&self) -> bool {
        self.had_surface.load(Ordering::Relaxed)
    }

    pub fn query(&self, name: i32) -> Result<i32> {
        let Connection { host, raw, .. } = &*self.inner.connection;
        let mut value = 0;
        // SAFETY: the context is live, and there is room for the answer.
        host.checked("eglQueryContext", unsafe {
            host.egl.eglQueryContext(*raw, self.raw(), name, &mut value)
        })?;
        Ok(value)
    }

    /// Makes the context current with a draw and a read buffer, or with none.
    pub fn make_current(&self, buffers: Option<(&Framebuffer, &Framebuffer)>) -> Result<()> {
        let host = self.inner.connection.host;
        let mut draw_handle = 0;
        let mut read_handle = 0;
        let mut images = [None, None];
        if let Some((draw, read)) = buffers {
            let views_in = self.views.as_ref().map(|_| self.api);
            images = [draw.image_for(views_in)?, read.image_for(views_in)?];
            draw_handle = draw.pbuffer.raw;
            read_handle = read.pbuffer.raw;
        }
        // SAFETY: the context and the buffers are borrowed, so they are live. The calls after the
        // binding need this context to be current.
        unsafe {
            bind(Some(self.inner.binding(draw_handle, read_handle)))?;
            match &self.views {
                Some(views) => views.show(&host.gl, images),
                None => stand_in::forget_current(),
            }
            if !self.had_surface() {
                let was_surfaceless = self.was_current.swap(true, Ordering::Relaxed);
                self.had_surface.store(buffers.is_some(), Ordering::Relaxed);
                if buffers.is_some() && was_surfaceless && self.api == Api::Desktop {
                    select_back_buffer(host);
                }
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
