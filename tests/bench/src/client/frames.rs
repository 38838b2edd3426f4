//! What a frame costs when there is next to nothing to draw.

use super::program::{Program, WARM_UP_FRAMES, Windows};
use super::report;
use super::timing::milliseconds;
use crate::stage::{FULL_HD, SMALL, Size, cpu_time, cpu_time_of};
use anyhow::Result;
use std::time::{Duration, Instant};
use vkegl_tests::*;

/// Milliseconds for each frame.
pub struct Times {
    pub wall: f64,
    /// In all threads of this program and of its server.
    pub processor: f64,
}

/// Windows, and the means to know that frames have reached them.
pub enum Screen {
    X11(Box<Windows>),
    /// A present has made its commit when it returns.
    Wayland(Window),
}

fn processor_time() -> Result<Duration> {
    let server = std::env::var("VKEGL_TEST_SERVER_PID")?.parse()?;
    Ok(cpu_time(libc::CLOCK_PROCESS_CPUTIME_ID) + cpu_time_of(server)?)
}

impl Screen {
    /// With one window.
    pub fn open(desktop: &Desktop, size: Size) -> Result<Self> {
        Ok(match desktop {
            Desktop::X11(_) => Self::X11(Windows::open(desktop, 1, size)?.into()),
            _ => Self::Wayland(desktop.window(NONE, NONE, size.0, size.1)),
        })
    }

    /// Up to the arrival of the last frame. Fails if one is dropped.
    pub fn frame_time(&mut self, length: Duration, mut frame: impl FnMut(u64)) -> Result<Times> {
        let (before, warm) = match self {
            Self::X11(windows) => (windows.presents.so_far()?, WARM_UP_FRAMES * windows.ids.len() as u64),
            Self::Wayland(_) => (0, WARM_UP_FRAMES),
        };
        for number in 0..warm {
            frame(number);
        }
        self.wait_for(before + warm)?;
        let start = Instant::now();
        let processor_before = processor_time()?;
        let mut frames = 0;
        while start.elapsed() < length {
            frame(frames);
            frames += 1;
        }
        self.wait_for(before + warm + frames)?;
        let wall = milliseconds(start) / frames as f64;
        let processor = (processor_time()? - processor_before).as_secs_f64() * 1e3 / frames as f64;
        Ok(Times { wall, processor })
    }

    fn wait_for(&mut self, count: u64) -> Result<()> {
        match self {
            Self::X11(windows) => windows.presents.wait_for(count),
            Self::Wayland(_) => Ok(()),
        }
    }
}

pub fn frame(length: Duration) -> Result<()> {
    let desktop = Desktop::connect();
    let dpy = desktop.display();
    for (key, size, sizes) in
        [("frame", FULL_HD, RGBA8888), ("no-alpha", FULL_HD, RGB888), ("small", SMALL, RGBA8888)]
    {
        let mut screen = Screen::open(&desktop, size)?;
        let native = match &screen {
            Screen::X11(windows) => Handle(windows.ids[0] as usize),
            Screen::Wayland(window) => window.native(),
        };
        let program = Program::with_config(dpy, window_config(dpy, sizes, &[]));
        let surface = program.window(native);
        report(key, screen.frame_time(length, |frame| program.show(surface, frame))?.wall);
        program.bind(NONE);
        ok(eglDestroySurface(dpy, surface));
    }
    Ok(())
}
