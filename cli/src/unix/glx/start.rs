//! Starts the watcher as a detached process, so that the program does not see it as a child.

use super::processes::RUN_VARIABLE;
use super::watcher::WATCH_COMMAND;
use config_gen::settings::LogLevel;
use std::ffi::c_int;
use std::os::fd::{FromRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::{self, Command, Stdio};
use std::time::SystemTime;
use std::{env, io};

/// Starts the watcher, if one is needed. `program` is the command that this process is about to `exec`.
pub fn start_watcher(program: &mut Command, log: LogLevel) {
    // A run gets an ID even if it starts no watcher, so that an outer run's watcher ignores its processes.
    let run = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos().to_string();
    program.env(RUN_VARIABLE, &run);
    let shows_warnings = !matches!(log, LogLevel::Off | LogLevel::Error);
    let has_x_server = env::var_os("DISPLAY").is_some_and(|name| !name.is_empty());
    if shows_warnings && has_x_server && !adopts_orphans() {
        // A failure is ignored, since the program runs just as well without a watcher.
        _ = spawn_orphan(&run);
    }
}

/// Whether this process adopts orphans, as a subreaper or as PID 1. The watcher would then become the program's child,
/// and the program might wait for it.
fn adopts_orphans() -> bool {
    let mut is_subreaper: c_int = 0;
    // SAFETY: this request writes one `int` through the pointer.
    unsafe { libc::prctl(libc::PR_GET_CHILD_SUBREAPER, &raw mut is_subreaper) };
    is_subreaper != 0 || process::id() == 1
}

/// A file that becomes readable when this process ends.
fn our_pidfd() -> io::Result<OwnedFd> {
    // SAFETY: a system call with plain arguments.
    match unsafe { libc::syscall(libc::SYS_pidfd_open, process::id(), 0) } {
        -1 => Err(io::Error::last_os_error()),
        // SAFETY: the descriptor is new, so nothing else owns it.
        descriptor => Ok(unsafe { OwnedFd::from_raw_fd(descriptor as c_int) }),
    }
}

fn spawn_orphan(run: &str) -> io::Result<()> {
    let mut watcher = Command::new(env::current_exe()?);
    watcher.args([WATCH_COMMAND, &process::id().to_string(), run]).stdin(our_pidfd()?).stdout(Stdio::null());
    // `daemon` forks again, leaves the terminal's session, and changes to the root folder.
    // SAFETY: daemon takes plain arguments.
    let detach = || match unsafe { libc::daemon(0, 1) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    };
    // SAFETY: this process has one thread, so its child may call any function before exec.
    unsafe { watcher.pre_exec(detach) }.spawn()?.wait()?;
    Ok(())
}
