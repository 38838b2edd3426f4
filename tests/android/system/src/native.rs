//! Windows, image readers and hardware buffers.

use ash::vk;
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::sync::atomic::AtomicI32;
use std::sync::atomic::Ordering::SeqCst;

const WINDOW_MAGIC: u32 = 0x5F77_6E64;

/// The number of references that vkegl holds to windows, image readers and hardware buffers, all counted together.
static REFERENCES: AtomicI32 = AtomicI32::new(0);

#[repr(C)]
pub struct Window {
    magic: u32,
    /// The width and height, which are negative once the window has been abandoned.
    size: [AtomicI32; 2],
}

pub struct HardwareBuffer {
    pub fd: OwnedFd,
    pub bytes: u64,
    pub format: vk::Format,
    pub extent: vk::Extent3D,
}

impl Window {
    pub fn check(&self) {
        assert_eq!(self.magic, WINDOW_MAGIC, "that is not a window");
    }
}

impl HardwareBuffer {
    pub fn acquire(self: &Arc<Self>) -> *const Self {
        REFERENCES.fetch_add(1, SeqCst);
        Arc::into_raw(self.clone())
    }
}

#[unsafe(no_mangle)]
extern "C" fn vkegl_test_window_new(width: i32, height: i32) -> &'static Window {
    Box::leak(Box::new(Window { magic: WINDOW_MAGIC, size: [width.into(), height.into()] }))
}

#[unsafe(no_mangle)]
extern "C" fn vkegl_test_window_resize(window: &Window, width: i32, height: i32) {
    window.size[0].store(width, SeqCst);
    window.size[1].store(height, SeqCst);
}

#[unsafe(no_mangle)]
extern "C" fn vkegl_test_references() -> i32 {
    REFERENCES.load(SeqCst)
}

#[unsafe(no_mangle)]
extern "C" fn ANativeWindow_acquire(window: &Window) {
    window.check();
    REFERENCES.fetch_add(1, SeqCst);
}

#[unsafe(no_mangle)]
extern "C" fn ANativeWindow_release(window: &Window) {
    window.check();
    REFERENCES.fetch_sub(1, SeqCst);
}

#[unsafe(no_mangle)]
extern "C" fn ANativeWindow_getWidth(window: &Window) -> i32 {
    window.size[0].load(SeqCst)
}

#[unsafe(no_mangle)]
extern "C" fn ANativeWindow_getHeight(window: &Window) -> i32 {
    window.size[1].load(SeqCst)
}

/// In this mock, an `AImageReader` and its window are the same object.
#[unsafe(no_mangle)]
unsafe extern "C" fn AImageReader_new(
    width: i32,
    height: i32,
    _format: i32,
    images: i32,
    out: *mut &Window,
) -> i32 {
    assert!(width > 0 && height > 0 && images > 0);
    let window = vkegl_test_window_new(width, height);
    ANativeWindow_acquire(window);
    *out = window;
    0
}

#[unsafe(no_mangle)]
unsafe extern "C" fn AImageReader_getWindow(reader: *const Window, out: *mut *const Window) -> i32 {
    *out = reader;
    0
}

#[unsafe(no_mangle)]
extern "C" fn AImageReader_delete(reader: &Window) {
    ANativeWindow_release(reader);
}

#[unsafe(no_mangle)]
unsafe extern "C" fn AHardwareBuffer_release(buffer: *const HardwareBuffer) {
    REFERENCES.fetch_sub(1, SeqCst);
    drop(Arc::from_raw(buffer));
}
