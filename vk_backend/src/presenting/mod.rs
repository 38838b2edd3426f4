//! One window's frames. A frame goes from the `presenter` into a `slot`, through the `handover` to the `worker`,
//! and through the `pipeline` into the `swapchain`.

mod handover;
mod inline;
mod painter;
pub mod pipeline;
pub mod presenter;
mod program;
mod put;
pub mod slot;
mod swapchain;
mod target;
mod thread_exit;
pub mod timing;
pub mod worker;
