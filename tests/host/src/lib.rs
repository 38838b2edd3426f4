//! A GL host for tests: a libglvnd vendor over Mesa's, which `VKEGL_HOST` selects.
//!
//! | variable | meaning |
//! |---|---|
//! | `VKEGL_TEST_HOST_PROTECTS` | if set, it has protected contexts, surfaces and memory objects |
//! | `VKEGL_TEST_HOST_PROTECTS_TEXTURES` | if set, it has protected surfaces and textures, as Mesa does |
//! | `VKEGL_TEST_HOST_LACKS` | EGL and GL extensions to hide, `desktop-gl` and `float-rendering`, with spaces between |
//! | `VKEGL_TEST_HOST_PLAYS_GPU` | if set, it has sync files, and its fences wait for work that a test has given it |
//! | `VKEGL_TEST_HOST_HAS_SEMAPHORES` | if set, it imports the test layer's semaphores |
//! | `VKEGL_TEST_HOST_FAULT` | one of the faults in `faults.rs` |
//! | `VKEGL_TEST_HOST_IS_LIKE_NVIDIA` | if set, it is not Mesa, its configs end at 8 bits, and its pbuffers have no front buffer |
//! | `VKEGL_TEST_HOST_PLAYS_NVIDIA` | the same, and it has one device of its own, on which NVIDIA's Vulkan driver starts |
//! | `VKEGL_TEST_HOST_NODE` | that device's render node |
//! | `VKEGL_TEST_HOST_FAILS` | an EGL function that fails on that device, or for a sync file |
//!
//! It counts contexts, bindings, and the bytes that `glReadPixels` reads. Using what it lacks, or leaking protected pixels, prints
//! the broken rule and ends the process with status 70.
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
