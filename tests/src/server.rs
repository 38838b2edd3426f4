//! Window servers that belong to one test.

use crate::artefacts::{in_testing_tree, library_folder, weston};
use crate::process::send_signal;
use crate::{Process, eventually};
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

pub(crate) const OUTER_VARIABLE: &str = "VKEGL_TEST_OUTER_DISPLAY";
const PID_VARIABLE: &str = "VKEGL_TEST_SERVER_PID";

/// Weston's options. Any value other than the default needs the Debian testing tree.
#[derive(Clone, Debug, Default)]
pub struct Compositor {
    /// Selects Weston's GL renderer instead of pixman.
    pub uses_gl: bool,
    pub manages_colour: bool,
    pub variables: Vec<(&'static str, OsString)>,
}

impl Compositor {
    /// A Weston that accepts HDR and wide-gamut windows, and shows them on an sRGB output.
    pub fn with_colour_management() -> Self {
        Self { uses_gl: true, manages_colour: true, ..Self::default() }
    }
}

/// Xvfb's options.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct XServer {
    pub depth: u8,
    /// Without GLX the server loads no GL driver, which saves most of its start-up time.
    pub has_glx: bool,
}

impl Default for XServer {
    fn default() -> Self {
        Self { depth: 24, has_glx: false }
    }
}

pub(crate) struct Server {
    process: Process,
    /// The X server on which a nested Weston has its window.
    outer: Option<Box<Server>>,
    /// The environment variables that a client needs.
    pub variables: Vec<(&'static str, OsString)>,
}

impl Server {
    fn new(process: Process, address: (&'static str, OsString)) -> Self {
        let variables = vec![address, (PID_VARIABLE, process.child.id().to_string().into())];
        Self { process, outer: None, variables }
    }

    pub fn is_running(&mut self) -> bool {
        self.process.wait(Duration::ZERO).is_none()
    }

    pub fn xvfb(folder: &Path, (width, height): (i32, i32), options: XServer) -> Self {
        let log = folder.join("xvfb.log");
        let mut command = Command::new("Xvfb");
        command
            .args(["-displayfd", "1", "-noreset", "-nolisten", "tcp"])
            .args([if options.has_glx { "+extension" } else { "-extension" }, "GLX"])
            .args(["-screen", "0", &format!("{width}x{height}x{}", options.depth)])
            .stdout(Stdio::piped())
            .stderr(File::create(&log).unwrap());
        let mut process = Process::spawn_ended_by(&mut command, libc::SIGTERM);
        let mut number = String::new();
        BufReader::new(process.child.stdout.as_mut().unwrap()).read_line(&mut number).unwrap();
        assert!(!number.is_empty(), "Xvfb did not start: {}", fs::read_to_string(log).unwrap());
        Self::new(process, ("DISPLAY", format!(":{}", number.trim()).into()))
    }

    /// Starts Weston with the kiosk shell, which centres the newest top-level window on a plain background.
    pub fn weston(folder: &Path, (width, height): (i32, i32), nested: bool, compositor: &Compositor) -> Self {
        let outer = nested.then(|| Self::xvfb(folder, (width * 2, height * 2), XServer::default()));
        let outer_display = outer.as_ref().map(|xvfb| xvfb.variables[0].1.clone());
        let backend = if nested { "x11" } else { "headless" };
        let usr = weston();
        let log = folder.join("weston.log");
        let settings = folder.join("weston.ini");
        let [red, green, blue, _] = crate::wayland::BACKGROUND;
        let core = format!("[core]\ncolor-management={}\n", compositor.manages_colour);
        let shell = format!("[shell]\nbackground-color=0xff{red:02x}{green:02x}{blue:02x}\n");
        fs::write(&settings, core + &shell).unwrap();
        let renderer = if compositor.uses_gl { "gl" } else { "pixman" };
        let mut command = Command::new(usr.join("bin/weston"));
        // --debug lets any client take a screenshot.
        command
            .args([
                &format!("--backend={backend}"),
                &format!("--renderer={renderer}"),
                "--shell=kiosk",
                "--debug",
                "--idle-time=0",
            ])
            .args(["--socket=wayland-test", &format!("--width={width}"), &format!("--height={height}")])
            .arg(format!("--config={}", settings.display()))
            .args(nested.then_some("--no-input"))
            .env("XDG_RUNTIME_DIR", folder)
            .env("DISPLAY", outer_display.clone().unwrap_or_default())
            .envs(compositor.variables.clone())
            .stderr(File::create(&log).unwrap());
        // With no seat, Weston 16's kiosk shell uses a closed window's freed memory when the next window opens.
        if in_testing_tree() && !nested {
            command.arg("--fake-seat");
        }
        if !in_testing_tree() {
            // An unpacked Weston has to be told where its modules and libraries are.
            let libraries = library_folder(&usr);
            let modules = [("libweston-14", &*format!("{backend}-backend.so")), ("weston", "kiosk-shell.so")]
                .map(|(place, name)| format!("{name}={}", libraries.join(place).join(name).display()));
            command.env("WESTON_MODULE_MAP", modules.join(";"));
            command.env(
                "LD_LIBRARY_PATH",
                std::env::join_paths([&libraries, &libraries.join("weston")]).unwrap(),
            );
        }
        let mut process = Process::spawn_ended_by(&mut command, libc::SIGTERM);
        eventually(|| {
            let ended = process.child.try_wait().unwrap().is_some();
            assert!(!ended, "Weston did not start: {}", fs::read_to_string(&log).unwrap());
            UnixStream::connect(folder.join("wayland-test"))
                .map_err(|error| format!("Weston's socket: {error}"))
        });
        let mut weston = Self::new(process, ("WAYLAND_DISPLAY", "wayland-test".into()));
        weston.variables.extend(outer_display.map(|display| (OUTER_VARIABLE, display)));
        weston.outer = outer.map(Box::new);
        weston
    }
}

fn server_pid() -> i32 {
    std::env::var(PID_VARIABLE).expect("the setup has no server").parse().unwrap()
}

/// Stops the test's own server for a second, and runs `work` at once. The argument of `work` tells whether the server
/// is still stopped. Call this from a test's body.
pub fn with_server_stopped(work: impl FnOnce(&dyn Fn() -> bool)) {
    let is_stopped = AtomicBool::new(true);
    send_signal(server_pid(), libc::SIGSTOP);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            std::thread::sleep(Duration::from_secs(1));
            is_stopped.store(false, Ordering::SeqCst);
            send_signal(server_pid(), libc::SIGCONT);
        });
        work(&|| is_stopped.load(Ordering::SeqCst));
    });
}

/// Terminates the test's own server, and waits until the server has exited. Call this from a test's body.
pub fn kill_server() {
    let pid = server_pid();
    send_signal(pid, libc::SIGTERM);
    eventually(|| match fs::read_to_string(format!("/proc/{pid}/stat")) {
        Ok(state) if !state.contains(") Z ") => Err("the server still runs".to_owned()),
        _ => Ok(()),
    });
}
