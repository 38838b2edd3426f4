//! Sets the `cfg` and the linker flags that `egl_shim/build.rs` sets for Android.

fn main() {
    println!("cargo::rustc-check-cfg=cfg(android_platform)");
    println!("cargo::rustc-cfg=android_platform");
    println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libEGL.so.1,-Bsymbolic,-z,nodelete");
}
