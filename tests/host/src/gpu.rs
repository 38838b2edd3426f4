//! Simulates a GPU that runs asynchronously. Mesa draws the pixels at once, but a fence signals, and a wait returns,
//! only when the simulated work has finished. An eventfd serves as a sync file, since both become readable when they
//! signal.

use crate::tokens::*;
use crate::vendor::{Handle, fail, is_broken};
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, LazyLock, Mutex};
use std::time::{Duration, Instant};

enum Command {
    Work {
        submitted: Instant,
        length: Duration,
    },
    /// Blocks the queue until the channel's sender is dropped.
    Hold(Receiver<()>),
    Signal(Arc<OwnedFd>),
}

struct Fence {
    file: Arc<OwnedFd>,
    kind: i32,
}

static HOLDS: Mutex<Vec<Sender<()>>> = Mutex::new(Vec::new());
static WAITS: AtomicU64 = AtomicU64::new(0);

pub fn is_on() -> bool {
    static ON: LazyLock<bool> = LazyLock::new(|| std::env::var_os("VKEGL_TEST_HOST_SIMULATES_GPU").is_some());
    *ON
}

fn submit(command: Command) {
    static QUEUE: LazyLock<Sender<Command>> = LazyLock::new(|| {
        let (queue, commands) = channel();
        std::thread::spawn(move || execute(commands));
        queue
    });
    QUEUE.send(command).unwrap();
}

fn execute(commands: Receiver<Command>) {
    // Each sleep ends at an absolute time, so that late wake-ups do not accumulate.
    let mut busy_until = Instant::now();
    for command in commands {
        match command {
            Command::Work { submitted, length } => {
                busy_until = busy_until.max(submitted) + length;
                std::thread::sleep(busy_until.saturating_duration_since(Instant::now()));
            }
            Command::Hold(hold) => _ = hold.recv(),
            // SAFETY: the file is open.
            Command::Signal(file) => _ = unsafe { libc::eventfd_write(file.as_raw_fd(), 1) },
        }
    }
}

/// Queues simulated GPU work of the given duration.
#[unsafe(no_mangle)]
extern "C" fn vkegl_test_host_load_gpu(microseconds: u64) {
    submit(Command::Work { submitted: Instant::now(), length: Duration::from_micros(microseconds) });
}

/// Queues simulated GPU work that lasts until `vkegl_test_host_release_gpu` is called.
#[unsafe(no_mangle)]
extern "C" fn vkegl_test_host_hold_gpu() {
    let (release, hold) = channel();
    HOLDS.lock().unwrap().push(release);
    submit(Command::Hold(hold));
}

#[unsafe(no_mangle)]
extern "C" fn vkegl_test_host_release_gpu() {
    HOLDS.lock().unwrap().clear();
}

/// How often a thread has begun to wait for the GPU through EGL or GL.
#[unsafe(no_mangle)]
extern "C" fn vkegl_test_host_gpu_waits() -> u64 {
    WAITS.load(Ordering::SeqCst)
}

impl Fence {
    unsafe fn new(kind: i32) -> Self {
        mesa!(glFinish());
        let file = Arc::new(OwnedFd::from_raw_fd(libc::eventfd(0, libc::EFD_CLOEXEC)));
        submit(Command::Signal(file.clone()));
        Self { file, kind }
    }

    unsafe fn of<'a>(sync: Handle) -> &'a Self {
        &*(sync as *const Self)
    }

    /// Waits for the fence, and returns what `eglClientWaitSync` would.
    unsafe fn wait(&self, nanoseconds: u64) -> i32 {
        WAITS.fetch_add(1, Ordering::SeqCst);
        let milliseconds = i32::try_from(nanoseconds / 1_000_000).unwrap_or(-1);
        let mut file = libc::pollfd { fd: self.file.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        if libc::poll(&mut file, 1, milliseconds) == 1 {
            EGL_CONDITION_SATISFIED
        } else {
            EGL_TIMEOUT_EXPIRED
        }
    }
}

pub unsafe fn finish() {
    if is_on() {
        Fence::new(EGL_SYNC_FENCE).wait(u64::MAX);
    }
}

replacements! {
    fn glFinish() {
        finish();
    }

    fn eglCreateSyncKHR(_dpy: Handle, kind: i32, _list: *const i32) -> Handle {
        if kind == EGL_SYNC_NATIVE_FENCE_ANDROID && is_broken("eglCreateSyncKHR") {
            return fail(EGL_BAD_ATTRIBUTE);
        }
        Box::into_raw(Box::new(Fence::new(kind))) as Handle
    }

    fn eglDestroySyncKHR(_dpy: Handle, sync: Handle) -> u32 {
        drop(Box::from_raw(sync as *mut Fence));
        1
    }

    fn eglClientWaitSyncKHR(_dpy: Handle, sync: Handle, _flags: i32, nanoseconds: u64) -> i32 {
        Fence::of(sync).wait(nanoseconds)
    }

    /// All contexts share one in-order queue, so a server wait has nothing to do.
    fn eglWaitSyncKHR(_dpy: Handle, _sync: Handle, _flags: i32) -> i32 {
        1
    }

    fn eglDupNativeFenceFDANDROID(_dpy: Handle, sync: Handle) -> i32 {
        let fence = Fence::of(sync);
        if fence.kind != EGL_SYNC_NATIVE_FENCE_ANDROID || is_broken("eglDupNativeFenceFDANDROID") {
            fail::<()>(EGL_BAD_PARAMETER);
            return -1;
        }
        fence.file.try_clone().unwrap().into_raw_fd()
    }
}
