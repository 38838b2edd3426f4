//! What to run, from the command line.

use crate::contender::Contender;
use crate::environment::{Api, Environment, FULL_HD, Machine, SCREEN, SMALL};
use crate::glmark::{self, WindowKind};
use crate::rows::ROWS;
use anyhow::Result;
use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use std::path::PathBuf;
use std::time::Duration;
use vkegl_tests::{Mesa, Platform};

pub struct Plan {
    matches: ArgMatches,
    pub length: Duration,
    pub rounds: usize,
    pub mesa: Mesa,
}

fn filter(name: &'static str, help: &'static str, values: impl IntoIterator<Item = &'static str>) -> Arg {
    let values = PossibleValuesParser::new(values);
    Arg::new(name).long(name).help(help).action(ArgAction::Append).value_delimiter(',').value_parser(values)
}

fn seconds(text: &str) -> Result<Duration> {
    let length = Duration::try_from_secs_f64(text.parse()?)?;
    anyhow::ensure!(!length.is_zero(), "it must be above 0");
    Ok(length)
}

fn command() -> Command {
    let rows = [glmark::ROW, glmark::GLX_ROW].into_iter().chain(ROWS.iter().map(|row| row.name));
    let option = |name: &'static str, help: &'static str| Arg::new(name).long(name).help(help);
    Command::new("scripts/bench")
        .about("Measures vkegl beside Mesa's EGL, Mesa on zink, and rendering with no presentation")
        .after_help("VKEGL_* variables reach the library. VKEGL_TEST_LIBRARY names another build of it.")
        .arg(filter("row", "Only these measurements", rows))
        .arg(filter("contender", "Only these implementations", Contender::ALL.map(Contender::name)))
        .arg(filter("size", "Only these sizes, for fps and glx", ["640x480", "1920x1080", "3840x2160"]))
        .arg(filter("server", "Only these window systems, for fps", ["x11", "wayland"]))
        .arg(filter("window", "Only these kinds of window, for fps", WindowKind::ALL.map(WindowKind::name)))
        .arg(option("mesa", "One of Debian 12's, in place of the testing tree's").value_parser(["22", "25"]))
        .arg(
            option("seconds", "Length of one scene or timing loop")
                .default_value("0.5")
                .value_parser(seconds),
        )
        .arg(
            option("rounds", "Runs of each contender")
                .default_value("3")
                .value_parser(value_parser!(u8).range(1..)),
        )
        .arg(option("out", "Folder for results.md and chart.svg").value_parser(value_parser!(PathBuf)))
        .arg(option("client", "Be the EGL program of one measurement").hide(true))
        .arg(option("floor", "Be the stand-alone program beside one").hide(true))
}

impl Plan {
    pub fn from_arguments() -> Self {
        let matches = command().get_matches();
        let length = *matches.get_one("seconds").expect("it has a default");
        let rounds = (*matches.get_one::<u8>("rounds").expect("it has a default")).into();
        let mesa = match matches.get_one::<String>("mesa").map(String::as_str) {
            Some("22") => Mesa::V22,
            Some(_) => Mesa::V25,
            None => Mesa::current(),
        };
        Self { matches, length, rounds, mesa }
    }

    pub fn client(&self) -> Option<&String> {
        self.matches.get_one("client")
    }

    pub fn floor(&self) -> Option<&String> {
        self.matches.get_one("floor")
    }

    pub fn out(&self) -> Option<&PathBuf> {
        self.matches.get_one("out")
    }

    pub fn allows(&self, filter: &str, value: &str) -> bool {
        self.matches.get_many::<String>(filter).is_none_or(|mut allowed| allowed.any(|name| name == value))
    }

    /// The combinations of window server and size on which to measure frame rates.
    pub fn stages(&self) -> Vec<Environment> {
        let mut stages = Vec::new();
        for (server, platform) in [("x11", Platform::Xlib), ("wayland", Platform::Wayland)] {
            for size in [SMALL, FULL_HD, SCREEN] {
                if self.allows("server", server) && self.allows("size", &size.to_string()) {
                    stages.push(Environment {
                        api: Api::Egl,
                        mesa: self.mesa,
                        machine: Machine::Software,
                        platform,
                        size,
                    });
                }
            }
        }
        stages
    }

    /// The sizes at which to measure frame rates over GLX.
    pub fn glx_stages(&self) -> Vec<Environment> {
        let sizes = [SMALL, FULL_HD].into_iter().filter(|size| self.allows("size", &size.to_string()));
        let (machine, platform) = (Machine::Software, Platform::Xlib);
        sizes.map(|size| Environment { api: Api::Glx, mesa: self.mesa, machine, platform, size }).collect()
    }

    /// The contenders in `usual` that the command line allows, and any other variant of vkegl that it names.
    pub fn contenders(&self, usual: &[Contender]) -> Vec<Contender> {
        let named = |contender: &Contender| self.matches.contains_id("contender") && contender.is_vkegl();
        let mut chosen = Contender::ALL.to_vec();
        chosen.retain(|c| (usual.contains(c) || named(c)) && self.allows("contender", c.name()));
        chosen
    }

    /// Runs each contender once per round. The order rotates between rounds, so that drift in the machine's speed
    /// affects all contenders alike. A contender that fails is recorded in `notes`, and is not run again.
    pub fn interleave(
        &self,
        title: &str,
        usual: &[Contender],
        rounds: usize,
        notes: &mut Vec<String>,
        mut run: impl FnMut(Contender) -> Result<String>,
    ) {
        let mut order = self.contenders(usual);
        for round in 1..=rounds {
            order.retain(|&contender| match run(contender) {
                Ok(summary) => {
                    eprintln!("{title}, round {round}, {}: {summary}", contender.name());
                    true
                }
                Err(error) => {
                    notes.push(format!("{title}: {} failed: {error:#}", contender.name()));
                    false
                }
            });
            let first = order.len().min(1);
            order.rotate_left(first);
        }
    }
}
