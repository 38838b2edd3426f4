//! What the self-test needs of a platform.

use crate::selftest::worker::display::Display;
use crate::selftest::worker::picture::Picture;
use crate::selftest::worker::surface::{NativeWindow, Surface};
use anyhow::Result;
use config_gen::Size;

pub const TITLE: &str = "vkegl selftest";

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Pixels are checked, and the window manager may override a window's size.
    Checking,
    /// Swaps are timed, so a window must have exactly the requested size.
    Timing,
}

#[derive(Clone, Copy, PartialEq)]
pub enum CheckResult {
    AsDrawn,
    /// The window was resized or uncovered during the step, so the step has to be drawn again, as a program would
    /// redraw.
    Disturbed,
}

pub trait Server {
    /// A description of the server, such as its vendor, version and extensions, if there is one.
    fn name(&self) -> Option<String> {
        None
    }

    fn open_display(&self) -> Result<Display>;

    fn window(&mut self, visual: u32, size: Size) -> Result<Box<dyn Window + '_>>;
}

pub trait Window {
    fn native(&self) -> NativeWindow;

    /// The size for the next frame.
    fn size(&mut self, surface: &dyn Surface) -> Result<Size>;

    fn ask_for_size(&mut self, surface: &dyn Surface, size: Size) -> Result<()>;

    /// Fails unless the last frame in `drawn` has been presented. `drawn` holds all frames since the last check, oldest
    /// first.
    fn check(&mut self, surface: &dyn Surface, drawn: &[Picture]) -> Result<CheckResult>;
}
