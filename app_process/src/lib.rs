//! How vkegl behaves inside the app's process: exit, fork, signals, cancellation and helper threads.
//!
//! All of vkegl's code runs inside [`guard`]. Each entry point and each helper thread enters it. A Vulkan function
//! table or an X connection is kept in a [`Guarded`], which can be used only inside the guard.

// The layers, from the top down.

pub mod background;

pub mod helper_thread;

pub mod thread_exit;

mod guard;

pub mod exit;

pub mod cancellation;

mod float_traps;

mod fork;

mod signals;

mod stack;

pub use fork::ProcessId;
pub use guard::{
    Guarded, Panicked, abort_on_unguarded_panic, block_signals, block_sigpipe, guard, is_nested, thread_id,
};
