//! All that we do to GL calls.
//!
//! The app gets its host's own functions, but for the few that `window` and `stand_in` wrap. `choice` says which set
//! a context has, `lookup` finds a function in a set, and `install` sends a thread's calls there.

pub mod choice;
pub mod install;
pub mod lookup;
mod stand_in;
mod window;
