//! The process's `VKEGL_*` settings.

use super::logger;
use config_gen::settings::{FRAME_DUMP_VARIABLE, Settings};
use std::ffi::OsString;
use std::path::Path;
use std::sync::OnceLock;

/// The settings are read on the first call, which also starts the log.
pub fn settings() -> &'static Settings {
    static SETTINGS: OnceLock<Settings> = OnceLock::new();
    SETTINGS.get_or_init(|| {
        let (settings, complaints) = Settings::read(|name| match name {
            "VKEGL_HOST" => gl_host::trusted_variable(name),
            _ => std::env::var_os(name),
        });
        logger::start(settings.log);
        for complaint in complaints {
            log::warn!("{complaint}");
        }
        settings
    })
}

/// The file to which each presented image is appended, for `vkegl selftest` to check.
pub fn frame_dump() -> Option<&'static Path> {
    static FILE: OnceLock<Option<OsString>> = OnceLock::new();
    FILE.get_or_init(|| gl_host::trusted_variable(FRAME_DUMP_VARIABLE)).as_ref().map(Path::new)
}

/// Starts the log if it has not started. Any call that may be the process's first and may log has to call this.
pub fn start_log() {
    settings();
}
