//! Lists the functions of OpenGL ES 3.2, from the Khronos registry.

use gl_generator::{Api, Cmd, Fallbacks, Profile, Registry};
use std::path::Path;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_CFG_WINDOWS").is_none() {
        return;
    }
    let registry = Registry::new(Api::Gles2, (3, 2), Profile::Core, Fallbacks::None, []);
    let forward = |command: &Cmd| {
        let parameters: Vec<_> =
            command.params.iter().map(|parameter| format!("{}: {}", parameter.ident, parameter.ty)).collect();
        format!("forward!(gl{}({}) -> {});\n", command.proto.ident, parameters.join(", "), command.proto.ty)
    };
    let source: String = registry.cmds.iter().map(forward).collect();
    let out = env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR");
    fs::write(Path::new(&out).join("functions.rs"), source).expect("OUT_DIR is writable");
}
