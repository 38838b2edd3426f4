//! What the command and its workers agree on: the cases, and the jobs that a worker can be given.

use config_gen::{Channels, Platform, Size};

/// The prefix of each line that holds a worker's answer. Any other line is log output of a driver or of the library.
pub const ANSWER_MARK: &str = "vkegl-selftest-answer ";

pub const CHECK_JOB: &str = "check";
pub const BENCH_JOB: &str = "bench";

pub const BENCH_SIZES: [Size; 2] = [Size::new(1920, 1080), Size::new(3840, 2160)];

#[derive(Clone, Copy, PartialEq)]
pub enum Api {
    Es,
    Desktop,
    /// Desktop GL through GLX.
    Glx,
}

/// A kind of window.
#[derive(Clone, Copy)]
pub struct Format {
    name: &'static str,
    pub channels: Channels,
    pub samples: i32,
    pub is_srgb: bool,
}

impl Format {
    const fn plain(name: &'static str, bits: i32, alpha: i32) -> Self {
        Self {
            name,
            channels: Channels { rgb: [bits; 3], alpha, float: bits == 16 },
            samples: 0,
            is_srgb: false,
        }
    }
}

const RGB888: Format = Format::plain("rgb888", 8, 0);

const FORMATS: [Format; 6] = [
    RGB888,
    Format::plain("rgba8888", 8, 8),
    Format { is_srgb: true, ..Format::plain("srgb", 8, 8) },
    Format::plain("10-bit", 10, 2),
    Format::plain("half-float", 16, 16),
    Format { samples: 4, ..Format::plain("multisampled", 8, 8) },
];

#[derive(Clone, Copy)]
pub struct Case {
    pub api: Api,
    pub format: Format,
}

impl Case {
    /// The case that every GL driver supports.
    pub const SIMPLEST: Self = Self { api: Api::Es, format: RGB888 };

    pub fn all() -> impl Iterator<Item = Self> {
        [Api::Es, Api::Desktop, Api::Glx]
            .into_iter()
            .flat_map(|api| FORMATS.map(|format| Self { api, format }))
    }

    pub fn suits(self, platform: Platform) -> bool {
        self.api != Api::Glx || platform == Platform::X11
    }

    pub fn name(self) -> String {
        let api = match self.api {
            Api::Es => "es",
            Api::Desktop => "gl",
            Api::Glx => "glx",
        };
        format!("{api}/{}", self.format.name)
    }
}
