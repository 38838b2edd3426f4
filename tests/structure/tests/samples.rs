//! Runs the layering checks on small crates that break each rule.

use std::fs;
use std::path::Path;
use vkegl_structure::layers;

/// Writes the files to a temporary folder, and runs a check with the first file as the crate's root. The folder's path
/// is removed from the messages.
fn check(violations: fn(&Path) -> Vec<String>, files: &[(&str, &str)]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let file = folder.path().join(name);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, text).unwrap();
    }
    let prefix = format!("{}/", folder.path().display());
    violations(&folder.path().join(files[0].0)).iter().map(|text| text.replace(&prefix, "")).collect()
}

/// Checks a crate in which `room/a.rs` uses `room/b.rs`, and `room/b.rs` has this text.
fn room_with(text: &str) -> Vec<String> {
    let files = [
        ("lib.rs", "mod top; mod room; mod floor; pub use room::A;"),
        ("top.rs", "use crate::room::A; pub struct Top;"),
        ("room/mod.rs", "mod a; mod b; pub use a::A;"),
        ("room/a.rs", "use super::b::B; pub struct A(B); pub fn make() {}"),
        ("room/b.rs", text),
        ("floor.rs", "pub struct Floor;"),
    ];
    check(layers::violations, &files)
}

#[test]
fn downward_uses_and_a_files_own_tests_pass() {
    let text = "use crate::floor::Floor; use std::fmt; pub struct B; impl B {} mod tests { use super::*; }";
    assert_eq!(room_with(text), [""; 0]);
}

#[test]
fn a_cycle_is_found_however_its_last_step_is_written() {
    let ways = [
        "use super::a::A;",
        "use super::A;",
        "use crate::{A as Renamed, floor};",
        "use super::a::*;",
        "fn f() { super::a::make() }",
        "use crate::room; fn f(_: room::A) {}",
        r#"fn f() { println!("{:?}", crate::room::a::make()) }"#,
        "#[cfg(windows)] mod inner { use super::super::A; }",
    ];
    for text in ways {
        assert_eq!(
            room_with(text),
            ["a cycle: room/a.rs uses room/b.rs; room/b.rs uses room/a.rs"],
            "{text}"
        );
    }
}

#[test]
fn folders_can_form_a_cycle_though_their_files_do_not() {
    let violations = room_with("use crate::top::Top;");
    assert_eq!(violations[1], "a cycle: room/b.rs uses top.rs; top.rs uses room/a.rs");
}

#[test]
fn a_use_of_a_higher_layer_is_found_even_with_no_cycle() {
    let files = [("lib.rs", "mod top; mod floor;"), ("top.rs", ""), ("floor.rs", "use crate::top::Top;")];
    assert_eq!(check(layers::violations, &files), ["floor.rs uses top.rs, which is in a higher layer"]);
}

#[test]
fn methods_must_be_in_the_file_of_their_type() {
    let violations = room_with("impl crate::floor::Floor {}");
    assert_eq!(violations, ["room/b.rs has methods of Floor, which is defined elsewhere"]);
}
