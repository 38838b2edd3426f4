//! The programs that run in the guest: the self-test and glmark2.

use serde_json::Value;
use std::collections::HashSet;
use std::path::PathBuf;
use std::process::Command;
use vkegl_tests::*;

/// Runs the self-test, asserts that every case of EGL passes on the frame path `path`, and returns the run's report.
/// `setup` must use Mesa's EGL, and an X server must have no GLX.
#[track_caller]
pub fn selftest(setup: &Setup, flags: &[&str], path: &str) -> Value {
    let (mut command, _folder) = setup.command(artefacts::command());
    let output = command.args(["selftest", "--json", "--timeout=200"]).args(flags).output().unwrap();
    println!("{}", String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success());
    let run = serde_json::from_slice::<Value>(&output.stdout).unwrap()["runs"][0].take();
    for case in run["cases"].as_array().unwrap() {
        if case["name"].as_str().unwrap().starts_with("glx/") {
            assert_eq!([&case["result"], &case["reason"]], ["skipped", "the X server has no GLX"]);
        } else {
            assert_eq!([&case["result"], &case["path"]], ["ok", path]);
        }
    }
    run
}

/// For a test's body: glmark2 with a scene that fills the screen and does not move.
pub fn start_still_scene(name: &str) -> Process {
    Process::spawn(Command::new(name).args(glmark2::still_scene()))
}

/// Returns the scene once two successive captures by `capture` are equal and not blank.
pub fn stable_picture(capture: impl Fn() -> Option<Picture>) -> Picture {
    eventually(|| {
        let first = capture().ok_or("there is no window")?;
        if HashSet::<_>::from_iter(&first.pixels).len() < 100 {
            return Err("it is blank".into());
        }
        capture().ok_or("there is no window")?.compare(&first, 0).map(|()| first)
    })
}

/// For a test's body: runs the scene, and saves what `capture` sees.
pub fn save_scene(name: &str, capture: fn() -> Option<Picture>) -> PathBuf {
    let mut program = start_still_scene(name);
    let file = scratch().join(format!("{}.png", std::process::id()));
    stable_picture(capture).save(&file);
    program.assert_runs_on_this_egl();
    file
}

/// Asserts that two bodies have saved the same picture.
#[track_caller]
pub fn assert_same_scene(on_vkegl: &Outcome, on_mesa: &Outcome) {
    let [shown, expected] =
        [on_vkegl, on_mesa].map(|outcome| Picture::load(outcome.value.as_str().unwrap().as_ref()));
    assert_eq!(shown.compare(&expected, 0), Ok(()));
}
