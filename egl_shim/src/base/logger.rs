//! Where the log goes.

use config_gen::settings::LogLevel;
use log::{LevelFilter, Log, Metadata, Record};
use parking_lot::Mutex;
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

static STANDARD_ERROR: StandardError = StandardError { last_line: Mutex::new(String::new()) };

struct StandardError {
    last_line: Mutex<String>,
}

impl Log for StandardError {
    fn enabled(&self, _: &Metadata) -> bool {
        true
    }

    fn log(&self, record: &Record) {
        // Names come from drivers and from users, and must not be able to forge a line or drive a terminal.
        let escape = |character: char| {
            if character.is_control() { character.escape_default().to_string() } else { character.into() }
        };
        let text: String = record.args().to_string().chars().map(escape).collect();
        let line = format!("vkegl: {}: {text}\n", record.level().as_str().to_lowercase());
        // An app that makes the same mistake in every frame is told once.
        let is_repeat = std::mem::replace(&mut *self.last_line.lock(), line.clone()) == line;
        if !is_repeat || log::max_level() >= LevelFilter::Info {
            _ = std::io::stderr().write_all(line.as_bytes());
            #[cfg(target_os = "android")]
            write_to_logcat(record.level(), &text);
        }
    }

    fn flush(&self) {}
}

/// An Android app's standard error goes nowhere.
#[cfg(target_os = "android")]
fn write_to_logcat(level: log::Level, text: &str) {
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
