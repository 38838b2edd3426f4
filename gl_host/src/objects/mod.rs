//! Owners for a host's EGL and GL objects, and our private contexts.

pub mod binding_point;
pub mod blit_context;
pub mod blit_context_pool;
pub mod context;
pub mod image;
pub mod pbuffer;
pub mod probes;
pub mod profiles;
pub mod storage;
pub mod sync;
