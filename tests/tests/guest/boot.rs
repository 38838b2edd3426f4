//! Runs a test's body in a QEMU guest. The guest runs this same test executable, with the name of the same test.

use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;
use std::{env, fs, thread};
use vkegl_tests::*;

/// The guest's path for the folder that both the guest and the host machine can write to.
pub const SHARED: &str = "/run/shared";
/// The environment variable that holds the path of `SHARED` outside the guest.
pub const FOLDER_VARIABLE: &str = "VKEGL_TEST_GUEST";

const TIMEOUT: Duration = Duration::from_secs(600);

#[derive(Clone, Copy)]
pub enum Card {
    /// A display with no GPU, and no render node.
    Bochs,
    /// Like `Bochs`, but a page flip takes a quarter of a second, as a modeset on a real monitor can.
    SlowBochs,
    /// A virtio GPU that draws through QEMU's GL. The `Mode` selects the EGL that QEMU runs on.
    Virgl(Mode),
}

pub struct Guest {
    qemu: Process,
    _server: Box<dyn std::any::Any>,
    /// The X server that QEMU's window is on.
    pub display: Option<String>,
    pub shared: PathBuf,
}

impl Guest {
    /// Outside the guest, this boots one. Inside the guest, it runs `body` and ends the process.
    pub fn boot(card: Card, body: impl FnOnce()) -> Self {
        if Path::new(SHARED).join("command").exists() {
            body();
            fs::write(Path::new(SHARED).join("returned"), "").unwrap();
            std::process::exit(0);
        }
        let (name, setup) = match card {
            Card::Bochs => ("bochs", Setup::on(Platform::Headless).mode(Mode::Mesa)),
            Card::SlowBochs => ("slow", Setup::on(Platform::Headless).mode(Mode::Mesa)),
            Card::Virgl(mode) => {
                ("virgl", Setup::on(Platform::Xlib).mode(mode).env("SDL_VIDEO_X11_FORCE_EGL", "1"))
            }
        };
        let shared = tempfile::tempdir_in(scratch()).unwrap().keep();
        let (mut command, server) =
            setup.validation(false).command(artefacts::workspace().join("scripts/tree/guest"));
        command.arg(name).arg(env::current_exe().unwrap()).args([
            "--exact",
            "--nocapture",
            thread::current().name().unwrap(),
        ]);
        let log = fs::File::create(shared.join("log")).unwrap();
        command
            .env(FOLDER_VARIABLE, &shared)
            .stdin(Stdio::null())
            .stdout(log.try_clone().unwrap())
            .stderr(log);
        let display = command
            .get_envs()
            .find(|(name, _)| *name == "DISPLAY")
            .and_then(|(_, value)| value?.to_str())
            .map(String::from);
        Self { qemu: Process::spawn(&mut command), _server: Box::new(server), display, shared }
    }

    /// Waits until the body has made a file in the shared folder.
    pub fn await_file(&mut self, name: &str) -> PathBuf {
        let file = self.shared.join(name);
        for _ in 0..TIMEOUT.as_secs() {
            if file.exists() || self.qemu.wait(Duration::from_secs(1)).is_some() {
                break;
            }
        }
        assert!(file.exists(), "the guest has not made {name}:\n{}", self.progress());
        file
    }

    /// Reads `log`, or one of the files that `scripts/tree/guest` documents. The text is empty if the file is missing.
    fn text_of(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.shared.join(name)).unwrap_or_default()).into_owned()
    }

    /// The guest's logs so far, for a failure message. The script itself prints nothing if the guest hangs.
    fn progress(&self) -> String {
        const CONSOLE_LINES: usize = 40;
        let [log, output, console] = ["log", "output", "console"].map(|name| self.text_of(name));
        let lines: Vec<_> = console.lines().collect();
        let last_lines = lines[lines.len().saturating_sub(CONSOLE_LINES)..].join("\n");
        format!("QEMU's log:\n{log}\nThe test's output:\n{output}\nThe console ends with:\n{last_lines}")
    }

    /// Fails the test unless the body has returned.
    pub fn finish(mut self) {
        let Some(status) = self.qemu.wait(TIMEOUT) else {
            panic!("the guest still runs after {TIMEOUT:?}:\n{}", self.progress())
        };
        println!("{}", self.text_of("log"));
        assert!(status.success(), "the guest ended with {status}");
        assert!(self.shared.join("returned").exists(), "the body did not return");
    }
}

/// The setup for a process that uses the guest's drivers. It starts no window server, and does not force software GL.
pub fn in_guest(mode: Mode) -> Setup {
    let setup = Setup::on(Platform::Headless).mode(mode).validation(false).timeout(TIMEOUT);
    setup.env_remove("LIBGL_ALWAYS_SOFTWARE").env(FOLDER_VARIABLE, env::var_os(FOLDER_VARIABLE).unwrap())
}
