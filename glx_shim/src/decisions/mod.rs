//! Pure decisions: the configs, the choice among them, a context's attributes and the extensions.
#![forbid(unsafe_code)]

pub mod choose;
pub mod config;
pub mod config_list;
pub mod context_attributes;
pub mod extensions;
