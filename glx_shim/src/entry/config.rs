//! Strings, configs and visuals.

use super::call::{Function, as_status};
use crate::base::attribute_list::{pairs, pairs_with, write};
use crate::base::error::{Code, Result, STATUS_BAD_VALUE, error};
use crate::calls::configs;
use crate::decisions::choose::{Criteria, is_switch};
use crate::objects::connection::Connection;
use khronos::{glx, glx_signatures as api};
use std::ffi::c_char;
use x11rb::protocol::glx as requests;

/// vkegl is both the client's GLX and the server's.
fn string(connection: &Connection, screen: i32, name: i32) -> Result<*const c_char> {
    let screen = connection.server.screen(screen)?;
    match name {
        glx::VENDOR => Ok(c"vkegl".as_ptr()),
        glx::VERSION => Ok(c"1.4".as_ptr()),
        glx::EXTENSIONS => Ok(screen.extension_string.as_ptr()),
        _ => Err(error!(STATUS_BAD_VALUE, "{name:#x} is not a string of GLX")),
    }
}

/// GLX 1.4, section 3.3.2.
impl Function for api::glXGetClientString {
    unsafe fn run(connection: &Connection, (_, name): Self::Arguments) -> Result<Self::Output> {
        string(connection, connection.display.default_screen(), name)
    }
}

/// GLX 1.4, section 3.3.2.
impl Function for api::glXQueryServerString {
    unsafe fn run(connection: &Connection, (_, screen, name): Self::Arguments) -> Result<Self::Output> {
        string(connection, screen, name)
    }
}

/// GLX 1.4, section 3.3.2.
impl Function for api::glXQueryExtensionsString {
    unsafe fn run(connection: &Connection, (_, screen): Self::Arguments) -> Result<Self::Output> {
        string(connection, screen, glx::EXTENSIONS)
    }
}

/// GLX 1.4, section 3.3.3.
impl Function for api::glXGetFBConfigs {
    unsafe fn run(connection: &Connection, (_, screen, count): Self::Arguments) -> Result<Self::Output> {
        let all: Vec<_> = connection.server.screen(screen)?.configs.iter().collect();
        // SAFETY: the app has room for the count.
        unsafe { configs::array_for_app(&all, count) }
    }
}

/// GLX 1.4, section 3.3.3.
impl Function for api::glXChooseFBConfig {
    unsafe fn run(
        connection: &Connection,
        (_, screen, list, count): Self::Arguments,
    ) -> Result<Self::Output> {
        let all = connection.server.screen(screen)?.configs.iter();
        // SAFETY: the app's list is null or terminated, and the app has room for the count.
        unsafe { configs::array_for_app(&Criteria::of_config(&pairs(list)).choose(all), count) }
    }
}

/// GLX 1.4, section 3.3.3.
impl Function for api::glXGetFBConfigAttrib {
    const REQUEST: u8 = requests::GET_FB_CONFIGS_REQUEST;

    unsafe fn run(
        connection: &Connection,
        (_, config, name, value): Self::Arguments,
    ) -> Result<Self::Output> {
        let (screen, config) = connection.server.config(config)?;
        // SAFETY: the app has room for the answer.
        unsafe { write(value, configs::query(screen, config, name)?) }.and(Ok(0))
    }

    fn failure(code: Code) -> i32 {
        as_status(code)
    }
}

/// GLX 1.4, section 3.3.3.
impl Function for api::glXGetVisualFromFBConfig {
    const REQUEST: u8 = requests::GET_FB_CONFIGS_REQUEST;

    unsafe fn run(connection: &Connection, (_, config): Self::Arguments) -> Result<Self::Output> {
        let (screen, config) = connection.server.config(config)?;
        Ok(configs::visual_info(connection, screen, config))
    }
}

/// GLX 1.4, section 3.4.1.
impl Function for api::glXGetConfig {
    unsafe fn run(
        connection: &Connection,
        (_, visual, name, value): Self::Arguments,
    ) -> Result<Self::Output> {
        // SAFETY: the app passes a visual, and has room for the answer.
        unsafe { write(value, configs::query_visual(connection, visual, name)?) }.and(Ok(0))
    }

    fn failure(code: Code) -> i32 {
        as_status(code)
    }
}

/// GLX 1.4, section 3.4.1.
impl Function for api::glXChooseVisual {
    unsafe fn run(connection: &Connection, (_, screen, list): Self::Arguments) -> Result<Self::Output> {
        // SAFETY: the app's list is null or terminated.
        configs::choose_visual(connection, screen, &unsafe { pairs_with(list, is_switch) })
    }
}
