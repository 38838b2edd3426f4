//! The functions that make up a report command, such as `vkegl info` or `vkegl doctor`.

use super::probe::EglLibrary;
use serde_json::Value;

pub struct Report {
    /// Queries the library about the given platform, or about the command's default platforms. `--json` prints the
    /// result.
    pub gather: fn(&EglLibrary, Option<&str>) -> Value,
    pub text: fn(&Value) -> String,
    /// Decides the exit status.
    pub is_good: fn(&Value) -> bool,
}
