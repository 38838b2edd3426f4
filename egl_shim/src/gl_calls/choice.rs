//! Which GL functions a context gets. They differ from one host to the next.

use crate::system::hosts;
use gl_host::Host;
use parking_lot::Mutex;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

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

static FIRST_HOST: OnceLock<&'static Host> = OnceLock::new();
static HAS_SECOND_HOST: AtomicBool = AtomicBool::new(false);

/// The host of every context, for as long as the process has used only one.
#[inline]
pub(super) fn only_host() -> Option<&'static Host> {
    FIRST_HOST.get().copied().filter(|_| !HAS_SECOND_HOST.load(Ordering::Relaxed))
}

impl Functions {
    fn new(host: &'static Host, wrappers: Wrappers) -> Self {
        if *FIRST_HOST.get_or_init(|| host) != host {
            HAS_SECOND_HOST.store(true, Ordering::Relaxed);
        }
        Self { host, wrappers }
    }

    pub fn of(host: &'static Host) -> Self {
        Self::new(host, Wrappers::Ours)
    }

    /// For a context that vkegl has no part in.
    pub fn unwrapped(host: &'static Host) -> Self {
        Self::new(host, Wrappers::None)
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
        Some(Self::of(host))
    }
}
