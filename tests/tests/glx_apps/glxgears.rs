//! `glxgears`, which uses GLX 1.2 and the fixed-function pipeline.

use crate::control::*;
use crate::program::{Program, color_centres, require, through_resizes};
use vkegl_tests::*;

/// A machine on which the gears stand still.
pub fn with_stopped_clock() -> Setup {
    let library = artefacts::shared_library("stopped_clock.so", include_str!("stopped_clock.c"));
    machine().env("LD_PRELOAD", library)
}

/// Checks that the viewport has the window's width. The green gear is then at a fixed fraction of that width.
pub fn fills_the_window(picture: &Picture) -> Result<(), String> {
    let [_, (across, _), _] = color_centres(picture)?;
    require((0.6..0.8).contains(&across), format!("the green gear is at {across} of the width"))
}

#[test]
fn debian_12s_glxgears_shows_mesas_pixels_at_each_size() {
    beside_mesa(&with_stopped_clock(), || {
        let mut program = Program::start("glxgears", &[]);
        through_resizes((300, 300), |width, height| {
            program.expect(width, height, |picture| {
                fills_the_window(picture)?;
                same_as_on_mesa(&format!("{width}x{height}"), picture)
            });
        });
    });
}

#[test]
fn debian_12s_glxgears_keeps_turning() {
    let outcome = on_vkegl(&machine()).run(|| {
        let mut program = Program::start("glxgears", &[]);
        let mut last = program.expect(300, 300, fills_the_window);
        for _ in 0..20 {
            last = program.expect(300, 300, |next| {
                fills_the_window(next)?;
                require(*next != last, "the gears stand still".into())
            });
        }
    });
    outcome.assert_logged(&["new swapchain", " 300x300,"]);
}
