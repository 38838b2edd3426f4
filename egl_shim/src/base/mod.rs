//! Errors, handles, the app's pointers, settings and the log.

pub mod answer;
pub mod attribute_list;
pub mod error;
pub mod handles;
pub mod lasting;
mod logger;
pub mod settings;
