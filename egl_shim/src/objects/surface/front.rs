//! A window's front buffer, as desktop GL knows it: `glDrawBuffer(GL_FRONT)`.
//!
//! A pbuffer has one colour buffer, so this is a second pbuffer. It exists from its first use to the next swap. A
//! double-buffered pbuffer of GLX's has one too, and keeps it.

use crate::base::error::Result;
use gl_host::{BindingPoint, Framebuffer, SelectedBuffer};

pub struct Front {
    pub buffer: Framebuffer,
    /// The front buffer has been drawn to since it was last shown.
    is_dirty: bool,
    /// The last drawing was to `GL_FRONT_AND_BACK`. It went to the back buffer, and has yet to be copied to the front.
    follows_back: bool,
    /// GL has one depth and stencil buffer for front and back, but each pbuffer has its own. True if the front pbuffer
    /// was drawn to last, so that its depth and stencil values are the valid ones.
    has_newest_depths: bool,
    /// Both pbuffers have the same depth and stencil values.
    depths_agree: bool,
}

impl Front {
    /// `buffer` must hold what the window shows.
    pub fn new(buffer: Framebuffer) -> Self {
        Self { buffer, is_dirty: false, follows_back: false, has_newest_depths: false, depths_agree: false }
    }

    /// Brings the two pbuffers up to date before a call draws to or reads the `selected` buffers.
    pub fn before_use(
        &mut self,
        back: &Framebuffer,
        side: BindingPoint,
        selected: SelectedBuffer,
    ) -> Result<()> {
        if selected != SelectedBuffer::FrontAndBack {
            self.sync_from_back(back)?;
        }
        let uses_front = selected == SelectedBuffer::Front;
        if uses_front != self.has_newest_depths && !self.depths_agree {
            if uses_front {
                self.buffer.copy_depths_of(back)?
            } else {
                back.copy_depths_of(&self.buffer)?
            }
            self.depths_agree = true;
        }
        if side == BindingPoint::Draw {
            self.has_newest_depths = uses_front;
            self.depths_agree = false;
            self.is_dirty |= uses_front;
            self.follows_back = selected == SelectedBuffer::FrontAndBack;
        }
        Ok(())
    }

    fn sync_from_back(&mut self, back: &Framebuffer) -> Result<()> {
        if self.follows_back {
            self.buffer.copy_colours_of(back)?;
            self.follows_back = false;
            self.is_dirty = true;
        }
        Ok(())
    }

    pub fn is_shown(&self) -> bool {
        !self.is_dirty && !self.follows_back
    }

    /// Returns the front buffer if it has changed since it was last shown, and marks it as shown.
    pub fn take_if_dirty(&mut self, back: &Framebuffer) -> Result<Option<&Framebuffer>> {
        self.sync_from_back(back)?;
        Ok(std::mem::take(&mut self.is_dirty).then_some(&self.buffer))
    }

    /// Copies the depth and stencil values to `back` if the front's are newer. Call this before the front buffer is
    /// dropped.
    pub fn hand_depths_to(&self, back: &Framebuffer) -> Result<()> {
        if self.has_newest_depths && !self.depths_agree {
            back.copy_depths_of(&self.buffer)?;
        }
        Ok(())
    }
}
