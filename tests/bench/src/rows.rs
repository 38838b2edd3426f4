//! The measurements besides frame rate, each with its client program, its contenders and its targets.

use crate::client::{footprint, gpu, timing};
use crate::contender::Contender::{self, *};
use crate::environment::{Api, Environment, Machine, SCREEN};
use crate::plan::Plan;
use crate::results::Target::{self, *};
use crate::results::{Measure, figure};
use anyhow::{Context, Result};
use std::env;
use std::time::Duration;
use vkegl_tests::{Platform, artefacts};

/// The loader prints this for each `vkCreateDevice`, under `VK_LOADER_DEBUG=layer`.
const DEVICE_CREATED: &str = "vkCreateDevice layer callstack setup to";
const DEVICES: &str = "devices";
const BEYOND_SWAPCHAIN: &str = "beyond-swapchain";

pub struct Row {
    pub name: &'static str,
    pub client: fn(Duration) -> Result<()>,
    place: (Machine, Platform),
    contenders: &'static [Contender],
    rounds: fn(usize) -> usize,
    /// The key that the client reports, what it means, and its targets.
    measures: &'static [(&'static str, &'static str, &'static [Target])],
}

const X11: (Machine, Platform) = (Machine::Software, Platform::Xlib);

const AS_PLANNED: fn(usize) -> usize = |rounds| rounds;
/// For counts, which do not vary.
const ONCE: fn(usize) -> usize = |_| 1;

#[rustfmt::skip]
pub const ROWS: &[Row] = &[
    Row { name: "latency", client: timing::latency, place: X11, contenders: &[Vkegl, SwiftShader, Mesa, Zink, Floor], rounds: AS_PLANNED, measures: &[
        ("latency", "swap to pixels at the server, 1920x1080 (ms)", &[AtMostTimes(1.0, Mesa)]),
        ("queued", "most earlier frames still queued when a swap returns", &[AtMost(1.0)]),
    ] },
    Row { name: "damage", client: timing::damage, place: X11, contenders: &[Vkegl, SwiftShader, Mesa], rounds: AS_PLANNED, measures: &[
        ("full", "full swap, 3840x2160 (ms)", &[]),
        ("damaged", "swap with 64x64 damage, 3840x2160 (ms)", &[]),
    ] },
    Row { name: "own-damage", client: timing::own_damage, place: (Machine::Software, Platform::Headless), contenders: &[Vkegl], rounds: AS_PLANNED, measures: &[
        ("full", "full swap with no server to send it to (ms)", &[]),
        ("damaged", "swap with damage, likewise (ms)", &[]),
        ("gain", "the first ÷ the second", &[AtLeast(10.0)]),
    ] },
    Row { name: "overlap-x11", client: gpu::overlap, place: (Machine::SimulatedGpu, Platform::Xlib), contenders: &[Vkegl], rounds: AS_PLANNED, measures: &[
        ("frame", "frame of 8 ms on the CPU and 8 ms on a simulated GPU, X11 (ms)", &[AtMost(8.5)]),
    ] },
    Row { name: "overlap-wayland", client: gpu::overlap, place: (Machine::SimulatedGpu, Platform::Wayland), contenders: &[Vkegl, Floor], rounds: AS_PLANNED, measures: &[
        ("frame", "the same on Wayland (ms)", &[AtMost(9.0)]),
    ] },
    Row { name: "swap-cost", client: gpu::swap_cost, place: (Machine::Amd, Platform::Wayland), contenders: &[Vkegl, Mesa], rounds: |rounds| rounds * 2 - 1, measures: &[
        ("egl", "processor time to clear and swap on AMD's drivers, Wayland (µs)", &[]),
        ("vulkan", "the same for a bare Vulkan program (µs)", &[]),
        ("more", "the first less the second (µs)", &[AtMost(100.0)]),
        ("more-blit-context", "the same with no read buffer, so that a blit context blits (µs)", &[]),
        ("floor", "of the first difference, for GL's clear and its sync file alone (µs)", &[]),
        ("floor-blit", "the same with a blit between, in the same context (µs)", &[]),
    ] },
    Row { name: "startup", client: timing::startup, place: X11, contenders: &[Vkegl, DropIn, SwiftShader, Mesa, Floor], rounds: |rounds| rounds * 3, measures: &[
        ("first-frame", "`eglGetDisplay` to first frame at the server (ms)", &[AtMostTimes(1.5, Mesa)]),
    ] },
    Row { name: "startup-late-device", client: timing::startup, place: X11, contenders: &[Vkegl, Mesa, Floor], rounds: |rounds| rounds * 3, measures: &[
        ("first-frame", "the same, where the floor makes no `VkDevice` before its window (ms)", &[]),
    ] },
    Row { name: "startup-listing", client: timing::startup_listing, place: X11, contenders: &[Vkegl, Mesa], rounds: |rounds| rounds * 3, measures: &[
        ("first-frame", "the same, asking for every config's `EGL_RENDERABLE_TYPE` (ms)", &[AtMostTimes(1.5, Mesa)]),
    ] },
    Row { name: "calls", client: timing::calls, place: X11, contenders: &[Vkegl, DropIn, Mesa, Floor], rounds: |rounds| rounds * 2 - 1, measures: &[
        ("make-current", "`eglMakeCurrent`, another context (ns)", &[NearHost]),
        ("make-current-again", "`eglMakeCurrent`, no change (ns)", &[NearHost]),
        ("get-current", "`eglGetCurrentContext` (ns)", &[NearHost]),
        ("fence", "create, wait for and destroy a fence (ns)", &[NearHost]),
        ("offscreen", "clear and finish a 256x256 pbuffer (ns)", &[NearHost]),
        ("gl-call", "`glGetError` (ns)", &[NearHost]),
    ] },
    Row { name: "wrappers", client: timing::wrappers, place: X11, contenders: &[Vkegl, DropIn, Mesa], rounds: |rounds| rounds * 2 - 1, measures: &[
        ("clear", "`glClear` of no buffers, later in a window's frame (ns)", &[AtMostMore(5.0, Mesa)]),
        ("draw", "`glDrawArrays` of no vertices, likewise (ns)", &[AtMostMore(5.0, Mesa)]),
        ("query", "`glGetIntegerv`, likewise (ns)", &[AtMostMore(5.0, Mesa)]),
    ] },
    Row { name: "no-window", client: footprint::no_window, place: X11, contenders: &[Vkegl, DropIn, SwiftShader], rounds: ONCE, measures: &[
        (DEVICES, "`VkDevice`s with no window", &[AtMost(0.0)]),
    ] },
    Row { name: "windows", client: footprint::windows, place: X11, contenders: &[Vkegl, DropIn, SwiftShader], rounds: ONCE, measures: &[
        (DEVICES, "`VkDevice`s with five windows", &[]),
        ("threads", "threads for each further window, besides those of Mesa's swapchain", &[AtMost(0.0)]),
    ] },
    Row { name: "memory", client: footprint::memory, place: X11, contenders: &[Vkegl], rounds: ONCE, measures: &[
        ("buffer", "resident memory of the host's buffer (frames)", &[]),
        ("beyond-buffer", "resident memory per window beyond that, swapchain included (frames)", &[]),
        (BEYOND_SWAPCHAIN, "the same less the swapchain's images (frames)", &[AtMost(3.0)]),
    ] },
    Row { name: "scaling", client: timing::scaling, place: X11, contenders: &[Vkegl, Mesa, Floor], rounds: AS_PLANNED, measures: &[
        ("two", "frame with 2 windows of 640x480 (ms per window)", &[]),
        ("twenty", "frame with 20 windows (ms per window)", &[]),
        ("windows", "cost per window, 20 ÷ 2", &[AtMost(1.2)]),
        ("tenth", "frame at 1214x683 (ms per megapixel)", &[]),
        ("whole", "frame at 3840x2160 (ms per megapixel)", &[]),
        ("pixels", "cost per pixel, 10 times the pixels", &[AtMost(1.2)]),
    ] },
];

/// Subtracts the swapchain's images from the last value. vkegl writes to only two of them, so at most two are resident.
fn less_swapchain(values: &[(String, f64)], log: &str) -> Option<f64> {
    let images: f64 = log.rsplit_once("new swapchain: ")?.1.split_once(" images")?.0.parse().ok()?;
    Some(values.last()?.1 - images.min(2.0))
}

impl Row {
    fn run(
        &self,
        environment: Environment,
        contender: Contender,
        length: Duration,
    ) -> Result<Vec<(String, f64)>> {
        let mut run = environment.prepare(contender, env::current_exe()?, length);
        let program = if contender == Floor { "--floor" } else { "--client" };
        run.command.args([program, self.name, "--seconds", &length.as_secs_f64().to_string()]);
        let wants = |wanted| self.measures.iter().any(|(key, ..)| *key == wanted);
        run.command.envs(wants(DEVICES).then_some(("VK_LOADER_DEBUG", "layer")));
        run.command.envs(wants(BEYOND_SWAPCHAIN).then_some(("VKEGL_LOG", "debug")));
        let printed = run.finish()?;
        let value = |line: &str| {
            let (key, value) = line.split_once(' ').with_context(|| format!("it printed {line:?}"))?;
            Ok((key.to_owned(), value.parse()?))
        };
        let mut values = printed.stdout.lines().map(value).collect::<Result<Vec<_>>>()?;
        let devices = printed.stderr.matches(DEVICE_CREATED).count() as f64;
        values.extend(wants(DEVICES).then(|| (DEVICES.to_owned(), devices)));
        if wants(BEYOND_SWAPCHAIN) {
            let beyond = less_swapchain(&values, &printed.stderr).context("the log names no swapchain")?;
            values.push((BEYOND_SWAPCHAIN.to_owned(), beyond));
        }
        Ok(values)
    }

    pub fn measure(&self, plan: &Plan, notes: &mut Vec<String>) -> Vec<Measure> {
        let (machine, platform) = self.place;
        if machine == Machine::Amd && !artefacts::in_testing_tree() {
            notes.push(format!("{}: AMD's drivers run only in the testing tree", self.name));
            return Vec::new();
        }
        let environment = Environment { api: Api::Egl, mesa: plan.mesa, machine, platform, size: SCREEN };
        let mut measures: Vec<_> =
            self.measures.iter().map(|(_, name, targets)| Measure::new(*name, targets)).collect();
        plan.interleave(self.name, self.contenders, (self.rounds)(plan.rounds), notes, |contender| {
            let mut summary = Vec::new();
            for (key, value) in self.run(environment, contender, plan.length)? {
                let at = self.measures.iter().position(|(known, ..)| *known == key).context("unknown key")?;
                measures[at].add(contender, value);
                summary.push(format!("{key} {}", figure(value)));
            }
            Ok(summary.join(", "))
        });
        measures
    }
}
