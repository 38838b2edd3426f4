//! Which buffers of framebuffer 0 the app has selected, by its own tokens. The host may have been given others.

use crate::objects::side::{Selected, Side};
use khronos::gl;

pub(super) struct BufferSelection {
    /// What `glDrawBuffer` and `glReadBuffer` have chosen.
    pub tokens: [u32; 2],
    /// Anything but the back buffer has been selected at some time, and so may be on the attribute stack.
    pub has_left_back: bool,
    /// What `tokens` was at each level of the attribute stack. It is kept only where the front buffer is hidden.
    pushed: Vec<[Option<u32>; 2]>,
}

impl BufferSelection {
    pub fn new() -> Self {
        Self { tokens: [gl::BACK; 2], has_left_back: false, pushed: Vec::new() }
    }

    pub fn on(&self, side: Side) -> Selected {
        Selected::from_token(side, self.tokens[side as usize])
    }

    pub fn set(&mut self, side: Side, token: u32) {
        self.tokens[side as usize] = token;
        self.has_left_back |= self.on(side) != Selected::Back;
    }

    /// `depth` is that of the attribute stack before the push.
    pub fn push(&mut self, depth: usize, groups: u32) {
        let [draw, read] = self.tokens;
        let saved = |group: u32, token| (groups & group != 0).then_some(token);
        self.pushed.resize(depth, [None; 2]);
        self.pushed.push([saved(gl::COLOR_BUFFER_BIT, draw), saved(gl::PIXEL_MODE_BIT, read)]);
    }

    /// `depth` is that of the attribute stack after the pop. Gives the tokens that come back.
    pub fn pop(&mut self, depth: usize) -> [Option<u32>; 2] {
        let popped = self.pushed.get(depth).copied().unwrap_or_default();
        self.pushed.truncate(depth);
        popped
    }
}
