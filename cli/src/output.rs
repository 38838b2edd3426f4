//! Standard output, and the exit statuses.

use anyhow::{Context, Result};
use std::io::{self, Write};

// These exit statuses follow the conventions of `env` and the shells.
pub const WRONG_USAGE: u8 = 2;
pub const OWN_FAILURE: u8 = 125;
pub const CANNOT_RUN: u8 = 126;
pub const NOT_FOUND: u8 = 127;

/// Writes to standard output. A broken pipe is not an error, since a reader such as `head` may stop early.
pub fn print(text: &[u8]) -> Result<()> {
    match io::stdout().write_all(text) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}
