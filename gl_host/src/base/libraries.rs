//! The shared libraries that are in the process.

use std::ffi::{CStr, CString, c_int, c_void};
use std::ops::Range;

pub struct Loaded {
    path: CString,
    segments: Vec<Range<usize>>,
}

impl Loaded {
    pub fn file_name(&self) -> &[u8] {
        self.path.to_bytes().rsplit(|&byte| byte == b'/').next().unwrap_or_default()
    }

    pub fn contains(&self, address: usize) -> bool {
        self.segments.iter().any(|segment| segment.contains(&address))
    }

    /// Keeps the library loaded for the life of the process, by taking a reference that is never released.
    fn keep(&self) {
        // SAFETY: `RTLD_NOLOAD` never loads a library, so no initialiser runs.
        unsafe { libc::dlopen(self.path.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD) };
    }
}

/// Keeps Mesa's drivers loaded. They leak each time they are loaded, and an app may initialise and terminate many times
/// (`Quirk::DRIVERS_LEAK_WHEN_LOADED`).
pub fn keep_mesas_drivers() {
    for library in loaded() {
        let name = library.file_name();
        if name.starts_with(b"libvulkan_") || name.ends_with(b"_dri.so") {
            library.keep();
        }
    }
}

pub fn loaded() -> Vec<Loaded> {
    unsafe extern "C" fn note(library: *mut libc::dl_phdr_info, _: usize, list: *mut c_void) -> c_int {
        // SAFETY: the C library passes a whole description, and the list that it was given below.
        unsafe {
            let library = &*library;
            let mut segments = Vec::new();
            for segment in std::slice::from_raw_parts(library.dlpi_phdr, library.dlpi_phnum.into()) {
                let start = (library.dlpi_addr + segment.p_vaddr) as usize;
                segments.push(start..start + segment.p_memsz as usize);
            }
            let path = CStr::from_ptr(library.dlpi_name).to_owned();
            (*list.cast::<Vec<Loaded>>()).push(Loaded { path, segments });
        }
        0
    }

    let mut list = Vec::<Loaded>::new();
    // SAFETY: the list outlives the call, and has the type that the callback expects.
    unsafe { libc::dl_iterate_phdr(Some(note), (&raw mut list).cast()) };
    list
}
