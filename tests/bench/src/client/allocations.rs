//! Counts heap allocations by caller. The program defines `malloc` and its kin, so every library's calls
//! come here on their way to glibc.

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::{env, mem, ptr};
use vkegl_tests::abi::symbol;

static COUNTING: AtomicBool = AtomicBool::new(false);
/// Where vkegl's library is loaded, or 0 under another EGL.
static LIBRARY: AtomicUsize = AtomicUsize::new(0);
static OURS: AtomicU64 = AtomicU64::new(0);
static ALL: AtomicU64 = AtomicU64::new(0);

thread_local! {
    /// Unwinding may allocate.
    static UNWINDING: Cell<bool> = const { Cell::new(false) };
}

pub struct Allocations {
    /// Made by code in vkegl's library.
    pub ours: u64,
    /// Made by anything in the process, such as the GL and Vulkan drivers.
    pub all: u64,
}

pub fn during<T>(work: impl FnOnce() -> T) -> (T, Allocations) {
    if let Ok(library) = env::var("VKEGL_TEST_LIBRARY") {
        LIBRARY.store(object_at(symbol(&library, "vkegl_report").0 as _).unwrap_or(0), Relaxed);
    }
    // The first walk of the stack loads the unwinder, which is not safe inside every allocation.
    called_by_vkegl();
    COUNTING.store(true, Relaxed);
    let result = work();
    COUNTING.store(false, Relaxed);
    (result, Allocations { ours: OURS.swap(0, Relaxed), all: ALL.swap(0, Relaxed) })
}

/// Where the program or library that holds `address` is loaded.
fn object_at(address: *const c_void) -> Option<usize> {
    // SAFETY: all zeroes are a valid Dl_info, and dladdr takes any address.
    unsafe {
        let mut object = mem::zeroed();
        (libc::dladdr(address, &mut object) != 0).then_some(object.dli_fbase as usize)
    }
}

/// Whether the innermost caller outside this program is in vkegl's library.
fn called_by_vkegl() -> bool {
    let mut frames = [ptr::null_mut(); 6];
    // SAFETY: the length is the array's.
    let depth = unsafe { libc::backtrace(frames.as_mut_ptr(), frames.len() as c_int) };
    let program = object_at(note as *const c_void);
    let mut objects = frames[..depth as usize].iter().map_while(|&frame| object_at(frame));
    objects.find(|&object| Some(object) != program) == Some(LIBRARY.load(Relaxed))
}

fn note() {
    if COUNTING.load(Relaxed) && !UNWINDING.replace(true) {
        ALL.fetch_add(1, Relaxed);
        OURS.fetch_add(called_by_vkegl().into(), Relaxed);
        UNWINDING.set(false);
    }
}

macro_rules! counted {
    ($($name:ident => $glibc:ident($($argument:ident: $type:ty),*);)*) => {$(
        unsafe extern "C" {
            fn $glibc($($argument: $type),*) -> *mut c_void;
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $type),*) -> *mut c_void {
            note();
            // SAFETY: glibc's function has the same contract as the one that it stands in for.
            unsafe { $glibc($($argument),*) }
        }
    )*};
}

counted! {
    malloc => __libc_malloc(size: usize);
    calloc => __libc_calloc(count: usize, size: usize);
    realloc => __libc_realloc(old: *mut c_void, size: usize);
    memalign => __libc_memalign(alignment: usize, size: usize);
}

#[unsafe(no_mangle)]
unsafe extern "C" fn posix_memalign(out: *mut *mut c_void, alignment: usize, size: usize) -> c_int {
    // SAFETY: the caller gives a valid alignment, and a place for the result.
    unsafe {
        let block = memalign(alignment, size);
        if block.is_null() {
            return libc::ENOMEM;
        }
        *out = block;
    }
    0
}
