//! Swaps and waits.

use super::call::{Function, as_status};
use crate::base::attribute_list::write;
use crate::base::error::{Code, Result, STATUS_BAD_VALUE, error};
use crate::calls::sync_control::{self, Counters, Target};
use crate::calls::{swap, windows};
use crate::objects::connection::Connection;
use khronos::glx_signatures as api;
use x11rb::protocol::glx as requests;

/// `exit` pauses a render loop here, when its swap has ended and has dropped its drawable.
fn as_swap<T>(swap: impl FnOnce() -> Result<T>) -> Result<T> {
    let outcome = swap();
    app_process::exit::after_swap();
    outcome
}

fn set_current_interval(connection: &Connection, interval: i32, least: i32) -> Result<i32> {
    let drawable = swap::current_drawable(connection)?;
    if interval < least {
        return Err(error!(STATUS_BAD_VALUE, "this function takes no swap interval of {interval}"));
    }
    swap::set_interval(&drawable, interval).and(Ok(0))
}

/// Returns `True`.
///
/// # Safety
/// Each pointer must be null or writable.
unsafe fn write_values<T, const COUNT: usize>(pointers: [*mut T; COUNT], values: [T; COUNT]) -> Result<i32> {
    for (pointer, value) in pointers.into_iter().zip(values) {
        // SAFETY: the caller's promise is passed on.
        unsafe { write(pointer, value) }?;
    }
    Ok(1)
}

/// GLX 1.4, section 3.3.10.
impl Function for api::glXSwapBuffers {
    const REQUEST: u8 = requests::SWAP_BUFFERS_REQUEST;
    const WAITS: bool = true;

    unsafe fn run(connection: &Connection, (_, id): Self::Arguments) -> Result<Self::Output> {
        as_swap(|| swap::swap(&*windows::drawable(connection, id as u32)?, id as u32))
    }
}

/// GLX 1.4, section 3.3.9.
impl Function for api::glXWaitGL {
    const REQUEST: u8 = requests::WAIT_GL_REQUEST;
    const WAITS: bool = true;

    unsafe fn run(_: &Connection, (): Self::Arguments) -> Result<Self::Output> {
        swap::wait_gl()
    }
}

/// GLX 1.4, section 3.3.9.
impl Function for api::glXWaitX {
    const REQUEST: u8 = requests::WAIT_X_REQUEST;
    const WAITS: bool = true;

    unsafe fn run(connection: &Connection, (): Self::Arguments) -> Result<Self::Output> {
        swap::wait_x(connection)
    }
}

/// `GLX_EXT_swap_control`
impl Function for api::glXSwapIntervalEXT {
    unsafe fn run(connection: &Connection, (_, id, interval): Self::Arguments) -> Result<Self::Output> {
        swap::set_interval(&*swap::drawable_with_interval(connection, id as u32)?, interval)
    }
}

/// `GLX_SGI_swap_control`
impl Function for api::glXSwapIntervalSGI {
    unsafe fn run(connection: &Connection, (interval,): Self::Arguments) -> Result<Self::Output> {
        set_current_interval(connection, interval, 1)
    }

    fn failure(code: Code) -> i32 {
        as_status(code)
    }
}

/// `GLX_MESA_swap_control`
impl Function for api::glXSwapIntervalMESA {
    unsafe fn run(connection: &Connection, (interval,): Self::Arguments) -> Result<Self::Output> {
        set_current_interval(connection, interval as i32, 0)
    }

    fn failure(code: Code) -> i32 {
        as_status(code)
    }
}

/// `GLX_MESA_swap_control`
impl Function for api::glXGetSwapIntervalMESA {
    unsafe fn run(connection: &Connection, (): Self::Arguments) -> Result<Self::Output> {
        Ok(swap::current_drawable(connection)?.state.lock().interval.abs())
    }
}

/// `GLX_OML_sync_control`
impl Function for api::glXGetSyncValuesOML {
    unsafe fn run(
        connection: &Connection,
        (_, id, time, refreshes, swaps): Self::Arguments,
    ) -> Result<Self::Output> {
        let values = Counters::of(connection, id as u32)?.values()?;
        // SAFETY: the app has room for the answers.
        unsafe { write_values([time, refreshes, swaps], values) }
    }
}

/// `GLX_OML_sync_control`
impl Function for api::glXGetMscRateOML {
    unsafe fn run(
        connection: &Connection,
        (_, id, numerator, denominator): Self::Arguments,
    ) -> Result<Self::Output> {
        let rate = Counters::of(connection, id as u32)?.rate()?;
        // SAFETY: the app has room for the answers.
        unsafe { write_values([numerator, denominator], rate.into()) }
    }
}

/// `GLX_OML_sync_control`
impl Function for api::glXSwapBuffersMscOML {
    const WAITS: bool = true;

    unsafe fn run(
        connection: &Connection,
        (_, id, count, divisor, remainder): Self::Arguments,
    ) -> Result<Self::Output> {
        as_swap(|| sync_control::swap_at(connection, id as u32, Target { count, divisor, remainder }))
    }

    fn failure(_: Code) -> i64 {
        -1
    }
}

/// `GLX_OML_sync_control`
impl Function for api::glXWaitForMscOML {
    const WAITS: bool = true;

    unsafe fn run(connection: &Connection, arguments: Self::Arguments) -> Result<Self::Output> {
        let (_, id, count, divisor, remainder, time, refreshes, swaps) = arguments;
        let values =
            Counters::of(connection, id as u32)?.wait_for_refresh(Target { count, divisor, remainder })?;
        // SAFETY: the app has room for the answers.
        unsafe { write_values([time, refreshes, swaps], values) }
    }
}

/// `GLX_OML_sync_control`
impl Function for api::glXWaitForSbcOML {
    const WAITS: bool = true;

    unsafe fn run(
        connection: &Connection,
        (_, id, count, time, refreshes, swaps): Self::Arguments,
    ) -> Result<Self::Output> {
        let values = Counters::of(connection, id as u32)?.wait_for_swap(count)?;
        // SAFETY: the app has room for the answers.
        unsafe { write_values([time, refreshes, swaps], values) }
    }
}
