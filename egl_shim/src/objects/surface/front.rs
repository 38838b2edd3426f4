//! A window's front buffer, as desktop GL knows it: `glDrawBuffer(GL_FRONT)`.
//!
//! A pbuffer has one colour buffer, so this is a second pbuffer. It exists from its first use to the next swap.

use crate::base::error::Result;
use gl_host::{Framebuffer, Selected, Side};

pub struct Front {
    pub buffer: Framebuffer,
    /// It has been drawn to since it was last shown.
    is_dirty: bool,
    /// What was last drawn was meant for both buffers. It went to the back one, and is copied from there.
    follows_back: bool,
    /// GL has one depth and stencil buffer for both. Each pbuffer has its own, and the one drawn to last is right.
    has_newest_depths: bool,
    /// The other pbuffer has the same.
    depths_agree: bool,
}

impl Front {
    /// `buffer` has what the window shows.
    pub fn new(buffer: Framebuffer) -> Self {
        Self { buffer, is_dirty: false, follows_back: false, has_newest_depths: false, depths_agree: false }
    }

    /// Readies the two pbuffers for calls that use `selected` on one side.
    pub fn before_use(&mut self, back: &Framebuffer, side: Side, selected: Selected) -> Result<()> {
        if selected != Selected::FrontAndBack {
            self.catch_up(back)?;
        }
        let uses_front = selected == Selected::Front;
        if uses_front != self.has_newest_depths && !self.depths_agree {
            if uses_front {
                self.buffer.copy_depths_of(back)?
            } else {
                back.copy_depths_of(&self.buffer)?
            }
            self.depths_agree = true;
        }
        if side == Side::Draw {
            self.has_newest_depths = uses_front;
            self.depths_agree = false;
            self.is_dirty |= uses_front;
            self.follows_back = selected == Selected::FrontAndBack;
        }
        Ok(())
    }

    fn catch_up(&mut self, back: &Framebuffer) -> Result<()> {
        if self.follows_back {
            self.buffer.copy_colours_of(back)?;
            self.follows_back = false;
            self.is_dirty = true;
        }
        Ok(())
    }

    /// The buffer, if the window lacks some of it. It then counts as shown.
    pub fn take_if_dirty(&mut self, back: &Framebuffer) -> Result<Option<&Framebuffer>> {
        self.catch_up(back)?;
        Ok(std::mem::take(&mut self.is_dirty).then_some(&self.buffer))
    }

    /// For before it is dropped.
    pub fn hand_depths_to(&self, back: &Framebuffer) -> Result<()> {
        if self.has_newest_depths && !self.depths_agree {
            back.copy_depths_of(&self.buffer)?;
        }
        Ok(())
    }
}
