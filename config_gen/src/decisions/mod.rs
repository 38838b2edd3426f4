//! What follows from the facts: the GPU, the configs, the features, the extensions and the frame path.

pub mod choose;
pub mod display_capabilities;
mod extension;
pub mod feature;
pub mod frame_path;
pub mod gpu_choice;
pub mod metadata;
pub mod presentation;
mod visuals;
