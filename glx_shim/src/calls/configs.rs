//! Listing, choosing and querying configs and visuals.

use crate::base::attribute_list::write;
use crate::base::error::{BAD_ALLOC, BAD_VALUE, Result, STATUS_BAD_ATTRIBUTE, STATUS_BAD_VISUAL, error};
use crate::decisions::choose::Criteria;
use crate::decisions::config::FbConfig;
use crate::objects::connection::Connection;
use crate::objects::screen::{Screen, ScreenConfig};
use khronos::{GlxConfig, XVisualInfo, glx};
use std::ptr::null_mut;

/// Copies the handles into an array that the app frees with `XFree`. There is no array for no configs.
///
/// # Safety
/// `count` must be null or writable.
pub unsafe fn array_for_app(configs: &[&FbConfig], count: *mut i32) -> Result<*mut GlxConfig> {
    // SAFETY: the caller vouches for `count`, and the new array has room for each handle.
    unsafe {
        write(count, 0)?;
        if configs.is_empty() {
            return Ok(null_mut());
        }
        let array = libc::calloc(configs.len(), size_of::<GlxConfig>()).cast::<GlxConfig>();
        if array.is_null() {
            return Err(error!(BAD_ALLOC, "there is no memory for a list of configs"));
        }
        for (index, config) in configs.iter().enumerate() {
            array.add(index).write(config.handle);
        }
        write(count, configs.len() as i32)?;
        Ok(array)
    }
}

pub fn choose_visual(connection: &Connection, screen: i32, pairs: &[(i32, i32)]) -> Result<*mut XVisualInfo> {
    let screen = connection.server.screen(screen)?;
    let chosen = Criteria::of_visual(pairs).choose(screen.configs.iter().filter(|config| config.owns_visual));
    Ok(chosen.first().map_or(null_mut(), |config| visual_info(connection, screen, config)))
}

pub fn visual_info(connection: &Connection, screen: &Screen, config: &FbConfig) -> *mut XVisualInfo {
    config.visual.map_or(null_mut(), |visual| connection.display.visual_info(screen.number, visual.id))
}

/// # Safety
/// `visual` must be null or readable.
pub unsafe fn of_visual(connection: &Connection, visual: *const XVisualInfo) -> Result<ScreenConfig<'_>> {
    // SAFETY: the caller vouches for any pointer but null.
    let visual = unsafe { visual.as_ref() }.ok_or_else(|| error!(BAD_VALUE, "the visual is null"))?;
    let screen = connection.server.screen(visual.screen)?;
    match screen.config_of_visual(visual.id as u32) {
        Some(config) => Ok((screen, config)),
        None => Err(error!(BAD_VALUE, "GL cannot draw to visual {:#x}", visual.id).about(visual.id as u32)),
    }
}

/// `glXGetConfig`.
///
/// # Safety
/// `visual` must be null or readable.
pub unsafe fn query_visual(connection: &Connection, visual: *const XVisualInfo, name: i32) -> Result<i32> {
    // SAFETY: the caller's promise is passed on.
    match unsafe { of_visual(connection, visual) } {
        Ok((screen, config)) => query(screen, config, name),
        Err(error) if error.code == BAD_VALUE && name == glx::USE_GL => Ok(0),
        Err(error) if error.code == BAD_VALUE => Err(error!(STATUS_BAD_VISUAL, "{}", error.cause)),
        Err(error) => Err(error),
    }
}

pub fn query(screen: &Screen, config: &FbConfig, name: i32) -> Result<i32> {
    let max_size = || screen.session.host().max_size(screen.egl_config(config).host_index);
    Ok(match name {
        glx::SCREEN => screen.number,
        glx::MAX_PBUFFER_WIDTH => max_size()?.width as i32,
        glx::MAX_PBUFFER_HEIGHT => max_size()?.height as i32,
        glx::MAX_PBUFFER_PIXELS => max_size()?.area().try_into().unwrap_or(i32::MAX),
        _ => config
            .get(name)
            .ok_or_else(|| error!(STATUS_BAD_ATTRIBUTE, "{name:#x} is not an attribute of a config"))?,
    })
}
