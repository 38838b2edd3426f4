//! The files of a library folder, which are the same in a package and in a user's cache.

use super::embedded;
use anyhow::{Context, Result};
use serde_json::json;
use std::io::{self, Read, Write};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, symlink};
use std::path::Path;
use std::{fs, process};

/// The library folder of an installed package, below its prefix. The dynamic loader does not search it.
pub const INSTALLED: &str = "lib/vkegl";
pub const LIBRARY: &str = "libvkegl.so";
pub const VENDOR_FILE: &str = "vkegl.json";
/// libGLX finds a vendor only on the library path. This one has a folder to itself, so that it can be put on that path
/// without the drop-in.
pub const GLX_FOLDER: &str = "glx";
pub const GLX_VENDOR: &str = "libGLX_vkegl.so.0";
/// Some programs try the name without a version first.
const DROP_IN_NAMES: [&str; 2] = ["libEGL.so.1", "libEGL.so"];

/// The libglvnd vendor file for the library in `folder`. Before 1.7, libglvnd needs an absolute path.
pub fn vendor_file(folder: &Path) -> String {
    let library = folder.join(LIBRARY);
    format!("{:#}\n", json!({ "file_format_version": "1.0.0", "ICD": { "library_path": library.to_str() } }))
}

/// Makes a file under a temporary name and renames it, so that no program ever sees a partly written file.
fn replace(path: &Path, make: impl FnOnce(&Path) -> io::Result<()>) -> Result<()> {
    let draft = path.with_file_name(format!(".draft-{}", process::id()));
    let _ = fs::remove_file(&draft);
    let result = make(&draft).and_then(|()| fs::rename(&draft, path));
    if result.is_err() {
        let _ = fs::remove_file(&draft);
    }
    result.with_context(|| format!("cannot write {path:?}"))
}

/// Whether the file holds exactly `bytes`. Every run checks the library, which is quicker through one small buffer.
fn holds(path: &Path, bytes: &[u8]) -> bool {
    let Ok(mut file) = fs::File::open(path) else { return false };
    let mut buffer = [0; 1 << 16];
    file.metadata().is_ok_and(|found| found.len() == bytes.len() as u64)
        && bytes.chunks(buffer.len()).all(|wanted| {
            let found = &mut buffer[..wanted.len()];
            file.read_exact(found).is_ok() && found == wanted
        })
}

/// Writes each file that is missing or damaged in `folder`. `known_as` is the path at which programs will find the
/// folder, which differs from `folder` when a package is staged.
pub fn fill(folder: &Path, known_as: &Path) -> Result<()> {
    for (name, bytes) in [(LIBRARY, embedded::LIBRARY), (VENDOR_FILE, vendor_file(known_as).as_bytes())] {
        let path = folder.join(name);
        if !holds(&path, bytes) {
            let mut new = fs::File::options();
            replace(&path, |draft| {
                new.write(true).create_new(true).mode(0o644).open(draft)?.write_all(bytes)
            })?;
        }
    }
    for name in DROP_IN_NAMES {
        link(&folder.join(name), Path::new(LIBRARY))?;
    }
    let glx = folder.join(GLX_FOLDER);
    fs::DirBuilder::new()
        .recursive(true)
        .mode(0o755)
        .create(&glx)
        .with_context(|| format!("cannot make {glx:?}"))?;
    link(&glx.join(GLX_VENDOR), &Path::new("..").join(LIBRARY))
}

fn link(path: &Path, target: &Path) -> Result<()> {
    if fs::read_link(path).is_ok_and(|found| found == target) {
        return Ok(());
    }
    replace(path, |draft| symlink(target, draft))
}
