//! vkegl under emulator hosts, and on Mir.

mod color_buffer;
mod gfxstream;
mod mir;
mod renderer;
mod screen;
mod virgl;

use std::process::Command;
use vkegl_tests::Mesa;

/// A program that runs on this Mesa's own EGL, though it is started from a test's body.
fn without_vkegl(program: &str, mesa: Mesa) -> Command {
    let mut command = Command::new(program);
    command.env("LD_LIBRARY_PATH", vkegl_tests::artefacts::library_folder(&mesa.usr()));
    command.env("__EGL_VENDOR_LIBRARY_FILENAMES", mesa.manifest());
    command
}
