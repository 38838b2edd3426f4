//! A GL host for tests that is a plain EGL library, as on a system without libglvnd. It wraps Mesa's vendor and hides
//! the vendor interface. It exports only two functions, and all others come from `eglGetProcAddress`.

use std::ffi::{c_char, c_void};
use std::mem::transmute;
use std::sync::LazyLock;

type GetProcAddress = unsafe extern "C" fn(*const c_char) -> *const c_void;
type Table = [usize; 32];

static MESA: LazyLock<GetProcAddress> = LazyLock::new(|| {
    const VENDOR_ABI_VERSION: u32 = 2;
    const GET_PROC_ADDRESS: usize = 3;
    // Mesa calls libglvnd's exports only from dispatch stubs, which nothing here asks for.
    static EXPORTS: Table = [0; 32];
    let mut imports: Table = [0; 32];
    // SAFETY: `__egl_Main` has this signature, both tables are larger than the structures that it expects, and the
    // library stays open.
    unsafe {
        let library = libc::dlopen(c"libEGL_mesa.so.0".as_ptr(), libc::RTLD_LAZY | libc::RTLD_LOCAL);
        assert!(!library.is_null(), "Mesa's EGL vendor is not installed");
        let main: unsafe extern "C" fn(u32, &Table, usize, &mut Table) -> u32 =
            transmute(libc::dlsym(library, c"__egl_Main".as_ptr()));
        assert_eq!(main(VENDOR_ABI_VERSION, &EXPORTS, 0, &mut imports), 1);
        transmute::<usize, GetProcAddress>(imports[GET_PROC_ADDRESS])
    }
});

#[unsafe(no_mangle)]
unsafe extern "C" fn eglGetProcAddress(name: *const c_char) -> *const c_void {
    // SAFETY: Mesa's function has this one's contract.
    unsafe { MESA(name) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn eglInitialize(dpy: usize, major: *mut i32, minor: *mut i32) -> u32 {
    // SAFETY: Mesa's function has this one's signature and contract.
    unsafe {
        let initialize: unsafe extern "C" fn(usize, *mut i32, *mut i32) -> u32 =
            transmute(MESA(c"eglInitialize".as_ptr()));
        initialize(dpy, major, minor)
    }
}
