//! The example program's frames, on a device with every optional feature and on a plain one.

use crate::layer::*;
use std::process::Command;
use vkegl_tests::serde_json::{Value, json};
use vkegl_tests::*;

/// The frames that the example presents.
fn frames_on(profile: &str) -> Vec<Value> {
    let path = scratch().join("record.json");
    let program = artefacts::example();
    let outcome = with_shared_presentable_images(simulated_on(Platform::Xlib, profile)).run(|| {
        let mut example = Command::new(&program);
        assert!(example.arg("3").env("VKEGL_TEST_RECORD", &path).status().unwrap().success());
    });
    outcome.assert_quiet();
    let record: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    assert_eq!(record["live"], json!({}));
    record["frames"].as_array().unwrap().clone()
}

/// The red of each of the six bands, and how many columns of the progress line are drawn.
fn bands_and_line(frame: &Value) -> (Vec<u64>, usize) {
    let row = frame["middle_row"].as_array().unwrap();
    let bands = (0..6).map(|band| row[band * 100 + 50][0].as_u64().unwrap());
    (bands.collect(), row.iter().filter(|pixel| pixel[0] != pixel[1]).count())
}

#[test]
fn the_example_shows_hdr_bands_and_draws_on_the_front_buffer() {
    let frames = frames_on("phone");
    let last = frames.last().unwrap();
    assert_eq!([&last["color_space"], &last["present_mode"]], ["HDR10_ST2084_EXT", "SHARED_DEMAND_REFRESH"]);
    assert_eq!(last["max_luminance"], 1000.0);
    // 1, 10, 100, 203, 400 and 1000 nits in 10-bit PQ.
    let (bands, line) = bands_and_line(last);
    assert!(
        bands.iter().zip([153, 307, 520, 594, 668, 769]).all(|(got, wanted)| got.abs_diff(wanted) <= 1),
        "{bands:?}"
    );
    assert_eq!(line, 3);
}

#[test]
fn the_example_falls_back_to_srgb() {
    let frames = frames_on("plain");
    assert!(frames.iter().all(|frame| frame["color_space"] == "SRGB_NONLINEAR"));
    assert_eq!([0, frames.len() - 1].map(|at| bands_and_line(&frames[at]).1), [0, 3]);
    let bands = bands_and_line(&frames[0]).0;
    assert!(
        bands.iter().zip([23, 65, 185, 255, 255, 255]).all(|(got, wanted)| got.abs_diff(wanted) <= 1),
        "{bands:?}"
    );
}
