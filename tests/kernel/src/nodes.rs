//! The render nodes. The shim has only one, so the second GPU is the same node under another path and minor number.
//!
//! An open node is really `/dev/null`. To recognise it, we tag it with a signal number through `F_SETSIG`. That number
//! belongs to the open file description, so it survives `dup` and being passed to another process. The signal is never
//! raised.

use crate::shim_lock::{ShimLock, open_folder};
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::fs::File;
use std::io::{Seek, Write};
use std::os::fd::{FromRawFd, IntoRawFd};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicI32, AtomicUsize};

const F_SETSIG: c_int = 10;
const F_GETSIG: c_int = 11;
const DRM_MAJOR: u32 = 226;
const FIRST_MINOR: u32 = 128;

#[derive(Clone, Copy)]
pub struct Node {
    pub fd: c_int,
    /// Zero for the first GPU, and one for the second.
    pub gpu: usize,
    /// Identifies the open file description: all descriptors that come from one `open` have the same value.
    pub opening: c_int,
}

impl Node {
    pub unsafe fn of(fd: c_int) -> Option<Self> {
        if fd < 0 {
            return None;
        }
        let mark = libc::syscall(libc::SYS_fcntl, fd, F_GETSIG) as c_int;
        (mark > 0).then_some(Self { fd, gpu: mark as usize % 2, opening: mark })
    }

    unsafe fn mark(fd: c_int, gpu: c_int) {
        // There are only 64 signal numbers, so tags are reused after 31 opens. No test keeps a node open for that long.
        static OPENINGS: AtomicI32 = AtomicI32::new(0);
        let opening = OPENINGS.fetch_add(1, SeqCst) % 31 + 1;
        libc::syscall(libc::SYS_fcntl, fd, F_SETSIG, 2 * opening + gpu);
    }
}

fn second_vendor() -> Option<String> {
    std::env::var("VKEGL_TEST_SECOND_GPU").ok()
}

/// A path translated for the shim, and whether the original path belonged to the second GPU.
struct Path {
    for_shim: CString,
    is_second: bool,
}

impl Path {
    unsafe fn new(path: *const c_char) -> Self {
        let path = CStr::from_ptr(path);
        let text = path.to_string_lossy();
        let renamed = text.replace("renderD129", "renderD128").replace("226:129", "226:128");
        if renamed != text && second_vendor().is_some() {
            return Self { for_shim: CString::new(renamed).unwrap(), is_second: true };
        }
        Self { for_shim: path.to_owned(), is_second: false }
    }

    fn is_node(&self) -> bool {
        *self.for_shim == *c"/dev/dri/renderD128"
    }

    /// If the path is a sysfs file in which the second GPU differs from the first, returns a file with the second GPU's
    /// contents.
    unsafe fn open_own_file(&self) -> Option<c_int> {
        let vendor = second_vendor().filter(|_| self.is_second)?;
        let text = match self.for_shim.to_str().ok()?.rsplit_once('/')?.1 {
            "uevent" => format!("PCI_ID={}:73BF\nPCI_SLOT_NAME=0000:05:00.0\n", vendor.to_uppercase()),
            "vendor" => format!("0x{vendor}\n"),
            "device" => "0x73bf\n".to_owned(),
            _ => return None,
        };
        let mut file = File::from_raw_fd(libc::memfd_create(c"sysfs".as_ptr(), libc::MFD_CLOEXEC));
        file.write_all(text.as_bytes()).unwrap();
        file.rewind().unwrap();
        Some(file.into_raw_fd())
    }
}

/// The open `DIR *` of `/dev/dri` to which the second GPU's entry has still to be appended, or zero.
static LISTING: AtomicUsize = AtomicUsize::new(0);

replace! {
    open | open64 | __open64_2 (path: *const c_char, flags: c_int, mode: libc::mode_t) -> c_int {
        let path = Path::new(path);
        if let Some(fd) = path.open_own_file() {
            return fd;
        }
        let _lock = path.is_node().then(|| ShimLock::take());
        let fd = next!(open64(path.for_shim.as_ptr(), flags, mode) -> c_int);
        if fd >= 0 && path.is_node() {
            Node::mark(fd, path.is_second.into());
        }
        fd
    }

    fopen | fopen64 (path: *const c_char, mode: *const c_char) -> *mut libc::FILE {
        let path = Path::new(path);
        match path.open_own_file() {
            Some(fd) => libc::fdopen(fd, mode),
            None => next!(fopen64(path.for_shim.as_ptr(), mode) -> *mut libc::FILE),
        }
    }

    stat | stat64 (path: *const c_char, answer: *mut libc::stat64) -> c_int {
        let path = Path::new(path);
        let result = next!(stat64(path.for_shim.as_ptr(), answer) -> c_int);
        if result == 0 && path.is_node() && path.is_second {
            (*answer).st_rdev += 1;
        }
        result
    }

    fstat | fstat64 (fd: c_int, answer: *mut libc::stat64) -> c_int {
        let _lock = ShimLock::for_file(fd);
        let result = next!(fstat64(fd, answer) -> c_int);
        if let Some(node) = Node::of(fd) {
            (*answer).st_rdev = libc::makedev(DRM_MAJOR, FIRST_MINOR + node.gpu as u32);
        }
        result
    }

    // Overrides libdrm. libdrm_amdgpu tells GPUs apart by their primary nodes' names, and the shim has no primary node.
    drmGetPrimaryDeviceNameFromFd (fd: c_int) -> *mut c_char {
        let is_second = Node::of(fd).is_some_and(|node| node.gpu == 1);
        libc::strdup(if is_second { c"/dev/dri/card1" } else { c"/dev/dri/card0" }.as_ptr())
    }

    // Overrides libdrm, which reads this name from a sysfs file that the shim lacks.
    drmGetDeviceNameFromFd2 (fd: c_int) -> *mut c_char {
        let is_second = Node::of(fd).is_some_and(|node| node.gpu == 1);
        libc::strdup(if is_second { c"/dev/dri/renderD129" } else { c"/dev/dri/renderD128" }.as_ptr())
    }

    access (path: *const c_char, mode: c_int) -> c_int {
        next!(access(Path::new(path).for_shim.as_ptr(), mode) -> c_int)
    }

    readlink (path: *const c_char, answer: *mut c_char, room: usize) -> isize {
        next!(readlink(Path::new(path).for_shim.as_ptr(), answer, room) -> isize)
    }

    realpath | __realpath_chk (path: *const c_char, answer: *mut c_char) -> *mut c_char {
        if Path::new(path).is_second {
            return libc::strcpy(answer, path);
        }
        next!(realpath(path, answer) -> *mut c_char)
    }

    opendir (path: *const c_char) -> *mut c_void {
        let folder = open_folder(path);
        if CStr::from_ptr(path) == c"/dev/dri" && second_vendor().is_some() {
            LISTING.store(folder as usize, SeqCst);
        }
        folder
    }

    readdir | readdir64 (folder: *mut c_void) -> *mut libc::dirent64 {
        let entry = next!(readdir64(folder) -> *mut libc::dirent64);
        let is_first_gpu = !entry.is_null() && CStr::from_ptr((*entry).d_name.as_ptr()) == c"renderD128";
        if is_first_gpu && std::env::var_os("VKEGL_TEST_HIDE_FIRST_GPU").is_some() {
            return readdir64(folder);
        }
        if !entry.is_null() || LISTING.compare_exchange(folder as usize, 0, SeqCst, SeqCst).is_err() {
            return entry;
        }
        let second: &mut libc::dirent64 = Box::leak(Box::new(std::mem::zeroed()));
        second.d_type = libc::DT_CHR;
        libc::strcpy(second.d_name.as_mut_ptr(), c"renderD129".as_ptr());
        second
    }
}
