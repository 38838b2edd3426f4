//! Runs the cases on one platform and transport, and starts a new worker after each crash or hang.

use super::plan::CHECK_JOB;
use super::supervisor::{EglImplementation, Launcher, Worker};
use super::text;
use anyhow::Result;
use config_gen::{Choice, Platform, Transport};
use serde_json::{Value, json};

/// Returns one element of the report's `runs` array. `progress` gets each line of text as soon as it is known.
pub fn run(
    launcher: &Launcher,
    platform: Platform,
    transport: Transport,
    cases: &[String],
    progress: &dyn Fn(Vec<String>),
) -> Result<Value> {
    let start = |cases| launcher.start(EglImplementation::Vkegl(transport), platform, CHECK_JOB, cases);
    let mut worker = start(cases)?;
    let unknown = json!({"connected": false, "has_windows": false, "server": null, "gl_version": null, "display": null});
    let mut run = with_defaults(unknown, outcome(&mut worker));
    run["platform"] = platform.name().into();
    run["transport"] = transport.name().into();
    run["cases"] = json!([]);
    progress(text::run_head(&run));
    if run["result"] != "ok" {
        return Ok(run);
    }

    let mut results = Vec::new();
    let mut record = |name: &str, found: Value| {
        let result = with_defaults(json!({"name": name, "path": null, "format": null}), found);
        progress(text::case(&result));
        results.push(result);
    };
    let mut running = Some(worker);
    for (index, name) in cases.iter().enumerate() {
        worker = match running.take() {
            Some(worker) => worker,
            None => {
                let mut worker = start(&cases[index..])?;
                let started = outcome(&mut worker);
                if started["result"] != "ok" {
                    record(name, failure(&format!("no new start: {}", started["reason"]), &mut worker));
                    continue;
                }
                worker
            }
        };
        match worker.answer() {
            Ok(answer) => {
                record(name, with_log(answer, &mut worker));
                running = Some(worker);
            }
            Err(exit_reason) => record(name, failure(&exit_reason, &mut worker)),
        }
    }
    if let Some(mut worker) = running
        && let Err(exit_reason) = worker.finish()
    {
        record("exit", failure(&exit_reason, &mut worker));
    }
    if results.iter().any(|case| case["result"] == "failed") {
        run["result"] = "failed".into();
    }
    run["cases"] = results.into();
    Ok(run)
}

/// Overwrites `defaults` with the fields of `found`. A worker that fails or crashes leaves fields out, but the report
/// must have them all.
fn with_defaults(mut defaults: Value, found: Value) -> Value {
    for (field, value) in found.as_object().into_iter().flatten() {
        defaults[field] = value.clone();
    }
    defaults
}

fn outcome(worker: &mut Worker) -> Value {
    match worker.answer() {
        Ok(answer) => with_log(answer, worker),
        Err(exit_reason) => failure(&exit_reason, worker),
    }
}

fn failure(reason: &str, worker: &mut Worker) -> Value {
    with_log(json!({"result": "failed", "reason": reason}), worker)
}

fn with_log(mut answer: Value, worker: &mut Worker) -> Value {
    answer["log"] = worker.take_log().into();
    answer
}
