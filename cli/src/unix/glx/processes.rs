//! Reads `/proc` for the program and its descendants. The files of a process that has ended, or that we may not
//! inspect, are treated as empty.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// The variable that identifies the innermost `vkegl run` that a process runs under.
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

    /// Whether the process has loaded a `libGLX_VENDOR` library. libglvnd loads one when GLX is first used, even for a
    /// query, so the process may have no context.
    pub fn has_glx_driver(self) -> bool {
        text_of(&self.path("maps")).contains("/libGLX_")
    }

    /// Whether the process runs under `run`, and not under a nested `vkegl run`. A process that has cleared its
    /// environment belongs to any run above it.
    pub fn belongs_to(self, run: &str) -> bool {
        let environment = text_of(&self.path("environ"));
        let mut variables = environment.split('\0').filter_map(|entry| entry.split_once('='));
        variables.all(|(name, value)| name != RUN_VARIABLE || value == run)
    }

    /// Whether the process still has the watcher's standard error open. Once the program has closed that file the
    /// watcher must too, since a reader may be waiting for end of file. Any descriptor counts, because a shell moves
    /// standard error to another descriptor while it redirects a command.
    pub fn holds_our_standard_error(self) -> bool {
        let identity = |link: &Path| fs::metadata(link).ok().map(|file| (file.dev(), file.ino()));
        let Some(ours) = identity("/proc/self/fd/2".as_ref()) else { return false };
        // The descriptors are scanned twice, since a single scan can miss a file that is being moved to another
        // descriptor.
        (0..2).any(|_| self.entries("fd").any(|link| identity(&link) == Some(ours)))
    }
}
