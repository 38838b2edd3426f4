//! Allocates the handles of configs and contexts. No value is reused. All are odd, so none is the address of an object
//! of the system's vendor.

use khronos::Handle;
use std::sync::atomic::{AtomicUsize, Ordering};

pub fn new_handle<H: Handle>() -> H {
    static NEXT: AtomicUsize = AtomicUsize::new(0x6E00_0001);
    H::from_bits(NEXT.fetch_add(2, Ordering::Relaxed))
}
