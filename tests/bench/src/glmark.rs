//! Frame rates of glmark2, counting only the frames that reach the window server.

use crate::contender::Contender::{self, *};
use crate::plan::Plan;
use crate::presents::Presents;
use crate::results::{Measure, Target, figure};
use crate::stage::{FULL_HD, Run, SMALL, Stage};
use anyhow::{Context, Result, ensure};
use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::time::Duration;
use vkegl_tests::Platform;

pub const ROW: &str = "fps";

const SCENES: [&str; 5] = ["build", "texture", "shading:shading=phong", "jellyfish", "clear"];
/// glmark2 asks for alpha by default. The sizes are pinned, or it takes a different config from each EGL.
const RGBA: &str = "red=8:green=8:blue=8:alpha=8:buffer=32:depth=24";
const RGB: &str = "red=8:green=8:blue=8:alpha=0:buffer=24:depth=24";
const FEWEST_FRAMES: u64 = 10;
/// An X server paints when the window appears and when it goes. The limit, which must count no frame, checks this.
const SERVERS_OWN_PAINTS: u64 = 2;

/// The kind of window that glmark2 gets.
#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    /// RGBA, in an opaque window.
    Default,
    /// RGBA, for which vkegl is told to make a 32-bit window. The X server copies that once more.
    Translucent,
    /// Mesa has no fast way to read this one back.
    NoAlpha,
}

fn is_headline(stage: Stage) -> bool {
    stage.platform == Platform::Xlib && stage.size == FULL_HD
}

impl Look {
    pub fn all_on(stage: Stage) -> &'static [Self] {
        if is_headline(stage) { &[Self::Default, Self::Translucent, Self::NoAlpha] } else { &[Self::Default] }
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
    /// Of each scene.
    rates: Vec<f64>,
    /// Milliseconds for each frame, in all threads of the program and of its server.
    cpu_time: f64,
    config: String,
    arrived: u64,
}

/// Weston logs each request that it gets, since `main` sets WAYLAND_DEBUG for it. The cursor has a surface too.
fn buffers_attached(run: &Run) -> Result<u64> {
    let log = fs::read_to_string(Path::new(run.variable("XDG_RUNTIME_DIR")?).join("weston.log"))?;
    let (_, arguments) = log.split_once(".get_xdg_surface(").context("Weston's log has no window")?;
    let surface = arguments.split([' ', ')']).find(|word| word.starts_with("wl_surface"));
    let surface = surface.context("Weston's log does not name the window's surface")?;
    Ok(log.matches(&format!("{surface}.attach(wl_buffer")).count() as u64)
}

fn run(stage: Stage, look: Look, contender: Contender, frames: Frames, length: Duration) -> Result<Outcome> {
    let on_x11 = stage.platform != Platform::Wayland;
    let mut run =
        stage.prepare(contender, if on_x11 { "glmark2-es2" } else { "glmark2-es2-wayland" }, length);
    if look == Look::Translucent {
        run.command.env("VKEGL_ALPHA", "premultiplied");
    }
    let config = if look == Look::NoAlpha { RGB } else { RGBA };
    run.command.args(["--size", &stage.size.to_string(), "--visual-config", config]);
    run.command.args(["--frame-end", if contender == Limit { "finish" } else { "swap" }]);
    run.command.args(["--results", "fps:cpu"]);
    for (scene, frames) in SCENES.iter().zip(frames) {
        run.command.args(["--benchmark", &format!("{scene}:nframes={frames}:duration=100000")]);
    }
    let watch = || Presents::watch(run.variable("DISPLAY")?.to_str(), vec![(0, stage.size.1 - 1)]);
    let presents = on_x11.then(watch).transpose()?;
    let server_before = run.servers_cpu_time()?;
    let printed = run.finish()?.stdout;
    let mut cpu_time = (run.servers_cpu_time()? - server_before).as_secs_f64() * 1e3;
    let arrived = match presents {
        Some(mut presents) => presents.so_far()?.saturating_sub(SERVERS_OWN_PAINTS),
        None => buffers_attached(&run)?,
    };

    let after = |label| printed.lines().filter_map(move |line| Some(line.split_once(label)?.1.trim()));
    let milliseconds = |label| {
        let number = |rest: &str| Ok(rest.split(" ms").next().unwrap_or_default().parse::<f64>()?);
        after(label).map(number).collect::<Result<Vec<_>>>()
    };
    let rates: Vec<_> = milliseconds("FrameTime:")?.into_iter().map(|time| 1e3 / time).collect();
    for label in ["User:", "System:"] {
        for (time, frames) in milliseconds(label)?.into_iter().zip(frames) {
            cpu_time += time * frames as f64;
        }
    }
    cpu_time /= frames.iter().sum::<u64>() as f64;
    ensure!(rates.len() == SCENES.len(), "glmark2 ran only {} scenes", rates.len());
    let renderer = after("GL_RENDERER:").next().context("glmark2 names no renderer")?;
    ensure!(renderer.contains("zink") == (contender == Zink), "the renderer is {renderer}");
    let size = after("Surface Size:").next().unwrap_or_default();
    ensure!(size.starts_with(&stage.size.to_string()), "the window is {size}");
    Ok(Outcome { rates, cpu_time, config: after("Surface Config:").collect(), arrived })
}

fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

/// What is measured on each stage.
pub struct Measures {
    pub rate: Measure,
    pub cpu_time: Measure,
    pub dropped: Measure,
}

pub fn measure(plan: &Plan, stage: Stage, look: Look, notes: &mut Vec<String>) -> Result<Measures> {
    let (length, targets) = if is_headline(stage) {
        let targets = [(1.25, Mesa), (1.25, Zink), (0.75, Limit)];
        (plan.length * 2, targets.map(|(factor, other)| Target::AtLeastTimes(factor, other)).into())
    } else {
        (plan.length, vec![Target::AtLeastTimes(1.0, Mesa)])
    };
    let whole = length * SCENES.len() as u32;
    // One run fills the shader cache, and the next sets the number of frames that every contender draws.
    run(Stage { size: SMALL, ..stage }, look, Mesa, [1; SCENES.len()], whole)?;
    let trial = run(stage, look, Mesa, [FEWEST_FRAMES; SCENES.len()], whole)?;
    let frames = std::array::from_fn(|at| FEWEST_FRAMES.max((trial.rates[at] * length.as_secs_f64()) as u64));
    let swaps: u64 = frames.iter().sum();

    let name = format!("{stage}{}", look.suffix());
    let mut rate = Measure::new(name.clone(), &targets);
    let mut cpu_time = Measure::new(name.clone(), &[]);
    let mut dropped = Measure::new(format!("{name}, of {swaps}"), &[Target::AtMost(0.0)]);
    let mut configs = BTreeSet::new();
    let contenders = [Vkegl, SwiftShader, Mesa, Zink, Limit];
    plan.interleave(&name, &contenders, plan.rounds, notes, |contender| {
        let outcome = run(stage, look, contender, frames, whole)?;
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
    });
    if configs.len() > 1 {
        notes.push(format!("{stage}: the configs differ: {configs:?}"));
    }
    Ok(Measures { rate, cpu_time, dropped })
}
