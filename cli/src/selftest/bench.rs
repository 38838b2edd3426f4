//! `--bench`: what a swap costs on vkegl, on the system's EGL and on zink.

use super::plan::{BENCH_JOB, BENCH_SIZES};
use super::supervisor::{EglImplementation, Launcher};
use crate::reports::text::plain;
use anyhow::Result;
use config_gen::{Choice, Platform, Transport};
use serde_json::{Value, json};

/// How many times each EGL is measured. The EGLs alternate, so that a change in the machine's load or clock rate
/// affects all of them.
const ROUNDS: usize = 3;

/// Returns one element of the report's `bench` array for each EGL that is measured. vkegl is measured once for each of
/// `transports`, which are those that work on the platform.
pub fn measure(launcher: &Launcher, platform: Platform, transports: &[Transport]) -> Result<Vec<Value>> {
    let mut contenders: Vec<_> = transports.iter().copied().map(EglImplementation::Vkegl).collect();
    // Only vkegl has windows without a window server, so the other EGLs are measured only on X11 and Wayland.
    if matches!(platform, Platform::X11 | Platform::Wayland) {
        contenders.extend([EglImplementation::System, EglImplementation::Zink]);
    }
    let mut measured = vec![Ok(Vec::new()); contenders.len()];
    for _ in 0..ROUNDS {
        for (&contender, rounds) in contenders.iter().zip(&mut measured) {
            let Ok(so_far) = rounds else { continue };
            match launcher
                .start(contender, platform, BENCH_JOB, &[])?
                .answer()
                .and_then(|round| checked(contender, round))
            {
                Ok(round) => so_far.push(round),
                Err(reason) => *rounds = Err(reason),
            }
        }
    }
    Ok(contenders
        .into_iter()
        .zip(measured)
        .map(|(contender, rounds)| row(platform, contender, rounds))
        .collect())
}

/// Fails unless the round succeeded on the intended EGL. Environment variables only request an EGL, so the worker may
/// have loaded a different one.
fn checked(contender: EglImplementation, round: Value) -> Result<Value, String> {
    if round["result"] != "ok" {
        return Err(plain(&round["reason"]));
    }
    let is_meant = match contender {
        EglImplementation::Vkegl(_) => round["vendor"] == "vkegl",
        EglImplementation::System => round["vendor"] != "vkegl",
        EglImplementation::Zink => round["vendor"] != "vkegl" && plain(&round["renderer"]).contains("zink"),
    };
    if is_meant {
        Ok(round)
    } else {
        Err(format!("{} on {} answered instead", plain(&round["vendor"]), plain(&round["renderer"])))
    }
}

fn row(platform: Platform, contender: EglImplementation, rounds: Result<Vec<Value>, String>) -> Value {
    let (egl, transport) = match contender {
        EglImplementation::Vkegl(transport) => ("vkegl", Some(transport.name())),
        EglImplementation::System => ("system", None),
        EglImplementation::Zink => ("zink", None),
    };
    let mut row = json!({
        "platform": platform.name(), "egl": egl, "transport": transport, "renderer": null, "error": null, "sizes": [],
    });
    match rounds {
        Ok(rounds) => {
            let median = |index: usize, field: &str| {
                let mut times: Vec<_> =
                    rounds.iter().filter_map(|round| round["sizes"][index][field].as_f64()).collect();
                times.sort_by(f64::total_cmp);
                times.get(times.len() / 2).copied()
            };
            let sizes = BENCH_SIZES.iter().enumerate().map(|(index, size)| {
                json!({
                    "width": size.width, "height": size.height,
                    "frame_ms": median(index, "frame_ms"), "cpu_ms": median(index, "cpu_ms"),
                })
            });
            row["sizes"] = sizes.collect();
            row["renderer"] = rounds[0]["renderer"].clone();
        }
        Err(reason) => row["error"] = reason.into(),
    }
    row
}
