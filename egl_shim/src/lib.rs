//! The C ABI of vkegl: libEGL, and libglvnd's vendors for EGL and GLX. It joins `config_gen`, `gl_host` and
//! `vk_backend`.
// Some of what EGL's objects can do serves only GLX.
#![cfg_attr(any(windows, target_os = "android"), allow(dead_code))]

// The layers, from the top down.

mod entry;

#[cfg(all(unix, not(target_os = "android")))]
mod glx;

mod calls;

mod gl_calls;

mod drawing;

mod objects;

mod system;

mod load_mode;

mod base;
