//! The process's `VKEGL_*` settings.

use super::logger;
use config_gen::settings::Settings;
use std::sync::OnceLock;

/// Read once, on first use, which also starts the log.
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

/// For a call that may be the process's first, and may have something to log.
pub fn start_log() {
    settings();
}
