//! amdgpu contexts, their command submissions, and a simulated GPU reset that loses every existing context.

use crate::fail;
use crate::nodes::Node;
use std::ffi::c_int;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::SeqCst;

static NEXT_CONTEXT: AtomicU32 = AtomicU32::new(1);
/// A context with a lower number existed at the last GPU reset, and so is lost.
static FIRST_LIVING_CONTEXT: AtomicU32 = AtomicU32::new(0);
static SUBMISSIONS: [AtomicU32; 2] = [AtomicU32::new(0), AtomicU32::new(0)];

#[unsafe(no_mangle)]
extern "C" fn vkegl_test_kernel_reset_gpu() {
    FIRST_LIVING_CONTEXT.store(NEXT_CONTEXT.load(SeqCst), SeqCst);
}

/// How many submissions the first GPU (0) or the second (1) has accepted.
#[unsafe(no_mangle)]
extern "C" fn vkegl_test_kernel_submissions(gpu: usize) -> u32 {
    SUBMISSIONS[gpu].load(SeqCst)
}

fn is_lost(context: u32) -> bool {
    context < FIRST_LIVING_CONTEXT.load(SeqCst)
}

/// Handles `DRM_AMDGPU_CTX`. The request is a `union drm_amdgpu_ctx`, which the reply overwrites.
pub fn control(request: &mut [u32; 4]) -> c_int {
    const ALLOCATE: u32 = 1;
    const QUERY_STATE: u32 = 4;
    const WAS_RESET: u32 = 1;
    let [operation, _flags, context, _priority] = *request;
    let answer = match operation {
        ALLOCATE => NEXT_CONTEXT.fetch_add(1, SeqCst),
        QUERY_STATE if is_lost(context) => WAS_RESET,
        _ => 0,
    };
    *request = [answer, 0, 0, 0];
    0
}

pub unsafe fn submit(node: Node, context: u32) -> c_int {
    if is_lost(context) {
        return fail(libc::ECANCELED);
    }
    SUBMISSIONS[node.gpu].fetch_add(1, SeqCst);
    0
}
