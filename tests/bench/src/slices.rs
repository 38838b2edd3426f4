//! Starts the contenders together, each on its own window server, and runs them one at a time in short time slices.
//!
//! A shared machine's speed can drift by half within seconds. Short slices expose every contender to the same drift.

use crate::environment::{Printed, Run};
use anyhow::{Context, Result};
use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::process::{Child, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

const SLICE: Duration = Duration::from_millis(100);

/// One contender's program and window server. Both are stopped except during that contender's time slices.
struct SlicedRun {
    program: Child,
    server: libc::pid_t,
    output: mpsc::Receiver<(Instant, String)>,
    errors: tempfile::NamedTempFile,
    timeline: Timeline,
}

/// The output and the time slices of one contender.
#[derive(Default)]
pub struct Timeline {
    /// Each line of the program's output, with the time at which the line was complete.
    pub lines: Vec<(Instant, String)>,
    slices: Vec<[Instant; 2]>,
}

impl Timeline {
    /// How long the contender was running during the period of `length` that ends at `end`.
    pub fn running_time(&self, end: Instant, length: Duration) -> Duration {
        let overlap =
            |&[from, to]: &[Instant; 2]| to.min(end).saturating_duration_since(from.max(end - length));
        self.slices.iter().map(overlap).sum()
    }
}

impl SlicedRun {
    fn start(run: &mut Run) -> Result<Self> {
        let errors = tempfile::NamedTempFile::new()?;
        let server = run.server()?;
        let mut program =
            run.command.process_group(0).stdout(Stdio::piped()).stderr(errors.reopen()?).spawn()?;
        let stdout = BufReader::new(program.stdout.take().context("no output")?);
        let (sender, output) = mpsc::channel();
        thread::spawn(move || {
            for line in stdout.lines().map_while(Result::ok) {
                _ = sender.send((Instant::now(), line));
            }
        });
        let rival = Self { program, server, output, errors, timeline: Timeline::default() };
        rival.signal(libc::SIGSTOP);
        Ok(rival)
    }

    fn signal(&self, signal: i32) {
        for target in [-(self.program.id() as libc::pid_t), self.server] {
            // SAFETY: a system call with plain arguments, on processes that we have started.
            unsafe { libc::kill(target, signal) };
        }
    }

    fn run_one_slice(&mut self) {
        let start = Instant::now();
        self.signal(libc::SIGCONT);
        thread::sleep(SLICE);
        self.signal(libc::SIGSTOP);
        self.timeline.slices.push([start, Instant::now()]);
        self.timeline.lines.extend(self.output.try_iter());
    }

    fn finish(&mut self) -> Result<Timeline> {
        self.signal(libc::SIGCONT);
        let status = self.program.wait()?;
        self.timeline.lines.extend(self.output.iter());
        let stdout = self.timeline.lines.iter().map(|(_, line)| format!("{line}\n")).collect();
        Printed { stdout, stderr: std::fs::read_to_string(&self.errors)? }.checked(status)?;
        Ok(std::mem::take(&mut self.timeline))
    }
}

impl Drop for SlicedRun {
    fn drop(&mut self) {
        self.signal(libc::SIGCONT);
    }
}

/// Runs the programs until they exit. Each prints a line that contains `mark` after each part of its work. A program
/// that is ahead stays stopped until the others catch up, so that all do the same part at the same time.
pub fn run_time_sliced(runs: Vec<&mut Run>, mark: &str) -> Result<Vec<Result<Timeline>>> {
    let mut rivals = runs.into_iter().map(SlicedRun::start).collect::<Result<Vec<_>>>()?;
    let parts_done =
        |rival: &SlicedRun| rival.timeline.lines.iter().filter(|(_, line)| line.contains(mark)).count();
    loop {
        let mut running: Vec<_> = rivals.iter_mut().collect();
        running.retain_mut(|rival| matches!(rival.program.try_wait(), Ok(None)));
        let Some(fewest) = running.iter().map(|rival| parts_done(rival)).min() else { break };
        for rival in running.into_iter().filter(|rival| parts_done(rival) == fewest) {
            rival.run_one_slice();
        }
    }
    Ok(rivals.iter_mut().map(SlicedRun::finish).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_rivals_own_slices_count_towards_its_time() {
        let start = Instant::now();
        let at = |milliseconds| start + Duration::from_millis(milliseconds);
        let slices = [[0, 100], [300, 400], [600, 700], [900, 1000]].map(|slice| slice.map(at)).into();
        let timeline = Timeline { lines: Vec::new(), slices };
        assert_eq!(
            timeline.running_time(at(620), Duration::from_millis(550)),
            Duration::from_millis(30 + 100 + 20)
        );
    }
}
