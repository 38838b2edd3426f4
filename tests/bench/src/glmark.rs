//! Frame rates of glmark2, counting only the frames that reach the window server.

use crate::contender::Contender::{self, *};
use crate::environment::{Api, Environment, FULL_HD, Run, SMALL, cpu_time_of};
use crate::plan::Plan;
use crate::presents::Presents;
use crate::results::{Measure, Target, figure};
use crate::slices::{Timeline, run_time_sliced};
use anyhow::{Context, Result, ensure};
use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::time::Duration;
use vkegl_tests::Platform;

pub const ROW: &str = "fps";
pub const GLX_ROW: &str = "glx";

const SCENES: [&str; 5] = ["build", "texture", "shading:shading=phong", "jellyfish", "clear"];
/// glmark2 asks for alpha by default. Every size is given, or glmark2 would pick a different config from each EGL.
const RGBA: &str = "red=8:green=8:blue=8:alpha=8:buffer=32:depth=24";
const RGB: &str = "red=8:green=8:blue=8:alpha=0:buffer=24:depth=24";
/// A label in the line that glmark2 prints at the end of each scene.
const FRAME_TIME: &str = "FrameTime:";
const FEWEST_FRAMES: u64 = 10;
/// An X server paints the window's area when the window is mapped and when it is destroyed. The `Limit` run checks that
/// this number is large enough, since that run must count no frames.
const SERVERS_OWN_PAINTS: u64 = 2;

/// The kind of window that glmark2 gets.
#[derive(Clone, Copy, PartialEq)]
pub enum WindowKind {
    /// RGBA, in an opaque window.
    Default,
    /// RGBA, for which vkegl is told to make a 32-bit window. The X server makes one more copy of such a window.
    Translucent,
    /// RGB, which Mesa has no fast path to read back.
    NoAlpha,
}

impl WindowKind {
    pub fn all_on(environment: Environment) -> &'static [Self] {
        match (environment.size, environment.platform) {
            (FULL_HD, Platform::Xlib) => &Self::ALL,
            (FULL_HD, _) => &[Self::Default, Self::NoAlpha],
            _ => &[Self::Default],
        }
    }

    /// The target for vkegl's frame rate.
    fn target_on(self, environment: Environment) -> Target {
        if environment.api == Api::Glx {
            return Target::AtLeastTimes(0.95, OverEgl);
        }
        let factor = match (environment.size, environment.platform, self) {
            (FULL_HD, Platform::Xlib, Self::Default) => 1.25,
            (FULL_HD, Platform::Wayland, Self::Default) => 1.15,
            (FULL_HD, Platform::Wayland, Self::NoAlpha) => 0.9,
            _ => 1.0,
        };
        Target::AtLeastTimes(factor, Mesa)
    }

    pub const ALL: [Self; 3] = [Self::Default, Self::NoAlpha, Self::Translucent];

    pub fn name(self) -> &'static str {
        match self {
            Self::Default => "rgba",
            Self::Translucent => "translucent",
            Self::NoAlpha => "rgb",
        }
    }

    fn suffix(self) -> &'static str {
        match self {
            Self::Default => "",
            Self::Translucent => ", translucent",
            Self::NoAlpha => ", no alpha",
        }
    }
}

type Frames = [u64; SCENES.len()];

struct Outcome {
    /// The frame rate of each scene.
    rates: Vec<f64>,
    /// CPU milliseconds per frame, over all threads of the program and of its server.
    cpu_time: f64,
    config: String,
    arrived: u64,
}

/// Counts the buffers attached to the window's surface, leaving out the cursor's. Weston logs each request that it
/// gets, since `main` sets WAYLAND_DEBUG for it.
fn buffers_attached(run: &Run) -> Result<u64> {
    let log = fs::read_to_string(Path::new(run.variable("XDG_RUNTIME_DIR")?).join("weston.log"))?;
    let (_, arguments) = log.split_once(".get_xdg_surface(").context("Weston's log has no window")?;
    let surface = arguments.split([' ', ')']).find(|word| word.starts_with("wl_surface"));
    let surface = surface.context("Weston's log does not name the window's surface")?;
    Ok(log.matches(&format!("{surface}.attach(wl_buffer")).count() as u64)
}

/// A run of glmark2 on one contender, whose window server has been started.
struct Entry {
    contender: Contender,
    run: Run,
    presents: Option<Presents>,
    servers_time_before: Duration,
}

impl Entry {
    fn prepare(
        environment: Environment,
        window_kind: WindowKind,
        contender: Contender,
        frames: Frames,
        length: Duration,
    ) -> Result<Self> {
        let on_x11 = environment.platform != Platform::Wayland;
        let program = match environment.api {
            Api::Glx => "glmark2",
            Api::Egl if on_x11 => "glmark2-es2",
            Api::Egl => "glmark2-es2-wayland",
        };
        let mut run = environment.prepare(contender, program, length);
        if window_kind == WindowKind::Translucent {
            run.command.env("VKEGL_ALPHA", "premultiplied");
        }
        let config = if window_kind == WindowKind::NoAlpha { RGB } else { RGBA };
        run.command.args(["--size", &environment.size.to_string(), "--visual-config", config]);
        run.command.args(["--frame-end", if contender == Limit { "finish" } else { "swap" }]);
        run.command.args(["--results", "fps:cpu"]);
        for (scene, frames) in SCENES.iter().zip(frames) {
            run.command.args(["--benchmark", &format!("{scene}:nframes={frames}:duration=100000")]);
        }
        let watch = || Presents::watch(run.variable("DISPLAY")?.to_str(), vec![(0, environment.size.1 - 1)]);
        let presents = on_x11.then(watch).transpose()?;
        Ok(Self { contender, presents, servers_time_before: cpu_time_of(run.server()?)?, run })
    }

    fn outcome(self, environment: Environment, frames: Frames, timeline: &Timeline) -> Result<Outcome> {
        let mut cpu_time = (cpu_time_of(self.run.server()?)? - self.servers_time_before).as_secs_f64() * 1e3;
        let arrived = match self.presents {
            Some(mut presents) => presents.count()?.saturating_sub(SERVERS_OWN_PAINTS),
            None => buffers_attached(&self.run)?,
        };
        let after =
            |label| timeline.lines.iter().filter_map(move |(_, line)| Some(line.split_once(label)?.1.trim()));
        let mut rates = Vec::new();
        let results = timeline.lines.iter().filter(|(_, line)| line.contains(FRAME_TIME));
        for ((end, line), frames) in results.zip(frames) {
            let total_milliseconds = |label| -> Result<f64> {
                let (_, rest) = line.split_once(label).with_context(|| format!("no {label} in {line:?}"))?;
                Ok(rest.trim().split(" ms").next().unwrap_or_default().parse::<f64>()? * frames as f64)
            };
            // glmark2's clock keeps running while the process is stopped for the other contenders' time slices.
            let with_pauses = Duration::from_secs_f64(total_milliseconds(FRAME_TIME)? / 1e3);
            rates.push(frames as f64 / timeline.running_time(*end, with_pauses).as_secs_f64());
            cpu_time += total_milliseconds("User:")? + total_milliseconds("System:")?;
        }
        cpu_time /= frames.iter().sum::<u64>() as f64;
        ensure!(rates.len() == SCENES.len(), "glmark2 ran only {} scenes", rates.len());
        let renderer = after("GL_RENDERER:").next().context("glmark2 names no renderer")?;
        ensure!(renderer.contains("zink") == (self.contender == Zink), "the renderer is {renderer}");
        let is_over_egl = after("EGL_VENDOR:").any(|vendor| vendor.contains("vkegl"));
        ensure!(is_over_egl == (self.contender == OverEgl), "glmark2 has loaded the wrong libGL");
        let size = after("Surface Size:").next().unwrap_or_default();
        ensure!(size.starts_with(&environment.size.to_string()), "the window is {size}");
        Ok(Outcome { rates, cpu_time, config: after("Surface Config:").collect(), arrived })
    }
}

/// One round, in which each contender draws the same frames. `length` is the expected time for one contender.
fn run_round(
    environment: Environment,
    window_kind: WindowKind,
    contenders: &[Contender],
    frames: Frames,
    length: Duration,
) -> Result<Vec<Result<Outcome>>> {
    let prepare = |&contender| {
        Entry::prepare(environment, window_kind, contender, frames, length * contenders.len() as u32)
    };
    let mut entries = contenders.iter().map(prepare).collect::<Result<Vec<_>>>()?;
    let timelines = run_time_sliced(entries.iter_mut().map(|entry| &mut entry.run).collect(), FRAME_TIME)?;
    let outcomes = entries.into_iter().zip(timelines);
    Ok(outcomes.map(|(entry, timeline)| entry.outcome(environment, frames, &timeline?)).collect())
}

fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

/// The results for one `Environment` and kind of window.
pub struct Measures {
    pub rate: Measure,
    pub cpu_time: Measure,
    pub dropped: Measure,
}

pub fn measure(
    plan: &Plan,
    environment: Environment,
    window_kind: WindowKind,
    notes: &mut Vec<String>,
) -> Result<Measures> {
    let length = plan.length * 2;
    let whole = length * SCENES.len() as u32;
    // One run fills the shader cache, and the next sets the number of frames that every contender draws.
    run_round(Environment { size: SMALL, ..environment }, window_kind, &[Mesa], [1; SCENES.len()], whole)?
        .remove(0)?;
    let calibration =
        run_round(environment, window_kind, &[Mesa], [FEWEST_FRAMES; SCENES.len()], whole)?.remove(0)?;
    let frames =
        std::array::from_fn(|at| FEWEST_FRAMES.max((calibration.rates[at] * length.as_secs_f64()) as u64));
    let swaps: u64 = frames.iter().sum();

    let name = format!("{environment}{}", window_kind.suffix());
    let mut rate = Measure::new(name.clone(), &[window_kind.target_on(environment)]);
    let mut cpu_time = Measure::new(name.clone(), &[]);
    let mut dropped = Measure::new(format!("{name}, of {swaps}"), &[Target::AtMost(0.0)]);
    let mut configs = BTreeSet::new();
    let mut record = |contender, outcome: Result<Outcome>| -> Result<String> {
        let outcome = outcome?;
        let expected = if contender == Limit { 0 } else { swaps };
        ensure!(outcome.arrived <= expected, "{} frames arrived, of {expected} swaps", outcome.arrived);
        let mut mean = geometric_mean(&outcome.rates);
        if contender != Limit {
            mean *= outcome.arrived as f64 / swaps as f64;
            dropped.add(contender, (swaps - outcome.arrived) as f64);
        }
        rate.add(contender, mean);
        cpu_time.add(contender, outcome.cpu_time);
        configs.insert(outcome.config);
        let scenes: Vec<_> = outcome.rates.into_iter().map(figure).collect();
        Ok(format!("{} fps ({}), {} of {swaps} arrived", figure(mean), scenes.join(" "), outcome.arrived))
    };
    let mut contenders = plan.contenders(match environment.api {
        Api::Egl => &[Vkegl, SwiftShader, Mesa, Zink, Limit],
        Api::Glx => &[Vkegl, OverEgl, Mesa],
    });
    for round in 1..=plan.rounds {
        for (contender, outcome) in contenders.clone().into_iter().zip(run_round(
            environment,
            window_kind,
            &contenders,
            frames,
            whole,
        )?) {
            match record(contender, outcome) {
                Ok(summary) => eprintln!("{name}, round {round}, {}: {summary}", contender.name()),
                Err(error) => {
                    notes.push(format!("{name}: {} failed: {error:#}", contender.name()));
                    contenders.retain(|&other| other != contender);
                }
            }
        }
    }
    if configs.len() > 1 {
        notes.push(format!("{environment}: the configs differ: {configs:?}"));
    }
    Ok(Measures { rate, cpu_time, dropped })
}
