//! What the command does only on Unix: where the library lies, and how a program comes to load it.

mod carried;
mod launch;
mod layout;
mod location;
mod stage;
mod trust;

pub use launch::{hand_over, redirect_egl};
pub use location::library;
pub use stage::{stage, stage_command};
