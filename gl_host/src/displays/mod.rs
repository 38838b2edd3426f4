//! Opening a display: choosing its host and GPU, and finding out what they support.

mod deep_configs;
pub mod forwarded;
mod named_gpu;
mod open;
pub mod selection;
