//! Which GL functions a context gets. They differ from one host to the next.

use crate::system::hosts;
use gl_host::{Host, HostDisplay};
use parking_lot::Mutex;

#[derive(Clone, Copy, PartialEq)]
pub struct Functions {
    pub(super) host: &'static Host,
    pub(super) wrappers: Wrappers,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wrappers {
    None,
    Ours,
}

/// The functions of the display that was initialised last.
static NEWEST: Mutex<Option<Functions>> = Mutex::new(None);

impl Functions {
    pub fn of(display: &HostDisplay) -> Self {
        Self { host: display.host(), wrappers: Wrappers::Ours }
    }

    /// For a context that vkegl has no part in.
    pub fn unwrapped(host: &'static Host) -> Self {
        Self { host, wrappers: Wrappers::None }
    }

    /// Makes these the functions for those who ask before they say for which context.
    pub fn set_as_likely(self) {
        *NEWEST.lock() = Some(self);
    }

    pub(super) fn likely() -> Option<Self> {
        if let Some(newest) = *NEWEST.lock() {
            return Some(newest);
        }
        let host = hosts::chosen().ok()?.first()?;
        Some(Self { host, wrappers: Wrappers::Ours })
    }
}
