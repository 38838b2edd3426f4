//! Owners for a host's EGL objects, and our private contexts.

pub mod context;
pub mod copier;
pub mod copiers;
pub mod image;
pub mod pbuffer;
pub mod sync;
pub mod trials;
