//! The measurements that need an EGL program of our own. Each runs in a fresh process, and prints
//! `key value` lines.

pub mod floor;
pub mod footprint;
mod frames;
pub mod gpu;
mod program;
mod readback_presenter;
pub mod timing;

pub fn report(key: &str, value: f64) {
    println!("{key} {value}");
}
