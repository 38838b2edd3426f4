//! How a wrapper reaches the context that is current.

use super::choice::{self, Functions};
use crate::base::error::Result;
use crate::objects::current::Current;
use crate::objects::thread;
use app_process::cancellation::{self, CancellationDisabled};
use gl_host::Host;
use khronos::tables::GlFunctions;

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

/// For a GL call that waits for the GPU. A thread that is cancelled ends after the call, and not in the middle of the host's
/// wait. There it would keep the host's locks, which the release of its context needs.
///
/// # Safety
/// No frame of ours between the caller and the app may have anything to drop.
#[inline]
pub(super) unsafe fn cancellable_after(call: impl FnOnce()) {
    {
        let _disabled = CancellationDisabled::begin();
        call();
    }
    // SAFETY: the caller's promise is passed on.
    unsafe { cancellation::cancellation_point() };
}

/// Runs our part of a GL call, which has no way to report an error.
#[inline]
pub(super) fn quietly(call: &str, work: impl FnOnce(&Current) -> Result<()>) {
    if let Ok(Some(Err(error))) = thread::guard(|thread| thread.current().map(|current| work(&current))) {
        log::info!("{call}: {}", error.cause);
    }
}
