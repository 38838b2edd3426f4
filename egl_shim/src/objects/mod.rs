//! EGL's objects. Each checks and keeps its own state.

pub mod blob_cache;
pub mod claim;
pub mod context;
pub mod current;
pub mod dirty_bits;
pub mod display;
pub mod external_memory;
pub mod output;
pub mod session;
pub mod surface;
pub mod sync;
pub mod tables;
pub mod thread;
