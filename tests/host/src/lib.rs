//! A GL host for tests: a libglvnd vendor that wraps Mesa's. A test selects it with `VKEGL_HOST`, and configures it
//! with these variables:
//!
//! | variable | meaning |
//! |---|---|
//! | `VKEGL_TEST_HOST_PROTECTS` | if set, the host has protected contexts, surfaces and memory objects |
//! | `VKEGL_TEST_HOST_PROTECTS_TEXTURES` | if set, the host has protected surfaces and textures, as Mesa does |
//! | `VKEGL_TEST_HOST_LACKS` | what to hide, separated by spaces: extensions, `desktop-gl` or `float-rendering` |
//! | `VKEGL_TEST_HOST_SIMULATES_GPU` | if set, the host has sync files, and fences wait for simulated GPU work |
//! | `VKEGL_TEST_HOST_HAS_SEMAPHORES` | if set, the host imports the test layer's semaphores |
//! | `VKEGL_TEST_HOST_FAULT` | one of the faults in `faults.rs` |
//! | `VKEGL_TEST_HOST_IS_LIKE_NVIDIA` | if set, the vendor is not Mesa, with at most 8 bits and no front buffer |
//! | `VKEGL_TEST_HOST_SIMULATES_NVIDIA` | the same, plus one EGL device on which NVIDIA's Vulkan driver can start |
//! | `VKEGL_TEST_HOST_NODE` | that device's render node |
//! | `VKEGL_TEST_HOST_FAILS` | an EGL function that is to fail, on that device or for a sync file |
//!
//! The host counts contexts, bindings, and the bytes that `glReadPixels` reads. If a caller uses a hidden feature or
//! leaks protected pixels, the host prints the broken rule and ends the process with status 70.
//!
//! # Safety
//! Nearly every function here is an EGL or GL entry point or serves one. All have the same contract: their
//! pointers are valid as those specifications demand of the caller.
#![allow(unsafe_op_in_unsafe_fn, reason = "the one contract above covers each whole function")]

#[macro_use]
mod vendor;

mod back_buffer;
mod bindings;
mod extensions;
mod faults;
mod gpu;
mod nvidia;
mod protected_textures;
mod protection;
mod readback;
mod semaphores;
mod tokens;

fn require(holds: bool, rule: &str) {
    if !holds {
        eprintln!("test host: violation: {rule}");
        // SAFETY: ending the process takes no pointer.
        unsafe { libc::_exit(70) };
    }
}
