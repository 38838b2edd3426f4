fn main() {
    // The loader closes a layer with each instance, and the record must outlive that.
    println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
}
