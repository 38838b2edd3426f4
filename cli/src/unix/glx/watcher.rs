//! The watcher's own process. Its standard input is the program's pidfd.

use super::processes::Process;
use super::server::Server;
use clap::{Arg, ArgMatches, Command, value_parser};
use rustix::event::{PollFd, PollFlags, poll};
use std::error::Error;
use std::io::{self, Write};
use std::time::{Duration, Instant};
use std::{process, thread};

pub const WATCH_COMMAND: &str = "watch-glx";

// The limits of the polling interval. A context is most likely soon after the program starts or loads a GLX driver, so
// the interval grows with the time since then.
const SHORTEST_PAUSE: Duration = Duration::from_millis(2);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

pub fn watch_command() -> Command {
    Command::new(WATCH_COMMAND)
        .hide(true)
        .about("Say so if the program of a vkegl run makes a GLX context")
        .arg(Arg::new("pid").required(true).value_parser(value_parser!(u32)))
        .arg(Arg::new("run").required(true))
}

/// Prints one warning if the program makes a GLX context. The watcher's own failures are not reported, as they do not
/// concern the user.
pub fn watch(matches: &ArgMatches) {
    let (Some(&pid), Some(run)) = (matches.get_one("pid"), matches.get_one::<String>("run")) else { return };
    // Closes the inherited descriptors. If the watcher kept a pipe open, its reader would get no end of file when the
    // program closes it.
    // SAFETY: nothing in this process uses a descriptor that it inherited, but for the standard three.
    let has_closed = unsafe { libc::syscall(libc::SYS_close_range, 3, u32::MAX, 0) } == 0;
    if !has_closed || thread::Builder::new().spawn(end_with_program).is_err() {
        return;
    }
    if let Ok(Some(name)) = await_context(Process(pid), run) {
        let line = format!(
            "vkegl: warn: {name:?} has made a GLX context, and what it draws there does not go through vkegl; \
             see \"EGL or GLX\" in usage.md\n"
        );
        _ = io::stderr().write_all(line.as_bytes());
    }
}

/// Ends the watcher when the program ends. This runs on its own thread, so that an X server that does not answer cannot
/// keep the watcher alive.
fn end_with_program() {
    _ = poll(&mut [PollFd::new(&io::stdin(), PollFlags::IN)], None);
    process::exit(0);
}

/// The name of the first of the program's processes to have a GLX context.
fn await_context(program: Process, run: &str) -> Result<Option<String>, Box<dyn Error>> {
    let mut server = None;
    let mut suspects = Vec::new();
    let mut last_driver_load = Instant::now();
    while program.holds_our_standard_error() {
        let family = program.with_descendants();
        suspects.retain(|suspect| family.contains(suspect));
        for process in family {
            if !suspects.contains(&process) && process.has_glx_driver() && process.belongs_to(run) {
                suspects.push(process);
                last_driver_load = Instant::now();
            }
        }
        if !suspects.is_empty() {
            // The watcher connects only once a process has loaded a GLX driver, since connecting can start Xwayland. It
            // then stays connected, since an X server resets when its last client leaves.
            let server = match &server {
                Some(server) => server,
                None => server.insert(Server::connect()?),
            };
            for pid in server.owners_of_glx_contexts(|pid| suspects.contains(&Process(pid)))? {
                if let Some(name) = Process(pid).name() {
                    return Ok(Some(name));
                }
            }
        }
        thread::sleep((last_driver_load.elapsed() / 16).clamp(SHORTEST_PAUSE, LONGEST_PAUSE));
    }
    Ok(None)
}
