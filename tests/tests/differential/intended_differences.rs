//! The intended differences from Mesa's EGL. `docs/testing.md` lists these, and also the differences that the scripts
//! avoid.

use crate::script::{Egl, Gl, ReadMethod, Script, Step};
use vkegl_tests::*;

fn fails_with(answer: &str, error: i32) -> bool {
    answer.starts_with(&format!("fails, error {error:#x}"))
}

fn is_value(answer: &str, value: i32) -> bool {
    answer.ends_with(&format!("value {value:#x}"))
}

pub fn is_intended(script: &Script, step: Step, mesa: &str, vkegl: &str) -> bool {
    match step {
        Step::Egl(step) => is_intended_in_egl(step, mesa, vkegl),
        // A blit reads an emulated framebuffer from its resolved image. So GL does not require the two formats to
        // match, as it does for a multisampled source.
        Step::Gl(Gl::Read { reader: ReadMethod::Blit }) => {
            script.config.samples > 0
                && mesa.starts_with(&format!("{GL_INVALID_OPERATION:#x}"))
                && vkegl.contains(" rows of ")
        }
        _ => false,
    }
}

fn is_intended_in_egl(step: Egl, mesa: &str, vkegl: &str) -> bool {
    match step {
        // EGL lets the implementation choose the initial swap behaviour, and `EGL_KHR_partial_update` needs
        // `EGL_BUFFER_DESTROYED`.
        Egl::QuerySurface { name: EGL_SWAP_BEHAVIOR, .. } => {
            is_value(mesa, EGL_BUFFER_PRESERVED) && is_value(vkegl, EGL_BUFFER_DESTROYED)
        }
        // EGL reserves `EGL_BAD_ATTRIBUTE` for an unknown attribute, and for a wrong value in an attribute list.
        Egl::SurfaceAttrib { attribute: [_, EGL_RED_SIZE], .. } => {
            fails_with(mesa, EGL_BAD_ATTRIBUTE) && fails_with(vkegl, EGL_BAD_PARAMETER)
        }
        // Mesa lacks `EGL_KHR_mutable_render_buffer`.
        Egl::SurfaceAttrib { attribute: [EGL_RENDER_BUFFER, _], .. } => {
            fails_with(mesa, EGL_BAD_ATTRIBUTE)
                && (vkegl.starts_with("works") || fails_with(vkegl, EGL_BAD_MATCH))
        }
        // Mesa fails these waits if the current context or surface is destroyed, or if no surface is bound. But in EGL
        // an object stays usable while it is current, and a context may have no surface.
        Egl::WaitClient | Egl::WaitNative { .. } => {
            fails_with(mesa, EGL_BAD_CURRENT_SURFACE)
                && (vkegl.starts_with("works") || fails_with(vkegl, EGL_BAD_PARAMETER))
        }
        _ => false,
    }
}
