//! `GLX_MESA_query_renderer`.

use super::call::Function;
use crate::base::attribute_list::write;
use crate::base::error::Result;
use crate::calls::renderer;
use crate::objects::binding::BINDING;
use crate::objects::connection::Connection;
use khronos::glx_signatures as api;

fn current_screen() -> i32 {
    BINDING.get().map_or(0, |binding| binding.screen)
}

/// Returns `True`.
///
/// # Safety
/// `values` must be null, or have room for the attribute's values.
unsafe fn query(
    connection: &Connection,
    screen: i32,
    index: i32,
    name: i32,
    values: *mut u32,
) -> Result<i32> {
    for (at, value) in
        renderer::integers(connection.server.screen(screen)?, index, name)?.into_iter().enumerate()
    {
        // SAFETY: the caller vouches for the array, and null fails at its first item.
        unsafe { write(values.wrapping_add(at), value) }?;
    }
    Ok(1)
}

impl Function for api::glXQueryRendererIntegerMESA {
    unsafe fn run(
        connection: &Connection,
        (_, screen, index, name, values): Self::Arguments,
    ) -> Result<Self::Output> {
        // SAFETY: the app has room for the answer.
        unsafe { query(connection, screen, index, name, values) }
    }
}

impl Function for api::glXQueryCurrentRendererIntegerMESA {
    unsafe fn run(connection: &Connection, (name, values): Self::Arguments) -> Result<Self::Output> {
        // SAFETY: the app has room for the answer.
        unsafe { query(connection, current_screen(), 0, name, values) }
    }
}

impl Function for api::glXQueryRendererStringMESA {
    unsafe fn run(
        connection: &Connection,
        (_, screen, index, name): Self::Arguments,
    ) -> Result<Self::Output> {
        Ok(renderer::string(connection.server.screen(screen)?, index, name)?.as_ptr())
    }
}

impl Function for api::glXQueryCurrentRendererStringMESA {
    unsafe fn run(connection: &Connection, (name,): Self::Arguments) -> Result<Self::Output> {
        Ok(renderer::string(connection.server.screen(current_screen())?, 0, name)?.as_ptr())
    }
}
