//! What such a command consists of.

use super::probe::Probe;
use serde_json::Value;

pub struct Report {
    /// Asks the library, about one platform or the usual ones. The answer is what `--json` prints.
    pub gather: fn(&Probe, Option<&str>) -> Value,
    pub text: fn(&Value) -> String,
    /// Decides the exit status.
    pub is_good: fn(&Value) -> bool,
}
