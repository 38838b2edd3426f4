//! A Vulkan layer for tests, which runs on top of a software driver.
//!
//! With a [`Profile`], the layer makes the driver look like the device that the profile describes. It replaces
//! swapchains with ordinary images, keeps the presented frames, and checks the valid usage of the features that it
//! simulates. With or without a profile, it counts calls, tracks live objects and injects errors.
//!
//! | variable | meaning |
//! |---|---|
//! | `XDG_CONFIG_DIRS` | `manifests/simulate` or `manifests/record`: makes the loader insert the layer |
//! | `VKEGL_TEST_PROFILE` | a name from [`Profile::NAMED`]; if unset or `record`, nothing is simulated |
//! | `VKEGL_TEST_RECORD` | a file to which the [`Record`] is written as JSON when the process exits |
//!
//! A test in the same process controls the layer through [`Control`]. A broken rule is printed at once, and changes the
//! process's exit status to 70.
//!
//! # Safety
//! Nearly every function here is a Vulkan entry point or serves one. All have the same contract: their
//! handles and pointers are valid as the Vulkan specification demands of the caller.
#![allow(unsafe_op_in_unsafe_fn, reason = "the one contract above covers each whole function")]

#[macro_use]
mod dispatch;

mod arrays;
mod as_gpu;
mod commands;
mod control;
mod device;
mod display;
mod faults;
mod frame;
mod instance;
mod memory;
mod objects;
mod physical_device;
mod present;
mod profile;
mod queue;
mod record;
mod shared_semaphores;
mod state;
mod surface;
mod swapchain;
mod sync_files;

pub use control::Control;
pub use faults::Fault;
pub use frame::Frame;
pub use profile::{Monitor, Plane, Profile, SurfaceSupport};
pub use record::{DisplaySurface, Record, SwapchainInfo};
