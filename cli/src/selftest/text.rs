//! The self-test's report for a terminal, a piece at a time.

use super::plan::BENCH_SIZES;
use crate::reports::text::{features_on, items, plain, table};
use config_gen::{Choice, Platform};
use serde_json::Value;

pub fn head(report: &Value) -> Vec<String> {
    let system = ["distribution", "kernel", "architecture", "desktop"].map(|field| &report["system"][field]);
    let known: Vec<_> = system.into_iter().filter(|fact| !fact.is_null()).map(plain).collect();
    let mut lines = vec![
        format!("vkegl {} ({})", plain(&report["version"]), plain(&report["library"])),
        known.join(", "),
    ];
    let settings = report["settings"].as_object().into_iter().flatten();
    lines.extend(settings.map(|(name, value)| format!("{name}={}", plain(value))));
    lines
}

fn log(outcome: &Value) -> impl Iterator<Item = String> {
    items(&outcome["log"]).iter().map(|line| format!("      {}", plain(line)))
}

fn verdict(outcome: &Value) -> String {
    if outcome["result"] == "failed" { "FAILED".into() } else { plain(&outcome["result"]) }
}

pub fn run_head(run: &Value) -> Vec<String> {
    let mut title = format!("Platform {}", plain(&run["platform"]));
    if run["has_windows"] == true {
        title += &format!(", transport {}", plain(&run["transport"]));
    }
    let mut lines = vec![String::new(), title];
    if run["result"] != "skipped" {
        let display = &run["display"];
        let facts = [
            ("Server", &run["server"]),
            ("Host library", &display["host"]["library"]),
            ("Host renderer", &display["host"]["renderer"]),
            ("GL version", &run["gl_version"]),
            ("Vulkan device", &display["vulkan"]["device"]),
            ("Vulkan driver", &display["vulkan"]["driver"]),
            ("Vulkan devices", &display["vulkan"]["devices"]),
            ("Present modes", &display["vulkan"]["present_modes"]),
            ("Features on", &features_on(display)),
        ];
        let known = facts.into_iter().filter(|(_, value)| plain(value) != "-");
        lines.extend(table(
            "  ",
            &known.map(|(name, value)| vec![format!("{name}:"), plain(value)]).collect::<Vec<_>>(),
        ));
    }
    if run["result"] != "ok" {
        lines.push(format!("  {:8} {}", verdict(run), plain(&run["reason"])));
    }
    lines.extend(log(run));
    lines
}

pub fn case(case: &Value) -> Vec<String> {
    let mut details = Vec::new();
    for field in ["path", "format", "reason"] {
        details.extend(case[field].as_str().map(|_| plain(&case[field])));
    }
    let line = format!("  {:8} {:16} {}", verdict(case), plain(&case["name"]), details.join(", "));
    [line].into_iter().chain(log(case)).collect()
}

pub fn bench_head(platform: Platform) -> Vec<String> {
    vec![String::new(), format!("A clear and a swap on {}, in ms", platform.name())]
}

pub fn bench(rows: &[Value]) -> Vec<String> {
    let mut head = vec!["EGL".to_owned()];
    for size in BENCH_SIZES {
        head.extend([format!("{}x{}", size.width, size.height), "CPU".into()]);
    }
    head.push("renderer".into());
    let mut cells = vec![head];
    for row in rows {
        let transport = row["transport"].as_str().map_or(String::new(), |name| format!(", {name}"));
        let mut line = vec![plain(&row["egl"]) + &transport];
        for index in 0..BENCH_SIZES.len() {
            let time =
                |field| row["sizes"][index][field].as_f64().map_or("-".into(), |time| format!("{time:.2}"));
            line.extend(["frame_ms", "cpu_ms"].map(time));
        }
        line.push(plain(&row[if row["error"].is_null() { "renderer" } else { "error" }]));
        cells.push(line);
    }
    table("  ", &cells)
}

pub fn summary(report: &Value) -> Vec<String> {
    let cases = || items(&report["runs"]).iter().flat_map(|run| items(&run["cases"]));
    let [ok, failed, skipped] =
        ["ok", "failed", "skipped"].map(|result| cases().filter(|case| case["result"] == result).count());
    let verdict = match ok + failed {
        _ if report["passed"] == true => "The self-test passed",
        0 => "The self-test FAILED, since no case could run",
        _ => "The self-test FAILED",
    };
    vec![String::new(), format!("{verdict}. Cases: {ok} ok, {failed} failed, {skipped} skipped.")]
}
