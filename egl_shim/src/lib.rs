//! The C ABI of vkegl: libEGL and the libglvnd vendor.
//!
//! `entry` decodes each call's arguments and reports its outcome. The modules named after EGL's objects
//! validate and do the work, by joining `config_gen`, `gl_host` and `vk_backend`.

#[macro_use]
mod error;

mod attributes;
mod binding;
mod caller;
mod context;
mod current;
mod debug;
mod device;
mod display;
mod entry;
mod forwarding;
mod gl_calls;
mod glvnd;
mod image;
mod objects;
mod output;
mod platform;
mod report;
mod session;
mod settings;
mod surface;
mod sync;
mod thread;

use gl_host::Handle;
