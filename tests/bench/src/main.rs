//! The benchmark of vkegl. `scripts/bench` builds and runs it.

mod chart;
mod client;
mod contender;
mod environment;
mod glmark;
mod machine;
mod plan;
mod presents;
mod results;
mod rows;
mod slices;

use anyhow::{Context, Result};
use machine::Ticks;
use plan::Plan;
use results::table;
use rows::ROWS;
use std::{env, fs};
use vkegl_tests::artefacts;

const FRAME_RATE: &str = "glmark2-es2, frames per second (geometric mean of five scenes)";

const GLX_FRAME_RATE: &str = "glmark2 in desktop GL over GLX, frames per second (the same five scenes)";

const CPU_TIME: &str = "processor time for a frame, with the server's (ms)";

fn main() -> Result<()> {
    let plan = Plan::from_arguments();
    if let Some(name) = plan.client() {
        let row = ROWS.iter().find(|row| row.name == name).context("no such measurement")?;
        return (row.client)(plan.length);
    }
    if let Some(name) = plan.floor() {
        return client::floor::of_row(name).context("no such measurement")?(plan.length);
    }
    // SAFETY: there is no other thread. Weston inherits this, and so logs the buffers that reach it.
    unsafe { env::set_var("WAYLAND_DEBUG", "server") };

    let start = Ticks::now()?;
    let mut rates = Vec::new();
    let mut cpu_times = Vec::new();
    let mut dropped = Vec::new();
    let mut notes = Vec::new();
    for environment in plan.stages().into_iter().filter(|_| plan.allows("row", glmark::ROW)) {
        for &look in
            glmark::WindowKind::all_on(environment).iter().filter(|look| plan.allows("window", look.name()))
        {
            let measures = glmark::measure(&plan, environment, look, &mut notes)
                .with_context(|| environment.to_string())?;
            rates.push(measures.rate);
            cpu_times.push(measures.cpu_time);
            dropped.push(measures.dropped);
        }
    }
    let mut glx_rates = Vec::new();
    for environment in plan.glx_stages().into_iter().filter(|_| plan.allows("row", glmark::GLX_ROW)) {
        let measures = glmark::measure(&plan, environment, glmark::WindowKind::Default, &mut notes)
            .with_context(|| environment.to_string())?;
        glx_rates.push(measures.rate);
        cpu_times.push(measures.cpu_time);
        dropped.push(measures.dropped);
    }
    let rows = ROWS.iter().filter(|row| plan.allows("row", row.name));
    let others: Vec<_> = rows.flat_map(|row| row.measure(&plan, &mut notes)).collect();

    let mut text = format!(
        "Mesa {} on {}, with {:.0}% of their time stolen. Median (least–greatest) of the rounds.\n",
        plan.mesa.name(),
        machine::description()?,
        Ticks::now()?.percent_stolen_since(&start)
    );
    let tables = [
        (FRAME_RATE, &rates),
        (GLX_FRAME_RATE, &glx_rates),
        (CPU_TIME, &cpu_times),
        ("frames dropped", &dropped),
        ("the rest", &others),
    ];
    for (title, measures) in tables {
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
