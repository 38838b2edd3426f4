//! Child processes that end with the test, and polling with a time-out.

use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

/// Only a hang takes this long, however loaded the machine is.
const TIMEOUT: Duration = Duration::from_secs(30);

/// The time-out is longer in a virtual machine, whose processor is emulated.
const TIMEOUT_IN_GUEST: Duration = Duration::from_secs(150);

/// Polls until `check` succeeds. After the time-out, fails the test with the last error that `check` returned.
#[track_caller]
pub fn eventually<T>(check: impl FnMut() -> Result<T, String>) -> T {
    let timeout = if std::env::var_os("VKEGL_TEST_GUEST").is_some() { TIMEOUT_IN_GUEST } else { TIMEOUT };
    match poll(timeout, check) {
        Ok(value) => value,
        Err(complaint) => panic!("still wrong after {timeout:?}: {complaint}"),
    }
}

fn poll<T, E>(limit: Duration, mut check: impl FnMut() -> Result<T, E>) -> Result<T, E> {
    let start = Instant::now();
    loop {
        match check() {
            Err(_) if start.elapsed() < limit => {
                std::thread::sleep(start.elapsed() / 20 + Duration::from_millis(2))
            }
            result => return result,
        }
    }
}

/// A process that is ended when this is dropped, or when the thread that started it dies.
pub struct Process {
    pub child: Child,
    signal: i32,
}

impl Process {
    #[track_caller]
    pub fn spawn(command: &mut Command) -> Self {
        Self::spawn_ended_by(command, libc::SIGKILL)
    }

    #[track_caller]
    pub(crate) fn spawn_ended_by(command: &mut Command, signal: i32) -> Self {
        let die_with_parent = move || {
            // SAFETY: a system call with plain arguments.
            unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, signal) };
            Ok(())
        };
        // SAFETY: the closure makes one system call, which is allowed between fork and exec.
        match unsafe { command.pre_exec(die_with_parent) }.spawn() {
            Ok(child) => Self { child, signal },
            Err(error) => panic!("cannot start {:?}: {error}; run scripts/setup", command.get_program()),
        }
    }

    /// The exit status, or `None` if the process still runs after `limit`.
    pub fn wait(&mut self, limit: Duration) -> Option<ExitStatus> {
        poll(limit, || self.child.try_wait().unwrap().ok_or(())).ok()
    }

    /// Asserts that the program is still running, and that it has loaded vkegl unless the mode is `Mode::Mesa`, in
    /// which case it must not have. Call this from a test's body.
    #[track_caller]
    pub fn assert_runs_on_this_egl(&mut self) {
        assert_eq!(self.child.try_wait().unwrap(), None, "the program has ended");
        let maps = std::fs::read_to_string(format!("/proc/{}/maps", self.child.id())).unwrap();
        let is_on_vkegl = maps.contains("libvkegl.so");
        assert_eq!(
            is_on_vkegl,
            crate::Mode::current() != crate::Mode::Mesa,
            "the program is on the wrong EGL"
        );
    }

    pub fn signal(&self, signal: i32) {
        send_signal(self.child.id() as i32, signal);
    }
}

pub(crate) fn send_signal(pid: i32, signal: i32) {
    // SAFETY: a system call with plain arguments.
    unsafe { libc::kill(pid, signal) };
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.wait(Duration::ZERO).is_none() {
            self.signal(self.signal);
            if self.wait(Duration::from_secs(5)).is_none() {
                self.signal(libc::SIGKILL);
                self.child.wait().ok();
            }
        }
    }
}
