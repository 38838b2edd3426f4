//! `vkegl doctor`: why each feature is on or off, what would turn it on, which path frames take, and which
//! workarounds are in force.

use super::glx;
use super::probe::{DEFAULT, EglLibrary};
use super::report::Report;
use super::text::{items, plain, table, wrapped};
use serde_json::{Value, json};

pub const REPORT: Report = Report { gather, text, is_good };

fn gather(probe: &EglLibrary, platform: Option<&str>) -> Value {
    let display = &probe.displays(platform.unwrap_or(DEFAULT))[0];
    let has_windows = |feature: &Value| feature["name"] == "windows" && feature["on"] == true;
    let glx = Some(probe.glx_of(display)).filter(|glx| !glx.is_null()).map(|glx| glx::as_feature(&glx));
    json!({
        "platform": display["platform"],
        "ready": display["initialized"] == true && items(&display["features"]).iter().any(has_windows),
        "error": display["error"],
        "features": items(&display["features"]).iter().cloned().chain(glx).collect::<Value>(),
        "frame_paths": display["frame_paths"],
        "quirks": display["quirks"],
    })
}

fn is_good(diagnosis: &Value) -> bool {
    diagnosis["ready"] == true
}

fn feature_rows(feature: &Value) -> Vec<Vec<String>> {
    let state = if feature["on"] == true { "on" } else { "off" };
    let mut rows = vec![vec![state.into(), plain(&feature["name"]), plain(&feature["reason"])]];
    if feature["on"] != true && !feature["remedy"].is_null() {
        rows.push(vec![
            String::new(),
            String::new(),
            format!("To turn it on: {}", plain(&feature["remedy"])),
        ]);
    }
    rows
}

fn text(diagnosis: &Value) -> String {
    let mut lines = vec![format!("Platform {}", plain(&diagnosis["platform"]))];
    lines.extend(table(
        "  ",
        &items(&diagnosis["features"]).iter().flat_map(feature_rows).collect::<Vec<_>>(),
    ));
    lines.extend(items(&diagnosis["frame_paths"]).iter().map(|path| {
        let [api, name, reason] = ["api", "path", "reason"].map(|field| plain(&path[field]));
        format!("The frame path of {api} is {name}, because {reason}.")
    }));
    if !items(&diagnosis["quirks"]).is_empty() {
        lines.push("The workarounds for these driver quirks are in force:".into());
        lines.extend(wrapped(&diagnosis["quirks"]));
    }
    lines.push(match &diagnosis["error"] {
        _ if is_good(diagnosis) => "Programs can draw into windows through vkegl.".into(),
        Value::Null => "Programs can draw off screen, but not into windows.".into(),
        error => format!("Programs cannot use vkegl here: {}", plain(error)),
    });
    lines.join("\n") + "\n"
}
