//! Buffer sharing. A memfd serves as a dma-buf. It has the buffer's size, and its first bytes hold the metadata that
//! the kernel would keep for the buffer. No pixels are shared, since the shim draws none.

use crate::nodes::Node;
use crate::protection::{self, Event};
use crate::{AMDGPU_GEM_CREATE, DRM, fail, shim_ioctl};
use std::collections::BTreeMap;
use std::ffi::c_int;
use std::fs::File;
use std::mem::ManuallyDrop;
use std::os::fd::{FromRawFd, IntoRawFd};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

/// `struct drm_amdgpu_gem_create_in`. The ioctl returns the new handle by overwriting the first field.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct GemCreate {
    size: u64,
    alignment: u64,
    domains: u64,
    flags: u64,
}

/// The tiling metadata that a driver sets on a buffer, for the driver that imports the buffer to read.
type Layout = [u64; 35];

/// `struct drm_amdgpu_gem_metadata`.
#[repr(C)]
pub struct MetadataRequest {
    handle: u32,
    operation: u32,
    layout: Layout,
}

/// `struct drm_amdgpu_gem_op`.
#[repr(C)]
pub struct OperationRequest {
    handle: u32,
    operation: u32,
    answer: *mut GemCreate,
}

/// `struct drm_prime_handle`.
#[repr(C)]
pub struct PrimeRequest {
    handle: u32,
    flags: u32,
    fd: c_int,
}

#[repr(C)]
#[derive(Clone, Copy)]
struct BufferMetadata {
    creation: GemCreate,
    layout: Layout,
}

type MetadataBytes = [u8; size_of::<BufferMetadata>()];

struct Buffer {
    facts: BufferMetadata,
    /// The memfd, which is created when the buffer is first exported.
    file: Option<File>,
}

/// The buffers, keyed by `Node::opening` and GEM handle, since each open file has handles of its own.
static BUFFERS: Mutex<BTreeMap<(c_int, u32), Buffer>> = Mutex::new(BTreeMap::new());
static REFUSES_EXPORTS: AtomicBool = AtomicBool::new(false);

#[unsafe(no_mangle)]
extern "C" fn vkegl_test_kernel_refuse_exports() {
    REFUSES_EXPORTS.store(true, Ordering::Relaxed);
}

pub const CAP_PRIME: u64 = 5;

/// Answers `DRM_IOCTL_GET_CAP` for `CAP_PRIME`. The request holds the capability's number, followed by room for its
/// value.
pub fn get_cap(request: &mut [u64; 2]) -> c_int {
    const IMPORTS_AND_EXPORTS: u64 = 3;
    request[1] = IMPORTS_AND_EXPORTS;
    0
}

impl Buffer {
    unsafe fn publish(&self) {
        if let Some(file) = &self.file {
            file.write_all_at(&std::mem::transmute::<BufferMetadata, MetadataBytes>(self.facts), 0).unwrap();
        }
    }
}

unsafe fn allocate(node: Node, mut creation: GemCreate) -> Option<u32> {
    let request = libc::_IOWR::<GemCreate>(DRM.into(), AMDGPU_GEM_CREATE.into());
    let result = shim_ioctl(node.fd, request, (&raw mut creation).cast());
    (result == 0).then_some(creation.size as u32)
}

pub unsafe fn create(node: Node, request: &mut GemCreate) -> c_int {
    let Some(handle) = allocate(node, *request) else { return fail(libc::ENOMEM) };
    const ENCRYPTED: u64 = 1 << 10;
    let event = if request.flags & ENCRYPTED != 0 { Event::MadeEncrypted } else { Event::MadePlain };
    protection::note(event, request.size);
    let facts = BufferMetadata { creation: *request, layout: [0; 35] };
    BUFFERS.lock().unwrap().insert((node.opening, handle), Buffer { facts, file: None });
    request.size = handle.into();
    0
}

pub fn note_mapping(node: Node, handle: u32) {
    if let Some(buffer) = BUFFERS.lock().unwrap().get(&(node.opening, handle)) {
        protection::note(Event::Mapped, buffer.facts.creation.size);
    }
}

pub fn forget(node: Node, handle: u32) {
    BUFFERS.lock().unwrap().remove(&(node.opening, handle));
}

pub unsafe fn metadata(node: Node, request: &mut MetadataRequest) -> c_int {
    const SET: u32 = 1;
    let mut buffers = BUFFERS.lock().unwrap();
    let Some(buffer) = buffers.get_mut(&(node.opening, request.handle)) else { return fail(libc::ENOENT) };
    if request.operation == SET {
        buffer.facts.layout = request.layout;
        buffer.publish();
    } else {
        request.layout = buffer.facts.layout;
    }
    0
}

pub unsafe fn describe(node: Node, request: &OperationRequest) -> c_int {
    const GET_CREATION: u32 = 0;
    let buffers = BUFFERS.lock().unwrap();
    let Some(buffer) = buffers.get(&(node.opening, request.handle)) else { return fail(libc::ENOENT) };
    if request.operation == GET_CREATION {
        *request.answer = buffer.facts.creation;
    }
    0
}

pub unsafe fn export(node: Node, request: &mut PrimeRequest) -> c_int {
    if REFUSES_EXPORTS.load(Ordering::Relaxed) {
        return fail(libc::EPERM);
    }
    let mut buffers = BUFFERS.lock().unwrap();
    let Some(buffer) = buffers.get_mut(&(node.opening, request.handle)) else { return fail(libc::ENOENT) };
    let file = buffer.file.get_or_insert_with(|| {
        let file = File::from_raw_fd(libc::memfd_create(c"dma-buf".as_ptr(), libc::MFD_CLOEXEC));
        file.set_len(buffer.facts.creation.size).unwrap();
        file
    });
    request.fd = file.try_clone().unwrap().into_raw_fd();
    buffer.publish();
    0
}

pub unsafe fn import(node: Node, request: &mut PrimeRequest) -> c_int {
    if request.fd < 0 {
        return fail(libc::EBADF);
    }
    let file = ManuallyDrop::new(File::from_raw_fd(request.fd));
    let mut bytes: MetadataBytes = [0; size_of::<BufferMetadata>()];
    if file.read_exact_at(&mut bytes, 0).is_err() {
        return fail(libc::EINVAL);
    }

    // An open node has one handle for each buffer, however often that buffer is imported.
    let inode = |file: &File| file.metadata().unwrap().ino();
    let mut buffers = BUFFERS.lock().unwrap();
    for (&(opening, handle), buffer) in buffers.iter() {
        if opening == node.opening && buffer.file.as_ref().map(inode) == Some(inode(&file)) {
            request.handle = handle;
            return 0;
        }
    }
    let facts = std::mem::transmute::<MetadataBytes, BufferMetadata>(bytes);
    let Some(handle) = allocate(node, facts.creation) else { return fail(libc::EINVAL) };
    buffers.insert((node.opening, handle), Buffer { facts, file: Some(file.try_clone().unwrap()) });
    request.handle = handle;
    0
}
