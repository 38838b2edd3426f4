//! The frame that the app is drawing, as a state machine. It changes only under its surface's lock.
//!
//! | event | `sizing` | `step` | `contents` |
//! |---|---|---|---|
//! | The size is queried | `Told`, unless `Fixed` | | |
//! | The viewport is set to a size that the window no longer has | `Told` becomes `Kept` | | |
//! | Framebuffer 0 is drawn to or read | `Fixed` | | |
//! | The age is queried | On X11 as for the size; elsewhere `Fixed` | `Begun` becomes `AgeQueried` | |
//! | The damage region is set | | `AgeQueried` becomes `DamageRegionSet`. From any other it is an error. | |
//! | The buffer is resized | | | `Resized` |
//! | The frame is posted | `Open` | `Begun` | `LastFrame`; or `Undefined`, after a front buffer or a resize in the swap |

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

/// What became of the buffer when it was compared with its window.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Resize {
    Unchanged,
    Replaced,
}

/// How firm the frame's size is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sizing {
    /// It will be the window's.
    Open,
    /// A query has given the buffer's. A swap keeps to that. Drawing does not, for programs ask when they start, or
    /// while they are idle, and then answer a resize with one frame.
    Told,
    /// The app has shown that it draws for the size that it was told.
    Kept,
    /// Nothing changes it before the swap.
    Fixed,
}

/// How far the app has come in the order that `EGL_KHR_partial_update` sets.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    Begun,
    AgeQueried,
    DamageRegionSet,
}

/// What the app can count on finding in the buffer.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Contents {
    Undefined,
    /// The same, and the window lacks all of it, whatever the app says has changed.
    Resized,
    LastFrame,
}

pub struct Frame {
    /// That of `EGL_ANDROID_get_frame_timestamps`.
    id: u64,
    render_buffer: RenderBuffer,
    step: Step,
    contents: Contents,
    /// The earliest time at which to show it.
    pub present_time: Option<i64>,
    pub sizing: Sizing,
    /// Something has been drawn to the back buffer, or its age has been asked.
    pub has_begun_back: bool,
    /// The front buffer has gone to the window since the last swap.
    window_has_front: bool,
}

impl Frame {
    pub fn first(render_buffer: RenderBuffer) -> Self {
        Self {
            id: 1,
            render_buffer,
            step: Step::Begun,
            contents: Contents::Undefined,
            present_time: None,
            sizing: Sizing::Open,
            has_begun_back: false,
            window_has_front: false,
        }
    }

    pub fn id(&self) -> u64 {
        self.id
    }

    /// Where drawing goes now.
    pub fn render_buffer(&self) -> RenderBuffer {
        self.render_buffer
    }

    pub fn switch_to(&mut self, render_buffer: RenderBuffer) {
        self.render_buffer = render_buffer;
    }

    pub fn query_age(&mut self) -> i32 {
        self.has_begun_back = true;
        if self.step == Step::Begun {
            self.step = Step::AgeQueried;
        }
        if self.contents == Contents::LastFrame { 1 } else { 0 }
    }

    /// The buffer persists, so the region itself makes no difference.
    pub fn set_damage_region(&mut self) -> Result<()> {
        match self.step {
            Step::Begun => {
                Err(error!(egl::BAD_ACCESS, "the buffer's age has not been queried in this frame"))
            }
            Step::AgeQueried => {
                self.step = Step::DamageRegionSet;
                Ok(())
            }
            Step::DamageRegionSet => {
                Err(error!(egl::BAD_ACCESS, "the damage region has been set already in this frame"))
            }
        }
    }

    pub fn holds_its_size(&self) -> bool {
        matches!(self.sizing, Sizing::Kept | Sizing::Fixed)
    }

    /// Showing the front buffer ends the frame of an app that draws nowhere else.
    pub fn note_front_shown(&mut self) {
        self.window_has_front = true;
        if !self.has_begun_back {
            self.sizing = Sizing::Open;
        }
    }

    pub fn note_resize(&mut self) {
        self.contents = Contents::Resized;
    }

    /// What the window lacks. `rects` are what the app says has changed, and none at all means everything.
    pub fn damage(&self, rects: &[[i32; 4]], size: Size) -> Damage {
        if rects.is_empty() || self.contents == Contents::Resized || self.window_has_front {
            return Damage::whole(size);
        }
        rects.iter().map(|&rect| Rect::from_egl(rect, size)).collect()
    }

    /// The frame after this one has been posted. `last_resize` is what happened once the app had drawn.
    pub fn next(&self, posted_to: RenderBuffer, last_resize: Resize) -> Self {
        let is_kept = posted_to == RenderBuffer::Back && last_resize == Resize::Unchanged;
        let contents = if is_kept { Contents::LastFrame } else { Contents::Undefined };
        Self { id: self.id + 1, contents, ..Self::first(self.render_buffer) }
    }
}
