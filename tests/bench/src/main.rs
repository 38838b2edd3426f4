//! The benchmark of vkegl. `scripts/bench` builds and runs it.

mod chart;
mod client;
mod contender;
mod glmark;
mod plan;
mod presents;
mod results;
mod rows;
mod stage;

use anyhow::{Context, Result};
use plan::Plan;
use results::table;
use rows::ROWS;
use std::{env, fs, thread};
use vkegl_tests::artefacts;

const FRAME_RATE: &str = "glmark2-es2, frames per second (geometric mean of five scenes)";

fn machine() -> Result<String> {
    let processors = fs::read_to_string("/proc/cpuinfo")?;
    let model = processors.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let model = model.map_or(env::consts::ARCH, |(_, model)| model);
    Ok(format!("{} cores of {model}", thread::available_parallelism()?))
}

fn main() -> Result<()> {
    let plan = Plan::from_arguments();
    if let Some(name) = plan.client() {
        let row = ROWS.iter().find(|row| row.name == name).context("no such measurement")?;
        return (row.client)(plan.length);
    }
    // SAFETY: there is no other thread. Weston inherits this, and so logs the buffers that reach it.
    unsafe { env::set_var("WAYLAND_DEBUG", "server") };

    let mut rates = Vec::new();
    let mut dropped = Vec::new();
    let mut notes = Vec::new();
    for stage in plan.stages().into_iter().filter(|_| plan.allows("row", glmark::ROW)) {
        for &look in glmark::Look::all_on(stage) {
            let (rate, drops) =
                glmark::measure(&plan, stage, look, &mut notes).with_context(|| stage.to_string())?;
            rates.push(rate);
            dropped.push(drops);
        }
    }
    let rows = ROWS.iter().filter(|row| plan.allows("row", row.name));
    let others: Vec<_> = rows.flat_map(|row| row.measure(&plan, &mut notes)).collect();

    let mut text =
        format!("Software drivers on {}. Median (least–greatest) of interleaved runs.\n", machine()?);
    let others_title = format!("Mesa {}, X11", plan.mesa.name());
    for (title, measures) in [(FRAME_RATE, &rates), ("frames dropped", &dropped), (&others_title, &others)] {
        if !measures.is_empty() {
            text += &format!("\n{}", table(title, measures));
        }
    }
    if !notes.is_empty() {
        text += &format!("\n- {}\n", notes.join("\n- "));
    }
    print!("{text}");

    let out = plan.out().cloned().unwrap_or_else(|| artefacts::profile_folder().with_file_name("bench"));
    fs::create_dir_all(&out)?;
    fs::write(out.join("results.md"), text)?;
    if !rates.is_empty() {
        fs::write(out.join("chart.svg"), chart::svg(FRAME_RATE, &rates))?;
    }
    eprintln!("Saved in {}", out.display());
    Ok(())
}
