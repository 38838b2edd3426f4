//! What `/proc` says of the program and its descendants. One that has ended, or is hidden from us, has nothing.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// Names the innermost `vkegl run` that a process is under.
pub const RUN_VARIABLE: &str = "__VKEGL_RUN";

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Process(pub u32);

fn text_of(file: &Path) -> String {
    String::from_utf8_lossy(&fs::read(file).unwrap_or_default()).into_owned()
}

impl Process {
    fn path(self, name: &str) -> PathBuf {
        format!("/proc/{}/{name}", self.0).into()
    }

    fn entries(self, folder: &str) -> impl Iterator<Item = PathBuf> {
        fs::read_dir(self.path(folder)).into_iter().flatten().flatten().map(|entry| entry.path())
    }

    pub fn name(self) -> Option<String> {
        text_of(&self.path("comm")).strip_suffix('\n').map(String::from)
    }

    pub fn with_descendants(self) -> Vec<Self> {
        let mut family = vec![self];
        for thread in self.entries("task") {
            for child in text_of(&thread.join("children")).split(' ').filter_map(|pid| pid.parse().ok()) {
                family.extend(Self(child).with_descendants());
            }
        }
        family
    }

    /// libglvnd loads a `libGLX_VENDOR` when GLX is first used, which may be for a mere query.
    pub fn has_glx_driver(self) -> bool {
        text_of(&self.path("maps")).contains("/libGLX_")
    }

    /// A process that has cleared its environment belongs to any run above it.
    pub fn belongs_to(self, run: &str) -> bool {
        let environment = text_of(&self.path("environ"));
        let mut variables = environment.split('\0').filter_map(|entry| entry.split_once('='));
        variables.all(|(name, value)| name != RUN_VARIABLE || value == run)
    }

    /// Once the program has let go of it we must too, for its reader may be waiting for the end. Any descriptor
    /// counts, since a shell moves it aside while it redirects a command.
    pub fn holds_our_standard_error(self) -> bool {
        let identity = |link: &Path| fs::metadata(link).ok().map(|file| (file.dev(), file.ino()));
        let Some(ours) = identity("/proc/self/fd/2".as_ref()) else { return false };
        // A descriptor that moves can slip past one pass.
        (0..2).any(|_| self.entries("fd").any(|link| identity(&link) == Some(ours)))
    }
}
