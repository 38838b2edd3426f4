//! Contexts.

use super::call::{Function, as_status};
use crate::base::attribute_list::{pairs, write};
use crate::base::error::{BAD_MATCH, Code, Result, error};
use crate::calls::{configs, contexts, font};
use crate::objects::connection::Connection;
use crate::objects::context::Context;
use khronos::{glx, glx_signatures as api};
use x11rb::protocol::glx as requests;

/// GLX 1.4, section 3.5.
impl Function for api::glXCreateContext {
    const REQUEST: u8 = requests::CREATE_CONTEXT_REQUEST;

    unsafe fn run(
        connection: &Connection,
        (_, visual, share, direct): Self::Arguments,
    ) -> Result<Self::Output> {
        // SAFETY: the app passes a visual.
        contexts::create(
            connection,
            unsafe { configs::of_visual(connection, visual) }?,
            share,
            direct != 0,
            &[],
        )
    }
}

/// GLX 1.4, section 3.3.7.
impl Function for api::glXCreateNewContext {
    const REQUEST: u8 = requests::CREATE_NEW_CONTEXT_REQUEST;

    unsafe fn run(
        connection: &Connection,
        (_, config, render_type, share, direct): Self::Arguments,
    ) -> Result<Self::Output> {
        let config = connection.server.config(config)?;
        let attribute = Some((glx::RENDER_TYPE, render_type)).filter(|_| render_type != glx::DONT_CARE);
        contexts::create(connection, config, share, direct != 0, attribute.as_slice())
    }
}

/// `GLX_ARB_create_context`
impl Function for api::glXCreateContextAttribsARB {
    const REQUEST: u8 = requests::CREATE_CONTEXT_ATTRIBS_ARB_REQUEST;

    unsafe fn run(
        connection: &Connection,
        (_, config, share, direct, list): Self::Arguments,
    ) -> Result<Self::Output> {
        // SAFETY: the app's list is null or terminated.
        contexts::create(connection, connection.server.config(config)?, share, direct != 0, &unsafe {
            pairs(list)
        })
    }
}

/// GLX 1.4, section 3.3.7.
impl Function for api::glXDestroyContext {
    const REQUEST: u8 = requests::DESTROY_CONTEXT_REQUEST;

    unsafe fn run(_: &Connection, (_, context): Self::Arguments) -> Result<Self::Output> {
        Context::destroy(context);
        Ok(())
    }
}

/// GLX 1.4, section 3.3.7.
impl Function for api::glXIsDirect {
    const REQUEST: u8 = requests::IS_DIRECT_REQUEST;

    unsafe fn run(_: &Connection, (_, context): Self::Arguments) -> Result<Self::Output> {
        Context::find(context).and(Ok(1))
    }
}

/// GLX 1.4, section 3.3.7.
impl Function for api::glXQueryContext {
    const REQUEST: u8 = requests::QUERY_CONTEXT_REQUEST;

    unsafe fn run(_: &Connection, (_, context, name, value): Self::Arguments) -> Result<Self::Output> {
        let found = contexts::query(&*Context::find(context)?, name)?;
        // SAFETY: the app has room for the answer.
        unsafe { write(value, found) }.and(Ok(0))
    }

    fn failure(code: Code) -> i32 {
        as_status(code)
    }
}

/// GLX 1.4, section 3.3.7. Mesa refuses direct contexts in the same way.
impl Function for api::glXCopyContext {
    const REQUEST: u8 = requests::COPY_CONTEXT_REQUEST;

    unsafe fn run(_: &Connection, (_, source, destination, _): Self::Arguments) -> Result<Self::Output> {
        Context::find(source).and(Context::find(destination))?;
        Err(error!(BAD_MATCH, "vkegl does not copy state between contexts"))
    }
}

/// GLX 1.4, section 3.3.11.
impl Function for api::glXUseXFont {
    const REQUEST: u8 = requests::USE_X_FONT_REQUEST;

    unsafe fn run(
        connection: &Connection,
        (font, first, count, first_list): Self::Arguments,
    ) -> Result<Self::Output> {
        font::use_font(connection, font as u32, first, count, first_list)
    }
}
