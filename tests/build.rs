//! Turns the tokens of the system's EGL, GLX and GL headers into constants, so that the tests do not share
//! their numbers with the library under test.

use std::collections::BTreeMap;
use std::path::Path;
use std::{env, fs};

fn token(line: &str, prefix: &str) -> Option<(String, i32)> {
    let mut words = line.strip_prefix("#define ")?.split_whitespace();
    let name = words.next()?;
    let value = words.next()?;
    let value = match value.strip_prefix("0x") {
        Some(digits) => i32::from_str_radix(digits, 16).ok()?,
        None => value.parse().ok()?,
    };
    (name.starts_with(prefix) && !name.contains(char::is_lowercase)).then(|| (name.to_owned(), value))
}

fn write_tokens(file: &str, prefix: &str, headers: &[&str]) {
    let mut tokens = BTreeMap::new();
    for header in headers {
        let path = format!("/usr/include/{header}");
        println!("cargo::rerun-if-changed={path}");
        let text =
            fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path}: {error}; run scripts/setup"));
        tokens.extend(text.lines().filter_map(|line| token(line, prefix)));
    }
    if prefix == "EGL_" {
        // Debian 12's headers lack these tokens.
        tokens.insert("EGL_GL_COLORSPACE_BT2020_HLG_EXT".to_owned(), 0x3540);
        tokens.insert("EGL_CONFIG_SELECT_GROUP_EXT".to_owned(), 0x34C0);
    }
    let source: String =
        tokens.iter().map(|(name, value)| format!("pub const {name}: i32 = {value};\n")).collect();
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap()).join(file), source).unwrap();
}

fn main() {
    if env::var("CARGO_CFG_TARGET_OS").unwrap() == "linux" {
        // `tests/guest/late_events.rs` and `tests/simulated/shared_llvm.rs` define these symbols, which must be visible
        // to the libraries that they load.
        for symbol in ["drmHandleEvent", "LLVMInitializeX86TargetInfo"] {
            println!("cargo::rustc-link-arg-tests=-Wl,--export-dynamic-symbol={symbol}");
        }
    }
    write_tokens("egl_tokens.rs", "EGL_", &["EGL/egl.h", "EGL/eglext.h"]);
    write_tokens("glx_tokens.rs", "GLX_", &["GL/glx.h", "GL/glxext.h"]);
    write_tokens("gl_tokens.rs", "GL_", &["GL/gl.h", "GL/glcorearb.h", "GLES3/gl32.h", "GLES2/gl2ext.h"]);
}
