//! This script exists because only a package with a build script gets an `OUT_DIR`, which the `carry` macro needs.

fn main() {
    println!("cargo::rerun-if-env-changed=VKEGL_PREBUILT_LIBRARY");
}
