//! Owners for a host's EGL and GL objects, and our private contexts.

pub mod context;
pub mod copier;
pub mod copiers;
pub mod image;
pub mod pbuffer;
pub mod side;
pub mod storage;
pub mod sync;
pub mod trials;
