//! An EGLSurface: a buffer of the host, and for windows and pixmaps the way to the window system.

mod capture;
mod options;
mod pbuffer;
mod pixmap;
mod query;
mod swap;
mod timestamps;
mod window;

use crate::Handle;
use crate::current::Claim;
use crate::error::Result;
use crate::objects::new_handle;
use crate::session::Session;
use config_gen::{Channels, Config, Size};
use gl_host::{Framebuffer, FramebufferOptions};
use khronos::egl;
use options::Options;
use parking_lot::Mutex;
use pixmap::PixmapState;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use window::WindowState;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Window = egl::WINDOW_BIT as isize,
    Pbuffer = egl::PBUFFER_BIT as isize,
    Pixmap = egl::PIXMAP_BIT as isize,
}

pub struct Surface {
    pub handle: Handle,
    pub claim: Claim,
    pub options: Options,
    pub channels: Channels,
    /// Held across a swap, whose every wait is bounded.
    pub state: Mutex<State>,
    kind: Kind,
    config_id: i32,
    /// Drawing goes straight to the window system. Each `glFlush` reads this.
    single_buffered: AtomicBool,
    session: Arc<Session>,
}

pub struct State {
    /// Each is present for its kind of surface, until the handle is destroyed.
    window: Option<WindowState>,
    pixmap: Option<PixmapState>,
    native: Option<NativeInUse>,
    pub buffer: Framebuffer,
    /// The texture that a pbuffer is bound to.
    texture: Option<u32>,
    mipmap_level: i32,
    preserves: bool,
    /// The values of `query::METADATA`.
    metadata: [i32; 12],
}

/// A window or pixmap can have one surface at a time.
struct NativeInUse(Arc<Session>, Handle);

impl NativeInUse {
    fn claim(session: &Arc<Session>, native: Handle) -> Result<Self> {
        require!(
            session.natives_in_use.lock().insert(native),
            egl::BAD_ALLOC,
            "window, pixmap or plane {native:#x} already has an EGL surface"
        );
        Ok(Self(session.clone(), native))
    }
}

impl Drop for NativeInUse {
    fn drop(&mut self) {
        self.0.natives_in_use.lock().remove(&self.1);
    }
}

fn max_pbuffer_size(config: &Config) -> Size {
    let [width, height] =
        [egl::MAX_PBUFFER_WIDTH, egl::MAX_PBUFFER_HEIGHT].map(|name| config.attributes[name].max(0) as u32);
    Size::new(width, height)
}

fn check_size(size: Size, limit: Size) -> Result<()> {
    require!(size.fits_in(limit), egl::BAD_ALLOC, "a surface of {size} is past the limit of {limit}");
    Ok(())
}

impl Surface {
    fn new(
        session: &Arc<Session>,
        config: &Config,
        kind: Kind,
        options: Options,
        size: Size,
    ) -> Result<Self> {
        check_size(size, max_pbuffer_size(config))?;
        let buffer_options = FramebufferOptions {
            config: config.host_index,
            srgb: options.color_space.gl_encodes && config.attributes.channels().is_8_bit(),
            protected: options.protected,
            texture_format: options.texture_format,
        };
        let state = State {
            window: None,
            pixmap: None,
            native: None,
            buffer: Framebuffer::new(&session.host, buffer_options, size)?,
            texture: None,
            mipmap_level: 0,
            preserves: false,
            metadata: [egl::DONT_CARE; 12],
        };
        Ok(Self {
            handle: new_handle(),
            claim: Claim::default(),
            options,
            channels: config.attributes.channels(),
            state: Mutex::new(state),
            kind,
            config_id: config.id(),
            single_buffered: AtomicBool::new(kind == Kind::Pixmap),
            session: session.clone(),
        })
    }

    fn config(&self) -> &Config {
        &self.session.offer.configs[self.config_id as usize - 1]
    }

    pub fn is_pixmap(&self) -> bool {
        self.kind == Kind::Pixmap
    }

    pub fn is_single_buffered(&self) -> bool {
        self.single_buffered.load(Ordering::Relaxed)
    }

    /// The buffer that a context draws to now.
    pub fn render_buffer(&self) -> i32 {
        if self.is_single_buffered() { egl::SINGLE_BUFFER } else { egl::BACK_BUFFER }
    }

    /// Lets go of the window or pixmap as soon as the handle is destroyed, since the app may destroy that
    /// next. Only the buffer waits for the surface to stop being current.
    pub fn leave_native(&self) {
        if self.is_pixmap() && crate::current::peek(|current| current.draws_to(self)) == Some(true) {
            _ = self.store_pixmap();
        }
        let mut state = self.state.lock();
        let natives = (state.window.take(), state.pixmap.take(), state.native.take());
        drop(state);
        drop(natives);
    }

    /// `first` says that the context has had no surface yet.
    #[inline]
    pub fn before_binding(&self, first: bool) -> Result<()> {
        match self.kind {
            Kind::Pbuffer => Ok(()),
            Kind::Pixmap => self.load_pixmap(),
            Kind::Window => self.follow_window(|window| first || !window.size_is_remote()).map(drop),
        }
    }

    /// For `eglWaitNative`: takes in what the window system has done.
    pub fn follow_native(&self) -> Result<()> {
        self.before_binding(true)
    }

    /// Shows what has been drawn to a single-buffered surface.
    pub fn flush(&self) -> Result<()> {
        match self.kind {
            _ if vk_backend::inside_vulkan() => Ok(()),
            Kind::Pixmap => self.store_pixmap(),
            _ => self.present(&[]),
        }
    }

    /// Waits until all that was swapped or flushed has reached the window system.
    pub fn finish(&self) -> Result<()> {
        if self.is_single_buffered() {
            self.flush()?;
        }
        if vk_backend::inside_vulkan() {
            Ok(())
        } else {
            self.state.lock().window.as_mut().map_or(Ok(()), WindowState::drain)
        }
    }
}
