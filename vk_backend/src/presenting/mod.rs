//! One window's frames. A frame goes by a `lease` of the `presenter` into a `slot`, through the `handover` to the
//! `worker`, and through the `pipeline` into the `swapchain`.

mod blind_reuse;
mod frame_dump;
pub mod frame_options;
mod handover;
mod inline;
pub mod lease;
mod page_flips;
mod painter;
mod pipeline;
pub mod presenter;
mod program;
mod put;
mod shared_semaphores;
pub mod sharing_probe;
pub mod slot;
mod stopwatch;
mod swapchain;
mod target;
mod thread_exit;
pub mod timing;
mod transfer;
pub mod worker;
mod write;
