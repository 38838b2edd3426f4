//! The functions that C code calls. Each reads its arguments, and leaves the work to the layers below.
//!
//! An `unsafe` one asks of its caller what its specification does: that each pointer is to what it says.
#![allow(non_snake_case)]

mod call;
mod config;
mod context;
mod debug;
mod device;
mod display;
mod host;
mod image;
mod interop;
mod output;
mod report;
mod surface;
mod swap;
mod sync;
mod table;
mod timing;
mod vendor;
#[cfg(windows)]
mod windows;
