//! Turns on what `egl_shim/build.rs` turns on for Android.

fn main() {
    println!("cargo::rustc-check-cfg=cfg(android_platform)");
    println!("cargo::rustc-cfg=android_platform");
    println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libEGL.so.1,-Bsymbolic,-z,nodelete");
}
