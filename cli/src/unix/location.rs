//! Finds the installed library, or unpacks the copy that is embedded in the command.

use super::layout::{self, GLX_FOLDER, INSTALLED, LIBRARY, VENDOR_FILE};
use super::{embedded, trust};
use anyhow::{Context, Result, bail};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// The library folder of the package that this command came in, unless the package has been moved.
fn installed() -> Option<PathBuf> {
    let folder = env::current_exe().ok()?.parent()?.parent()?.join(INSTALLED);
    (fs::read_to_string(folder.join(VENDOR_FILE)).ok()? == layout::vendor_file(&folder)).then_some(folder)
}

/// The folders into which the embedded library may be unpacked, best first. The last is for users with no writable home
/// folder.
fn caches() -> impl Iterator<Item = PathBuf> {
    let absolute = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")));
    let temporary = env::temp_dir().join(format!("vkegl-{}", trust::user()));
    cache.map(|cache| cache.join("vkegl")).into_iter().chain([temporary])
}

/// The canonical form of `folder`, if nobody else can change it and programs can be pointed to it.
fn usable(folder: &Path) -> Result<PathBuf> {
    let folder = folder.canonicalize()?;
    trust::check_spelling(&folder)?;
    trust::check_private(&folder)?;
    Ok(folder)
}

fn library_in(folder: &Path) -> Result<PathBuf> {
    trust::check_private(&folder.join(VENDOR_FILE))?;
    trust::check_private(&folder.join(LIBRARY))?;
    trust::check_private(&folder.join(GLX_FOLDER))?;
    Ok(folder.join(LIBRARY))
}

fn unpack(cache: &Path) -> Result<PathBuf> {
    let folder = cache.join(embedded::folder_name());
    fs::DirBuilder::new().recursive(true).mode(0o700).create(&folder).context("cannot make it")?;
    let folder = usable(&folder)?;
    layout::fill(&folder, &folder)?;
    library_in(&folder)
}

/// The library's path. Each folder that cannot be used is reported on standard error, with the reason.
pub fn library() -> Result<PathBuf> {
    let installed =
        installed().map(|folder| (usable(&folder).and_then(|folder| library_in(&folder)), folder));
    for (result, folder) in installed.into_iter().chain(caches().map(|cache| (unpack(&cache), cache))) {
        match result {
            Ok(library) => return Ok(library),
            Err(error) => eprintln!("vkegl: not using {folder:?}: {error:#}"),
        }
    }
    bail!("there is no safe place for the library; set XDG_CACHE_HOME to a folder that only you can write to")
}
