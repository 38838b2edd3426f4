//! Private contexts that move pixels.
//!
//! vkegl issues no command but a flush or a fence in the app's context. So a swap leaves the app's state,
//! its pending error, its queries and its debug log as they were, in every version of GL.

use crate::context::{self, Binding, RawContext};
use crate::functions::owned;
use crate::{Api, Error, GlFunctions, Handle, HostDisplay, Result, gl};
use config_gen::{Rect, Size};
use khronos::egl;
use std::cell::Cell;

/// What a copier has to be compatible with.
#[derive(Clone, Copy)]
pub(crate) struct Purpose {
    pub config: usize,
    pub protected: bool,
}

pub(crate) struct Copier {
    context: RawContext,
    /// A copier with no config suits every pbuffer.
    config: Option<usize>,
    protected: bool,
    pub api: Api,
    hears_of_resets: bool,
    /// The pixel-store switch that makes `glReadPixels` write the top row first.
    pub invert: Option<u32>,
    pub reads_bgra: bool,
    pub imports_memory: bool,
    /// Blits decode sRGB buffers, and cannot be told not to.
    pub blits_decode: bool,
    resolve_buffer: Cell<ResolveBuffer>,
    empty_framebuffer: Cell<u32>,
}

/// Where multisampled buffers are resolved. It only grows, and goes with its context.
#[derive(Clone, Copy, Default)]
struct ResolveBuffer {
    framebuffer: u32,
    renderbuffer: u32,
    format: u32,
    size: Size,
}

/// Puts the thread's own binding back.
struct Restore(Option<Binding>);

impl Drop for Restore {
    fn drop(&mut self) {
        // SAFETY: the binding was current a moment ago, and whatever is current is kept alive.
        if let Err(error) = unsafe { context::bind(self.0) } {
            log::error!("the app's context could not be made current again: {}", error.cause);
        }
    }
}

impl Copier {
    /// Desktop GL comes first: it reads any format, and resolves any multisampled buffer. Protected
    /// contexts are specified for OpenGL ES.
    pub fn new(display: &HostDisplay, purpose: Purpose, pbuffer: Handle) -> Result<Self> {
        let configless = ["EGL_KHR_no_config_context", "EGL_MESA_configless_context"];
        let config =
            Some(purpose.config).filter(|_| !configless.iter().any(|name| display.capabilities.has(name)));
        // After a GPU reset, radeonsi ends the process at the first command of a context that has not asked
        // to be told. That must be left to the app's own contexts.
        let can_be_told = display.capabilities.has("EGL_EXT_create_context_robustness");
        let create = |api, attributes: &[i32]| {
            let strategy = match api {
                Api::Desktop => egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY,
                Api::Es => egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT,
            };
            let robust = [attributes, &[strategy, egl::LOSE_CONTEXT_ON_RESET]].concat();
            if can_be_told && let Ok(raw) = RawContext::new(display, api, config, 0, &robust) {
                return Ok((api, raw, true));
            }
            RawContext::new(display, api, config, 0, attributes).map(|raw| (api, raw, false))
        };
        let version = [egl::CONTEXT_MAJOR_VERSION, 3];
        let (api, context, hears_of_resets) = match purpose.protected {
            true => create(Api::Es, &[version, [egl::PROTECTED_CONTENT_EXT, egl::TRUE]].concat()),
            false => create(Api::Desktop, &version)
                .or_else(|_| create(Api::Es, &version))
                // Intel's GPUs up to Ironlake, and many small boards', end at OpenGL 2.1.
                .or_else(|_| create(Api::Desktop, &[])),
        }
        .map_err(|error| {
            Error::new(error.code, "the host made neither an OpenGL nor an OpenGL ES 3 context")
        })?;

        let mut copier = Self {
            context,
            config,
            protected: purpose.protected,
            api,
            hears_of_resets,
            invert: None,
            reads_bgra: false,
            imports_memory: false,
            blits_decode: false,
            resolve_buffer: Cell::default(),
            empty_framebuffer: Cell::default(),
        };
        let extensions = copier.run(pbuffer, pbuffer, Self::set_up)?;
        let has = |name: &str| extensions.iter().any(|own| own == name);
        let inverters = [
            ("GL_MESA_pack_invert", gl::PACK_INVERT_MESA),
            ("GL_ANGLE_pack_reverse_row_order", gl::PACK_REVERSE_ROW_ORDER_ANGLE),
        ];
        copier.invert = inverters.into_iter().find(|(name, _)| has(name)).map(|(_, switch)| switch);
        copier.reads_bgra = api == Api::Desktop || has("GL_EXT_read_format_bgra");
        copier.imports_memory = has("GL_EXT_memory_object_fd");
        copier.blits_decode = api == Api::Es && !has("GL_EXT_sRGB_write_control");
        Ok(copier)
    }

    /// Sets the state that never changes, and returns the context's extensions.
    fn set_up(&self) -> Result<Vec<String>> {
        let gl = self.gl();
        // SAFETY: this context is current, and each call is made only in a version that has it.
        unsafe {
            let version = owned(gl.glGetString(gl::VERSION));
            let is_old = version.starts_with("1.") || version.starts_with("2.");
            let extensions: Vec<_> = if is_old {
                owned(gl.glGetString(gl::EXTENSIONS)).split_whitespace().map(String::from).collect()
            } else {
                let name = |index| owned(gl.glGetStringi(gl::EXTENSIONS, index));
                (0..gl.integer(gl::NUM_EXTENSIONS)).map(name).collect()
            };
            let has = |name: &str| extensions.iter().any(|own| own == name);
            if is_old && !has("GL_ARB_framebuffer_object") {
                let cause = format!("OpenGL {version} lacks GL_ARB_framebuffer_object");
                return Err(Error::new(egl::NOT_INITIALIZED, cause));
            }
            gl.glPixelStorei(gl::PACK_ALIGNMENT, 1);
            gl.glDisable(gl::DITHER);
            // Mesa counts every pbuffer as fixed-point, and would clamp what is read from a float one.
            if self.api == Api::Desktop && (!is_old || has("GL_ARB_color_buffer_float")) {
                gl.glClampColor(gl::CLAMP_READ_COLOR, gl::FALSE);
            }
            if has("GL_EXT_sRGB_write_control") {
                gl.glDisable(gl::FRAMEBUFFER_SRGB);
            }
            Ok(extensions)
        }
    }

    pub fn gl(&self) -> &'static GlFunctions {
        &self.context.connection.host.gl
    }

    pub fn raw(&self) -> Handle {
        self.context.raw
    }

    /// Runs `read` with the pbuffer off the draw side. Otherwise Mesa takes the pbuffer for a front buffer
    /// that has been drawn to, and makes a copy of it when this context is unbound.
    ///
    /// # Safety
    /// This context must be current.
    pub unsafe fn with_no_draw_buffer(&self, read: impl FnOnce()) {
        let gl = self.gl();
        // SAFETY: this context is current, and there is room for the name.
        unsafe {
            if self.empty_framebuffer.get() == 0 {
                gl.glGenFramebuffers(1, self.empty_framebuffer.as_ptr());
            }
            gl.glBindFramebuffer(gl::DRAW_FRAMEBUFFER, self.empty_framebuffer.get());
            read();
            gl.glBindFramebuffer(gl::DRAW_FRAMEBUFFER, 0);
        }
    }

    /// Resolves `area` of the read buffer, counted from the bottom, and runs `read` with the result bound.
    ///
    /// # Safety
    /// This context must be current.
    pub unsafe fn with_resolved(&self, format: u32, area: Rect, read: impl FnOnce()) {
        let gl = self.gl();
        let mut own = self.resolve_buffer.get();
        let size =
            Size::new(own.size.width.max(area.x + area.width), own.size.height.max(area.y + area.height));
        let [x0, y0, x1, y1] =
            [area.x, area.y, area.x + area.width, area.y + area.height].map(|edge| edge as i32);
        // SAFETY: this context is current, and the objects are its own.
        unsafe {
            if own.framebuffer == 0 {
                gl.glGenFramebuffers(1, &mut own.framebuffer);
                gl.glGenRenderbuffers(1, &mut own.renderbuffer);
            }
            gl.glBindFramebuffer(gl::DRAW_FRAMEBUFFER, own.framebuffer);
            if (own.size, own.format) != (size, format) {
                gl.glBindRenderbuffer(gl::RENDERBUFFER, own.renderbuffer);
                gl.glRenderbufferStorage(gl::RENDERBUFFER, format, size.width as i32, size.height as i32);
                gl.glFramebufferRenderbuffer(
                    gl::DRAW_FRAMEBUFFER,
                    gl::COLOR_ATTACHMENT0,
                    gl::RENDERBUFFER,
                    own.renderbuffer,
                );
                self.resolve_buffer.set(ResolveBuffer { size, format, ..own });
            }
            gl.glBlitFramebuffer(x0, y0, x1, y1, x0, y0, x1, y1, gl::COLOR_BUFFER_BIT, gl::NEAREST);
            gl.glBindFramebuffer(gl::READ_FRAMEBUFFER, own.framebuffer);
            read();
            gl.glBindFramebuffer(gl::FRAMEBUFFER, 0);
        }
    }

    /// Runs `work` with this context current on two live pbuffers, and reports any GL error that it caused.
    pub fn run<T>(&self, draw: Handle, read: Handle, work: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        let host = self.context.connection.host;
        let previous = context::current();
        // SAFETY: the context is ours, and the callers own the pbuffers.
        unsafe { context::bind(Some(self.context.binding(draw, read))) }?;
        let _restore = Restore(previous);
        let result = work(self);
        // SAFETY: this context is current.
        let was_reset = self.hears_of_resets && unsafe { host.gl.glGetGraphicsResetStatus() } != gl::NO_ERROR;
        // SAFETY: as above.
        match if was_reset { gl::CONTEXT_LOST } else { unsafe { host.gl.glGetError() } } {
            gl::NO_ERROR => result,
            gl::OUT_OF_MEMORY => Err(Error::new(egl::BAD_ALLOC, "the host ran out of memory")),
            gl::CONTEXT_LOST => Err(Error::new(egl::CONTEXT_LOST, "the host lost its device")),
            error => Err(Error::new(
                egl::BAD_MATCH,
                format!("the host could not copy a buffer (GL error {error:#x})"),
            )),
        }
    }
}

impl HostDisplay {
    /// Runs `work` in a copier from the pool, which grows to the number of threads that copy at once.
    pub(crate) fn with_copier<T>(
        &self,
        purpose: Purpose,
        draw: Handle,
        read: Handle,
        work: impl Fn(&Copier) -> Result<T>,
    ) -> Result<T> {
        match self.try_copier(purpose, draw, read, &work) {
            // A GPU reset has taken the whole pool. The app's context may be a new one, and have work to show.
            Err(error) if error.code == egl::CONTEXT_LOST => {
                let lost = std::mem::take(&mut *self.idle_copiers.lock());
                drop(lost);
                self.try_copier(purpose, draw, read, &work)
            }
            result => result,
        }
    }

    fn try_copier<T>(
        &self,
        purpose: Purpose,
        draw: Handle,
        read: Handle,
        work: impl FnOnce(&Copier) -> Result<T>,
    ) -> Result<T> {
        let suits = |copier: &Copier| {
            copier.protected == purpose.protected
                && copier.config.is_none_or(|config| config == purpose.config)
        };
        let idle = {
            let mut pool = self.idle_copiers.lock();
            pool.iter().rposition(suits).map(|index| pool.swap_remove(index))
        };
        let copier = idle.map_or_else(|| Copier::new(self, purpose, draw), Ok)?;
        // One that failed may be lost or in any state, so it does not go back.
        let result = copier.run(draw, read, work)?;
        self.idle_copiers.lock().push(copier);
        Ok(result)
    }
}
