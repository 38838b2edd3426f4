//! The machine that the figures come from.

use anyhow::{Context, Result};
use std::{env, fs, thread};

pub fn description() -> Result<String> {
    let processors = fs::read_to_string("/proc/cpuinfo")?;
    let model = processors.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let model = model.map_or(env::consts::ARCH, |(_, model)| model);
    Ok(format!("{} cores of {model}", thread::available_parallelism()?))
}

/// The CPU time of all cores since the machine booted, in clock ticks.
pub struct Ticks {
    all: u64,
    /// The time that a hypervisor gave to its other guests. Work that needs two cores at once suffers most from it.
    stolen: u64,
}

impl Ticks {
    pub fn now() -> Result<Self> {
        /// The last column to read, since later columns count time that earlier ones already include.
        const STEAL_COLUMN: usize = 7;
        let text = fs::read_to_string("/proc/stat")?;
        let columns = text.split_whitespace().skip(1).take(STEAL_COLUMN + 1);
        let ticks = columns.map(str::parse).collect::<Result<Vec<u64>, _>>()?;
        let stolen = *ticks.get(STEAL_COLUMN).context("/proc/stat has no steal time")?;
        Ok(Self { all: ticks.iter().sum(), stolen })
    }

    pub fn percent_stolen_since(&self, earlier: &Self) -> f64 {
        100.0 * (self.stolen - earlier.stolen) as f64 / (self.all - earlier.all).max(1) as f64
    }
}
