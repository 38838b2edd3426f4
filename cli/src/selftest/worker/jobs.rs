//! A worker's two jobs: to check cases, and to time swaps.

use super::display::{Display, Unavailable};
use super::egl_surface::EglSurface;
use super::glx_surface::{GlxDisplay, GlxSurface};
use super::surface::Surface;
use super::windows::{self, Server};
use super::{steps, swap_timing};
use crate::reports::text::{items, plain};
use crate::selftest::plan::{ANSWER_MARK, Api, BENCH_JOB, BENCH_SIZES, CHECK_JOB, Case};
use anyhow::{Context, Error, Result, bail};
use clap::{Arg, ArgMatches, Command, value_parser};
use config_gen::{Choice, Feature, Platform};
use khronos::{egl, gl};
use serde_json::{Value, json};
use std::env;
use std::time::Duration;

pub const WORKER_COMMAND: &str = "selftest-worker";

pub fn worker_command() -> Command {
    Command::new(WORKER_COMMAND)
        .hide(true)
        .arg(Arg::new("job").required(true).value_parser([CHECK_JOB, BENCH_JOB]))
        .arg(Arg::new("platform").required(true).value_parser(Platform::parse))
        .arg(Arg::new("timeout").required(true).value_parser(value_parser!(u64)))
        .arg(Arg::new("cases").num_args(0..))
}

pub fn work(matches: &ArgMatches) -> Result<()> {
    let platform = *matches.get_one::<Platform>("platform").context("no platform named")?;
    // The window's timeout is a fifth of the case's, so that a missing frame is reported well before the case would
    // count as hung.
    let timeout = Duration::from_secs(*matches.get_one::<u64>("timeout").context("no timeout")?) / 5;
    if matches.get_one::<String>("job").is_some_and(|job| job == BENCH_JOB) {
        answer(|facts| time_swaps(platform, timeout, facts));
        return Ok(());
    }
    let Some((mut server, display)) = answer(|facts| open(platform, timeout, facts)) else { return Ok(()) };
    let names: Vec<&String> = matches.get_many("cases").into_iter().flatten().collect();
    let mut glx = None;
    for case in Case::all().filter(|case| names.contains(&&case.name())) {
        answer(|facts| match case.api {
            Api::Glx => check_glx(&mut glx, &mut *server, case),
            _ => check(&display, &mut *server, case, facts),
        });
    }
    display.terminate()
}

/// Runs `task`, and prints its result as one answer line, with the JSON fields that it had filled in by then.
fn answer<T>(task: impl FnOnce(&mut Value) -> Result<T>) -> Option<T> {
    let mut facts = json!({});
    let outcome = task(&mut facts);
    let result = match &outcome {
        Ok(_) => "ok",
        Err(error) if error.is::<Unavailable>() => "skipped",
        Err(_) => "failed",
    };
    facts["result"] = result.into();
    facts["reason"] = outcome.as_ref().err().map(|error| format!("{error:#}")).into();
    // The answer starts with a newline, since a driver may have left a line of its log unfinished.
    println!("\n{ANSWER_MARK}{facts}");
    outcome.ok()
}

fn open(platform: Platform, timeout: Duration, facts: &mut Value) -> Result<(Box<dyn Server>, Display)> {
    let server = windows::connect(platform, windows::Purpose::Checking, timeout)?;
    facts["connected"] = true.into();
    facts["server"] = server.name().into();
    let display = server.open_display()?;
    let started = display.initialize();
    let mut report = display.report()?;
    for field in ["configs", "windows"] {
        report.as_object_mut().context("no report")?.remove(field);
    }
    facts["display"] = report;
    let report = &facts["display"];
    started.with_context(|| report["error"].as_str().unwrap_or("vkegl cannot start").to_owned())?;
    let has_no_windows = |feature: &&Value| feature["name"] == Feature::WINDOWS && feature["on"] != true;
    let usual_path = report["frame_paths"][0].clone();
    if let Some(feature) = items(&report["features"]).iter().find(has_no_windows) {
        let reason = plain(&feature["reason"]);
        // A lack of windows is a failure, since programs need them wherever there is a server. Only the headless
        // platform is skipped.
        return Err(if platform == Platform::Headless {
            Unavailable(reason).into()
        } else {
            Error::msg(reason)
        });
    }
    facts["has_windows"] = true.into();
    // The run is skipped if frames would not take the requested transport. A readback run is never skipped: reading
    // back is always possible, though the frames may then go by `PutImage`.
    if env::var("VKEGL_TRANSPORT").is_ok_and(|name| name != "readback" && usual_path["path"] != name) {
        bail!(Unavailable(plain(&usual_path["reason"])));
    }
    facts["gl_version"] = EglSurface::offscreen(&display)?.string(gl::VERSION).into();
    Ok((server, display))
}

fn check(display: &Display, server: &mut dyn Server, case: Case, facts: &mut Value) -> Result<()> {
    let (config, visual) = display.choose(case, egl::WINDOW_BIT)?;
    let mut window = server.window(visual, steps::FIRST_SIZE)?;
    let surface = EglSurface::new(display, case, config, window.native())?;
    let outcome = steps::run(&surface, &mut *window);
    let shown = &display.report()?["windows"][0];
    facts["path"] = shown["path"].clone();
    facts["format"] = shown["format"].clone();
    outcome
}

/// `display` is opened for the first case.
fn check_glx(display: &mut Option<GlxDisplay>, server: &mut dyn Server, case: Case) -> Result<()> {
    let display = match display {
        Some(display) => display,
        None => display.insert(GlxDisplay::open()?),
    };
    let (config, visual) = display.choose(case)?;
    let mut window = server.window(visual, steps::FIRST_SIZE)?;
    let surface = GlxSurface::new(display, case, config, window.native())?;
    steps::run(&surface, &mut *window)
}

fn time_swaps(platform: Platform, timeout: Duration, facts: &mut Value) -> Result<()> {
    let mut server = windows::connect(platform, windows::Purpose::Timing, timeout)?;
    let display = server.open_display()?;
    display.initialize()?;
    facts["vendor"] = display.string(egl::VENDOR).into();
    let (config, visual) = display.choose(Case::SIMPLEST, egl::WINDOW_BIT)?;
    let mut sizes = Vec::new();
    for size in BENCH_SIZES {
        let mut window = server.window(visual, size)?;
        let surface = EglSurface::new(&display, Case::SIMPLEST, config, window.native())?;
        facts["renderer"] = surface.string(gl::RENDERER).into();
        sizes.push(swap_timing::time_swaps(&surface, &mut *window, size)?);
    }
    facts["sizes"] = sizes.into();
    Ok(())
}
