//! Embeds `libvkegl.so` in the `vkegl` command.
//!
//! The command depends on `egl_shim`, so Cargo builds `libvkegl.so` first. But stable Cargo does not say where it
//! has put the file, and a build script runs too early to look. A macro runs late enough.

use proc_macro::TokenStream;
use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs};

/// `library!(BYTES, HASH)` defines the library's bytes and a hash of them, under those names.
#[proc_macro]
pub fn library(names: TokenStream) -> TokenStream {
    let names = names.to_string();
    let (bytes_name, hash_name) = names.split_once(',').expect("the macro takes two names");
    let out_dir = PathBuf::from(env::var_os("OUT_DIR").expect("the package has a build script"));
    let prebuilt = env::var_os("VKEGL_PREBUILT_LIBRARY").map(PathBuf::from);

    let source = match prebuilt.or_else(|| built_library(&out_dir)) {
        Some(file) => {
            let file = std::path::absolute(file).expect("VKEGL_PREBUILT_LIBRARY is not empty");
            let hash = hash_of(&file);
            format!(
                "pub static {bytes_name}: &[u8] = include_bytes!({file:?}); const {hash_name}: u64 = {hash};"
            )
        }
        // A missing library is reported as an assembler error, so that only a real build fails. `cargo check` builds no
        // library, but it runs no assembler either.
        None => format!(
            r#"pub static {bytes_name}: &[u8] = &[]; const {hash_name}: u64 = 0;
            std::arch::global_asm!(".error \"libvkegl.so was not found; name it in VKEGL_PREBUILT_LIBRARY\"");"#
        ),
    };
    source.parse().expect("the source is Rust")
}

fn hash_of(file: &Path) -> u64 {
    let bytes = fs::read(file).unwrap_or_else(|error| panic!("{}: {error}", file.display()));
    let mut hasher = DefaultHasher::new();
    hasher.write(&bytes);
    hasher.finish()
}

/// Cargo has two layouts for the folder of a profile:
///
/// | layout | `OUT_DIR` | the library's folder |
/// |---|---|---|
/// | old | `build/vkegl-HASH/out` | `deps` |
/// | new | `build/vkegl/HASH/out` | `build/egl_shim/HASH/out` |
///
/// Earlier builds may have left other copies, so the newest is taken: it was built from the current source.
fn built_library(out_dir: &Path) -> Option<PathBuf> {
    let build = out_dir.ancestors().find(|folder| folder.ends_with("build"))?;
    let mut folders = vec![build.with_file_name("deps")];
    for unit in fs::read_dir(build.join("egl_shim")).into_iter().flatten().flatten() {
        folders.push(unit.path().join("out"));
    }
    let copies = folders.into_iter().map(|folder| folder.join("libvkegl.so")).filter(|file| file.is_file());
    copies.max_by_key(|file| file.metadata().and_then(|metadata| metadata.modified()).ok())
}

#[cfg(test)]
mod tests {
    use super::built_library;
    use std::fs::{self, File};
    use std::time::{Duration, SystemTime};

    #[test]
    fn the_newest_library_of_the_same_profile_is_found_in_either_layout() {
        let target = tempfile::tempdir().unwrap();
        let make = |folder: &str, seconds| {
            let file = target.path().join(folder).join("libvkegl.so");
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            File::create(&file)
                .unwrap()
                .set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(seconds))
                .unwrap();
            Some(file)
        };
        let found = |out_dir| built_library(&target.path().join(out_dir));

        make("release/deps", 9);
        assert_eq!(found("debug/build/vkegl-1/out"), None);
        assert_eq!(make("debug/deps", 1), found("debug/build/vkegl-1/out"));
        make("debug/build/egl_shim/a/out", 2);
        make("debug/build/egl_shim/c/out", 3);
        assert_eq!(make("debug/build/egl_shim/b/out", 4), found("debug/build/vkegl/1/out"));
    }
}
