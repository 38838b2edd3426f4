//! GLX's objects. Configs, contexts and drawables belong to an X server, so any connection to it can use them.

pub mod binding;
pub mod connection;
pub mod context;
pub mod drawable;
pub mod screen;
pub mod server;
