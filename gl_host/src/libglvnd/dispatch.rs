//! libGLdispatch, which receives an app's direct calls to libGL, libOpenGL and libGLESv2. It forwards each call through
//! the table that is current on the thread.

use crate::base::error::{Error, Result};
use khronos::{FunctionAddress, egl};
use libloading::Library;
use std::cell::UnsafeCell;
use std::ffi::{CStr, c_char, c_void};
use std::num::NonZeroUsize;
use std::ptr::{null, null_mut};
use std::sync::OnceLock;

/// The interface is private to libglvnd, but versioned. With any other version we do without it.
const ABI_VERSION: i32 = 1;

const LIBGLX_TAG: i32 = 0;
const LIBEGL_TAG: i32 = 1;
/// libGLX and libEGL each cast a thread state that has their tag to their own type, so our tag has to differ from both.
const OUR_TAG: i32 = i32::from_be_bytes(*b"vkeg");

#[repr(C)]
struct ThreadState {
    tag: i32,
    on_thread_exit: FunctionAddress,
    private: *mut c_void,
}

impl ThreadState {
    const OURS: Self = Self { tag: OUR_TAG, on_thread_exit: FunctionAddress::NONE, private: null_mut() };
}

thread_local! {
    static STATE: UnsafeCell<ThreadState> = const { UnsafeCell::new(ThreadState::OURS) };
}

/// Returns the GL function of a name. The second argument is the `argument` that was passed to `new_table`.
pub type Resolver = unsafe extern "C" fn(*const c_char, *const c_void) -> FunctionAddress;

/// A table of GL functions. It is never destroyed.
#[derive(Clone, Copy)]
pub struct Table {
    raw: RawTable,
    vendor: i32,
}

/// One of libglvnd's libraries that make contexts current.
#[derive(Clone, Copy, PartialEq)]
pub enum Libglvnd {
    Egl,
    Glx,
}

/// The address of libGLdispatch's own structure.
#[repr(transparent)]
#[derive(Clone, Copy)]
struct RawTable(NonZeroUsize);

pub struct Dispatch {
    create_table: unsafe extern "C" fn(Resolver, *const c_void) -> Option<RawTable>,
    new_vendor_id: unsafe extern "C" fn() -> i32,
    get_proc_address: unsafe extern "C" fn(*const c_char) -> FunctionAddress,
    check_multithreaded: unsafe extern "C" fn(),
    make_current: unsafe extern "C" fn(*mut ThreadState, RawTable, i32, *const c_void) -> u8,
    lose_current: unsafe extern "C" fn(),
    thread_state: unsafe extern "C" fn() -> *mut ThreadState,
}

impl Dispatch {
    pub fn get() -> Option<&'static Self> {
        static DISPATCH: OnceLock<Option<Dispatch>> = OnceLock::new();
        // On Windows, loading the library by name would also search the current folder.
        DISPATCH.get_or_init(|| if cfg!(unix) { Self::load() } else { None }).as_ref()
    }

    fn load() -> Option<Self> {
        // SAFETY: the signatures are those of ABI version 1, which is checked before any other call. The
        // library is leaked, so the functions stay valid.
        unsafe {
            let library = Box::leak(Box::new(Library::new("libGLdispatch.so.0").ok()?));
            if library.get::<unsafe extern "C" fn() -> i32>(b"__glDispatchGetABIVersion").ok()?()
                != ABI_VERSION
            {
                return None;
            }
            library.get::<unsafe extern "C" fn()>(b"__glDispatchInit").ok()?();
            Some(Self {
                create_table: *library.get(b"__glDispatchCreateTable").ok()?,
                new_vendor_id: *library.get(b"__glDispatchNewVendorID").ok()?,
                get_proc_address: *library.get(b"__glDispatchGetProcAddress").ok()?,
                check_multithreaded: *library.get(b"__glDispatchCheckMultithreaded").ok()?,
                make_current: *library.get(b"__glDispatchMakeCurrent").ok()?,
                lose_current: *library.get(b"__glDispatchLoseCurrent").ok()?,
                thread_state: *library.get(b"__glDispatchGetCurrentThreadState").ok()?,
            })
        }
    }

    /// The entry point that sends a GL function to whichever table is current.
    pub fn function(&self, name: &CStr) -> FunctionAddress {
        // SAFETY: the name is a C string.
        unsafe { (self.get_proc_address)(name.as_ptr()) }
    }

    /// Whether any library has a context current on this thread.
    fn is_in_use(&self) -> bool {
        // SAFETY: the call only reads thread-local state.
        !unsafe { (self.thread_state)() }.is_null()
    }

    /// The library of libglvnd's that has a context current on this thread, or is making one current.
    #[inline]
    pub fn owner_of_thread(&self) -> Option<Libglvnd> {
        // SAFETY: the call gives null, or a state that is valid for as long as it is current.
        match unsafe { (self.thread_state)().as_ref() }?.tag {
            LIBGLX_TAG => Some(Libglvnd::Glx),
            LIBEGL_TAG => Some(Libglvnd::Egl),
            _ => None,
        }
    }

    /// # Safety
    /// `resolve` must be able to take `argument`, on any thread and at any time.
    pub unsafe fn new_table(&self, resolve: Resolver, argument: *const c_void) -> Result<Table> {
        // SAFETY: both calls only allocate, and the caller vouches for the later calls of `resolve`.
        unsafe {
            let raw = (self.create_table)(resolve, argument).ok_or_else(no_table)?;
            Ok(Table { raw, vendor: (self.new_vendor_id)() })
        }
    }

    /// Sends this thread's GL calls to a table.
    pub fn attach(&self, table: Table) -> Result<()> {
        self.detach();
        // SAFETY: the table is never destroyed, and the state lives as long as the thread. libGLdispatch releases the
        // state at the thread's exit, before thread-local memory is freed.
        let is_attached = unsafe {
            (self.check_multithreaded)();
            !self.is_in_use()
                && (self.make_current)(STATE.with(UnsafeCell::get), table.raw, table.vendor, null()) != 0
        };
        if !is_attached {
            return Err(Error::new(
                egl::BAD_ACCESS,
                "another library, such as GLX, has a context current on this thread",
            ));
        }
        Ok(())
    }

    /// Replaces the table while another library has a context current on this thread. That library's thread state stays
    /// current.
    pub fn replace_table(&self, table: Table) -> Result<()> {
        // SAFETY: the state belongs to the other library, and stays valid while it is briefly not current.
        unsafe {
            let state = (self.thread_state)();
            if state.is_null() {
                return Err(no_table());
            }
            (self.lose_current)();
            if (self.make_current)(state, table.raw, table.vendor, null()) == 0 {
                return Err(no_table());
            }
        }
        Ok(())
    }

    pub fn detach(&self) {
        // SAFETY: the current state is released only if it is our own.
        unsafe {
            if (self.thread_state)() == STATE.with(UnsafeCell::get) {
                (self.lose_current)();
            }
        }
    }
}

fn no_table() -> Error {
    Error::new(egl::BAD_ALLOC, "libGLdispatch took no table of GL functions")
}
