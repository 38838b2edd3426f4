//! Runs the layering checks on this workspace.

use std::path::{Path, PathBuf};
use vkegl_structure::layers;

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// The folders at the top of the workspace that hold a crate.
fn top_folders() -> Vec<PathBuf> {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap();
    let has_source = |folder: &PathBuf| folder.join("Cargo.toml").exists();
    entries(workspace).into_iter().filter(has_source).collect()
}

#[test]
fn in_each_crate_of_the_product_modules_depend_downward_only() {
    let mut roots = Vec::new();
    for folder in top_folders().iter().filter(|folder| !folder.ends_with("tests")) {
        roots.extend(["src/lib.rs", "src/main.rs"].map(|root| folder.join(root)));
    }
    roots.retain(|root| root.exists());
    assert!(roots.iter().any(|root| root.ends_with("egl_shim/src/lib.rs")), "{roots:?}");

    let violations: Vec<_> = roots.iter().flat_map(|root| layers::violations(root)).collect();
    assert!(violations.is_empty(), "{}", violations.join("\n"));
}
