//! Counts the ioctls in which a thread would sleep until the GPU has finished some work. The shim returns from each at
//! once.

use std::cell::Cell;
use std::ffi::c_void;

const AMDGPU_GEM_WAIT_IDLE: u8 = 0x47;
const AMDGPU_WAIT_CS: u8 = 0x49;
const AMDGPU_WAIT_FENCES: u8 = 0x52;
const SYNCOBJ_WAIT: u8 = 0xC3;
const SYNCOBJ_TIMELINE_WAIT: u8 = 0xCA;

thread_local! {
    static WAITS: Cell<u32> = const { Cell::new(0) };
}

/// How many waits the calling thread has made.
#[unsafe(no_mangle)]
extern "C" fn vkegl_test_kernel_waits() -> u32 {
    WAITS.get()
}

/// Counts the ioctl if it is a wait. A wait with a time-out of zero only polls, and is not counted.
pub unsafe fn note(number: u8, request: *const c_void) {
    let word_of_timeout = match number {
        AMDGPU_GEM_WAIT_IDLE | AMDGPU_WAIT_CS | SYNCOBJ_WAIT => 1,
        AMDGPU_WAIT_FENCES | SYNCOBJ_TIMELINE_WAIT => 2,
        _ => return,
    };
    if *request.cast::<u64>().add(word_of_timeout) != 0 {
        WAITS.set(WAITS.get() + 1);
    }
}
