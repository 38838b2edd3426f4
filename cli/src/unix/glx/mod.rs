//! Tells the user when a program under `vkegl run` makes a GLX context, and so draws without vkegl.
//!
//! A separate watcher process observes the program from outside. Inside the program, the only hook other than
//! preloading is to act as a GLX vendor, and the variables that select a vendor would override the one that the program
//! or its launcher picks.

mod processes;
mod server;
mod start;
mod watcher;

pub use start::start_watcher;
pub use watcher::{WATCH_COMMAND, watch, watch_command};
