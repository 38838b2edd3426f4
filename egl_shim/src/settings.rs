//! The process's `VKEGL_*` settings, and the log that one of them controls.

use config_gen::settings::{LogLevel, Settings};
use log::{LevelFilter, Log, Metadata, Record};
use parking_lot::Mutex;
use std::io::Write;
use std::sync::OnceLock;

/// Read once, on first use, which also starts the log.
pub fn settings() -> &'static Settings {
    static SETTINGS: OnceLock<Settings> = OnceLock::new();
    SETTINGS.get_or_init(|| {
        let (settings, complaints) = Settings::read(|name| match name {
            "VKEGL_HOST" => gl_host::trusted_variable(name),
            _ => std::env::var_os(name),
        });
        // The `log` crate's state is this library's own, so the app's logger is not touched.
        _ = log::set_logger(&STANDARD_ERROR);
        log::set_max_level(match settings.log {
            LogLevel::Off => LevelFilter::Off,
            LogLevel::Error => LevelFilter::Error,
            LogLevel::Warn => LevelFilter::Warn,
            LogLevel::Info => LevelFilter::Info,
            LogLevel::Debug => LevelFilter::Debug,
        });
        complaints.iter().for_each(|complaint| log::warn!("{complaint}"));
        settings
    })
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
    let (priority, text) = (7 - level as i32, CString::new(text).unwrap_or_default());
    // SAFETY: both are C strings.
    unsafe { __android_log_write(priority, c"vkegl".as_ptr(), text.as_ptr()) };
}
