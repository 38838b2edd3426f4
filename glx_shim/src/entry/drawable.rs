//! Windows, pixmaps and pbuffers.

use super::call::Function;
use crate::base::attribute_list::{pairs, write};
use crate::base::error::{GLX_BAD_PBUFFER, GLX_BAD_PIXMAP, GLX_BAD_WINDOW, Result};
use crate::calls::{configs, drawables, windows};
use crate::objects::connection::Connection;
use crate::objects::drawable::Kind;
use khronos::glx_signatures as api;
use x11rb::protocol::glx as requests;

/// GLX 1.4, section 3.3.4.
impl Function for api::glXCreateWindow {
    const REQUEST: u8 = requests::CREATE_WINDOW_REQUEST;

    unsafe fn run(connection: &Connection, (_, config, window, _): Self::Arguments) -> Result<Self::Output> {
        drawables::create_window(connection, connection.server.config(config)?, window as u32)
    }
}

/// GLX 1.4, section 3.3.4.
impl Function for api::glXDestroyWindow {
    const REQUEST: u8 = requests::DELETE_WINDOW_REQUEST;

    unsafe fn run(connection: &Connection, (_, id): Self::Arguments) -> Result<Self::Output> {
        drawables::destroy(connection, id as u32, |kind| matches!(kind, Kind::Window(_)), GLX_BAD_WINDOW)
    }
}

/// GLX 1.4, section 3.3.5.
impl Function for api::glXCreatePixmap {
    const REQUEST: u8 = requests::CREATE_PIXMAP_REQUEST;

    unsafe fn run(connection: &Connection, (_, config, pixmap, _): Self::Arguments) -> Result<Self::Output> {
        drawables::create_pixmap(connection, connection.server.config(config)?, pixmap as u32)
    }
}

/// GLX 1.4, section 3.3.5.
impl Function for api::glXDestroyPixmap {
    const REQUEST: u8 = requests::DESTROY_PIXMAP_REQUEST;

    unsafe fn run(connection: &Connection, (_, id): Self::Arguments) -> Result<Self::Output> {
        drawables::destroy(connection, id as u32, |kind| matches!(kind, Kind::Pixmap(_)), GLX_BAD_PIXMAP)
    }
}

/// GLX 1.4, section 3.4.2.
impl Function for api::glXCreateGLXPixmap {
    const REQUEST: u8 = requests::CREATE_GLX_PIXMAP_REQUEST;

    unsafe fn run(connection: &Connection, (_, visual, pixmap): Self::Arguments) -> Result<Self::Output> {
        // SAFETY: the app passes a visual.
        drawables::create_pixmap(
            connection,
            unsafe { configs::of_visual(connection, visual) }?,
            pixmap as u32,
        )
    }
}

/// GLX 1.4, section 3.4.2.
impl Function for api::glXDestroyGLXPixmap {
    const REQUEST: u8 = requests::DESTROY_GLX_PIXMAP_REQUEST;

    unsafe fn run(connection: &Connection, (_, id): Self::Arguments) -> Result<Self::Output> {
        drawables::destroy(connection, id as u32, |kind| matches!(kind, Kind::Pixmap(_)), GLX_BAD_PIXMAP)
    }
}

/// GLX 1.4, section 3.3.5.
impl Function for api::glXCreatePbuffer {
    const REQUEST: u8 = requests::CREATE_PBUFFER_REQUEST;

    unsafe fn run(connection: &Connection, (_, config, list): Self::Arguments) -> Result<Self::Output> {
        // SAFETY: the app's list is null or terminated.
        drawables::create_pbuffer(connection, connection.server.config(config)?, &unsafe { pairs(list) })
    }
}

/// GLX 1.4, section 3.3.5.
impl Function for api::glXDestroyPbuffer {
    const REQUEST: u8 = requests::DESTROY_PBUFFER_REQUEST;

    unsafe fn run(connection: &Connection, (_, id): Self::Arguments) -> Result<Self::Output> {
        drawables::destroy(
            connection,
            id as u32,
            |kind| matches!(kind, Kind::Pbuffer { .. }),
            GLX_BAD_PBUFFER,
        )
    }
}

/// GLX 1.4, section 3.3.6.
impl Function for api::glXQueryDrawable {
    const REQUEST: u8 = requests::GET_DRAWABLE_ATTRIBUTES_REQUEST;

    unsafe fn run(connection: &Connection, (_, id, name, value): Self::Arguments) -> Result<Self::Output> {
        // SAFETY: the app has room for the answer.
        unsafe { write(value, drawables::query(connection, id as u32, name)?) }
    }
}

/// GLX 1.4, section 3.3.8. The one event is for a pbuffer that has lost its contents, so it is never sent.
impl Function for api::glXSelectEvent {
    const REQUEST: u8 = requests::CHANGE_DRAWABLE_ATTRIBUTES_REQUEST;

    unsafe fn run(connection: &Connection, (_, id, mask): Self::Arguments) -> Result<Self::Output> {
        windows::drawable(connection, id as u32)?.state.lock().event_mask = mask as u32;
        Ok(())
    }
}

/// GLX 1.4, section 3.3.8.
impl Function for api::glXGetSelectedEvent {
    const REQUEST: u8 = requests::GET_DRAWABLE_ATTRIBUTES_REQUEST;

    unsafe fn run(connection: &Connection, (_, id, mask): Self::Arguments) -> Result<Self::Output> {
        let selected = windows::drawable(connection, id as u32)?.state.lock().event_mask;
        // SAFETY: the app has room for the answer.
        unsafe { write(mask, selected.into()) }
    }
}
