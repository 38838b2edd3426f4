//! Opening a display: which host and GPU it gets, and what they turn out to do.

mod deep_configs;
pub mod forwarded;
mod named_gpu;
mod open;
pub mod selection;
