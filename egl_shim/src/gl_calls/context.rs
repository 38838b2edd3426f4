//! How a wrapper reaches the context that is current.

use super::choice::{self, Functions};
use crate::base::error::Result;
use crate::objects::current::Current;
use crate::objects::thread;
use gl_host::Host;
use khronos::tables::GlFunctions;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A thread's variable is slow to reach from a shared library, so that is the second choice.
#[inline]
pub(super) fn host() -> Option<&'static Host> {
    choice::only_host().or_else(host_of_thread)
}

/// Without libGLdispatch, the app may call our functions in a context that it made through the host itself.
#[cold]
fn host_of_thread() -> Option<&'static Host> {
    gl_host::current_host().or_else(|| Some(Functions::likely()?.host))
}

/// Makes a call of the host's own.
#[inline]
pub(super) fn in_host<T: Default>(call: impl FnOnce(&GlFunctions) -> T) -> T {
    host().map(|host| call(&host.gl)).unwrap_or_default()
}

/// Runs our part of a GL call, which has no way to report an error.
#[inline]
pub(super) fn quietly(call: &str, work: impl FnOnce(&Current) -> Result<()>) {
    let on_current = || thread::with(|thread| thread.current().map(|current| work(&current)));
    if let Ok(Some(Err(error))) = catch_unwind(AssertUnwindSafe(on_current)) {
        log::info!("{call}: {}", error.cause);
    }
}
