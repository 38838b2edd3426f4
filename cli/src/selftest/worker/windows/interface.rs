//! What the self-test needs of a platform.

use crate::selftest::worker::display::Display;
use crate::selftest::worker::picture::Picture;
use crate::selftest::worker::surface::{NativeWindow, Surface};
use anyhow::Result;
use config_gen::Size;

pub const TITLE: &str = "vkegl selftest";

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// The window manager has the last word on a window's size.
    Checking,
    /// A window has exactly the size that is asked for.
    Timing,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Seen {
    AsDrawn,
    /// The window was resized or uncovered meanwhile, to which a program answers with a new frame.
    Disturbed,
}

pub trait Server {
    /// Its maker and version, where it tells them.
    fn name(&self) -> Option<String> {
        None
    }

    fn open_display(&self) -> Result<Display>;

    fn window(&mut self, visual: u32, size: Size) -> Result<Box<dyn Window + '_>>;
}

pub trait Window {
    fn native(&self) -> NativeWindow;

    /// The size for the next frame.
    fn size(&mut self, surface: &Surface) -> Result<Size>;

    fn ask_for_size(&mut self, surface: &Surface, size: Size) -> Result<()>;

    /// Fails unless the last of the frames has been presented. They are all since the last check, oldest first.
    fn check(&mut self, surface: &Surface, drawn: &[Picture]) -> Result<Seen>;
}
