//! Plays the same random programs on Mesa's EGL or GLX and on vkegl, and compares their errors, answers and pixels.

mod binding;
mod egl_steps;
mod generator;
mod gl_steps;
mod glx_queries;
mod glx_steps;
mod intended_differences;
mod modes;
mod script;
mod state;

use generator::{egl_script, glx_script};
use script::{Api, Script, Step};
use std::ops::Range;
use vkegl_tests::*;

/// The variable that selects a single script by its seed. Each step of that script is printed before it is played.
const SEED_VARIABLE: &str = "VKEGL_TEST_SEED";

fn chosen_seed() -> Option<u64> {
    std::env::var(SEED_VARIABLE).ok().map(|seed| seed.parse().unwrap())
}

/// The result of each step of one script, as text.
type Answers = Vec<String>;

fn play(script: &Script, desktop: &Desktop) -> Answers {
    eprintln!("playing seed {}, {:?}", script.seed, script.config);
    let mut state = match script.config.api {
        Api::Egl => egl_steps::open(desktop, &script.config),
        Api::Glx { .. } => glx_steps::open(desktop, &script.config),
    };
    let mut answers = Vec::new();
    for &step in &script.steps {
        if chosen_seed().is_some() {
            eprintln!("{step:x?}");
        }
        answers.push(match step {
            Step::Egl(step) => egl_steps::play(&mut state, step),
            Step::Glx(step) => glx_steps::play(&mut state, step),
            Step::Gl(step) => gl_steps::play(&mut state, step),
            Step::Resize { window, width, height } => state.resize(window, width, height),
            Step::ReadWindow { window } => state.read_window(window),
        });
    }
    match script.config.api {
        Api::Egl => egl_steps::close(state),
        Api::Glx { .. } => glx_steps::close(state),
    }
    answers
}

fn answers_on(mut setup: Setup, scripts: &[Script]) -> Vec<Answers> {
    if let Some(seed) = chosen_seed() {
        setup = setup.env(SEED_VARIABLE, seed.to_string());
    }
    let outcome = setup.may_run_long().run(|| {
        let desktop = Desktop::connect();
        scripts.iter().map(|script| play(script, &desktop)).collect::<Vec<_>>()
    });
    serde_json::from_value(outcome.value).unwrap()
}

/// Describes the script up to the first unintended difference from Mesa. Returns `None` if there is none.
fn first_difference(script: &Script, on_mesa: &Answers, on_vkegl: &Answers) -> Option<String> {
    let mut trace = format!("seed {}, {:?}\n", script.seed, script.config);
    for (step, (mesa, vkegl)) in script.steps.iter().zip(on_mesa.iter().zip(on_vkegl)) {
        if mesa != vkegl && !intended_differences::is_intended(script, *step, mesa, vkegl) {
            return Some(format!("{trace}DIFFERS {step:x?}\n  Mesa:  {mesa}\n  vkegl: {vkegl}\n"));
        }
        if mesa != state::SKIPPED {
            trace += &format!("  {step:x?}: {mesa:.60}\n");
        }
    }
    None
}

#[track_caller]
fn compare(setup: Setup, scripts: impl Iterator<Item = Script>) {
    let scripts: Vec<Script> = scripts.collect();
    let on_mesa = answers_on(setup.clone().mode(Mode::Mesa), &scripts);

    let on_vkegl = answers_on(setup, &scripts);

    let differences: Vec<String> = (0..scripts.len())
        .filter_map(|at| first_difference(&scripts[at], &on_mesa[at], &on_vkegl[at]))
        .collect();
    assert!(differences.is_empty(), "{} scripts differ:\n{}", differences.len(), differences.join("\n"));
    let pictures = on_mesa.iter().flatten().filter(|answer| answer.starts_with(state::WINDOW_SHOWS)).count();
    assert!(pictures >= scripts.len(), "only {pictures} pictures of windows were compared");
}

/// The seeds for one test. Each test has its own range, which is ten times as long in a long run.
fn seeds(first: u64, count: u64) -> Range<u64> {
    match chosen_seed() {
        Some(seed) => seed..seed + 1,
        None if is_long_run() => first..first + 10 * count,
        None => first..first + count,
    }
}

#[test]
fn x11_as_a_drop_in() {
    compare(Setup::on(Platform::Xlib), seeds(0, 30).map(egl_script));
}

#[test]
fn x11_as_a_vendor_on_swiftshader() {
    compare(
        Setup::on(Platform::Xlib).mode(Mode::Vendor).driver(Driver::SwiftShader),
        seeds(1000, 15).map(egl_script),
    );
}

#[test]
fn wayland_as_a_drop_in() {
    compare(Setup::on(Platform::Wayland), seeds(2000, 8).map(egl_script));
}

/// `shared` is the frame path that GPUs use. On that path a swap may make GL calls in the app's own context.
#[test]
fn x11_through_shared_memory() {
    compare(Setup::on(Platform::Xlib).env("VKEGL_TRANSPORT", "shared"), seeds(3000, 15).map(egl_script));
}

/// This host's pbuffers have no front buffer, and vkegl does not apply its Mesa workarounds to it.
#[test]
fn x11_on_a_host_like_nvidias() {
    let setup = Setup::on(Platform::Xlib).env("VKEGL_HOST", artefacts::test_host());
    compare(setup.env("VKEGL_TEST_HOST_IS_LIKE_NVIDIA", "1"), seeds(4000, 20).map(egl_script));
}

#[test]
fn glx() {
    compare(Setup::on_glx(), seeds(5000, 10).map(glx_script));
}

#[test]
fn glx_through_shared_memory() {
    compare(
        Setup::on_glx().mode(Mode::Vendor).env("VKEGL_TRANSPORT", "shared"),
        seeds(6000, 5).map(glx_script),
    );
}

#[test]
fn glx_on_a_host_like_nvidias() {
    let setup = Setup::on_glx().env("VKEGL_HOST", artefacts::test_host());
    compare(setup.env("VKEGL_TEST_HOST_IS_LIKE_NVIDIA", "1"), seeds(7000, 5).map(glx_script));
}
