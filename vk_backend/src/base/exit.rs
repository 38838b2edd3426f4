//! `exit`, which runs the destructors of drivers and of libglvnd while other threads may be using them.
//!
//! Our handler runs first. It waits for the swaps that are under way, and for the threads that are drawing to
//! come to a swap, where they are held. After it, only the exiting thread presents.

use super::process::this_thread;
use parking_lot::Mutex;
use std::cell::Cell;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::{Duration, Instant};

/// How long a swap holds its thread during `exit`. It has an end, because a later handler may join that thread.
const HOLD: Duration = Duration::from_millis(300);

static EXITING: AtomicBool = AtomicBool::new(false);
static HAS_FRAGILE_LAYER: AtomicBool = AtomicBool::new(false);
static WORK_UNDER_WAY: AtomicUsize = AtomicUsize::new(0);
static WINDOWS: AtomicUsize = AtomicUsize::new(0);

/// The threads that have swapped and still have their contexts, each with the time of its last swap.
static DRAWERS: Mutex<Vec<(usize, Instant)>> = Mutex::new(Vec::new());

thread_local! {
    static RUNS_EXIT: Cell<bool> = const { Cell::new(false) };
    /// Whether this thread is among the `DRAWERS`.
    static IS_DRAWER: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread is in an exit handler that comes after ours.
fn is_exiting_thread() -> bool {
    RUNS_EXIT.get()
}

/// Says that a Vulkan layer is in use that may not outlast its own destructors, as the validation layer does not.
pub(crate) fn note_fragile_layer() {
    HAS_FRAGILE_LAYER.store(true, SeqCst);
}

/// A permit to use the Vulkan driver. `exit` waits for all permits before the driver's destructors run.
pub struct Work(());

impl Work {
    /// None once the process is exiting.
    pub(crate) fn begin() -> Option<Self> {
        WORK_UNDER_WAY.fetch_add(1, SeqCst);
        let permit = Self(());
        if EXITING.load(SeqCst) { None } else { Some(permit) }
    }

    /// For work that shows a frame. The exiting thread may still do that, since no destructor runs meanwhile.
    pub(crate) fn begin_frame() -> Option<Self> {
        if !is_exiting_thread() || HAS_FRAGILE_LAYER.load(SeqCst) {
            return Self::begin();
        }
        WORK_UNDER_WAY.fetch_add(1, SeqCst);
        Some(Self(()))
    }
}

impl Drop for Work {
    fn drop(&mut self) {
        WORK_UNDER_WAY.fetch_sub(1, SeqCst);
    }
}

/// For the end of each swap, even a failed one. No lock may be held.
pub fn pass_swap() {
    if EXITING.load(SeqCst) && !is_exiting_thread() {
        leave_drawers();
        std::thread::sleep(HOLD);
    } else if IS_DRAWER.get() || WINDOWS.load(SeqCst) > 0 {
        let mut drawers = DRAWERS.lock();
        drawers.retain(|(thread, _)| *thread != this_thread());
        drawers.push((this_thread(), Instant::now()));
        IS_DRAWER.set(true);
    }
}

/// For a thread that has let go of its context.
#[inline]
pub fn stop_drawing() {
    if IS_DRAWER.get() {
        leave_drawers();
        if WINDOWS.load(SeqCst) == 0 {
            renew_handler();
        }
    }
}

fn leave_drawers() {
    DRAWERS.lock().retain(|(thread, _)| *thread != this_thread());
    IS_DRAWER.set(false);
}

/// Counts a window, for as long as it lives.
pub(crate) struct LiveWindow(());

impl LiveWindow {
    pub fn new() -> Self {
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
pub(crate) fn renew_handler() {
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
    let _one_at_a_time = REGISTRATION.lock();
    // SAFETY: finalising runs and removes only the handlers with our own owner, and the library is never unloaded, so
    // the handler stays valid.
    unsafe {
        WITHDRAWING.set(true);
        __cxa_finalize((&raw const REGISTRATION).cast());
        WITHDRAWING.set(false);
        if WINDOWS.load(SeqCst) > 0 || !DRAWERS.lock().is_empty() {
            __cxa_atexit(handler, std::process::id() as usize, (&raw const REGISTRATION).cast());
        }
    }
}

/// Windows has ended all other threads before a library hears of the exit.
#[cfg(not(unix))]
pub(crate) fn renew_handler() {}

#[cfg(unix)]
fn wait_for_other_threads() {
    /// How long `exit` waits for swaps that are under way.
    const PATIENCE: Duration = Duration::from_secs(2);
    /// A thread that has not swapped for this long has stopped drawing.
    const DRAWING_FOR: Duration = Duration::from_millis(200);

    if EXITING.swap(true, SeqCst) {
        return;
    }
    RUNS_EXIT.set(true);
    leave_drawers();
    let deadline = Instant::now() + PATIENCE;
    let is_drawing = |(_, last_swap): &(usize, Instant)| last_swap.elapsed() < DRAWING_FOR;
    while (WORK_UNDER_WAY.load(SeqCst) > 0 || DRAWERS.lock().iter().any(is_drawing))
        && Instant::now() < deadline
    {
        std::thread::sleep(Duration::from_millis(1));
    }
}
