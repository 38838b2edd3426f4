//! The buffers of framebuffer 0 that the app has selected, recorded as the tokens that the app passed. The host may
//! have been given different tokens.

use crate::objects::binding_point::{BindingPoint, SelectedBuffer};
use khronos::gl;

/// Which tokens of `glDrawBuffer` and `glReadBuffer` name a surface's pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ColourBuffers {
    /// `GL_BACK` does. `GL_FRONT` is another buffer.
    Back = 0,
    /// Both `GL_FRONT` and `GL_BACK` do, as for a GLX pixmap whose config is double-buffered.
    FrontAndBack = 1,
    /// The same, but GL says that the surface is single-buffered. Mesa accepts `GL_BACK` there, though GL does not.
    Front = 2,
}

pub(super) struct BufferSelection {
    /// What `glDrawBuffer` and `glReadBuffer` have chosen.
    pub tokens: [u32; 2],
    /// True once anything but the back buffer has been selected, since that selection may be on the attribute stack.
    pub has_selected_non_back: bool,
    /// The `tokens` saved at each level of the attribute stack. Kept only if the host's pbuffers have no front buffer.
    pushed: Vec<[Option<u32>; 2]>,
}

impl BufferSelection {
    pub fn new() -> Self {
        Self { tokens: [gl::BACK; 2], has_selected_non_back: false, pushed: Vec::new() }
    }

    pub fn on(&self, side: BindingPoint) -> SelectedBuffer {
        SelectedBuffer::from_token(side, self.tokens[side as usize])
    }

    pub fn set(&mut self, side: BindingPoint, token: u32) {
        self.tokens[side as usize] = token;
        self.has_selected_non_back |= self.on(side) != SelectedBuffer::Back;
    }

    /// `depth` is the depth of the attribute stack before the push.
    pub fn push(&mut self, depth: usize, groups: u32) {
        let [draw, read] = self.tokens;
        let saved = |group: u32, token| (groups & group != 0).then_some(token);
        self.pushed.resize(depth, [None; 2]);
        self.pushed.push([saved(gl::COLOR_BUFFER_BIT, draw), saved(gl::PIXEL_MODE_BIT, read)]);
    }

    /// `depth` is the depth of the attribute stack after the pop. Returns the tokens that the pop restores.
    pub fn pop(&mut self, depth: usize) -> [Option<u32>; 2] {
        let popped = self.pushed.get(depth).copied().unwrap_or_default();
        self.pushed.truncate(depth);
        popped
    }
}
