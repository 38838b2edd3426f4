//! A surface and its mutable state.

use super::accumulation::Accumulation;
use super::frame::{Frame, RenderBuffer};
use super::front::Front;
use super::metadata::Metadata;
use super::options::{Kind, Options};
use super::pixmap::PixmapSurface;
use super::siblings::{SharedWindow, Sibling};
use super::window::WindowSurface;
use crate::base::error::{Result, error};
use crate::base::handles::new_handle;
use crate::objects::claim::Claim;
use crate::objects::session::Session;
use config_gen::{Channels, Config, Size};
use gl_host::{BufferRole, Framebuffer, FramebufferOptions, SelectedBuffer};
use khronos::{SurfaceHandle, egl};
use parking_lot::{Mutex, MutexGuard};
use std::sync::Arc;

pub struct Surface {
    pub handle: SurfaceHandle,
    pub claim: Claim,
    pub kind: Kind,
    pub options: Options,
    pub channels: Channels,
    /// Held across a whole swap.
    pub state: Mutex<State>,
    /// Only for a window of GLX's.
    pub shared_window: Option<Arc<Mutex<SharedWindow>>>,
    config_id: i32,
    pub session: Arc<Session>,
}

pub struct State {
    pub native_target: NativeTarget,
    pub frame: Frame,
    pub buffer: Framebuffer,
    pub front: Option<Front>,
    pub accumulation: Accumulation,
    pub sibling: Sibling,
    /// The texture that a pbuffer is bound to.
    pub texture: Option<u32>,
    pub mipmap_level: i32,
    /// The value of `EGL_SWAP_BEHAVIOR`.
    pub swap_behavior: i32,
    pub metadata: Metadata,
}

/// Where the buffer's pixels go.
pub enum NativeTarget {
    /// For a pbuffer, and for any surface whose handle has been destroyed.
    Detached,
    Window(Box<WindowSurface>),
    Pixmap(PixmapSurface),
}

pub fn check_size(size: Size, limit: Size) -> Result<()> {
    if !size.fits_in(limit) {
        return Err(error!(egl::BAD_ALLOC, "a surface of {size} is past the limit of {limit}"));
    }
    Ok(())
}

impl Surface {
    /// Creates a surface with a buffer, but with no window or pixmap yet.
    pub(super) fn new(
        session: &Arc<Session>,
        config: &Config,
        kind: Kind,
        options: Options,
        size: Size,
    ) -> Result<Self> {
        check_size(size, session.host.limit_for(config.host_index, size)?)?;
        let channels = config.attributes.channels();
        let buffer_options = FramebufferOptions {
            config: config.host_index,
            srgb: options.is_srgb(channels),
            protection: options.protection,
            texture_format: options.texture_format,
            role: if kind == Kind::Window { BufferRole::Back } else { BufferRole::Offscreen },
            colour_buffers: options.colour_buffers(kind),
        };
        let state = State {
            native_target: NativeTarget::Detached,
            frame: Frame::first(RenderBuffer::Back),
            buffer: Framebuffer::new(&session.host, buffer_options, size)?,
            front: None,
            accumulation: Accumulation::default(),
            sibling: Sibling::default(),
            texture: None,
            mipmap_level: 0,
            swap_behavior: egl::BUFFER_DESTROYED,
            metadata: Metadata::UNSET,
        };
        Ok(Self {
            handle: new_handle(),
            claim: Claim::default(),
            kind,
            options,
            channels,
            state: Mutex::new(state),
            shared_window: None,
            config_id: config.id(),
            session: session.clone(),
        })
    }

    /// Checks that both the host and Vulkan support a frame of this size for the window.
    pub fn check_window_size(&self, window: &WindowSurface, size: Size) -> Result<()> {
        let of_host = self.session.host.limit_for(self.config().host_index, size)?;
        check_size(size, of_host.overlap(window.max_size))
    }

    /// Whether the app can draw to a front buffer beside the back buffer.
    pub fn may_have_front_buffer(&self) -> bool {
        self.kind == Kind::Window || self.kind == Kind::Pbuffer && self.options.is_double_buffered_in_glx()
    }

    pub fn config(&self) -> &Config {
        &self.session.display_capabilities.configs[self.config_id as usize - 1]
    }

    /// Locks a window's or pixmap's state for implicit work, as in a GL wrapper or a flush. Returns `None` for a
    /// pbuffer that has no front buffer, and in a nested call, since a Vulkan driver can make GL calls or run the app's
    /// callbacks while our swap holds the lock.
    #[inline]
    pub fn lock_for_implicit_work(&self) -> Option<MutexGuard<'_, State>> {
        if self.kind == Kind::Pbuffer && !self.options.is_double_buffered_in_glx() || app_process::is_nested()
        {
            return None;
        }
        Some(self.state.lock())
    }
}

impl State {
    pub fn window(&mut self) -> Option<&mut WindowSurface> {
        match &mut self.native_target {
            NativeTarget::Window(window) => Some(window),
            _ => None,
        }
    }

    /// The buffer, front or back, that a context's GL calls go to, given the draw or read buffer that it has selected.
    pub fn buffer_for(&self, selected: impl FnOnce() -> SelectedBuffer) -> &Framebuffer {
        match &self.front {
            Some(front) if selected() == SelectedBuffer::Front => &front.buffer,
            _ => &self.buffer,
        }
    }

    /// Copies what the window system has drawn to the pixmap into the buffer. Does nothing for other surfaces.
    pub fn load_pixmap(&mut self) -> Result<()> {
        match &mut self.native_target {
            NativeTarget::Pixmap(pixmap) => pixmap.load(&self.buffer),
            _ => Ok(()),
        }
    }

    /// Copies what GL has drawn into the pixmap. Does nothing for other surfaces.
    pub fn store_pixmap(&mut self) -> Result<()> {
        match &mut self.native_target {
            NativeTarget::Pixmap(pixmap) => pixmap.store(&self.buffer),
            _ => Ok(()),
        }
    }
}
