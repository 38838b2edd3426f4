//! The frame that the app is drawing, as a state machine. It changes only under its surface's lock.
//!
//! | event | `size_state` | `step` | `contents` |
//! |---|---|---|---|
//! | The size is queried | `Queried`, unless `Fixed` | | |
//! | The viewport is set to a size that the window no longer has | `Queried` becomes `PinnedByViewport` | | |
//! | Framebuffer 0 is drawn to or read | `Fixed` | | |
//! | The age is queried | On X11 as for the size; elsewhere `Fixed` | `Begun` becomes `AgeQueried` | |
//! | The damage region is set | | `AgeQueried` becomes `DamageRegionSet`. From any other it is an error. | |
//! | The buffer is resized | | | `Resized` |
//! | The frame is posted | `FollowsWindow` | `Begun` | `LastFrame`; `Undefined` after a front buffer or a resize in the swap |

use crate::base::error::{Result, error};
use config_gen::{Damage, Rect, Size};
use khronos::egl;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RenderBuffer {
    Back,
    /// Drawing goes to the window system at each flush.
    Front,
}

impl RenderBuffer {
    pub fn from_token(token: i32) -> Option<Self> {
        [Self::Back, Self::Front].into_iter().find(|buffer| buffer.token() == token)
    }

    pub fn token(self) -> i32 {
        match self {
            Self::Back => egl::BACK_BUFFER,
            Self::Front => egl::SINGLE_BUFFER,
        }
    }
}

/// Whether the buffer had to be replaced to match its window's size.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Resize {
    Unchanged,
    Replaced,
}

/// Whether the frame's size can still change to follow the window.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SizeState {
    /// The frame will take the window's size.
    FollowsWindow,
    /// The app has queried the size. A swap keeps that size, but drawing follows the window again, because programs
    /// query at start-up or while they are idle, and then draw only one frame in response to a resize.
    Queried,
    /// The app has set a viewport of the size that it queried, so the frame keeps that size though the window has
    /// changed.
    PinnedByViewport,
    /// The size cannot change before the swap.
    Fixed,
}

/// How far the app has come in the order that `EGL_KHR_partial_update` sets.
#[derive(Clone, Copy, PartialEq, Eq)]
enum PartialUpdateState {
    Begun,
    AgeQueried,
    DamageRegionSet,
}

/// What the app can count on finding in the buffer.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Contents {
    Undefined,
    /// Undefined after a resize. The whole frame has to be presented, whatever damage the app gives.
    Resized,
    LastFrame,
}

pub struct Frame {
    /// The frame ID of `EGL_ANDROID_get_frame_timestamps`.
    id: u64,
    render_buffer: RenderBuffer,
    step: PartialUpdateState,
    contents: Contents,
    /// The earliest time at which to show the frame.
    pub present_time: Option<i64>,
    pub size_state: SizeState,
    /// The back buffer has been drawn to, or its age has been queried.
    pub has_begun_back: bool,
    /// The front buffer has gone to the window since the last swap.
    window_has_front: bool,
}

impl Frame {
    pub fn first(render_buffer: RenderBuffer) -> Self {
        Self {
            id: 1,
            render_buffer,
            step: PartialUpdateState::Begun,
            contents: Contents::Undefined,
            present_time: None,
            size_state: SizeState::FollowsWindow,
            has_begun_back: false,
            window_has_front: false,
        }
    }

    pub fn id(&self) -> u64 {
        self.id
    }

    /// The buffer that drawing goes to in this frame.
    pub fn render_buffer(&self) -> RenderBuffer {
        self.render_buffer
    }

    pub fn switch_to(&mut self, render_buffer: RenderBuffer) {
        self.render_buffer = render_buffer;
    }

    pub fn query_age(&mut self) -> i32 {
        self.has_begun_back = true;
        if self.step == PartialUpdateState::Begun {
            self.step = PartialUpdateState::AgeQueried;
        }
        if self.contents == Contents::LastFrame { 1 } else { 0 }
    }

    /// Only checks the order of the calls. The buffer keeps its contents between frames, so the region itself is not
    /// needed.
    pub fn set_damage_region(&mut self) -> Result<()> {
        match self.step {
            PartialUpdateState::Begun => {
                Err(error!(egl::BAD_ACCESS, "the buffer's age has not been queried in this frame"))
            }
            PartialUpdateState::AgeQueried => {
                self.step = PartialUpdateState::DamageRegionSet;
                Ok(())
            }
            PartialUpdateState::DamageRegionSet => {
                Err(error!(egl::BAD_ACCESS, "the damage region has been set already in this frame"))
            }
        }
    }

    pub fn holds_its_size(&self) -> bool {
        matches!(self.size_state, SizeState::PinnedByViewport | SizeState::Fixed)
    }

    /// Records that the front buffer was presented. If the app has not begun on the back buffer, this ends its frame,
    /// so the size can change again.
    pub fn note_front_shown(&mut self) {
        self.window_has_front = true;
        if !self.has_begun_back {
            self.size_state = SizeState::FollowsWindow;
        }
    }

    pub fn note_resize(&mut self) {
        self.contents = Contents::Resized;
    }

    /// The region to present. `rects` are the app's damage rectangles, and an empty list means the whole surface.
    pub fn damage(&self, rects: &[[i32; 4]], size: Size) -> Damage {
        if rects.is_empty() || self.contents == Contents::Resized || self.window_has_front {
            return Damage::whole(size);
        }
        rects.iter().map(|&rect| Rect::from_egl(rect, size)).collect()
    }

    /// The state of the next frame, once this one has been posted. `last_resize` says whether the swap itself resized
    /// the buffer.
    pub fn next(&self, posted_to: RenderBuffer, last_resize: Resize) -> Self {
        let is_kept = posted_to == RenderBuffer::Back && last_resize == Resize::Unchanged;
        let contents = if is_kept { Contents::LastFrame } else { Contents::Undefined };
        Self { id: self.id + 1, contents, ..Self::first(self.render_buffer) }
    }
}
