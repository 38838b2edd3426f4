//! What happens to a surface between one frame and the next. EGL calls and GL calls both come here.

pub mod first_use;
pub mod flush;
mod front;
pub mod resize;
pub mod swap;
