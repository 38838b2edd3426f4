//! A host that is loaded: its functions, its devices and displays, and what it has current.

pub mod binding;
pub mod connection;
pub mod gpu;
pub mod host;
pub mod loaded;
