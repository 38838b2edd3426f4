//! The functions that libGLX calls. Each reads its arguments, and leaves the work to the layers below.
//!
//! An `unsafe` entry point requires what its specification requires: each pointer must point to what is specified.

mod call;
mod config;
mod context;
mod drawable;
mod make_current;
mod renderer;
mod sgix;
mod stubs;
mod swap;
mod table;
pub mod vendor;
