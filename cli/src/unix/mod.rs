//! The Unix parts of the command: finding the library, and making a program load it.

mod embedded;
mod glx;
mod launch;
mod layout;
mod location;
mod stage;
mod toolkits;
mod trust;

pub use glx::redirect_glx;
pub use launch::{exec_program, redirect_egl};
pub use location::library;
pub use stage::{stage, stage_command};
pub use toolkits::set_toolkit_switches;
