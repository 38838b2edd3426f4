//! What happens to a surface between one frame and the next. EGL calls and GL calls both come here.

pub mod accumulation;
pub mod first_use;
pub mod flush;
pub mod front;
pub mod resize;
mod siblings;
pub mod swap;
