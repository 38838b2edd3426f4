//! Plain data about formats, configs, drivers and the user's settings, with the tables that describe them.

pub mod capabilities;
pub mod choice;
pub mod color_space;
pub mod colorimetry;
pub mod config;
pub mod format;
pub mod geometry;
pub mod gpu;
pub mod packing;
pub mod platform;
pub mod quirks;
pub mod settings;
