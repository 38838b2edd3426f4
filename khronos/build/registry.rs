//! Reads the tokens and functions of a Khronos XML registry.

use crate::c_types;
use roxmltree::{Document, Node};
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Registry {
    pub tokens: BTreeMap<String, i64>,
    /// Only those whose types are all in `c_types`.
    pub functions: BTreeMap<String, Function>,
}

/// Its types are Rust's.
pub struct Function {
    pub parameters: Vec<String>,
    pub result: String,
}

impl Registry {
    pub fn read(files: &[&[u8]]) -> Self {
        let mut registry = Self::default();
        for file in files {
            let text = str::from_utf8(file).expect("a registry is UTF-8");
            let document = Document::parse(text).expect("a registry is XML");
            for node in document.descendants() {
                match node.tag_name().name() {
                    "enum" => registry.tokens.extend(token(node)),
                    "command" => registry.functions.extend(function(node)),
                    _ => {}
                }
            }
        }
        registry
    }
}

/// None for a mere mention of a token, and for one that is a handle, such as `EGL_NO_DISPLAY`.
fn token(node: Node) -> Option<(String, i64)> {
    let name = node.attribute("name")?;
    let value = node.attribute("value")?;
    let casts = ["EGL_CAST(EGLint,", "EGL_CAST(EGLnsecsANDROID,"];
    let cast_value = casts.iter().find_map(|cast| value.strip_prefix(cast)?.strip_suffix(')'));
    let value = cast_value.unwrap_or(value);
    let number = match value.strip_prefix("0x") {
        Some(digits) => i64::from_str_radix(digits, 16),
        None => value.parse(),
    };
    Some((name.into(), number.ok()?))
}

fn function(node: Node) -> Option<(String, Function)> {
    let prototype = node.children().find(|child| child.has_tag_name("proto"))?;
    let name = prototype.children().find(|child| child.has_tag_name("name"))?.text()?;
    let mut parameters = Vec::new();
    for parameter in node.children().filter(|child| child.has_tag_name("param")) {
        parameters.push(type_of(parameter)?);
    }
    Some((name.into(), Function { parameters, result: type_of(prototype)? }))
}

/// A declaration's type is all of its text but its name.
fn type_of(declaration: Node) -> Option<String> {
    let parts = declaration.children().filter(|child| !child.has_tag_name("name"));
    let c_type: String = parts.filter_map(|part| part.text()).collect();
    c_types::to_rust(c_type.trim())
}
