//! Starts a program so that its GLX is vkegl's. Where libGLX cannot load our vendor, as in a 32-bit child, it takes the
//! system's.

use super::launch::{LIBRARY_FOLDERS, set_list};
use super::layout::GLX_FOLDER;
use crate::options::{GLX_VARIABLE, Glx};
use crate::reports::glx::missing_library;
use anyhow::Result;
use config_gen::Choice;
use config_gen::settings::SYSTEM_GLX_VARIABLE;
use std::env;
use std::path::Path;
use std::process::Command;

const VENDOR_NAME: &str = "__GLX_VENDOR_LIBRARY_NAME";
const OUR_NAME: &str = "vkegl";

/// Call this after `redirect_egl`, which has set the library path. Returns whether GLX is now ours.
pub fn redirect_glx(command: &mut Command, library: &Path, wanted: Glx) -> Result<Glx> {
    // An outer `vkegl run` has put the user's vendor aside.
    let users =
        env::var_os(VENDOR_NAME).filter(|name| name != OUR_NAME).or_else(|| env::var_os(SYSTEM_GLX_VARIABLE));
    command.env(GLX_VARIABLE, wanted.name()).env_remove(VENDOR_NAME).env_remove(SYSTEM_GLX_VARIABLE);
    if wanted == Glx::Off || missing_library().is_some() {
        command.envs(users.map(|name| (VENDOR_NAME, name)));
        return Ok(Glx::Off);
    }
    command.env(VENDOR_NAME, OUR_NAME).envs(users.map(|name| (SYSTEM_GLX_VARIABLE, name)));
    let path = command.get_envs().find(|(name, _)| *name == LIBRARY_FOLDERS).and_then(|(_, path)| path);
    let mut folders: Vec<_> = path.into_iter().flat_map(env::split_paths).collect();
    folders.push(library.with_file_name(GLX_FOLDER));
    set_list(command, LIBRARY_FOLDERS, &folders)?;
    Ok(Glx::On)
}
