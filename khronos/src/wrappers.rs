//! A wrapper for each GL function that `framebuffer_functions.txt` names. Each wrapper has its function's signature,
//! and passes the call as a closure to a [`Wrapper`], which runs it.
#![allow(non_snake_case, clippy::too_many_arguments, clippy::type_complexity, clippy::unused_unit)]

use crate::FunctionAddress;
use std::ffi::{CStr, c_void};

/// What a function does to a framebuffer.
#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    Draws,
    /// The function clears one buffer, which it selects by index.
    ClearsOneBuffer,
    /// The function runs display lists, which may draw.
    CallsLists,
    Reads,
    /// The function reads the read framebuffer, and draws to the draw framebuffer.
    Copies,
    SelectsDrawBuffer,
    SelectsReadBuffer,
    /// The function sets up a test that can discard later drawing (conditional rendering or window rectangles). Not
    /// every context can query that state.
    SetsDiscardTest,
}

/// # Safety
/// `host_function` must give none, or the function that `find` gave this number for.
pub unsafe trait Wrapper {
    fn host_function(number: usize) -> FunctionAddress;

    /// Wraps a function that acts on the bound framebuffers.
    fn on_bound(effect: Effect, call: impl FnOnce());

    /// Wraps a function whose first argument is a framebuffer's name. `call` takes the name to pass to the host.
    fn on_named(effect: Effect, framebuffer: u32, call: impl FnOnce(u32));

    /// Wraps a function that changes a bound framebuffer in some other way, such as by attaching to it or invalidating
    /// it.
    fn on_state(call: impl FnOnce());
}

/// Resolves an alias to its original function, as the registry defines it. Any other name is returned unchanged.
/// Removing a suffix such as `EXT` would be wrong: `glGetFramebufferParameterivEXT` and `glGetFramebufferParameteriv`
/// take different arguments.
pub fn original_name(name: &[u8]) -> &[u8] {
    const ALIASES: &[(&[u8], &[u8])] = include!(concat!(env!("OUT_DIR"), "/gl_aliases.rs"));
    ALIASES.binary_search_by_key(&name, |(alias, _)| alias).map_or(name, |row| ALIASES[row].1)
}

include!(concat!(env!("OUT_DIR"), "/wrappers.rs"));
