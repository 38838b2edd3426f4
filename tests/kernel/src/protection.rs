//! Simulates AMD's trusted memory zone (TMZ), and records which buffers were allocated in it.

use std::sync::Mutex;

/// The first fields of `struct drm_amdgpu_info`.
#[repr(C)]
pub struct InfoRequest {
    answer: *mut u8,
    answer_size: u32,
    query: u32,
}

pub unsafe fn amend_info(request: &InfoRequest) {
    const DEVICE_INFO: u32 = 0x16;
    /// The offset of `ids_flags` in `struct drm_amdgpu_info_device`.
    const FLAGS_OFFSET: usize = 136;
    const HAS_TMZ: u8 = 4;
    let has_flags = request.query == DEVICE_INFO && request.answer_size as usize > FLAGS_OFFSET;
    if has_flags && std::env::var_os("VKEGL_TEST_TMZ").is_some() {
        *request.answer.add(FLAGS_OFFSET) |= HAS_TMZ;
    }
}

/// An operation on a buffer. Tests pass these variants' numbers to `vkegl_test_kernel_count`.
#[derive(Clone, Copy, PartialEq)]
#[repr(u32)]
pub enum Event {
    MadePlain,
    MadeEncrypted,
    Mapped,
}

static EVENTS: Mutex<Vec<(Event, u64)>> = Mutex::new(Vec::new());

pub fn note(event: Event, size: u64) {
    EVENTS.lock().unwrap().push((event, size));
}

/// How often `event` has happened to a buffer of at least `least_size` bytes.
#[unsafe(no_mangle)]
extern "C" fn vkegl_test_kernel_count(event: u32, least_size: u64) -> usize {
    let events = EVENTS.lock().unwrap();
    events.iter().filter(|&&(noted, size)| noted as u32 == event && size >= least_size).count()
}
