//! The `glx` group of Debian's piglit, of which `scripts/setup` unpacks only that part.

use crate::control::*;
use crate::program::require;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use vkegl_tests::*;

/// How many tests pass on Mesa 25. If fewer do, the control is broken, and the comparison would prove too little.
const PASSES_ON_MESA: usize = 60;
const TIMEOUT: Duration = Duration::from_secs(60);

fn folder() -> PathBuf {
    artefacts::library_folder(&artefacts::unpacked("piglit")).join("piglit")
}

/// The text from the first `start` to the next `end`.
fn between<'a>(text: &'a str, start: &str, end: &str) -> Option<&'a str> {
    Some(text.split_once(start)?.1.split_once(end)?.0)
}

/// A `Test` element of piglit's profile, without its opening `<Test `.
struct Case<'a>(&'a str);

impl Case<'_> {
    fn name(&self) -> &str {
        between(self.0, "name=\"", "\"").unwrap()
    }

    fn option(&self, name: &str) -> &str {
        between(self.0, &format!("<option name=\"{name}\" value=\""), "\"").unwrap()
    }

    /// The command as piglit's own runner would start it.
    fn command(&self) -> Command {
        // The value is a Python list of quoted words.
        let mut words = self.option("command").split('\'').skip(1).step_by(2);
        let mut command = Command::new(folder().join("bin").join(words.next().unwrap()));
        command.args(words).arg("-auto").args((self.option("run_concurrent") == "True").then_some("-fbo"));
        for variable in self.0.split("<env ").skip(1) {
            let [name, value] = ["name=\"", "value=\""].map(|start| between(variable, start, "\"").unwrap());
            command.env(name, value);
        }
        command.env("PIGLIT_PLATFORM", "glx").env("PIGLIT_SOURCE_DIR", folder());
        command
    }

    /// The error holds the name, the exit status and the output.
    fn run(&self) -> Result<(), String> {
        let mut command = self.command();
        // The profile names glx-tfp, which Debian does not build.
        require(Path::new(command.get_program()).exists(), format!("{} has no program", self.name()))?;
        let log = scratch().join("output");
        let file = File::create(&log).unwrap();
        let status = Process::spawn(command.stdout(file.try_clone().unwrap()).stderr(file)).wait(TIMEOUT);
        let output = String::from_utf8_lossy(&fs::read(log).unwrap()).into_owned();
        // The harness looks for validation messages here, and the test for vkegl's log.
        eprint!("--- {}\n{output}", self.name());
        if status.is_some_and(|status| status.success()) && output.contains(r#"PIGLIT: {"result": "pass" }"#)
        {
            return Ok(());
        }
        Err(format!("{} ended with {status:?}:\n{output}", self.name()))
    }
}

fn profile() -> String {
    let mut gzip = Command::new("gzip");
    let output = gzip.args(["--decompress", "--stdout"]).arg(folder().join("tests/quick_gl.xml.gz")).output();
    String::from_utf8(output.unwrap().stdout).unwrap()
}

#[test]
fn debian_12s_piglit_passes_each_glx_test_that_it_passes_on_mesa() {
    let profile = profile();
    let cases = || profile.split("<Test ").skip(1).map(Case).filter(|case| case.name().starts_with("glx@"));
    let machine =
        machine().mesa(Mesa::V25).library_folder(folder().join("lib")).timeout(Duration::from_secs(300));

    // Both runs keep their EGL, because one test switches between the two APIs.
    let control = machine.run(|| Vec::from_iter(cases().map(|case| case.run().is_ok())));
    let has_passed: Vec<bool> = serde_json::from_value(control.assert_quiet().value.clone()).unwrap();
    let wanted = Vec::from_iter(cases().zip(has_passed).filter_map(|(case, passed)| passed.then_some(case)));
    assert!(wanted.len() >= PASSES_ON_MESA, "only {} pass on Mesa:\n{}", wanted.len(), control.stderr);

    let outcome = under_vkegl_run(&machine, &[])
        .run(|| String::from_iter(wanted.iter().filter_map(|case| case.run().err())));
    let failures = outcome.value.as_str().unwrap();
    assert!(failures.is_empty(), "{failures}");
    outcome.assert_logged(&["new swapchain"]);
}
