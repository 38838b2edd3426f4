//! What follows from the facts: the GPU, the configs, the features, the extensions and the frame path.

pub mod choose;
mod extension;
pub mod feature;
pub mod frame_path;
pub mod gpu_choice;
pub mod metadata;
pub mod offer;
pub mod presentation;
mod visuals;
