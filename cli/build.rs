//! Does next to nothing. Only a package with a build script gets an `OUT_DIR`, which `carry` needs.

fn main() {
    println!("cargo::rerun-if-env-changed=VKEGL_PREBUILT_LIBRARY");
}
