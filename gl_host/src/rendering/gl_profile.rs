//! The kinds of GL context that differ in how they handle framebuffers.

use crate::base::queries::Queries;
use crate::objects::binding_point::BindingPoint;
use khronos::gl;
use khronos::tables::GlFunctions;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum GlProfile {
    /// OpenGL ES 1 or 2, which has one binding for both sides, and no multisampled renderbuffers.
    Es1Or2,
    Es,
    /// Desktop GL that refuses to bind a name that it has not generated: a core profile, or version 3.1.
    Core,
    Compatibility,
}

impl GlProfile {
    /// # Safety
    /// A context must be current.
    pub unsafe fn of_current(gl: &GlFunctions) -> Self {
        // SAFETY: a context is current, and the profile is asked for only in a version that has one.
        unsafe {
            let version = gl.string(gl::VERSION);
            if let Some(rest) = version.strip_prefix("OpenGL ES") {
                return if rest.starts_with("-C") || rest.starts_with(" 2") {
                    Self::Es1Or2
                } else {
                    Self::Es
                };
            }
            let has_profile = version.as_str() >= "3.2";
            let is_core =
                has_profile && gl.integer(gl::CONTEXT_PROFILE_MASK) & gl::CONTEXT_CORE_PROFILE_BIT != 0;
            if is_core || version.starts_with("3.1") { Self::Core } else { Self::Compatibility }
        }
    }

    /// The side to query in order to learn what is bound on `side`. OpenGL ES 1 and 2 have only one binding.
    pub fn asked_side(self, side: BindingPoint) -> BindingPoint {
        if self == Self::Es1Or2 { BindingPoint::Draw } else { side }
    }
}
