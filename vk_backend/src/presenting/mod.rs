//! Presents one window's frames, on the app's thread. GL leaves a frame in a `slot`. The `presenter` passes the slot to
//! the `swapchain_state`, which has `write` copy it into an image of the `swapchain`, and then presents that image.

mod blit_pass;
mod blit_pipeline;
mod buffer_rotation;
pub mod external_memory_probe;
mod frame_dump;
pub mod frame_options;
mod frame_timer;
pub mod presenter;
mod put;
mod queue_limit;
mod shared_semaphores;
pub mod slot;
mod spare_surfaces;
mod swapchain;
mod swapchain_state;
mod target;
pub mod timing;
mod transfer;
mod window_device;
mod window_swapchains;
mod wl_surface_owner;
mod write;
