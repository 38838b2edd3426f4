//! What follows from the facts: the GPU, the configs, the features and the extensions.

pub mod choose;
mod extension;
pub mod feature;
pub mod gpu_choice;
pub mod metadata;
pub mod offer;
pub mod presentation;
mod visuals;
