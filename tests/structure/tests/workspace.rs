//! The checks, on this workspace.

use std::path::{Path, PathBuf};
use vkegl_structure::{layers, statements};

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// The folders at the top of the workspace that hold source.
fn top_folders() -> Vec<PathBuf> {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap();
    let has_source = |folder: &PathBuf| folder.join("Cargo.toml").exists();
    entries(workspace).into_iter().filter(has_source).collect()
}

fn rust_files(path: PathBuf) -> Vec<PathBuf> {
    if path.is_dir() {
        entries(&path).into_iter().flat_map(rust_files).collect()
    } else if path.extension().is_some_and(|extension| extension == "rs") {
        vec![path]
    } else {
        Vec::new()
    }
}

#[test]
fn in_each_crate_of_the_product_modules_depend_downward_only() {
    let mut roots = Vec::new();
    for folder in top_folders().iter().filter(|folder| !folder.ends_with("tests")) {
        roots.extend(["src/lib.rs", "src/main.rs"].map(|root| folder.join(root)));
    }
    roots.retain(|root| root.exists());
    assert!(roots.iter().any(|root| root.ends_with("egl_shim/src/lib.rs")), "{roots:?}");

    let complaints: Vec<_> = roots.iter().flat_map(|root| layers::complaints(root)).collect();
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}

#[test]
fn statements_are_plain_in_every_file() {
    let files: Vec<_> = top_folders().into_iter().flat_map(rust_files).collect();
    assert!(files.iter().any(|file| file.ends_with(file!())), "{files:?}");

    let complaints: Vec<_> = files.iter().flat_map(|file| statements::complaints(file)).collect();
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}
