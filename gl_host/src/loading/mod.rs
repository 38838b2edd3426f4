//! Finding the hosts, and loading each as libglvnd would load a vendor.

pub mod front_end;
pub mod hosts;
mod library;
mod locate;
#[cfg(windows)]
mod wgl;
