//! Finding the hosts, and opening each as a vendor of ours.

pub mod front_end;
pub mod hosts;
mod library;
mod locate;
#[cfg(windows)]
mod wgl;
