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

/// The host of every context, or `None` once the process has used more than one host.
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

    /// The host's functions with no wrappers, for a context of a forwarded display.
    pub fn unwrapped(host: &'static Host) -> Self {
        Self::new(host, Wrappers::None)
    }

    /// Makes these functions the default for a look-up that does not say which context it is for.
    pub fn set_as_default_functions(self) {
        *NEWEST.lock() = Some(self);
    }

    pub(super) fn default_functions() -> Option<Self> {
        if let Some(newest) = *NEWEST.lock() {
            return Some(newest);
        }
        let host = hosts::chosen().ok()?.first()?;
        Some(Self::of(host))
    }
}
