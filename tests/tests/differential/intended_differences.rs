//! The intended differences from Mesa's EGL and GLX. `docs/testing.md` lists these, and also the differences that the
//! scripts avoid.

use crate::glx_queries::SCRIPTS_CONFIG;
use crate::glx_steps::OF_DESTROYED;
use crate::script::{Egl, Gl, Glx, Mistake, ReadMethod, Script, Step};
use vkegl_tests::glx::*;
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
        Step::Glx(step) => is_intended_in_glx(step, mesa, vkegl),
        // A blit reads an emulated framebuffer from its resolved image. So GL does not require the two formats to
        // match, as it does for a multisampled source.
        Step::Gl(Gl::Read { reader: ReadMethod::Blit }) => {
            script.config.samples > 0
                && mesa.starts_with(&format!("{GL_INVALID_OPERATION:#x}"))
                && (vkegl.contains(" rows of ") || vkegl.starts_with("0x0 "))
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

/// Whether a GLX step raised this X error and no other.
fn raises_only(answer: &str, error: &str) -> bool {
    answer.ends_with(&format!("{:?}", [error]))
}

fn raises_some(answer: &str) -> bool {
    answer.ends_with("\"]")
}

fn is_intended_in_glx(step: Glx, mesa: &str, vkegl: &str) -> bool {
    match step {
        // Mesa goes on with an ID that is not valid, and the app gets the errors of whichever requests that makes. GLX
        // names one error for each of these mistakes.
        Glx::Mistake(Mistake::GlxWindowOfNoWindow) => raises_some(mesa) && raises_only(vkegl, "BadWindow"),
        Glx::Mistake(Mistake::GlxPixmapOfNoPixmap) => raises_some(mesa) && raises_only(vkegl, "BadPixmap"),
        Glx::Mistake(Mistake::BindNoDrawable) => {
            raises_some(mesa) && vkegl.starts_with("fails") && raises_only(vkegl, "GLXBadDrawable")
        }
        // GLX has an error for a swap of a window that is gone. Mesa 25 may raise none.
        Glx::Swap { .. } => mesa == format!("{OF_DESTROYED} []") && raises_only(vkegl, "GLXBadWindow"),
        // Mesa has no config ID for a context that was made from a visual, or for a bare window that is not current.
        Glx::QueryContext { name: GLX_FBCONFIG_ID, .. } => {
            mesa.contains("value 0xffffffff ") && vkegl.contains(SCRIPTS_CONFIG)
        }
        Glx::QueryDrawable { name: GLX_FBCONFIG_ID, .. } => {
            mesa.contains("value 0x0 ") && vkegl.contains(SCRIPTS_CONFIG)
        }
        // Mesa 22 refuses a version that does not exist as it does one that the driver lacks. The extensions name other
        // errors for the first case.
        Glx::ProbeContext { list } if raises_only(mesa, "GLXBadFBConfig") => match list {
            [_, 2, _, 1, GLX_CONTEXT_PROFILE_MASK_ARB, _] => raises_only(vkegl, "GLXBadProfileARB"),
            [_, 9] | [_, 1, _, 6] | [_, 3, _, 4] => raises_only(vkegl, "BadMatch"),
            _ => false,
        },
        _ => false,
    }
}
