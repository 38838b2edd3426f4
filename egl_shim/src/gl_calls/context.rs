//! How a wrapper reaches the context that is current.

use super::choice::{self, Functions};
use crate::base::error::Result;
use crate::objects::current::Current;
use crate::objects::thread;
use app_process::cancellation::{self, CancellationDisabled};
use gl_host::Host;
use khronos::tables::GlFunctions;

/// The current context's host. Thread-local storage is slow in a shared library, so it is read only if the process has
/// used several hosts.
#[inline]
pub(super) fn host() -> Option<&'static Host> {
    choice::only_host().or_else(host_of_thread)
}

/// The host of this thread's context, or else the default host. Without libGLdispatch, the app may call our wrappers in
/// a context that it made directly with the host's EGL.
#[cold]
fn host_of_thread() -> Option<&'static Host> {
    gl_host::current_host().or_else(|| Some(Functions::default_functions()?.host))
}

/// Calls the host's own GL functions. With no host, returns the default value.
#[inline]
pub(super) fn in_host<T: Default>(call: impl FnOnce(&GlFunctions) -> T) -> T {
    host().map(|host| call(&host.gl)).unwrap_or_default()
}

/// Runs a GL call that waits for the GPU, and defers thread cancellation until it returns. A thread that ended inside
/// the host's wait would keep the host's locks, which the release of its context needs.
///
/// # Safety
/// No stack frame of ours between the caller and the app may have anything to drop.
#[inline]
pub(super) unsafe fn cancellable_after(call: impl FnOnce()) {
    {
        let _disabled = CancellationDisabled::begin();
        call();
    }
    // SAFETY: the caller's promise is passed on.
    unsafe { cancellation::cancellation_point() };
}

/// Runs vkegl's part of a GL call inside the guard. An error is only logged, since the call has no way to report it.
#[inline]
pub(super) fn run_and_log_error(call: &str, work: impl FnOnce(&Current) -> Result<()>) {
    if let Ok(Some(Err(error))) = thread::guard(|thread| thread.current().map(|current| work(&current))) {
        log::info!("{call}: {}", error.cause);
    }
}
