//! The process in which the self-test uses EGL, as any program would. It answers with a line of JSON at a time.

mod canvas;
mod display;
mod jobs;
mod painter;
mod picture;
mod steps;
mod stopwatch;
mod surface;
mod windows;

pub use jobs::{WORKER_COMMAND, work, worker_command};
