//! Finds a GL function by its name: our wrapper if there is one, and else the host's own.

use super::choice::{Functions, Wrappers};
use super::uses::{self, FramebufferAccess};
use super::{accumulation, queries, selection, state, window};
use gl_host::Dispatch;
use khronos::{FunctionAddress, wrappers};
use std::ffi::CStr;
use std::sync::OnceLock;

/// The functions in the one table that libglvnd keeps for vkegl, and installs whenever a thread switches to this
/// vendor.
static IN_LIBGLVND: OnceLock<Functions> = OnceLock::new();

pub(super) fn find(functions: Functions, name: &CStr) -> FunctionAddress {
    let hosts = functions.host.function(name);
    if functions.wrappers == Wrappers::None || hosts == FunctionAddress::NONE {
        return hosts;
    }
    app_process::abort_on_unguarded_panic();
    if let Some(wrapper) = selection::wrapper(name.to_bytes()).or(accumulation::wrapper(name.to_bytes())) {
        return FunctionAddress::of(wrapper);
    }
    if let Some((number, wrapper)) = wrappers::find::<FramebufferAccess>(name) {
        functions.host.keep_wrapped(number, hosts);
        return wrapper;
    }
    let name = wrappers::original_name(name.to_bytes());
    let written_out = [uses::wrapper, state::wrapper, queries::wrapper, window::wrapper];
    written_out.iter().find_map(|wrapper| wrapper(name)).map_or(hosts, FunctionAddress::of)
}

/// Finds a GL function for `eglGetProcAddress`. libGLdispatch's entry points are preferred, since they dispatch to
/// whichever context is current.
pub fn for_app(name: &CStr) -> FunctionAddress {
    if let Some(dispatch) = Dispatch::get() {
        return dispatch.function(name);
    }
    Functions::default_functions()
        .map_or(FunctionAddress::NONE, |default_functions| find(default_functions, name))
}

/// Finds a GL function for vkegl's table in libglvnd. libglvnd fills the table when the first context becomes current.
pub fn for_libglvnd(name: &CStr) -> FunctionAddress {
    let Some(default_functions) = Functions::default_functions() else { return FunctionAddress::NONE };
    find(*IN_LIBGLVND.get_or_init(|| default_functions), name)
}

/// The functions in libglvnd's table for vkegl. A drop-in has no such table.
pub(super) fn in_libglvnds_table() -> Option<Functions> {
    IN_LIBGLVND.get().copied()
}
