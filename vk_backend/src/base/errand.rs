//! Slow Vulkan calls that run on a thread of their own, while the app's thread does something else.
//!
//! `exit` and `fork` wait for them. A driver that makes a device loads libraries and adds exit handlers, under locks that
//! a forked child would find taken.

use super::exit::{LiveWindow, Work};
use super::process::{Owner, SignalsBlocked, VulkanScope};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::mpsc;
use std::thread::{Builder, JoinHandle};
use std::time::{Duration, Instant};

/// How long a new thread may take to show that it can load libraries.
const START_PATIENCE: Duration = Duration::from_millis(50);

static UNDER_WAY: AtomicUsize = AtomicUsize::new(0);

type Job = Box<dyn FnOnce() + Send>;

/// It is waited for when it is dropped, so no thread outlives it.
pub(crate) struct Errand {
    thread: Option<JoinHandle<()>>,
    owner: Owner,
}

impl Errand {
    /// None if no thread can run it now. The caller then does the work itself, when it needs the result.
    pub fn start(work: impl FnOnce() + Send + 'static) -> Option<Self> {
        WAITS_AT_EXIT.try_with(|_| ()).ok()?;
        let (thread, jobs) = thread_that_can_load()?;
        let permit = (Work::begin()?, UnderWay::new());
        let job = move || {
            let _permit = permit;
            let _scope = VulkanScope::enter();
            work();
        };
        jobs.send(Box::new(job)).ok()?;
        Some(Self { thread: Some(thread), owner: Owner::this_process() })
    }
}

impl Drop for Errand {
    fn drop(&mut self) {
        match self.thread.take() {
            Some(thread) if self.owner.is_this_process() => _ = thread.join(),
            inherited => std::mem::forget(inherited),
        }
    }
}

/// Runs `work` once `wait` has returned, on a thread that no one joins.
pub(crate) fn run_after(wait: impl FnOnce() + Send + 'static, work: impl FnOnce() + Send + 'static) {
    // Our exit handler stays for good. The thread could not withdraw it, since `__cxa_finalize` is not safe beside `exit`.
    std::mem::forget(LiveWindow::new());
    // If the work cannot run, neither may the destructors of what it owns.
    let work = std::mem::ManuallyDrop::new(work);
    let spawned = spawn(move || {
        wait();
        if let Some(_permit) = Work::begin() {
            let _under_way = UnderWay::new();
            let _scope = VulkanScope::enter();
            std::mem::ManuallyDrop::into_inner(work)();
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
            // A driver may start a helper program as it sets up.
            if !super::process::inside_vulkan() {
                wait_for_errands();
            }
        }
        // SAFETY: the library is never unloaded, so the handler stays valid.
        FORK_HANDLER.call_once(|| _ = unsafe { libc::pthread_atfork(Some(before_fork), None, None) });
    }
    let _blocked = SignalsBlocked::begin();
    Builder::new().spawn(body)
}

fn wait_for_errands() {
    let deadline = Instant::now() + Duration::from_secs(2);
    while UNDER_WAY.load(SeqCst) > 0 && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// A library's constructor runs under the dynamic loader's lock. If we are called from one, a thread that loads a
/// driver would wait for that lock, and we for the thread. Such a thread gets no job, and ends once it is free.
fn thread_that_can_load() -> Option<(JoinHandle<()>, mpsc::Sender<Job>)> {
    let (say_ready, ready) = mpsc::channel();
    let (jobs, inbox) = mpsc::channel::<Job>();
    let thread = spawn(move || {
        #[cfg(unix)]
        // SAFETY: all zeroes are a valid Dl_info, and dladdr takes any address. It needs the loader's lock.
        unsafe {
            libc::dladdr((&raw const UNDER_WAY).cast(), &mut std::mem::zeroed());
        }
        _ = say_ready.send(());
        if let Ok(job) = inbox.recv() {
            job();
        }
    });
    let thread = thread.ok()?;
    ready.recv_timeout(START_PATIENCE).ok()?;
    Some((thread, jobs))
}

struct UnderWay(());

impl UnderWay {
    fn new() -> Self {
        UNDER_WAY.fetch_add(1, SeqCst);
        Self(())
    }
}

impl Drop for UnderWay {
    fn drop(&mut self) {
        UNDER_WAY.fetch_sub(1, SeqCst);
    }
}

/// A driver adds exit handlers as it starts, and those would run ahead of ours. But `exit` destroys the calling
/// thread's variables before it runs any.
struct WaitsAtExit(Owner);

thread_local! {
    static WAITS_AT_EXIT: WaitsAtExit = WaitsAtExit(Owner::this_process());
}

impl Drop for WaitsAtExit {
    fn drop(&mut self) {
        // Windows runs this under its loader's lock, or after it has ended all other threads.
        if !cfg!(windows) && self.0.is_this_process() {
            wait_for_errands();
        }
    }
}
