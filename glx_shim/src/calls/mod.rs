//! What each GLX call does.

pub mod configs;
pub mod connections;
pub mod contexts;
pub mod drawables;
pub mod font;
pub mod make_current;
pub mod renderer;
pub mod report;
pub mod swap;
pub mod sync_control;
pub mod windows;
