//! A wrapper for each GL function that `framebuffer_functions.txt` names. It has that function's signature, and
//! hands the call to a [`Wrapper`], which makes it.
#![allow(non_snake_case, clippy::too_many_arguments, clippy::type_complexity, clippy::unused_unit)]

use crate::FunctionAddress;
use std::ffi::{CStr, c_void};

/// What a function does to a framebuffer.
#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    Draws,
    /// It draws, to one buffer that it names by number.
    ClearsOneBuffer,
    /// It runs display lists, which may draw.
    CallsLists,
    Reads,
    /// It reads the read framebuffer, and draws to the draw framebuffer.
    Copies,
    SelectsDrawBuffer,
    SelectsReadBuffer,
    /// It sets a test that can discard later drawing, and that not every context has a query for.
    SetsDiscardTest,
}

/// # Safety
/// `host_function` must give none, or the function that `find` gave this number for.
pub unsafe trait Wrapper {
    fn host_function(number: usize) -> FunctionAddress;

    /// For a function that acts on the framebuffers that are bound.
    fn on_bound(effect: Effect, call: impl FnOnce());

    /// For one whose first argument is a framebuffer's name. `call` takes the name to pass on.
    fn on_named(effect: Effect, framebuffer: u32, call: impl FnOnce(u32));

    /// For one that changes a framebuffer that is bound in any other way.
    fn on_state(call: impl FnOnce());
}

/// The function that the registry makes this name an alias of, or else the name itself. A suffix such as `EXT` does not
/// tell: `glGetFramebufferParameterivEXT` has other arguments than `glGetFramebufferParameteriv`.
pub fn original_name(name: &[u8]) -> &[u8] {
    const ALIASES: &[(&[u8], &[u8])] = include!(concat!(env!("OUT_DIR"), "/gl_aliases.rs"));
    ALIASES.binary_search_by_key(&name, |(alias, _)| alias).map_or(name, |row| ALIASES[row].1)
}

include!(concat!(env!("OUT_DIR"), "/wrappers.rs"));
