//! The attribute list of `glXCreateContextAttribsARB`: its checks, and its form in EGL.

use super::extensions::{ES_PROFILE, FLUSH_CONTROL, NO_ERROR, ROBUSTNESS};
use crate::base::error::{BAD_MATCH, BAD_VALUE, GLX_BAD_PROFILE, Result, error};
use gl_host::Api;
use khronos::{egl, glx};

const DEBUG: i32 = glx::CONTEXT_DEBUG_BIT_ARB;
const FORWARD_COMPATIBLE: i32 = glx::CONTEXT_FORWARD_COMPATIBLE_BIT_ARB;
const ROBUST_ACCESS: i32 = glx::CONTEXT_ROBUST_ACCESS_BIT_ARB;

pub struct ContextAttributes {
    version: (i32, i32),
    flags: i32,
    profile: i32,
    pub render_type: i32,
    is_lost_on_reset: bool,
    has_no_errors: bool,
    flushes_on_release: bool,
}

impl ContextAttributes {
    pub fn parse(pairs: &[(i32, i32)], extensions: &[&str]) -> Result<Self> {
        let has = |extension| extensions.contains(&extension);
        let known_flags = DEBUG | FORWARD_COMPATIBLE | if has(ROBUSTNESS) { ROBUST_ACCESS } else { 0 };
        let mut attributes = Self {
            version: (1, 0),
            flags: 0,
            profile: glx::CONTEXT_CORE_PROFILE_BIT_ARB,
            render_type: glx::RGBA_TYPE,
            is_lost_on_reset: false,
            has_no_errors: false,
            flushes_on_release: true,
        };
        for &(name, value) in pairs {
            match (name, value) {
                (glx::CONTEXT_MAJOR_VERSION_ARB, _) => attributes.version.0 = value,
                (glx::CONTEXT_MINOR_VERSION_ARB, _) => attributes.version.1 = value,
                (glx::CONTEXT_FLAGS_ARB, _) if value & !known_flags == 0 => attributes.flags = value,
                (glx::CONTEXT_PROFILE_MASK_ARB, _) => attributes.profile = value,
                (glx::RENDER_TYPE, glx::RGBA_TYPE | glx::RGBA_FLOAT_TYPE_ARB | glx::COLOR_INDEX_TYPE) => {
                    attributes.render_type = value;
                }
                (glx::SCREEN, _) => {}
                (
                    glx::CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB,
                    glx::NO_RESET_NOTIFICATION_ARB | glx::LOSE_CONTEXT_ON_RESET_ARB,
                ) if has(ROBUSTNESS) => attributes.is_lost_on_reset = value == glx::LOSE_CONTEXT_ON_RESET_ARB,
                // The extension names no error for this. NVIDIA's GLX gives this one, and piglit expects it.
                (glx::CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB, _) if has(ROBUSTNESS) => {
                    return Err(error!(BAD_MATCH, "{value:#x} is not a reset notification strategy"));
                }
                (glx::CONTEXT_OPENGL_NO_ERROR_ARB, _) if has(NO_ERROR) => {
                    attributes.has_no_errors = value != 0
                }
                (
                    glx::CONTEXT_RELEASE_BEHAVIOR_ARB,
                    glx::CONTEXT_RELEASE_BEHAVIOR_NONE_ARB | glx::CONTEXT_RELEASE_BEHAVIOR_FLUSH_ARB,
                ) if has(FLUSH_CONTROL) => {
                    attributes.flushes_on_release = value == glx::CONTEXT_RELEASE_BEHAVIOR_FLUSH_ARB;
                }
                _ => {
                    return Err(error!(
                        BAD_VALUE,
                        "a context cannot have {value:#x} for attribute {name:#x}"
                    ));
                }
            }
        }
        attributes.check_profile(has(ES_PROFILE))?;
        attributes.check_combination()?;
        Ok(attributes)
    }

    fn check_profile(&self, has_es: bool) -> Result<()> {
        let (major, minor) = self.version;
        match (self.profile, self.version) {
            (glx::CONTEXT_CORE_PROFILE_BIT_ARB | glx::CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB, version) => {
                match version {
                    (1, 0..=5) | (2, 0..=1) | (3, 0..=3) | (4, 0..=6) => Ok(()),
                    _ => Err(error!(BAD_MATCH, "there is no OpenGL {major}.{minor}")),
                }
            }
            (glx::CONTEXT_ES_PROFILE_BIT_EXT, (1, 0..=1) | (2, 0) | (3, 0..=2)) if has_es => Ok(()),
            (profile, _) => {
                Err(error!(GLX_BAD_PROFILE, "there is no profile {profile:#x} of version {major}.{minor}"))
            }
        }
    }

    fn check_combination(&self) -> Result<()> {
        let why = if self.render_type == glx::COLOR_INDEX_TYPE {
            "no config has colour indices"
        } else if self.flags & FORWARD_COMPATIBLE != 0 && (self.version.0 < 3 || self.api() == Api::Es) {
            "only OpenGL 3.0 and later can be forward-compatible"
        } else if self.has_no_errors && self.flags & (DEBUG | ROBUST_ACCESS) != 0 {
            "a context without errors cannot be a debug context or a robust one"
        } else {
            return Ok(());
        };
        Err(error!(BAD_MATCH, "{why}"))
    }

    pub fn api(&self) -> Api {
        if self.profile == glx::CONTEXT_ES_PROFILE_BIT_EXT { Api::Es } else { Api::Desktop }
    }

    pub fn can_share_with(&self, other: &Self) -> bool {
        (self.is_lost_on_reset, self.has_no_errors) == (other.is_lost_on_reset, other.has_no_errors)
    }

    /// EGL's list, with no terminator. Defaults are left out, since the host may lack their extensions.
    pub fn for_egl(&self) -> Vec<i32> {
        // The two APIs have the same bits for the core and compatibility profiles.
        let has_profile = self.api() == Api::Desktop && self.version >= (3, 2);
        let rows = [
            (egl::CONTEXT_MAJOR_VERSION, self.version.0, true),
            (egl::CONTEXT_MINOR_VERSION, self.version.1, true),
            (egl::CONTEXT_OPENGL_PROFILE_MASK, self.profile, has_profile),
            (egl::CONTEXT_OPENGL_DEBUG, egl::TRUE, self.flags & DEBUG != 0),
            (egl::CONTEXT_OPENGL_FORWARD_COMPATIBLE, egl::TRUE, self.flags & FORWARD_COMPATIBLE != 0),
            (egl::CONTEXT_OPENGL_ROBUST_ACCESS, egl::TRUE, self.flags & ROBUST_ACCESS != 0),
            (
                egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY,
                egl::LOSE_CONTEXT_ON_RESET,
                self.is_lost_on_reset,
            ),
            (egl::CONTEXT_OPENGL_NO_ERROR_KHR, egl::TRUE, self.has_no_errors),
            (
                egl::CONTEXT_RELEASE_BEHAVIOR_KHR,
                egl::CONTEXT_RELEASE_BEHAVIOR_NONE_KHR,
                !self.flushes_on_release,
            ),
        ];
        rows.into_iter()
            .filter(|(.., is_given)| *is_given)
            .flat_map(|(name, value, _)| [name, value])
            .collect()
    }
}
