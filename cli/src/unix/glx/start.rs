//! Starts the watcher as a detached process, so that the program does not see it as a child.

use super::processes::RUN_VARIABLE;
use super::watcher::WATCH_COMMAND;
use config_gen::settings::LogLevel;
use rustix::process::{PidfdFlags, child_subreaper, getpid, pidfd_open};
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
    child_subreaper().is_ok_and(|flag| flag.is_some()) || process::id() == 1
}

fn spawn_orphan(run: &str) -> io::Result<()> {
    // The watcher's standard input becomes readable when this process ends.
    let our_pidfd = pidfd_open(getpid(), PidfdFlags::empty())?;
    let mut watcher = Command::new(env::current_exe()?);
    watcher.args([WATCH_COMMAND, &process::id().to_string(), run]).stdin(our_pidfd).stdout(Stdio::null());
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
