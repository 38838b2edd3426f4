//! A game on LÖVE, an engine that uses SDL 2. For a new number of samples it makes a new window and a new context.

use crate::control::*;
use crate::program::{Program, require};
use std::fs;
use vkegl_tests::*;

#[test]
fn debian_12s_love_shows_mesas_pixels_across_changes_of_video_mode() {
    beside_mesa(&machine(), || {
        let game = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/glx_apps/game");
        let menu = scratch().join("video mode");
        let mut program = None;
        for (width, height, samples) in [(320, 240, 0), (501, 377, 4), (260, 190, 0)] {
            fs::write(&menu, format!("{width} {height} {samples}\n")).unwrap();
            let program =
                program.get_or_insert_with(|| Program::start("love", &[game, menu.to_str().unwrap()]));
            // The old window must not be read while the game destroys it.
            eventually(|| require(!menu.exists(), "the game has not changed its mode".into()));
            program.expect(width, height, |picture| {
                pattern_as_on_mesa(width, height, 0, picture)?;
                let is_smooth = picture.pixels.as_flattened().iter().any(|value| (1..255).contains(value));
                require(
                    is_smooth == (samples > 0),
                    format!("the disc's edge does not have {samples} samples"),
                )
            });
        }
    });
}
