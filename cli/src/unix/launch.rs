//! Starts a program so that its EGL is vkegl.

use super::layout::{GLX_VENDOR, LIBRARY, VENDOR_FILE};
use crate::options::{HOST_VARIABLE, MODE_VARIABLE, Mode, Options};
use anyhow::{Context, Result};
use config_gen::Choice;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, io, mem};

const VENDOR_FILES: &str = "__EGL_VENDOR_LIBRARY_FILENAMES";
pub(super) const LIBRARY_FOLDERS: &str = "LD_LIBRARY_PATH";

/// Whether `libEGL.so.1` is libglvnd's, or is hidden by the drop-in of an outer `vkegl run`.
fn has_libglvnd() -> bool {
    // SAFETY: an EGL library is made to be loaded. It stays loaded, and none of its functions is called.
    unsafe {
        libloading::Library::new("libEGL.so.1").map(mem::ManuallyDrop::new).is_ok_and(|egl| {
            ["__glDispatchInit", "vkegl_report"]
                .iter()
                .any(|name| egl.get::<*const ()>(name.as_bytes()).is_ok())
        })
    }
}

/// The entries of a search path, without those that an outer `vkegl run` added.
fn users_entries(variable: &str, is_ours: fn(&Path) -> bool) -> Vec<PathBuf> {
    let list = env::var_os(variable).filter(|list| !list.is_empty());
    list.iter().flat_map(env::split_paths).filter(|entry| !is_ours(entry)).collect()
}

pub(super) fn set_list(command: &mut Command, variable: &str, entries: &[PathBuf]) -> Result<()> {
    match entries {
        [] => command.env_remove(variable),
        _ => command.env(variable, env::join_paths(entries)?),
    };
    Ok(())
}

/// Gives `command` the environment in which it loads `library`.
pub fn redirect_egl(command: &mut Command, library: &Path, options: &Options) -> Result<()> {
    let folder = library.parent().context("the library lies in no folder")?;
    let mut vendors = users_entries(VENDOR_FILES, |file| file.ends_with(VENDOR_FILE));
    let mut folders = users_entries(LIBRARY_FOLDERS, |folder| {
        [LIBRARY, VENDOR_FILE].iter().all(|name| folder.join(name).exists())
            || folder.join(GLX_VENDOR).exists()
    });

    let mode = match options.mode {
        Mode::DropIn => Mode::DropIn,
        _ if has_libglvnd() => Mode::Vendor,
        Mode::Auto => Mode::DropIn,
        Mode::Vendor => {
            eprintln!("vkegl: the system's libEGL is not libglvnd's, so the program may need --mode drop-in");
            Mode::Vendor
        }
    };
    if mode == Mode::Vendor {
        // libglvnd must see no vendor but vkegl, or it would fall back on the others. The vendors that the user had
        // listed are passed on as vkegl's host.
        if options.value(HOST_VARIABLE).is_none() {
            set_list(command, HOST_VARIABLE, &vendors)?;
        }
        vendors = vec![folder.join(VENDOR_FILE)];
    } else {
        folders.insert(0, folder.into());
    }
    command.env(MODE_VARIABLE, mode.name());
    set_list(command, VENDOR_FILES, &vendors)?;
    set_list(command, LIBRARY_FOLDERS, &folders)
}

/// Replaces this process with the program, so that signals and the exit status need no forwarding. Returns only if
/// `exec` fails.
pub fn exec_program(command: &mut Command) -> io::Result<ExitCode> {
    Err(command.exec())
}
