//! libGLdispatch, which is where an app's direct calls to libGL, libOpenGL and libGLESv2 go.
//!
//! As a drop-in we stand in for libglvnd's libEGL, so we install the table of GL functions that it would.
//! That is how `glViewport` and `glFlush` reach us however the app links. As a vendor we get one table from
//! libglvnd, and put another in its place for a context of another host.

use crate::Handle;
use libloading::Library;
use std::cell::UnsafeCell;
use std::ffi::{CStr, c_char};
use std::sync::OnceLock;

/// The interface is private to libglvnd, but versioned. With any other version we do without it.
const ABI_VERSION: i32 = 1;

/// GLX's tag is 0 and EGL's is 1. Each of those libraries takes a state with its own tag for its own type.
const OUR_TAG: i32 = i32::from_be_bytes(*b"vkeg");

#[repr(C)]
struct ThreadState {
    tag: i32,
    on_thread_exit: Handle,
    private: Handle,
}

thread_local! {
    static STATE: UnsafeCell<ThreadState> =
        const { UnsafeCell::new(ThreadState { tag: OUR_TAG, on_thread_exit: 0, private: 0 }) };
}

/// Gives the GL function of a name. The second argument is the one that its table was made with.
pub type Resolver = unsafe extern "C" fn(*const c_char, Handle) -> Handle;

/// A table of GL functions. It is never destroyed.
#[derive(Clone, Copy)]
pub struct Table {
    raw: Handle,
    vendor: i32,
}

pub struct Dispatch {
    create_table: unsafe extern "C" fn(Resolver, Handle) -> Handle,
    new_vendor_id: unsafe extern "C" fn() -> i32,
    get_proc_address: unsafe extern "C" fn(*const c_char) -> Handle,
    check_multithreaded: unsafe extern "C" fn(),
    make_current: unsafe extern "C" fn(*mut ThreadState, Handle, i32, Handle) -> u8,
    lose_current: unsafe extern "C" fn(),
    thread_state: unsafe extern "C" fn() -> *mut ThreadState,
}

impl Dispatch {
    pub fn get() -> Option<&'static Self> {
        static DISPATCH: OnceLock<Option<Dispatch>> = OnceLock::new();
        // Windows would look for the name in the current folder too.
        DISPATCH.get_or_init(|| cfg!(unix).then(Self::load).flatten()).as_ref()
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
    pub fn function(&self, name: &CStr) -> Handle {
        // SAFETY: the name is a C string.
        unsafe { (self.get_proc_address)(name.as_ptr()) }
    }

    /// Whether any library has a context current on this thread.
    pub(crate) fn is_in_use(&self) -> bool {
        // SAFETY: the call only reads thread-local state.
        !unsafe { (self.thread_state)() }.is_null()
    }

    /// `resolve` is called with `argument`, on any thread and at any time.
    pub fn new_table(&self, resolve: Resolver, argument: Handle) -> Option<Table> {
        // SAFETY: both calls only allocate.
        let table =
            unsafe { Table { raw: (self.create_table)(resolve, argument), vendor: (self.new_vendor_id)() } };
        (table.raw != 0).then_some(table)
    }

    /// Sends this thread's GL calls to a table. Fails while another library, such as GLX, has a context current.
    pub fn attach(&self, table: Table) -> bool {
        self.detach();
        // SAFETY: the table is never destroyed, and the state lives as long as the thread. libGLdispatch
        // lets go of it at the thread's exit, before thread-local memory is freed.
        unsafe {
            (self.check_multithreaded)();
            !self.is_in_use()
                && (self.make_current)(STATE.with(UnsafeCell::get), table.raw, table.vendor, 0) != 0
        }
    }

    /// Changes the table of the library that has this thread, which goes on having it.
    pub fn replace_table(&self, table: Table) -> bool {
        // SAFETY: the state belongs to the other library, and outlives being let go for a moment.
        unsafe {
            let state = (self.thread_state)();
            if state.is_null() {
                return false;
            }
            (self.lose_current)();
            (self.make_current)(state, table.raw, table.vendor, 0) != 0
        }
    }

    pub fn detach(&self) {
        // SAFETY: only a state of our own is let go.
        unsafe {
            if (self.thread_state)() == STATE.with(UnsafeCell::get) {
                (self.lose_current)();
            }
        }
    }
}
