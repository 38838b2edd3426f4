//! The differences from Mesa's EGL that are meant. docs/testing.md lists them too, with those that the stage avoids.

use crate::script::{Egl, Gl, Reader, Script, Step};
use vkegl_tests::*;

fn fails_with(answer: &str, error: i32) -> bool {
    answer.starts_with(&format!("fails, error {error:#x}"))
}

fn is_value(answer: &str, value: i32) -> bool {
    answer.ends_with(&format!("value {value:#x}"))
}

pub fn is_meant(script: &Script, step: Step, mesa: &str, vkegl: &str) -> bool {
    match step {
        Step::Egl(step) => is_meant_in_egl(step, mesa, vkegl),
        // An emulated framebuffer is read where its samples have been resolved, so the formats need not be the same.
        Step::Gl(Gl::Read { reader: Reader::Blit }) => {
            script.config.samples > 0 && mesa.starts_with(&format!("{GL_INVALID_OPERATION:#x}"))
        }
        _ => false,
    }
}

fn is_meant_in_egl(step: Egl, mesa: &str, vkegl: &str) -> bool {
    match step {
        // EGL leaves the choice to us, and `EGL_KHR_partial_update` needs this one.
        Egl::QuerySurface { name: EGL_SWAP_BEHAVIOR, .. } => {
            is_value(mesa, EGL_BUFFER_PRESERVED) && is_value(vkegl, EGL_BUFFER_DESTROYED)
        }
        // EGL keeps `EGL_BAD_ATTRIBUTE` for a wrong name, and for a wrong value in a list.
        Egl::SurfaceAttrib { attribute: [_, EGL_RED_SIZE], .. } => {
            fails_with(mesa, EGL_BAD_ATTRIBUTE) && fails_with(vkegl, EGL_BAD_PARAMETER)
        }
        // Mesa lacks `EGL_KHR_mutable_render_buffer`.
        Egl::SurfaceAttrib { attribute: [EGL_RENDER_BUFFER, _], .. } => {
            fails_with(mesa, EGL_BAD_ATTRIBUTE)
                && (vkegl.starts_with("works") || fails_with(vkegl, EGL_BAD_MATCH))
        }
        // An object stays usable for as long as it is current, and a context may have no surface.
        Egl::WaitClient | Egl::WaitNative { .. } => fails_with(mesa, EGL_BAD_CURRENT_SURFACE),
        _ => false,
    }
}
