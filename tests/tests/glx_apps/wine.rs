//! A Windows program under Wine, whose WGL stands on GLX.

use crate::control::*;
use crate::program::{Program, through_resizes};
use std::path::PathBuf;
use std::process::Command;
use vkegl_tests::*;

/// Ends the Wine server of the test's own prefix when it is dropped. That server leaves the process group, so the
/// harness would not end it, and the next run would find processes that have the wrong GLX.
struct WineServer;

impl Drop for WineServer {
    fn drop(&mut self) {
        for action in ["--kill", "--wait"] {
            Command::new("wineserver").arg(action).status().ok();
        }
    }
}

fn built_program() -> PathBuf {
    let program = scratch().join("wgl_pattern.exe");
    let mut compiler = Command::new("x86_64-w64-mingw32-gcc");
    compiler.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/glx_apps/wgl_pattern.c"));
    compiler.args(["-mwindows", "-lopengl32", "-o"]).arg(&program);
    assert!(compiler.status().unwrap().success());
    program
}

#[test]
fn debian_12s_wine_shows_mesas_pixels_for_a_wgl_program_at_each_size() {
    let machine = machine().env("WINEPREFIX", scratch().join("prefix")).env("WINEDEBUG", "fixme-all");
    // Wine would otherwise offer to download Mono and Gecko, and write the desktop's menus.
    beside_mesa(&machine.env("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe="), || {
        let _server = WineServer;
        if Mode::current() == Mode::Mesa {
            // Making the prefix can take longer than the wait for a picture.
            assert!(Command::new("wineboot").arg("--init").status().unwrap().success());
        }
        let mut program = Program::start("wine", &[built_program().to_str().unwrap()]);
        through_resizes((320, 240), |width, height| {
            program.expect(width, height, |picture| pattern_as_on_mesa(width, height, 0, picture));
        });
    });
}
