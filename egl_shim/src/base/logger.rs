//! Writes the log to standard error, and on Android to logcat as well.

use config_gen::settings::LogLevel;
use log::{Level, LevelFilter, Log, Metadata, Record};
use parking_lot::Mutex;
use std::collections::BTreeSet;
use std::io::Write;

pub fn start(level: LogLevel) {
    // The `log` crate's state is this library's own, so the app's logger is not touched.
    _ = log::set_logger(&STANDARD_ERROR);
    log::set_max_level(match level {
        LogLevel::Off => LevelFilter::Off,
        LogLevel::Error => LevelFilter::Error,
        LogLevel::Warn => LevelFilter::Warn,
        LogLevel::Info => LevelFilter::Info,
        LogLevel::Debug => LevelFilter::Debug,
    });
}

/// More warnings than anyone reads. The limit bounds the memory of a process that keeps causing different warnings.
const MAX_WARNINGS: usize = 256;

static STANDARD_ERROR: StandardError = StandardError { warnings: Mutex::new(BTreeSet::new()) };

struct StandardError {
    /// The warnings and errors that have been written, so that each is written only once.
    warnings: Mutex<BTreeSet<String>>,
}

impl StandardError {
    fn is_first_time(&self, line: &str) -> bool {
        let mut warnings = self.warnings.lock();
        warnings.len() < MAX_WARNINGS && warnings.insert(line.to_owned())
    }
}

impl Log for StandardError {
    fn enabled(&self, _: &Metadata) -> bool {
        true
    }

    fn log(&self, record: &Record) {
        // Messages hold names from drivers and users, which must not be able to forge a log line or control a terminal.
        let escape = |character: char| {
            if character.is_control() { character.escape_default().to_string() } else { character.into() }
        };
        let text: String = record.args().to_string().chars().map(escape).collect();
        let line = format!("vkegl: {}: {text}\n", record.level().as_str().to_lowercase());
        if record.level() > Level::Warn || self.is_first_time(&line) {
            _ = app_process::guard(|| {
                app_process::block_sigpipe();
                std::io::stderr().write_all(line.as_bytes())
            });
            #[cfg(target_os = "android")]
            write_to_logcat(record.level(), &text);
        }
    }

    fn flush(&self) {}
}

/// An Android app's standard error goes nowhere.
#[cfg(target_os = "android")]
fn write_to_logcat(level: Level, text: &str) {
    use std::ffi::{CString, c_char};
    #[link(name = "log")]
    unsafe extern "C" {
        fn __android_log_write(priority: i32, tag: *const c_char, text: *const c_char) -> i32;
    }
    // Levels count up from 1 for an error, and priorities down from 6.
    let priority = 7 - level as i32;
    let text = CString::new(text).unwrap_or_default();
    // SAFETY: both are C strings.
    unsafe { __android_log_write(priority, c"vkegl".as_ptr(), text.as_ptr()) };
}
