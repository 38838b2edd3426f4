//! Link options that make the library a `libEGL`.

fn main() {
    let os = std::env::var("CARGO_CFG_TARGET_OS").unwrap_or_default();
    // A name of its own lets the tests build Android's platform for another system.
    println!("cargo::rustc-check-cfg=cfg(android_platform)");
    if os == "android" {
        println!("cargo::rustc-cfg=android_platform");
        // Every app has the system's libEGL.so loaded already, and it is our host.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libvkegl.so");
    }
    if os == "linux" {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libEGL.so.1");
    }
    if os != "windows" {
        // As a vendor we share a process with another libEGL, whose functions must not replace our own.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-Bsymbolic");
        // Helper threads, exit handlers and the callbacks of a wl_egl_window outlive a dlclose.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
}
