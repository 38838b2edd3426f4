//! Builds the library that the command carries, since stable Cargo cannot depend on a `cdylib`'s file.

use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|error| panic!("{name}: {error}"))
}

fn watch(path: &Path) {
    println!("cargo::rerun-if-changed={}", path.display());
}

/// Watches each source that Cargo's dependency file names, and the manifests, which it leaves out.
fn watch_sources(workspace: &Path, library: &Path) {
    let rule = fs::read_to_string(library.with_extension("d")).expect("Cargo writes a dependency file");
    for source in rule.replace("\\ ", "\0").split_whitespace().skip(1) {
        let source = PathBuf::from(source.replace('\0', " "));
        let mut manifests = source.ancestors().map(|folder| folder.join("Cargo.toml"));
        manifests.find(|manifest| manifest.is_file()).inspect(|manifest| watch(manifest));
        watch(&source);
    }
    watch(&workspace.join("Cargo.toml"));
    watch(&workspace.join("Cargo.lock"));
}

fn build_library(out: &Path) -> PathBuf {
    let workspace = Path::new(&variable("CARGO_MANIFEST_DIR")).join("..");
    let (target, profile) = (variable("TARGET"), variable("PROFILE"));
    // The outer build locks its own folder. This one lies above OUT_DIR, whose name changes with the
    // features in use, so that every build of one profile shares it.
    let mut folder = out.ancestors().nth(2).unwrap_or(out).join("carried");

    let mut cargo = Command::new(variable("CARGO"));
    cargo.current_dir(&workspace).args(["build", "--package", "egl_shim", "--target-dir"]).arg(&folder);
    cargo.env("CARGO_BUILD_BUILD_DIR", &folder).env_remove("CARGO_BUILD_TARGET");
    if profile == "release" {
        cargo.arg("--release");
    }
    if target != variable("HOST") {
        cargo.args(["--target", &target]);
        folder.push(&target);
    }
    assert!(cargo.status().expect("Cargo runs").success(), "the library did not build");

    let library = folder.join(profile).join("libvkegl.so");
    watch_sources(&workspace, &library);
    library
}

/// Whether Cargo will make no program. It does not tell build scripts, so this looks at its command line.
fn only_checking() -> bool {
    #[cfg(unix)]
    if let Ok(words) = fs::read(format!("/proc/{}/cmdline", std::os::unix::process::parent_id())) {
        return words.split(|&byte| byte == 0).nth(1) == Some(b"check");
    }
    false
}

fn main() {
    println!("cargo::rerun-if-env-changed=VKEGL_PREBUILT_LIBRARY");
    // There the DLLs lie beside the command.
    if env::var_os("CARGO_CFG_WINDOWS").is_some() {
        return;
    }
    let out = PathBuf::from(variable("OUT_DIR"));
    let read = |path: &Path| fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let library = if only_checking() {
        // A build shares this script's output. Watching a missing file makes it run the script again.
        watch(&out.join("missing"));
        Vec::new()
    } else if let Some(path) = env::var_os("VKEGL_PREBUILT_LIBRARY") {
        watch(path.as_ref());
        read(path.as_ref())
    } else {
        read(&build_library(&out))
    };

    let mut hasher = DefaultHasher::new();
    hasher.write(&library);
    println!("cargo::rustc-env=CARRIED_LIBRARY_HASH={:016x}", hasher.finish());
    fs::write(out.join("library"), library).expect("OUT_DIR is writable");
}
