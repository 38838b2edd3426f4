//! Tells the user when a program under `vkegl run` makes a GLX context, and so draws without vkegl.
//!
//! A process of its own watches from outside. Inside the program, the only hook short of preloading is to pose as
//! a GLX vendor, and the variables that name one would displace the vendor that the program or its launcher picks.

mod processes;
mod server;
mod start;
mod watcher;

pub use start::start_watcher;
pub use watcher::{WATCH_COMMAND, watch, watch_command};
