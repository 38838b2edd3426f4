//! `eglQuerySurface` and `eglSurfaceAttrib`.

use crate::base::attribute_list::wrong_value;
use crate::base::error::{Error, Result, error};
use crate::drawing::resize::{self, SizeQuery};
use crate::objects::dirty_bits::DirtyBits;
use crate::objects::surface::frame::{RenderBuffer, SizeState};
use crate::objects::surface::options::Kind;
use crate::objects::surface::state::{NativeTarget, State, Surface};
use crate::objects::thread;
use config_gen::{Config, Platform};
use khronos::egl;

/// Returns `None` if the app's value must be left unchanged, as when a pbuffer's attribute is queried on another kind
/// of surface.
pub fn query(surface: &Surface, name: i32) -> Result<Option<i32>> {
    let display_capabilities = &surface.session.display_capabilities;
    let options = &surface.options;
    let only_of = |kind, value| Ok((surface.kind == kind).then_some(value));
    if name == egl::BUFFER_AGE_EXT && display_capabilities.has("EGL_EXT_buffer_age") {
        thread::current_on(surface)?;
    }
    let mut state = surface.state.lock();
    let value = match name {
        egl::CONFIG_ID => surface.config().id(),
        egl::WIDTH => resize::query_size(surface, &mut state).width as i32,
        egl::HEIGHT => resize::query_size(surface, &mut state).height as i32,
        egl::GL_COLORSPACE => options.color_space.token,
        egl::VG_COLORSPACE => egl::VG_COLORSPACE_SRGB,
        egl::VG_ALPHA_FORMAT => egl::VG_ALPHA_FORMAT_NONPRE,
        egl::HORIZONTAL_RESOLUTION | egl::VERTICAL_RESOLUTION | egl::PIXEL_ASPECT_RATIO => egl::UNKNOWN,
        egl::MULTISAMPLE_RESOLVE => egl::MULTISAMPLE_RESOLVE_DEFAULT,
        egl::SWAP_BEHAVIOR => state.swap_behavior,
        egl::RENDER_BUFFER => match &state.native_target {
            NativeTarget::Window(window) => window.requested_buffer.token(),
            _ => state.frame.render_buffer().token(),
        },
        egl::LARGEST_PBUFFER => return only_of(Kind::Pbuffer, options.largest.into()),
        egl::MIPMAP_TEXTURE => return only_of(Kind::Pbuffer, options.mipmap_texture.into()),
        egl::MIPMAP_LEVEL => return only_of(Kind::Pbuffer, state.mipmap_level),
        egl::TEXTURE_FORMAT => return only_of(Kind::Pbuffer, options.texture_format),
        egl::TEXTURE_TARGET => return only_of(Kind::Pbuffer, options.texture_target),
        egl::BUFFER_AGE_EXT if display_capabilities.has("EGL_EXT_buffer_age") => {
            resize::before_age_query(surface, &mut state);
            state.frame.query_age()
        }
        egl::SURFACE_COMPRESSION_EXT if display_capabilities.has("EGL_EXT_surface_compression") => {
            return only_of(Kind::Window, egl::SURFACE_COMPRESSION_FIXED_RATE_NONE_EXT);
        }
        egl::PRESENT_OPAQUE_EXT if display_capabilities.has("EGL_EXT_present_opaque") => {
            options.opaque.into()
        }
        egl::PROTECTED_CONTENT_EXT if display_capabilities.protects() => options.protection.is_on().into(),
        _ => state.metadata.get(display_capabilities, name)?,
    };
    Ok(Some(value))
}

pub fn set(surface: &Surface, name: i32, value: i32) -> Result<()> {
    let display_capabilities = &surface.session.display_capabilities;
    let is_headless_window = surface.kind == Kind::Window && surface.session.platform == Platform::Headless;
    let mut state = surface.state.lock();
    match name {
        egl::WIDTH | egl::HEIGHT if is_headless_window => resize_headless(surface, &mut state, name, value)?,
        egl::MIPMAP_LEVEL => state.mipmap_level = value,
        egl::MULTISAMPLE_RESOLVE => check_multisample_resolve(value)?,
        egl::SWAP_BEHAVIOR => {
            check_swap_behavior(surface.config(), value)?;
            state.swap_behavior = value;
        }
        egl::RENDER_BUFFER if display_capabilities.has("EGL_KHR_mutable_render_buffer") => {
            request_render_buffer(surface.config(), &mut state, value)?;
        }
        egl::FRONT_BUFFER_AUTO_REFRESH_ANDROID
            if display_capabilities.has("EGL_ANDROID_front_buffer_auto_refresh") =>
        {
            if let Some(window) = state.window() {
                window.auto_refresh = value != 0;
            }
        }
        egl::TIMESTAMPS_ANDROID if display_capabilities.has("EGL_ANDROID_get_frame_timestamps") => {
            if let Some(window) = state.window() {
                window.collects_times = value != 0;
            }
        }
        _ => state.metadata.set(display_capabilities, name, value)?,
    }
    Ok(())
}

fn bad_value(name: i32, value: i32) -> Error {
    wrong_value(name, value).with_code(egl::BAD_PARAMETER)
}

fn check_multisample_resolve(value: i32) -> Result<()> {
    match value {
        egl::MULTISAMPLE_RESOLVE_DEFAULT => Ok(()),
        egl::MULTISAMPLE_RESOLVE_BOX => {
            Err(error!(egl::BAD_MATCH, "no config has EGL_MULTISAMPLE_RESOLVE_BOX_BIT"))
        }
        _ => Err(bad_value(egl::MULTISAMPLE_RESOLVE, value)),
    }
}

fn check_swap_behavior(config: &Config, value: i32) -> Result<()> {
    match value {
        egl::BUFFER_DESTROYED => Ok(()),
        egl::BUFFER_PRESERVED if config.supports(egl::SWAP_BEHAVIOR_PRESERVED_BIT) => Ok(()),
        egl::BUFFER_PRESERVED => {
            Err(error!(egl::BAD_MATCH, "the config lacks EGL_SWAP_BEHAVIOR_PRESERVED_BIT"))
        }
        _ => Err(bad_value(egl::SWAP_BEHAVIOR, value)),
    }
}

fn request_render_buffer(config: &Config, state: &mut State, value: i32) -> Result<()> {
    let buffer = RenderBuffer::from_token(value).ok_or_else(|| bad_value(egl::RENDER_BUFFER, value))?;
    if let Some(window) = state.window()
        && config.supports(egl::MUTABLE_RENDER_BUFFER_BIT_KHR)
    {
        window.requested_buffer = buffer;
        window.request_is_hint = false;
        return Ok(());
    }
    Err(error!(egl::BAD_MATCH, "this surface's render buffer cannot be changed"))
}

/// `EGL_VKEGL_headless_window`.
fn resize_headless(surface: &Surface, state: &mut State, name: i32, value: i32) -> Result<()> {
    if value <= 0 {
        return Err(error!(egl::BAD_PARAMETER, "a window cannot have a side of {value}"));
    }
    if let Some(window) = state.window() {
        let mut size = window.native.size()?;
        if name == egl::WIDTH {
            size.width = value as u32;
        } else {
            size.height = value as u32;
        }
        surface.check_window_size(window, size)?;
        window.native.set_size(size);
    }
    // The app asks for this size itself, so it takes effect at once, even in the middle of a frame.
    if !surface.claim.is_held_by_other_than(thread::id()) {
        state.frame.size_state = SizeState::FollowsWindow;
        thread::dirty_bits(DirtyBits::start_frame);
    }
    resize::resize_to_window(surface, state, SizeQuery::Always)?;
    Ok(())
}
