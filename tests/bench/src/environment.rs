//! The environment of a run: a version of Mesa, and a fresh window server of a given size.

use crate::contender::Contender;
use anyhow::{Context, Result, ensure};
use std::ffi::OsStr;
use std::os::unix::fs::symlink;
use std::path::PathBuf;
use std::process::{Command, ExitStatus};
use std::time::Duration;
use std::{env, fmt, fs};
use vkegl_tests::{Amd, Mesa, Platform, Setup, artefacts};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Size(pub i32, pub i32);

pub const SMALL: Size = Size(640, 480);
pub const FULL_HD: Size = Size(1920, 1080);
pub const SCREEN: Size = Size(3840, 2160);

impl Size {
    pub fn pixels(self) -> f64 {
        f64::from(self.0 * self.1)
    }
}

impl fmt::Display for Size {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}x{}", self.0, self.1)
    }
}

/// The drivers that draw and present.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Machine {
    Software,
    /// AMD's drivers with no hardware. Nothing is drawn, so only the CPU cost of their calls is measured.
    Amd,
    /// The test host and the test layer, which simulate a GPU whose frame time the client sets.
    SimulatedGpu,
}

/// The API that the program calls.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Api {
    Egl,
    Glx,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Environment {
    pub api: Api,
    pub mesa: Mesa,
    pub machine: Machine,
    pub platform: Platform,
    pub size: Size,
}

impl fmt::Display for Environment {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let server = match (self.api, self.platform) {
            (Api::Glx, _) => "GLX",
            (_, Platform::Wayland) => "Wayland",
            _ => "X11",
        };
        write!(out, "{server}, {}", self.size)
    }
}

/// Reads the clock of a process or a thread.
pub fn cpu_time(clock: libc::clockid_t) -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the output pointer is valid for the call.
    unsafe { libc::clock_gettime(clock, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

pub fn cpu_time_of(server: libc::pid_t) -> Result<Duration> {
    let mut clock = 0;
    // SAFETY: the output pointer is valid for the call.
    ensure!(unsafe { libc::clock_getcpuclockid(server, &mut clock) } == 0, "the server has gone");
    Ok(cpu_time(clock))
}

/// A program that is ready to run, and whose window server has been started.
pub struct Run {
    pub command: Command,
    _server: Box<dyn std::any::Any>,
}

pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

/// A folder whose `libGL.so` is this package's library, which turns GLX calls into EGL calls.
fn glx_over_egl_folder() -> PathBuf {
    let library = artefacts::built("vkegl-bench", "libglx_over_egl.so");
    let folder = library.with_file_name("glx-over-egl");
    let link = folder.join("libGL.so");
    if !link.is_symlink() {
        fs::create_dir_all(&folder).expect("the build folder is not writable");
        symlink("../libglx_over_egl.so", link).expect("the build folder is not writable");
    }
    folder
}

impl Environment {
    fn setup(self) -> Setup {
        match self.machine {
            Machine::Software if self.api == Api::Glx => Setup::on_glx(),
            Machine::Software => Setup::on(self.platform),
            Machine::Amd => Amd::new("navi21").on(self.platform),
            Machine::SimulatedGpu => {
                let layer = artefacts::built("vkegl-test-layer", "libvkegl_test_layer.so");
                Setup::on(self.platform)
                    .library_folder(layer.with_file_name(""))
                    .env("XDG_CONFIG_DIRS", artefacts::workspace().join("tests/layer/manifests/simulate"))
                    .env("VKEGL_TEST_PROFILE", "gpu")
                    .env("VKEGL_HOST", artefacts::test_host())
                    .env("VKEGL_TEST_HOST_SIMULATES_GPU", "1")
            }
        }
    }

    /// `length` is how long the program is expected to take. The program is killed if it takes far longer.
    pub fn prepare(self, contender: Contender, program: impl AsRef<OsStr>, length: Duration) -> Run {
        let mut setup = self.setup().mesa(self.mesa).screen((self.size.0, self.size.1));
        if contender == Contender::OverEgl {
            setup = setup.library_folder(glx_over_egl_folder());
        }
        let (mut command, server) = contender.apply(setup.validation(false)).command("timeout");
        let is_setting = |name: &str| name.starts_with("VKEGL_") && !name.starts_with("VKEGL_TEST_");
        command.envs(env::vars_os().filter(|(name, _)| name.to_str().is_some_and(is_setting)));
        command.args(["--signal=KILL", &(60 + 10 * length.as_secs()).to_string()]).arg(program);
        Run { command, _server: Box::new(server) }
    }
}

impl Run {
    pub fn variable(&self, name: &str) -> Result<&OsStr> {
        let value = self.command.get_envs().find(|(found, _)| *found == name).and_then(|(_, value)| value);
        value.with_context(|| format!("{name} is not set"))
    }

    pub fn server(&self) -> Result<libc::pid_t> {
        Ok(self.variable("VKEGL_TEST_SERVER_PID")?.to_string_lossy().parse()?)
    }

    pub fn finish(&mut self) -> Result<Printed> {
        let output = self.command.output()?;
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into());
        Printed { stdout, stderr }.checked(output.status)
    }
}

impl Printed {
    /// Passes on vkegl's log, and fails if the program did.
    pub fn checked(self, status: ExitStatus) -> Result<Self> {
        for line in self.stderr.lines().filter(|line| line.starts_with("vkegl: ")) {
            eprintln!("{line}");
        }
        let last_words = self.stderr.lines().chain(self.stdout.lines()).take(3).collect::<Vec<_>>();
        ensure!(status.success(), "ended with {status}: {}", last_words.join(" "));
        Ok(self)
    }
}
