//! Link options that make the library a `libEGL`.

fn main() {
    let os = std::env::var("CARGO_CFG_TARGET_OS").unwrap_or_default();
    if os == "linux" {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libEGL.so.1");
    }
    if os != "windows" {
        // As a vendor we share a process with another libEGL, whose functions must not replace our own.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-Bsymbolic");
        // Present threads, exit handlers and the callbacks of a wl_egl_window outlive a dlclose.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
}
