//! The guard around every entry point and every helper thread.
//!
//! | while it lasts | because |
//! |---|---|
//! | A panic is caught | None may cross the C ABI |
//! | The thread cannot be cancelled | It would leave our locks and the drivers' taken |
//! | Floating-point exceptions are masked | Drivers and layers raise them, and so do the threads that they start |
//! | The stack is a large one | The app's thread may have less than the Vulkan loader needs |
//! | `SIGPIPE` is blocked, once Vulkan or a window server is used | A write to a dead server would end the app |
//! | `exit` waits, once the call has used Vulkan | The driver's destructors would run under it |
//!
//! The last two cost system calls or shared counters, so a call that needs neither does not pay for them.

use crate::cancellation::CancellationDisabled;
use crate::exit;
use crate::float_traps::TrapsMasked;
use crate::signals::{SignalsBlocked, SigpipeState};
use crate::stack::with_large_stack;
use std::cell::Cell;
use std::ops::Deref;
use std::panic::{AssertUnwindSafe, catch_unwind};

struct Thread {
    /// How many guards the thread is in, one inside the other.
    depth: Cell<u32>,
    /// The app's `SIGPIPE` state, to restore. Set only while vkegl has that signal blocked.
    sigpipe: Cell<Option<SigpipeState>>,
}

thread_local! {
    static THREAD: Thread = const { Thread { depth: Cell::new(0), sigpipe: Cell::new(None) } };
}

/// The body of a [`guard`] has panicked.
pub struct Panicked;

#[inline]
pub fn guard<T>(body: impl FnOnce() -> T) -> Result<T, Panicked> {
    THREAD.with(|thread| {
        let _cancellation = CancellationDisabled::begin();
        let _traps = TrapsMasked::begin();
        let outer_depth = thread.depth.replace(thread.depth.get() + 1);
        let result = catch_unwind(AssertUnwindSafe(|| with_large_stack(body)));
        thread.depth.set(outer_depth);
        if outer_depth == 0 {
            exit::end_vulkan_use();
            if let Some(apps_state) = thread.sigpipe.take() {
                apps_state.restore();
            }
        }
        result.map_err(|_| Panicked)
    })
}

/// Installs a panic hook that aborts the process on a panic outside the guard. The GL wrappers allow unwinding, so that
/// the app's exceptions can pass through, and they run a little code outside the guard. With the hook, a panic in that
/// code ends the process, as in any `extern "C"` function, and does not unwind into the app. The hook affects only this
/// library.
pub fn abort_on_unguarded_panic() {
    static ONCE: std::sync::Once = std::sync::Once::new();
    ONCE.call_once(|| {
        let print_message = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            print_message(panic);
            if !is_in_guard() {
                std::process::abort();
            }
        }));
    });
}

/// Whether this call was made in the middle of another of ours, which may hold locks. The caller is then a Vulkan
/// driver or layer that uses EGL or GL, a callback of the app's, or a signal handler.
#[inline]
pub fn is_nested() -> bool {
    THREAD.with(|thread| thread.depth.get() > 1)
}

pub(crate) fn is_in_guard() -> bool {
    THREAD.with(|thread| thread.depth.get() > 0)
}

/// Blocks `SIGPIPE` until the outermost guard ends, so that a write to a closed socket or pipe fails with an error and
/// does not end the process.
pub fn block_sigpipe() {
    debug_assert!(is_in_guard(), "Vulkan or a window server is used outside app_process::guard");
    THREAD.with(|thread| {
        if thread.depth.get() > 0 && thread.sigpipe.get().is_none() {
            thread.sigpipe.set(Some(SigpipeState::block()));
        }
    });
}

/// Blocks signals around a call in which a driver may start threads. Those threads inherit the mask, and so receive
/// none of the app's signals.
pub fn block_signals() -> SignalsBlocked {
    // `SIGPIPE` is blocked first, so that it stays blocked when `SignalsBlocked` restores the mask.
    block_sigpipe();
    SignalsBlocked::begin()
}

/// Declares a wrapper that runs `$before_use` at each use of its value.
macro_rules! wrapper {
    ($(#[$doc:meta])* $name:ident, $before_use:block) => {
        $(#[$doc])*
        pub struct $name<T>(T);

        impl<T> $name<T> {
            pub fn new(inner: T) -> Self {
                Self(inner)
            }
        }

        impl<T> Deref for $name<T> {
            type Target = T;

            #[inline]
            fn deref(&self) -> &T {
                $before_use
                &self.0
            }
        }
    };
}

wrapper!(
    /// A table of Vulkan functions. A use blocks `SIGPIPE`, and makes `exit` wait until the outermost guard ends.
    GuardedVulkan,
    {
        block_sigpipe();
        exit::begin_vulkan_use();
    }
);

wrapper!(
    /// A connection to a window server. A use blocks `SIGPIPE`.
    GuardedConnection,
    { block_sigpipe() }
);

wrapper!(
    /// A table of the host's EGL functions. The host talks to no server, so only a debug build does any work here.
    GuardedHost,
    { debug_assert!(is_in_guard(), "the host's EGL is used outside app_process::guard") }
);

/// A number that no other living thread has.
pub fn thread_id() -> usize {
    THREAD.with(|thread| std::ptr::from_ref(thread) as usize)
}
