//! Slow Vulkan calls that run on a thread of their own, while the app's thread does something else.

use super::exit::Work;
use super::fork::NoFork;
use super::process::{self, Owner, VulkanScope};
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
            let _no_fork = NoFork::begin();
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

/// A library's constructor runs under the dynamic loader's lock. If we are called from one, a thread that loads a
/// driver would wait for that lock, and we for the thread. Such a thread gets no job, and ends once it is free.
fn thread_that_can_load() -> Option<(JoinHandle<()>, mpsc::Sender<Job>)> {
    let (say_ready, ready) = mpsc::channel();
    let (jobs, inbox) = mpsc::channel::<Job>();
    // It has no name, since the threads that a driver starts would keep it.
    let thread = process::spawn(Builder::new(), move || {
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
        if cfg!(windows) || !self.0.is_this_process() {
            return;
        }
        let deadline = Instant::now() + Duration::from_secs(2);
        while UNDER_WAY.load(SeqCst) > 0 && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}
