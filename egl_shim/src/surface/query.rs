//! `eglQuerySurface` and `eglSurfaceAttrib`.

use super::{Kind, Surface};
use crate::attributes::unknown;
use crate::error::Result;
use config_gen::Platform;
use khronos::egl;

/// The HDR metadata attributes, in the order of `VkHdrMetadataEXT`. The first eight are chromaticities.
const METADATA: [i32; 12] = [
    egl::SMPTE2086_DISPLAY_PRIMARY_RX_EXT,
    egl::SMPTE2086_DISPLAY_PRIMARY_RY_EXT,
    egl::SMPTE2086_DISPLAY_PRIMARY_GX_EXT,
    egl::SMPTE2086_DISPLAY_PRIMARY_GY_EXT,
    egl::SMPTE2086_DISPLAY_PRIMARY_BX_EXT,
    egl::SMPTE2086_DISPLAY_PRIMARY_BY_EXT,
    egl::SMPTE2086_WHITE_POINT_X_EXT,
    egl::SMPTE2086_WHITE_POINT_Y_EXT,
    egl::SMPTE2086_MAX_LUMINANCE_EXT,
    egl::SMPTE2086_MIN_LUMINANCE_EXT,
    egl::CTA861_3_MAX_CONTENT_LIGHT_LEVEL_EXT,
    egl::CTA861_3_MAX_FRAME_AVERAGE_LEVEL_EXT,
];

fn either(name: i32, value: i32, [no, yes]: [i32; 2]) -> Result<bool> {
    require!(
        value == no || value == yes,
        egl::BAD_PARAMETER,
        "{value:#x} is not a value of attribute {name:#x}"
    );
    Ok(value == yes)
}

impl Surface {
    fn metadata_index(&self, name: i32) -> Result<usize> {
        let listed = self.session.offer.has("EGL_EXT_surface_SMPTE2086_metadata");
        METADATA.iter().position(|&own| listed && own == name).ok_or_else(|| unknown(name, "a surface"))
    }

    /// None leaves the app's value as it was, which is the answer for a pbuffer's attribute of another surface.
    pub fn query(&self, name: i32) -> Result<Option<i32>> {
        let (options, has) = (&self.options, |extension| self.session.offer.has(extension));
        if name == egl::BUFFER_AGE_EXT && has("EGL_EXT_buffer_age") {
            self.check_is_drawn_to()?;
        }
        if [egl::WIDTH, egl::HEIGHT, egl::BUFFER_AGE_EXT].contains(&name) {
            // The surface of a window that has gone still has a size.
            _ = self.follow_window(|_| true);
        }
        let mut state = self.state.lock();
        let of_pbuffer = |value| Ok((self.kind == Kind::Pbuffer).then_some(value));
        Ok(Some(match name {
            egl::CONFIG_ID => self.config_id,
            egl::WIDTH => state.buffer.size().width as i32,
            egl::HEIGHT => state.buffer.size().height as i32,
            egl::GL_COLORSPACE => options.color_space.token,
            egl::VG_COLORSPACE => egl::VG_COLORSPACE_SRGB,
            egl::VG_ALPHA_FORMAT => egl::VG_ALPHA_FORMAT_NONPRE,
            egl::HORIZONTAL_RESOLUTION | egl::VERTICAL_RESOLUTION | egl::PIXEL_ASPECT_RATIO => egl::UNKNOWN,
            egl::MULTISAMPLE_RESOLVE => egl::MULTISAMPLE_RESOLVE_DEFAULT,
            egl::SWAP_BEHAVIOR => {
                if state.preserves {
                    egl::BUFFER_PRESERVED
                } else {
                    egl::BUFFER_DESTROYED
                }
            }
            egl::RENDER_BUFFER => match &state.window {
                Some(window) => {
                    if window.wants_front {
                        egl::SINGLE_BUFFER
                    } else {
                        egl::BACK_BUFFER
                    }
                }
                None => self.render_buffer(),
            },
            egl::LARGEST_PBUFFER => return of_pbuffer(options.largest.into()),
            egl::MIPMAP_TEXTURE => return of_pbuffer(options.mipmap_texture.into()),
            egl::MIPMAP_LEVEL => return of_pbuffer(state.mipmap_level),
            egl::TEXTURE_FORMAT => return of_pbuffer(options.texture_format),
            egl::TEXTURE_TARGET => return of_pbuffer(options.texture_target),
            egl::BUFFER_AGE_EXT if has("EGL_EXT_buffer_age") => state.window.as_mut().map_or(0, |window| {
                window.frame.age_queried = true;
                window.has_age.into()
            }),
            egl::SURFACE_COMPRESSION_EXT if has("EGL_EXT_surface_compression") => {
                return Ok(
                    (self.kind == Kind::Window).then_some(egl::SURFACE_COMPRESSION_FIXED_RATE_NONE_EXT)
                );
            }
            egl::PRESENT_OPAQUE_EXT if has("EGL_EXT_present_opaque") => options.opaque.into(),
            egl::PROTECTED_CONTENT_EXT if has("EGL_EXT_protected_content") => options.protected.into(),
            _ => state.metadata[self.metadata_index(name).map_err(crate::error::Error::routine)?],
        }))
    }

    pub fn set(&self, name: i32, value: i32) -> Result<()> {
        let has = |extension| self.session.offer.has(extension);
        if [egl::WIDTH, egl::HEIGHT].contains(&name)
            && self.kind == Kind::Window
            && self.session.platform == Platform::Headless
        {
            return self.resize_headless(name, value);
        }
        let state = &mut *self.state.lock();
        match name {
            egl::MIPMAP_LEVEL => state.mipmap_level = value,
            egl::MULTISAMPLE_RESOLVE => {
                let wants_box =
                    either(name, value, [egl::MULTISAMPLE_RESOLVE_DEFAULT, egl::MULTISAMPLE_RESOLVE_BOX])?;
                require!(!wants_box, egl::BAD_MATCH, "no config has EGL_MULTISAMPLE_RESOLVE_BOX_BIT");
            }
            egl::SWAP_BEHAVIOR => {
                let preserves = either(name, value, [egl::BUFFER_DESTROYED, egl::BUFFER_PRESERVED])?;
                let can = self.config().supports(egl::SWAP_BEHAVIOR_PRESERVED_BIT);
                require!(
                    can || !preserves,
                    egl::BAD_MATCH,
                    "the config lacks EGL_SWAP_BEHAVIOR_PRESERVED_BIT"
                );
                state.preserves = preserves;
            }
            egl::RENDER_BUFFER if has("EGL_KHR_mutable_render_buffer") => {
                let wants_front = either(name, value, [egl::BACK_BUFFER, egl::SINGLE_BUFFER])?;
                let mutable = self.config().supports(egl::MUTABLE_RENDER_BUFFER_BIT_KHR);
                let window = state
                    .window
                    .as_mut()
                    .filter(|window| mutable && (!wants_front || self.has_front_buffer(window)));
                window
                    .ok_or_else(|| error!(egl::BAD_MATCH, "this surface's render buffer cannot be changed"))?
                    .wants_front = wants_front;
            }
            egl::FRONT_BUFFER_AUTO_REFRESH_ANDROID if has("EGL_ANDROID_front_buffer_auto_refresh") => {
                state.window.iter_mut().for_each(|window| window.auto_refresh = value != 0);
            }
            egl::TIMESTAMPS_ANDROID if has("EGL_ANDROID_get_frame_timestamps") => {
                state.window.iter_mut().for_each(|window| window.collects_times = value != 0);
            }
            _ => {
                let index = self.metadata_index(name)?;
                let most = if index < 8 { egl::METADATA_SCALING_EXT } else { i32::MAX };
                require!(
                    (egl::DONT_CARE..=most).contains(&value),
                    egl::BAD_PARAMETER,
                    "{value} is out of range for attribute {name:#x}"
                );
                state.metadata[index] = value;
            }
        }
        Ok(())
    }
}
