//! The process in which the self-test uses EGL and GLX, as any program would. It answers with a line of JSON at a time.

mod display;
mod egl_surface;
mod glx_surface;
mod jobs;
mod picture;
mod renderer;
mod steps;
mod surface;
mod swap_timing;
mod test_window;
mod windows;

pub use jobs::{WORKER_COMMAND, work, worker_command};
