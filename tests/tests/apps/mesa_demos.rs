//! `es2gears` and `eglinfo`.

use crate::each_mode_and_driver;
use crate::program::{Program, color_centres, require, through_resizes};
use std::process::Command;
use vkegl_tests::*;

/// Checks that the red gear is at the bottom left, with the blue gear above it and the green gear to its right. As a
/// fraction of the window's width, a gear's position does not depend on the window's size.
fn gears(picture: &Picture) -> Result<(), String> {
    let centres @ [red, green, blue] = color_centres(picture)?;
    let across = (0.3..0.45).contains(&red.0) && (0.6..0.8).contains(&green.0);
    require(across && blue.1 < 0.4 && red.1 > 0.5, format!("the gears are at {centres:?}"))
}

#[test]
fn es2gears_turns_its_gears_and_follows_resizes() {
    for setup in each_mode_and_driver(Platform::Xlib) {
        setup.run(|| {
            let mut program = Program::start("es2gears_x11", &[]);
            through_resizes((300, 300), |width, height| {
                let first = program.expect(width, height, gears);
                program.expect(width, height, |next| require(*next != first, "the gears stand still".into()));
            });
        });
    }
}

#[test]
fn eglinfo_describes_vkegl_on_each_platform_that_is_there() {
    let setups = each_mode_and_driver(Platform::Xlib).map(|setup| (setup, "X11"));
    for (setup, server) in setups.chain([(Setup::on(Platform::Wayland), "Wayland")]) {
        setup.run(|| {
            let output = Command::new("eglinfo").output().unwrap();
            // eglinfo's exit code is the number of platforms that fail to initialise, so any code is accepted.
            assert!(output.status.code().is_some(), "{}", output.status);
            let text = String::from_utf8(output.stdout).unwrap();
            println!("{text}{}", String::from_utf8_lossy(&output.stderr));
            for platform in [server, "Surfaceless"] {
                let section = text.split("\n\n").find(|section| section.starts_with(platform)).unwrap();
                assert!(
                    section.contains("EGL vendor string: vkegl\n")
                        && section.contains("EGL API version: 1.5")
                );
                assert_eq!(section.contains(" win,"), platform == server);
            }
        });
    }
}
