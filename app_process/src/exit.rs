//! Handles `exit`, which runs the destructors of drivers and of libglvnd while other threads may be using them.
//!
//! Our exit handler, which `exit_handler.rs` registers, runs before those destructors. It waits until no other thread
//! is using Vulkan, and until each render loop has come to its next swap. From then on, only the exiting thread
//! presents, and no Vulkan object is destroyed. Another thread's swap drops its frame without an error, and pauses
//! until `PAUSE` after the wait has ended.

use crate::signals::SignalsBlocked;
use parking_lot::Mutex;
use std::cell::Cell;
use std::sync::LazyLock;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::time::{Duration, Instant};

/// The longest total time that `exit` waits for other threads. `fork` has the same limit.
pub(crate) const TIMEOUT: Duration = Duration::from_secs(2);

/// How long a swap keeps its thread paused once `exit` has stopped waiting. The pause is finite, because a later exit
/// handler may join that thread.
const PAUSE: Duration = Duration::from_millis(300);

static EXITING: AtomicBool = AtomicBool::new(false);
static EXIT_HAS_WAITED: AtomicBool = AtomicBool::new(false);
static HAS_VULKAN_LAYER: AtomicBool = AtomicBool::new(false);
/// The number of threads whose current call may use Vulkan.
static VULKAN_USERS: AtomicUsize = AtomicUsize::new(0);
/// The number of `background` jobs that are running, or about to run.
pub(crate) static BACKGROUND_JOBS: AtomicUsize = AtomicUsize::new(0);

/// When a thread last swapped, in microseconds since `EPOCH`. Zero marks an entry that no thread is using.
type LastSwap = &'static AtomicU64;

/// An entry for each thread that has swapped and still has its context. The lock is taken only with signals blocked,
/// since a signal handler may call `exit`.
static RENDER_THREADS: Mutex<Vec<LastSwap>> = Mutex::new(Vec::new());
static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

thread_local! {
    /// True on the thread that called `exit`, from the time when our exit handler runs. Later handlers may call EGL.
    static RUNS_EXIT: Cell<bool> = const { Cell::new(false) };
    /// `Some` once the current call has been counted in `VULKAN_USERS`, and true if that was before our handler began.
    static USES_VULKAN: Cell<Option<bool>> = const { Cell::new(None) };
    static LAST_SWAP: Cell<Option<LastSwap>> = const { Cell::new(None) };
    /// What is left of `TIMEOUT` for this thread's `wait_before_exit`.
    static TIME_LEFT: Cell<Duration> = const { Cell::new(TIMEOUT) };
}

/// True once our exit handler has begun. Handlers that were registered after ours run before that.
pub(crate) fn is_exiting() -> bool {
    EXITING.load(SeqCst)
}

pub(crate) fn no_job_is_running() -> bool {
    BACKGROUND_JOBS.load(SeqCst) == 0
}

/// Records that a Vulkan layer is in use, so that even the exiting thread stops presenting. The validation layer, for
/// one, crashes in any call after its destructors have run.
pub fn note_vulkan_layer() {
    HAS_VULKAN_LAYER.store(true, SeqCst);
}

/// Counts this thread in `VULKAN_USERS` until its outermost guard ends, and returns whether it was counted before our
/// exit handler began. The count comes before the check, so either the handler sees the count or this thread sees
/// `EXITING`.
#[inline]
pub(crate) fn begin_vulkan_use() -> bool {
    USES_VULKAN.get().unwrap_or_else(|| {
        VULKAN_USERS.fetch_add(1, SeqCst);
        let is_in_time = !is_exiting();
        USES_VULKAN.set(Some(is_in_time));
        is_in_time
    })
}

/// False if the process is exiting, unless `exit` is still waiting for this very call. So a call that has begun with
/// Vulkan runs to its end.
pub fn may_use_vulkan() -> bool {
    begin_vulkan_use() && !EXIT_HAS_WAITED.load(SeqCst)
}

/// Like `may_use_vulkan`, for work that presents a frame. Unless a Vulkan layer is in use, the exiting thread may still
/// present, since no destructor can run while that thread is in our call.
pub fn may_present() -> bool {
    may_use_vulkan() || RUNS_EXIT.get() && !HAS_VULKAN_LAYER.load(SeqCst)
}

#[inline]
pub(crate) fn end_vulkan_use() {
    if USES_VULKAN.take().is_some() {
        VULKAN_USERS.fetch_sub(1, SeqCst);
    }
}

/// Call this in a forked child, which has none of its parent's other threads.
#[cfg(unix)]
pub(crate) fn forget_other_threads() {
    VULKAN_USERS.store(USES_VULKAN.get().is_some().into(), SeqCst);
    BACKGROUND_JOBS.store(0, SeqCst);
}

/// Records the time of a swap, or pauses the thread if another thread is in `exit`. Call this at the end of each swap,
/// even a failed one. The caller must hold no lock, and must have finished using Vulkan.
pub fn after_swap() {
    if is_exiting() && !RUNS_EXIT.get() {
        end_vulkan_use();
        leave_render_threads();
        wait_until(Instant::now() + TIMEOUT, || EXIT_HAS_WAITED.load(SeqCst));
        std::thread::sleep(PAUSE);
    } else if let Some(last_swap) = LAST_SWAP.get() {
        last_swap.store(now(), SeqCst);
    } else {
        join_render_threads();
    }
}

/// Call this when a thread has released its context, so that `exit` does not wait for the thread's next swap.
#[inline]
pub fn after_release() {
    leave_render_threads();
}

/// The microseconds since `EPOCH`, plus one, because zero marks an unused `LastSwap`.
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

#[inline]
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

/// The body of our exit handler. It also waits for a render thread that is between two swaps, because that thread's GL
/// calls would crash under the destructors of the host and of libglvnd.
#[cfg(unix)]
pub(crate) fn wait_for_other_threads() {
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
            && no_job_is_running()
            && newest_swap().is_none_or(|time| now() > time + IDLE_AFTER)
    });
    EXIT_HAS_WAITED.store(true, SeqCst);
    if !has_ended {
        log::info!("exit has stopped waiting for a thread that is still using Vulkan");
    }
}

/// Waits for `is_done` on a thread that is ending, perhaps with the whole process. All such waits on one thread take
/// `TIMEOUT` at most, together. Returns false on a timeout.
pub(crate) fn wait_before_exit(is_done: impl Fn() -> bool) -> bool {
    let deadline = Instant::now() + TIME_LEFT.get();
    let has_ended = wait_until(deadline, is_done);
    TIME_LEFT.set(deadline.saturating_duration_since(Instant::now()));
    has_ended
}

/// Polls `is_done` until it returns true. Returns false if the deadline passes first.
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
