//! The link to a window: the way that frames take to it, and what the app has set for all of them.

use super::capture::Capture;
use super::frame::RenderBuffer;
use super::in_use::InUse;
use crate::base::error::Result;
use config_gen::{Config, Size};
use khronos::{ContextHandle, egl};
use std::sync::Arc;
use vk_backend::platform::Window;
use vk_backend::{Pacing, Presenter};

pub struct WindowLink {
    pub presenter: Presenter,
    pub capture: Capture,
    pub native: Arc<dyn Window>,
    /// That of Vulkan's images.
    pub max_size: Size,
    /// The newest context that has swapped here, of those that outlive a GPU reset.
    pub newest_context: ContextHandle,
    pub interval: i32,
    /// The value of `EGL_RENDER_BUFFER`, which takes effect at the next swap.
    pub requested_buffer: RenderBuffer,
    /// That value came at creation, and there is no shared present mode. On Mesa's EGL such a program has a back
    /// buffer, and it would lose its vertical sync here.
    pub request_is_hint: bool,
    pub auto_refresh: bool,
    pub collects_times: bool,
    /// A headless window has no handle, and any number of them can exist.
    pub(super) _in_use: Option<InUse>,
}

impl WindowLink {
    pub fn granted_buffer(&self, config: &Config) -> RenderBuffer {
        if config.supports(egl::MUTABLE_RENDER_BUFFER_BIT_KHR) && !self.request_is_hint {
            self.requested_buffer
        } else {
            RenderBuffer::Back
        }
    }

    pub fn pacing(&self, target: RenderBuffer) -> Pacing {
        match target {
            RenderBuffer::Back => Pacing::Interval(self.interval),
            RenderBuffer::Front => Pacing::FrontBuffer { auto_refresh: self.auto_refresh },
        }
    }

    /// An app recovers from a GPU reset by making a new context, and nothing else tells us of one in time.
    pub fn is_first_frame_of(&mut self, context: ContextHandle) -> bool {
        let is_new = context > self.newest_context;
        if is_new {
            self.newest_context = context;
        }
        is_new
    }

    /// Waits until every frame so far has been sent to the window system.
    pub fn drain(&mut self) -> Result<()> {
        // This fails for a window that has gone.
        self.native.size()?;
        self.presenter.finish();
        Ok(self.presenter.check()?)
    }
}
