//! The two framebuffer bindings, draw and read, called *sides*, and the colour buffers that are selected on each.

use khronos::gl;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BindingPoint {
    Draw,
    Read,
}

impl BindingPoint {
    pub const BOTH: [Self; 2] = [Self::Draw, Self::Read];

    /// The side that a call with this target asks about or changes.
    pub fn of_target(target: u32) -> Self {
        if target == gl::READ_FRAMEBUFFER { Self::Read } else { Self::Draw }
    }

    pub fn target(self) -> u32 {
        match self {
            Self::Draw => gl::DRAW_FRAMEBUFFER,
            Self::Read => gl::READ_FRAMEBUFFER,
        }
    }

    pub(crate) fn binding_query(self) -> u32 {
        match self {
            Self::Draw => gl::DRAW_FRAMEBUFFER_BINDING,
            Self::Read => gl::READ_FRAMEBUFFER_BINDING,
        }
    }

    pub(crate) fn buffer_query(self) -> u32 {
        match self {
            Self::Draw => gl::DRAW_BUFFER0,
            Self::Read => gl::READ_BUFFER,
        }
    }
}

/// The buffers of framebuffer 0 that `glDrawBuffer` or `glReadBuffer` has selected.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SelectedBuffer {
    Nothing,
    Back,
    Front,
    /// Only on the draw side.
    FrontAndBack,
}

impl SelectedBuffer {
    pub(crate) fn from_token(side: BindingPoint, token: u32) -> Self {
        match (token, side) {
            (gl::NONE, _) => Self::Nothing,
            (gl::FRONT_AND_BACK | gl::LEFT, BindingPoint::Draw) => Self::FrontAndBack,
            (gl::FRONT_AND_BACK | gl::LEFT | gl::FRONT | gl::FRONT_LEFT, _) => Self::Front,
            _ => Self::Back,
        }
    }
}

/// Replaces a token that names the front buffer with its back-buffer equivalent, for a host whose pbuffers have no
/// front buffer (`Quirk::PBUFFERS_LACK_FRONT_BUFFER`). While the app has the front buffer selected, the pbuffer that
/// holds the front buffer's contents is bound.
pub fn front_to_back(token: u32) -> u32 {
    match token {
        gl::FRONT | gl::FRONT_AND_BACK | gl::LEFT => gl::BACK,
        gl::FRONT_LEFT => gl::BACK_LEFT,
        _ => token,
    }
}
