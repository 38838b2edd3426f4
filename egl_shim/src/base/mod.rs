//! Errors, handles, the app's pointers, settings and the log.

pub mod attribute_list;
pub mod error;
pub mod handles;
pub mod intern;
mod logger;
pub mod out_params;
pub mod settings;
