//! Keeps the app's scissor test from clipping a blit that vkegl makes in the app's context.

use super::gl_profile::GlProfile;
use crate::base::queries::Queries;
use khronos::gl;
use khronos::tables::GlFunctions;

const VIEWPORT_ARRAYS: [&str; 3] = ["GL_ARB_viewport_array", "GL_OES_viewport_array", "GL_NV_viewport_array"];

/// How many scissor tests a context has.
#[derive(Clone, Copy)]
pub(super) enum ScissorTests {
    One,
    /// Only the first viewport's test clips a blit. It is switched by index, since `glEnable` would switch them all.
    OnePerViewport,
}

impl ScissorTests {
    /// # Safety
    /// A context of that profile must be current.
    pub unsafe fn of_current(gl: &GlFunctions, gl_profile: GlProfile) -> Self {
        if gl_profile == GlProfile::Es1Or2 {
            return Self::One;
        }
        // SAFETY: the context is current, and is not of OpenGL ES 1 or 2.
        let extensions = unsafe { gl.extensions() };
        if extensions.iter().any(|name| VIEWPORT_ARRAYS.contains(&name.as_str())) {
            Self::OnePerViewport
        } else {
            Self::One
        }
    }

    /// # Safety
    /// The context that has these tests must be current.
    pub unsafe fn while_off(self, gl: &GlFunctions, blit: impl FnOnce()) {
        // SAFETY: the context is current, and has the indexed calls if it has several viewports.
        unsafe {
            if gl.glIsEnabled(gl::SCISSOR_TEST) == 0 {
                return blit();
            }
            match self {
                Self::One => {
                    gl.glDisable(gl::SCISSOR_TEST);
                    blit();
                    gl.glEnable(gl::SCISSOR_TEST);
                }
                Self::OnePerViewport => {
                    gl.glDisablei(gl::SCISSOR_TEST, 0);
                    blit();
                    gl.glEnablei(gl::SCISSOR_TEST, 0);
                }
            }
        }
    }
}
