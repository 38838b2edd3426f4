//! `exit`, which runs the destructors of drivers and of libglvnd while other threads may be using them.
//!
//! Our exit handler runs before those destructors. It waits until no other thread is using Vulkan, and until each render
//! loop has come to its next swap, where it is paused. After that, only the exiting thread presents.

use crate::signals::SignalsBlocked;
use parking_lot::Mutex;
use std::cell::Cell;
use std::sync::LazyLock;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::time::{Duration, Instant};

/// How long `exit` waits in all, and how long `fork` does.
pub(crate) const TIMEOUT: Duration = Duration::from_secs(2);

/// How long a swap pauses its thread during `exit`. The pause has an end, because a later handler may join that thread.
const PAUSE: Duration = Duration::from_millis(300);

static EXITING: AtomicBool = AtomicBool::new(false);
static HAS_VULKAN_LAYER: AtomicBool = AtomicBool::new(false);
/// The threads whose current call may use Vulkan.
static VULKAN_USERS: AtomicUsize = AtomicUsize::new(0);
/// The jobs of `background` that are running, or about to.
pub(crate) static BACKGROUND_JOBS: AtomicUsize = AtomicUsize::new(0);
static WINDOWS: AtomicUsize = AtomicUsize::new(0);

/// When a thread last swapped, in microseconds since `EPOCH`. It is zero while no thread has this entry.
type LastSwap = &'static AtomicU64;

/// An entry for each thread that has swapped and still has its context. The lock is taken only with signals blocked,
/// since a signal handler may call `exit`.
static RENDER_THREADS: Mutex<Vec<LastSwap>> = Mutex::new(Vec::new());
static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

thread_local! {
    /// This thread is in an exit handler that comes after ours.
    static RUNS_EXIT: Cell<bool> = const { Cell::new(false) };
    static USES_VULKAN: Cell<bool> = const { Cell::new(false) };
    static LAST_SWAP: Cell<Option<LastSwap>> = const { Cell::new(None) };
    static EXIT_DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
}

pub(crate) fn is_exiting() -> bool {
    EXITING.load(SeqCst)
}

/// Says that a Vulkan layer is in use. The validation layer, for one, crashes in any call after its destructors.
pub fn note_vulkan_layer() {
    HAS_VULKAN_LAYER.store(true, SeqCst);
}

/// False once the process is exiting. Otherwise `exit` will wait until the caller's guard has ended.
pub fn may_use_vulkan() -> bool {
    if !USES_VULKAN.replace(true) {
        VULKAN_USERS.fetch_add(1, SeqCst);
    }
    !is_exiting()
}

/// The same, for work that shows a frame. The exiting thread may still do that, since no destructor runs meanwhile.
pub fn may_present() -> bool {
    may_use_vulkan() || RUNS_EXIT.get() && !HAS_VULKAN_LAYER.load(SeqCst)
}

#[inline]
pub(crate) fn end_vulkan_use() {
    if USES_VULKAN.replace(false) {
        VULKAN_USERS.fetch_sub(1, SeqCst);
    }
}

/// For the end of each swap, even a failed one. The caller must hold no lock, and must be done with Vulkan.
pub fn after_swap() {
    if is_exiting() && !RUNS_EXIT.get() {
        end_vulkan_use();
        leave_render_threads();
        std::thread::sleep(PAUSE);
    } else if let Some(last_swap) = LAST_SWAP.get() {
        last_swap.store(now(), SeqCst);
    } else if WINDOWS.load(SeqCst) > 0 {
        join_render_threads();
    }
}

/// For a thread that has released its context.
#[inline]
pub fn after_release() {
    if LAST_SWAP.get().is_some() {
        leave_render_threads();
        if WINDOWS.load(SeqCst) == 0 {
            renew_handler();
        }
    }
}

/// Never zero.
fn now() -> u64 {
    EPOCH.elapsed().as_micros() as u64 + 1
}

fn join_render_threads() {
    let _blocked = SignalsBlocked::begin();
    let mut entries = RENDER_THREADS.lock();
    let entry = entries.iter().copied().find(|entry| entry.load(SeqCst) == 0).unwrap_or_else(|| {
        let entry: LastSwap = Box::leak(Box::default());
        entries.push(entry);
        entry
    });
    entry.store(now(), SeqCst);
    LAST_SWAP.set(Some(entry));
}

fn leave_render_threads() {
    if let Some(entry) = LAST_SWAP.take() {
        entry.store(0, SeqCst);
    }
}

/// The time of the newest swap of any thread that still has its context.
#[cfg(unix)]
fn newest_swap() -> Option<u64> {
    let _blocked = SignalsBlocked::begin();
    RENDER_THREADS.lock().iter().map(|entry| entry.load(SeqCst)).filter(|&time| time != 0).max()
}

/// Keeps our exit handler registered for as long as it lives.
pub struct LiveWindow(());

impl LiveWindow {
    pub fn count() -> Self {
        WINDOWS.fetch_add(1, SeqCst);
        Self(())
    }
}

impl Drop for LiveWindow {
    fn drop(&mut self) {
        WINDOWS.fetch_sub(1, SeqCst);
        renew_handler();
    }
}

/// Exit handlers run last in, first out. So ours is moved to the end whenever a driver or layer may have added its
/// own: when a device has been made, and after a window's first present.
///
/// It is withdrawn when there is nothing left to wait for. Otherwise it would stop the C library from reusing the
/// hundreds of entries that a driver leaves behind each time it is unloaded.
#[cfg(unix)]
pub fn renew_handler() {
    unsafe extern "C" {
        fn __cxa_atexit(handler: extern "C" fn(usize), argument: usize, owner: *const u8) -> i32;
        fn __cxa_finalize(owner: *const u8);
    }
    static REGISTRATION: Mutex<()> = Mutex::new(());
    thread_local! {
        static WITHDRAWING: Cell<bool> = const { Cell::new(false) };
    }
    extern "C" fn handler(process: usize) {
        if !WITHDRAWING.get() && process == std::process::id() as usize {
            wait_for_other_threads();
        }
    }
    // `exit` in a signal handler would find the C library's list of handlers locked.
    let _blocked = SignalsBlocked::begin();
    let _one_at_a_time = REGISTRATION.lock();
    // SAFETY: finalising runs and removes only the handlers with our own owner, and the library is never unloaded, so
    // the handler stays valid.
    unsafe {
        WITHDRAWING.set(true);
        __cxa_finalize((&raw const REGISTRATION).cast());
        WITHDRAWING.set(false);
        if WINDOWS.load(SeqCst) > 0 || newest_swap().is_some() {
            __cxa_atexit(handler, std::process::id() as usize, (&raw const REGISTRATION).cast());
        }
    }
}

/// Windows has ended all other threads before a library hears of the exit.
#[cfg(not(unix))]
pub fn renew_handler() {}

#[cfg(unix)]
fn wait_for_other_threads() {
    /// A thread that has not swapped for this many microseconds is not in a render loop.
    const IDLE_AFTER: u64 = 200_000;

    if EXITING.swap(true, SeqCst) {
        return;
    }
    RUNS_EXIT.set(true);
    // A signal handler may have called `exit` in the middle of this thread's own swap, which will never end.
    end_vulkan_use();
    leave_render_threads();
    let has_ended = wait_before_exit(|| {
        VULKAN_USERS.load(SeqCst) == 0
            && BACKGROUND_JOBS.load(SeqCst) == 0
            && newest_swap().is_none_or(|time| now() > time + IDLE_AFTER)
    });
    if !has_ended {
        log::info!("exit has stopped waiting for a thread that is still using Vulkan");
    }
}

/// For a thread that is ending, perhaps with the whole process. All its waits share one deadline.
pub(crate) fn wait_before_exit(is_done: impl Fn() -> bool) -> bool {
    let deadline = EXIT_DEADLINE.get().unwrap_or_else(|| Instant::now() + TIMEOUT);
    EXIT_DEADLINE.set(Some(deadline));
    wait_until(deadline, is_done)
}

/// False if the deadline came first.
pub(crate) fn wait_until(deadline: Instant, is_done: impl Fn() -> bool) -> bool {
    let _cancellation = crate::cancellation::CancellationDisabled::begin();
    while !is_done() {
        if Instant::now() >= deadline {
            return false;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    true
}
