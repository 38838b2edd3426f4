//! Flags laid over the `VKEGL_*` variables, and checked as the library would check them.

use clap::ArgMatches;
use config_gen::Choice;
use config_gen::settings::{Settings, VARIABLES};
use std::env;
use std::ffi::OsString;
use std::path::{self, Path};

pub const MODE_FLAG: &str = "mode";
pub const MODE_VARIABLE: &str = "VKEGL_MODE";
pub const HOST_VARIABLE: &str = "VKEGL_HOST";

/// How a program comes to load the library.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Auto,
    Vendor,
    DropIn,
}

impl Choice for Mode {
    const NAMED: &'static [(&'static str, Self)] =
        &[("auto", Self::Auto), ("vendor", Self::Vendor), ("drop-in", Self::DropIn)];
}

pub struct Options {
    pub mode: Mode,
    given: Vec<(&'static str, OsString)>,
}

/// A flag's value, or else its variable's. A command that lacks the flag ignores the variable.
fn given(matches: &ArgMatches, flag: &str, variable: &str) -> Option<OsString> {
    let flag = matches.try_get_one::<OsString>(flag).ok()?;
    flag.cloned().or_else(|| env::var_os(variable))
}

/// Makes the name of a host's file absolute, since the program may change folder before it loads EGL.
fn anchored(host: OsString) -> OsString {
    let file = Path::new(&host);
    let is_path = file.components().count() > 1 || file.extension().is_some_and(|end| end == "json");
    path::absolute(file).ok().filter(|file| is_path && file.is_file()).map_or(host, Into::into)
}

fn is_blank(value: &OsString) -> bool {
    value.to_string_lossy().trim().is_empty()
}

impl Options {
    /// Fails with one message for each wrong value.
    pub fn read(matches: &ArgMatches) -> Result<Self, Vec<String>> {
        let mut options = Self { mode: Mode::Auto, given: Vec::new() };
        for variable in VARIABLES {
            if let Some(value) = given(matches, variable.flag, variable.name) {
                let value = if variable.name == HOST_VARIABLE { anchored(value) } else { value };
                options.given.push((variable.name, value));
            }
        }
        let (_, mut complaints) = Settings::read(|name| options.value(name).cloned());
        if let Some(mode) = given(matches, MODE_FLAG, MODE_VARIABLE).filter(|mode| !is_blank(mode)) {
            match Mode::parse(&mode.to_string_lossy()) {
                Ok(mode) => options.mode = mode,
                Err(valid) => complaints.push(format!("{MODE_VARIABLE}={mode:?} is not understood: {valid}")),
            }
        }
        if complaints.is_empty() { Ok(options) } else { Err(complaints) }
    }

    /// The value of one of the library's variables, unless it is unset or blank.
    pub fn value(&self, name: &str) -> Option<&OsString> {
        self.variables()
            .find(|(variable, value)| *variable == name && !is_blank(value))
            .map(|(_, value)| value)
    }

    /// What to put in the library's environment.
    pub fn variables(&self) -> impl Iterator<Item = (&'static str, &OsString)> {
        self.given.iter().map(|(name, value)| (*name, value))
    }
}
