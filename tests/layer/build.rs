fn main() {
    // The loader unloads a layer whenever an instance is destroyed, but the layer's `Record` must survive.
    println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
}
