//! The self-test from start to end, and its report.

use super::plan::Case;
use super::supervisor::Launcher;
use super::{bench, checks, text};
use crate::arguments::SELFTEST_PLATFORMS;
use crate::options::Options;
use crate::output::{WRONG_USAGE, print};
use crate::reports::text::items;
use crate::unix;
use anyhow::{Context, Result};
use clap::ArgMatches;
use config_gen::settings::TransportSetting;
use config_gen::{Choice, Platform, Transport};
use serde_json::{Value, json};
use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;
use std::{env, fs};

pub fn selftest(matches: &ArgMatches, options: &Options) -> Result<ExitCode> {
    let part = matches.get_one::<String>("case").map_or("", |part| part.trim());
    let cases: Vec<_> = Case::all().filter(|case| case.name().contains(&part.to_lowercase())).collect();
    if cases.is_empty() {
        let all_cases: Vec<_> = Case::all().map(Case::name).collect();
        eprintln!("vkegl: no case has {part:?} in its name; the cases are {}", all_cases.join(", "));
        return Ok(ExitCode::from(WRONG_USAGE));
    }
    let timeout = Duration::from_secs(*matches.get_one::<u64>("timeout").context("no timeout")?);
    let launcher = Launcher { library: unix::library()?, options, timeout };
    let wants_json = matches.get_flag("json");
    // The text report is printed as the test runs, and so also shows progress. Write errors are ignored, so that the
    // exit status is still valid if the reader has closed the pipe.
    let progress = |lines: Vec<String>| {
        let text = lines.join("\n") + "\n";
        _ = if wants_json {
            io::stderr().write_all(text.as_bytes())
        } else {
            io::stdout().write_all(text.as_bytes())
        };
    };

    let mut report = json!({
        "version": env!("CARGO_PKG_VERSION"),
        "library": launcher.library.to_string_lossy(),
        "system": system(),
        "settings": launcher.settings().map(|(name, value)| (name, value.to_string_lossy())).collect::<Value>(),
    });
    progress(text::head(&report));
    let asked = matches.get_one::<String>("platform");
    let mut runs: Vec<Value> = Vec::new();
    let mut working = Vec::new();
    for platform in SELFTEST_PLATFORMS {
        // A running window server owns the displays, so the device platform is then tested only on request.
        let has_server = runs.iter().any(|run| run["platform"] != "headless" && run["connected"] == true);
        if asked.map_or(platform == Platform::Device && has_server, |name| name != platform.name()) {
            continue;
        }
        let cases: Vec<_> =
            cases.iter().filter(|case| case.suits(platform)).map(|case| case.name()).collect();
        let mut passed = Vec::new();
        for &transport in transports(options) {
            let run = checks::run(&launcher, platform, transport, &cases, &progress)?;
            let has_windows = run["has_windows"] == true;
            if run["result"] == "ok" {
                passed.push(transport);
            }
            runs.push(run);
            if !has_windows {
                break;
            }
        }
        // The device platform is not benchmarked, since its windows always have the size of the display's mode.
        if !passed.is_empty() && platform != Platform::Device {
            working.push((platform, passed));
        }
    }

    let mut measured = Vec::new();
    if matches.get_flag("bench") {
        for (platform, transports) in working {
            progress(text::bench_head(platform));
            let rows = bench::measure(&launcher, platform, &transports)?;
            progress(text::bench(&rows));
            measured.extend(rows);
        }
    }
    let has_passed = has_passed(&runs, &measured);
    report["runs"] = runs.into();
    report["bench"] = measured.into();
    report["passed"] = has_passed.into();
    progress(text::summary(&report));
    if wants_json {
        print(format!("{report:#}\n").as_bytes())?;
    }
    Ok(if has_passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn transports(options: &Options) -> &'static [Transport] {
    match options.transport {
        TransportSetting::Auto => &[Transport::Readback, Transport::Shared, Transport::Direct],
        TransportSetting::Readback => &[Transport::Readback],
        TransportSetting::Shared => &[Transport::Shared],
        TransportSetting::Direct => &[Transport::Direct],
        TransportSetting::PutImage => &[Transport::PutImage],
    }
}

/// The self-test passes if nothing of vkegl's failed and at least one case succeeded, so that some pixels have been
/// checked.
fn has_passed(runs: &[Value], measured: &[Value]) -> bool {
    runs.iter().flat_map(|run| items(&run["cases"])).any(|case| case["result"] == "ok")
        && runs.iter().all(|run| run["result"] != "failed")
        && measured.iter().all(|row| row["egl"] != "vkegl" || row["error"].is_null())
}

fn system() -> Value {
    let kernel = fs::read_to_string("/proc/sys/kernel/osrelease").ok();
    let release = fs::read_to_string("/etc/os-release").unwrap_or_default();
    let name = release.lines().find_map(|line| line.strip_prefix("PRETTY_NAME="));
    json!({
        "distribution": name.map(|name| name.trim_matches('"')),
        "kernel": kernel.as_deref().map(str::trim),
        "architecture": env::consts::ARCH,
        "desktop": env::var("XDG_CURRENT_DESKTOP").ok(),
    })
}
