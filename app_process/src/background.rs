//! Slow Vulkan calls that run on a thread of their own, while the app's thread does something else.
//!
//! `exit` and `fork` wait for these jobs. While a driver creates a device, it loads libraries and adds exit handlers,
//! and holds locks that would stay locked in a forked child.

use crate::exit::{self, BACKGROUND_JOBS};
use crate::exit_handler;
use crate::fork::ProcessId;
use crate::guard::guard;
use crate::signals::SignalsBlocked;
use std::mem::ManuallyDrop;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::mpsc;
use std::thread::{Builder, JoinHandle};
use std::time::Duration;

/// How long a new thread may take to show that it can load libraries.
const START_TIMEOUT: Duration = Duration::from_millis(50);

type Work = Box<dyn FnOnce() + Send>;

/// Work that runs on a thread of its own. Dropping the job joins that thread.
pub struct BackgroundJob {
    thread: Option<JoinHandle<()>>,
    process: ProcessId,
}

impl BackgroundJob {
    /// Starts `work` on a new thread. Returns `None` if no thread can run it at present. The caller then does the work
    /// itself, when it needs the result.
    pub fn start(work: impl FnOnce() + Send + 'static) -> Option<Self> {
        WAITS_AT_EXIT.try_with(|_| ()).ok()?;
        let (thread, sender) = thread_that_can_load()?;
        let running = Running::begin()?;
        let counted_work = move || {
            let _running = running;
            work();
        };
        sender.send(Box::new(counted_work)).ok()?;
        Some(Self { thread: Some(thread), process: ProcessId::current() })
    }
}

impl Drop for BackgroundJob {
    fn drop(&mut self) {
        match self.thread.take() {
            Some(thread) if self.process.is_current() => _ = thread.join(),
            inherited => std::mem::forget(inherited),
        }
    }
}

/// Runs `work` once `wait` has returned, on a thread that no one joins. `exit` and `fork` wait only for `work`.
pub fn run_after(wait: impl FnOnce() + Send + 'static, work: impl FnOnce() + Send + 'static) {
    // If `work` is not allowed to run, the destructors of the values that it owns must not run either.
    let work = ManuallyDrop::new(work);
    let spawned = spawn(move || {
        wait();
        if let Some(_running) = Running::begin() {
            ManuallyDrop::into_inner(work)();
        }
    });
    if let Err(error) = spawned {
        log::info!("no thread could be started: {error}");
    }
}

/// Starts a thread that runs `body` inside the guard. The thread has no name, since any threads that a driver starts
/// from it would inherit the name.
pub fn spawn(body: impl FnOnce() + Send + 'static) -> std::io::Result<JoinHandle<()>> {
    let _blocked = SignalsBlocked::begin();
    Builder::new().spawn(|| {
        exit_handler::mark_background_thread();
        _ = guard(body);
    })
}

/// Starts a thread, and checks that it can take the dynamic loader's lock. A library's constructor runs under that
/// lock. If vkegl is called from a constructor, a thread that loads a driver would wait for the lock while we wait for
/// the thread. A thread that does not answer in time gets no work, and ends once the lock is released.
fn thread_that_can_load() -> Option<(JoinHandle<()>, mpsc::Sender<Work>)> {
    let (say_ready, ready) = mpsc::channel();
    let (sender, receiver) = mpsc::channel::<Work>();
    let thread = spawn(move || {
        #[cfg(unix)]
        // SAFETY: all zeroes are a valid Dl_info, and dladdr takes any address. It needs the loader's lock.
        unsafe {
            libc::dladdr((&raw const BACKGROUND_JOBS).cast(), &mut std::mem::zeroed());
        }
        _ = say_ready.send(());
        if let Ok(work) = receiver.recv() {
            work();
        }
    });
    let thread = thread.ok()?;
    ready.recv_timeout(START_TIMEOUT).ok()?;
    Some((thread, sender))
}

/// Counts one job in `BACKGROUND_JOBS` until this value is dropped.
struct Running(());

impl Running {
    /// Returns `None` once the process is exiting.
    fn begin() -> Option<Self> {
        BACKGROUND_JOBS.fetch_add(1, SeqCst);
        Some(Self(())).filter(|_| !exit::is_exiting())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        BACKGROUND_JOBS.fetch_sub(1, SeqCst);
    }
}

/// A thread-local whose destructor waits for the background jobs. A driver adds exit handlers as it starts, and those
/// would run before ours. But `exit` destroys the calling thread's thread-locals before it runs any handler. Only a
/// thread that has started a job has this value.
struct WaitsAtExit;

thread_local! {
    static WAITS_AT_EXIT: WaitsAtExit = const { WaitsAtExit };
}

impl Drop for WaitsAtExit {
    fn drop(&mut self) {
        // Waiting is not possible on Windows, which runs this destructor under its loader's lock, or after it has ended
        // all other threads.
        if !cfg!(windows) {
            exit::wait_before_exit(exit::no_job_is_running);
        }
    }
}
