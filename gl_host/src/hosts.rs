//! The hosts of this process. Each is loaded once, and never unloaded: GL drivers leave threads and handlers behind.

use crate::host::{Library, Refusal};
use crate::locate::{self, Candidate};
use crate::{Dispatch, Handle, Host};
use parking_lot::{Mutex, RwLock};
use std::ffi::OsStr;
use std::path::Path;
use std::sync::OnceLock;

static LOADED: RwLock<Vec<&'static Host>> = RwLock::new(Vec::new());

pub fn loaded_hosts() -> Vec<&'static Host> {
    LOADED.read().clone()
}

/// The hosts that may render for the app, in the order in which libglvnd would ask them. There is at least
/// one. `choice` is the value of `VKEGL_HOST`, and counts on the first call.
pub fn chosen_hosts(choice: Option<&OsStr>) -> Result<&'static [&'static Host], &'static str> {
    static CHOSEN: OnceLock<Result<Vec<&Host>, String>> = OnceLock::new();
    CHOSEN.get_or_init(|| choose(choice)).as_deref().map_err(String::as_str)
}

fn choose(choice: Option<&OsStr>) -> Result<Vec<&'static Host>, String> {
    let mut reasons = Vec::new();
    let mut hosts = Vec::new();
    let mut wants_system = choice.is_none();
    if let Some(choice) = choice {
        for candidate in locate::named(choice) {
            wants_system |= add(candidate, &mut hosts, &mut reasons) == Added::FrontEnd;
        }
    }
    // `__EGL_VENDOR_LIBRARY_FILENAMES` often names vkegl alone, and then the folders count.
    for source in [locate::listed_vendors, locate::installed_vendors, locate::system_libraries] {
        if wants_system && hosts.is_empty() {
            for candidate in source() {
                add(candidate, &mut hosts, &mut reasons);
            }
        }
    }
    if hosts.is_empty() {
        let asked = choice.map(|choice| format!(" (VKEGL_HOST is {choice:?})")).unwrap_or_default();
        reasons.dedup();
        let why = if reasons.is_empty() { "none is installed".into() } else { reasons.join("; ") };
        return Err(format!("no host GL driver{asked}: {why}"));
    }
    // Without libGLdispatch the app calls a host's GL functions directly, so it can have only one.
    if hosts.len() > 1 && Dispatch::get().is_none() {
        hosts.truncate(1);
    }
    Ok(hosts)
}

/// The chosen hosts, and after them the system's other vendors. `under_libglvnd` leaves out those others that
/// libglvnd has loaded too: it offers them itself, and a handshake of ours would undo its own.
pub fn every_vendor(choice: Option<&OsStr>, under_libglvnd: bool) -> &'static [&'static Host] {
    static ALL: OnceLock<Vec<&Host>> = OnceLock::new();
    ALL.get_or_init(|| {
        let mut hosts = chosen_hosts(choice).unwrap_or_default().to_vec();
        for library in locate::vendors().into_iter().flatten() {
            if !(under_libglvnd && locate::is_loaded_by_libglvnd(&library)) {
                add(Ok(library), &mut hosts, &mut Vec::new());
            }
        }
        hosts
    })
}

#[derive(PartialEq)]
enum Added {
    Host,
    Nothing,
    /// The library is libglvnd's own libEGL, which is nothing but its vendors.
    FrontEnd,
}

fn add(candidate: Candidate, hosts: &mut Vec<&'static Host>, reasons: &mut Vec<String>) -> Added {
    let path = match candidate {
        Ok(path) => path,
        Err(why) => {
            reasons.push(why);
            return Added::Nothing;
        }
    };
    match load(&path) {
        Ok(host) => {
            if !hosts.contains(&host) {
                hosts.push(host);
            }
            Added::Host
        }
        Err(Refusal::FrontEnd) => Added::FrontEnd,
        Err(Refusal::Unusable(why)) => {
            reasons.push(format!("{path:?}: {why}"));
            Added::Nothing
        }
    }
}

fn load(path: &Path) -> Result<&'static Host, Refusal> {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let library = Library::open(path)?;
    let _turn = ONE_AT_A_TIME.lock();
    if let Some(known) = loaded_hosts().into_iter().find(|host| host.id == library.id()) {
        return Ok(known);
    }
    let host: &Host = Box::leak(Box::new(library.into_host(path)?));
    LOADED.write().push(host);
    Ok(host)
}

impl Host {
    /// The host that has listed this device. No host is asked for a list here: a handle can only come from one.
    pub fn of_device(device: Handle) -> Option<&'static Self> {
        LOADED.read().iter().copied().find(|host| host.has_listed(device))
    }
}
