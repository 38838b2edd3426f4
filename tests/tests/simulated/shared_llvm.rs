//! llvmpipe and lavapipe each register their target with the process's one LLVM, whose list of targets has no lock. If
//! both register at once, the list can be corrupted, and the next shader compilation crashes. `build.rs` exports the
//! registration function from this executable, so the drivers call this version in place of LLVM's.

use crate::host::*;
use crate::start_up::counting;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::time::Duration;
use vkegl_tests::*;

/// How long the first driver's registration is delayed, so that a concurrent one has time to overlap it.
const DELAY: Duration = Duration::from_secs(1);

static IS_ON: AtomicBool = AtomicBool::new(false);
static STARTED: AtomicUsize = AtomicUsize::new(0);
static FINISHED: AtomicUsize = AtomicUsize::new(0);
static OVERLAPPED: AtomicBool = AtomicBool::new(false);

#[unsafe(no_mangle)]
extern "C" fn LLVMInitializeX86TargetInfo() {
    let earlier = STARTED.fetch_add(1, SeqCst);
    OVERLAPPED.fetch_or(FINISHED.load(SeqCst) < earlier, SeqCst);
    if earlier == 0 && IS_ON.load(SeqCst) {
        std::thread::sleep(DELAY);
    }
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
    let path = maps.split_whitespace().find(|word| word.contains("/libLLVM")).unwrap();
    // SAFETY: the library is loaded already, and the function has this signature.
    unsafe {
        let llvm = libloading::Library::new(path).unwrap();
        llvm.get::<unsafe extern "C" fn()>(b"LLVMInitializeX86TargetInfo").unwrap()();
    }
    FINISHED.fetch_add(1, SeqCst);
}

/// Mesa 22's drivers register when the EGL display is initialised and when the Vulkan devices are listed, which the
/// validation layer does in `vkCreateInstance`. Later versions register for the first context and the first device.
#[test]
fn the_host_and_vulkan_never_set_up_llvm_at_once() {
    for platform in Platform::SERVERS {
        counting(platform).driver(Driver::Lavapipe).host(Host::Llvmpipe).run(|| {
            IS_ON.store(true, SeqCst);
            let desktop = Desktop::connect();
            let dpy = desktop.display();
            let config = window_config(dpy, RGB888, &[]);
            let window = desktop.window(dpy, config, 64, 48);
            let surface = ok(eglCreateWindowSurface(dpy, config, window.native(), &[]));
            ok(eglMakeCurrent(dpy, surface, surface, gles_context(dpy, config, NONE)));
            show_pattern(dpy, surface, &window, 0);
            assert_eq!((FINISHED.load(SeqCst), OVERLAPPED.load(SeqCst)), (2, false));
            assert_eq!(vkegl_test_host_contexts_asked_for(), 2, "the order costs no extra context");
        });
    }
}
