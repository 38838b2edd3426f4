//! The GLX build of glmark2.

use crate::control::*;
use crate::program::{Program, require};
use std::collections::HashSet;
use std::process::Command;
use vkegl_tests::*;

/// Starts the still scene, and waits until it shows what it does on Mesa. That picture is the step `still`.
pub fn show_still_scene() -> Program {
    let mut program = Program::start("glmark2", &glmark2::still_scene());
    program.expect(320, 240, |picture| {
        require(HashSet::<_>::from_iter(&picture.pixels).len() > 100, "it is blank".into())?;
        same_as_on_mesa("still", picture)
    });
    program
}

#[test]
fn debian_12s_glmark2_shows_mesas_pixels_before_and_after_a_resize() {
    beside_mesa(&machine(), || {
        let mut program = show_still_scene();
        // glmark2 does not change its viewport, so the picture stays in the window's bottom left corner.
        x11::resize_top_level(None, 400, 300);
        let still = mesas_picture("still");
        program.expect(400, 300, |picture| {
            picture.cropped([0, 60, 320, 240]).compare(&still, 0)?;
            same_as_on_mesa("resized", picture)
        });
    });
}

#[test]
fn debian_12s_glmark2_validates_each_scene_as_it_does_on_mesa() {
    let validate = || assert!(Command::new("glmark2").arg("--validate").status().unwrap().success());
    let verdicts = |outcome: &Outcome| {
        Vec::from_iter(outcome.stdout.lines().filter(|line| line.contains("Validation:")).map(String::from))
    };
    let machine = machine().screen((800, 600));
    let mesas = verdicts(&on_mesa(&machine).run(validate));
    assert!(mesas.iter().filter(|line| line.contains("Success")).count() > 20, "{mesas:#?}");
    assert_eq!(verdicts(on_vkegl(&machine).run(validate).assert_logged(&["renders for"])), mesas);
}
