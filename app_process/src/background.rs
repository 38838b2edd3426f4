//! Slow Vulkan calls that run on a thread of their own, while the app's thread does something else.
//!
//! `exit` and `fork` wait for them. A driver that makes a device loads libraries and adds exit handlers, under locks that
//! a forked child would find taken.

use crate::exit::{self, BACKGROUND_JOBS, LiveWindow};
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

/// Dropping it waits for its thread.
pub struct BackgroundJob {
    thread: Option<JoinHandle<()>>,
    process: ProcessId,
}

impl BackgroundJob {
    /// None if no thread can run it now. The caller then does the work itself, when it needs the result.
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
    // Our exit handler stays for good. The thread could not withdraw it, since `__cxa_finalize` is not safe beside `exit`.
    std::mem::forget(LiveWindow::count());
    // If the work cannot run, neither may the destructors of what it owns.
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

/// The thread has no name, since the threads that a driver starts would keep it.
fn spawn(body: impl FnOnce() + Send + 'static) -> std::io::Result<JoinHandle<()>> {
    #[cfg(unix)]
    {
        static FORK_HANDLER: std::sync::Once = std::sync::Once::new();
        extern "C" fn before_fork() {
            // A driver may start a helper program inside one of our calls, or inside the job itself.
            if !crate::guard::is_in_guard() {
                exit::wait_until(std::time::Instant::now() + exit::TIMEOUT, no_job_is_running);
            }
        }
        // SAFETY: the library is never unloaded, so the handler stays valid.
        FORK_HANDLER.call_once(|| _ = unsafe { libc::pthread_atfork(Some(before_fork), None, None) });
    }
    let _blocked = SignalsBlocked::begin();
    Builder::new().spawn(|| _ = guard(body))
}

fn no_job_is_running() -> bool {
    BACKGROUND_JOBS.load(SeqCst) == 0
}

/// A library's constructor runs under the dynamic loader's lock. If we are called from one, a thread that loads a
/// driver would wait for that lock, and we for the thread. Such a thread gets no work, and ends once it is free.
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

/// Counts a job in `BACKGROUND_JOBS` for as long as it lives.
struct Running(());

impl Running {
    /// None once the process is exiting.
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

/// A driver adds exit handlers as it starts, and those would run ahead of ours. But `exit` destroys the calling
/// thread's variables before it runs any handler, so the destructor of this one waits for the job.
struct WaitsAtExit(ProcessId);

thread_local! {
    static WAITS_AT_EXIT: WaitsAtExit = WaitsAtExit(ProcessId::current());
}

impl Drop for WaitsAtExit {
    fn drop(&mut self) {
        // Windows runs this under its loader's lock, or after it has ended all other threads.
        if !cfg!(windows) && self.0.is_current() {
            exit::wait_before_exit(no_job_is_running);
        }
    }
}
