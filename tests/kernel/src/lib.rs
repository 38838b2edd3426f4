//! Extends Mesa's `libamdgpu_noop_drm_shim.so`, called *the shim* here. This library is preloaded ahead of the shim.
//!
//! The shim lets AMD's real drivers start with no GPU. This library adds the ioctls that a swapchain needs, simulates a
//! GPU reset and protected memory, counts waits, and can make the shim's one GPU appear as two.
//!
//! | variable | meaning |
//! |---|---|
//! | `VKEGL_TEST_SECOND_GPU` | adds a second GPU with this PCI vendor ID, such as `1002` or `10de` |
//! | `VKEGL_TEST_HIDE_FIRST_GPU` | if set, `/dev/dri` lists only the second GPU, so the process runs on that one |
//! | `VKEGL_TEST_TMZ` | if set, the GPU has a trusted memory zone, in which buffers are encrypted |
//!
//! # Safety
//! Nearly every function here is one of the C library's or serves one. All have the same contract: their
//! pointers are valid as the C library, or the kernel, demands of the caller.
#![allow(unsafe_op_in_unsafe_fn, reason = "the one contract above covers each whole function")]

/// Calls the function of this name in the shim, or else in the C library.
macro_rules! next {
    ($name:ident($($argument:expr),*) -> $result:ty) => {{
        static ADDRESS: std::sync::OnceLock<usize> = std::sync::OnceLock::new();
        let name = concat!(stringify!($name), "\0").as_ptr().cast();
        let address = *ADDRESS.get_or_init(|| libc::dlsym(libc::RTLD_NEXT, name) as usize);
        let function: unsafe extern "C" fn($(next!(@type $argument)),*) -> $result = $crate::cast(address);
        function($($argument),*)
    }};
    (@type $argument:expr) => { _ };
}

/// Overrides a function of the C library, under each of the function's names.
macro_rules! replace {
    ($($($name:ident)|+ ($($argument:ident: $type:ty),*) -> $result:ty $body:block)*) => {
        $(replace!(@each [$($name)+] ($($argument: $type),*) -> $result $body);)*
    };
    (@each [$($name:ident)+] $arguments:tt -> $result:ty $body:block) => {
        $(#[unsafe(no_mangle)] unsafe extern "C" fn $name $arguments -> $result $body)+
    };
}

mod buffers;
mod contexts;
mod nodes;
mod protection;
mod shim_lock;
mod waits;

use std::ffi::{c_int, c_ulong, c_void};

const DRM: u8 = b'd';
const GEM_CLOSE: u8 = 0x09;
const GET_CAP: u8 = 0x0C;
const PRIME_HANDLE_TO_FD: u8 = 0x2D;
const PRIME_FD_TO_HANDLE: u8 = 0x2E;
const AMDGPU_GEM_CREATE: u8 = 0x40;
const AMDGPU_GEM_MMAP: u8 = 0x41;
const AMDGPU_CTX: u8 = 0x42;
const AMDGPU_CS: u8 = 0x44;
const AMDGPU_INFO: u8 = 0x45;
const AMDGPU_GEM_METADATA: u8 = 0x46;
const AMDGPU_GEM_OP: u8 = 0x50;
const SYNCOBJ_HANDLE_TO_FD: u8 = 0xC1;
const SYNCOBJ_SIGNAL: u8 = 0xC5;
const SYNCOBJ_TRANSFER: u8 = 0xCC;

unsafe fn cast<Function>(address: usize) -> Function {
    assert_ne!(address, 0, "the C library lacks a function");
    std::mem::transmute_copy(&address)
}

/// Sets `errno`, and returns -1 as a failed C library call does.
unsafe fn fail(error: c_int) -> c_int {
    *libc::__errno_location() = error;
    -1
}

unsafe fn shim_ioctl(fd: c_int, request: c_ulong, argument: *mut c_void) -> c_int {
    next!(ioctl(fd, request, argument) -> c_int)
}

/// `struct drm_syncobj_handle`.
#[repr(C)]
struct SyncObjectExport {
    handle: u32,
    flags: u32,
    fd: c_int,
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ioctl(fd: c_int, request: c_ulong, argument: *mut c_void) -> c_int {
    let [number, kind, ..] = request.to_le_bytes();
    let node = if kind == DRM { nodes::Node::of(fd) } else { None };
    let Some(node) = node else { return shim_ioctl(fd, request, argument) };
    let _lock = shim_lock::ShimLock::take();
    waits::note(number, argument);
    match number {
        GET_CAP if *argument.cast::<u64>() == buffers::CAP_PRIME => buffers::get_cap(&mut *argument.cast()),
        AMDGPU_GEM_CREATE => buffers::create(node, &mut *argument.cast()),
        AMDGPU_GEM_METADATA => buffers::metadata(node, &mut *argument.cast()),
        AMDGPU_GEM_OP => buffers::describe(node, &*argument.cast()),
        PRIME_HANDLE_TO_FD => buffers::export(node, &mut *argument.cast()),
        PRIME_FD_TO_HANDLE => buffers::import(node, &mut *argument.cast()),
        GEM_CLOSE => {
            buffers::forget(node, *argument.cast());
            shim_ioctl(fd, request, argument)
        }
        AMDGPU_GEM_MMAP => {
            buffers::note_mapping(node, *argument.cast());
            shim_ioctl(fd, request, argument)
        }
        AMDGPU_INFO => {
            let result = shim_ioctl(fd, request, argument);
            protection::amend_info(&*argument.cast());
            result
        }
        AMDGPU_CTX => contexts::control(&mut *argument.cast()),
        AMDGPU_CS => contexts::submit(node, *argument.cast()),
        // The shim's work takes no time, so every fence has signalled. An eventfd that is already readable serves as
        // its sync file.
        SYNCOBJ_HANDLE_TO_FD => {
            (*argument.cast::<SyncObjectExport>()).fd = libc::eventfd(1, libc::EFD_CLOEXEC);
            0
        }
        SYNCOBJ_SIGNAL | SYNCOBJ_TRANSFER => 0,
        _ => shim_ioctl(fd, request, argument),
    }
}
