//! Reads the tokens and functions of a Khronos XML registry.

use crate::c_types;
use roxmltree::{Document, Node};
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Registry {
    pub tokens: BTreeMap<String, i64>,
    /// The functions whose parameter and result types are all known to `c_types`.
    pub functions: BTreeMap<String, Function>,
    /// The names of the functions that have a type which `c_types` lacks.
    pub untyped_functions: Vec<String>,
    /// The function that each alias is another name for.
    pub aliases: BTreeMap<String, String>,
}

/// A function's parameter and result types, as Rust source.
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
                    "command" => registry.add_function(node),
                    _ => {}
                }
            }
        }
        registry
    }

    /// Records a `<command>` element. One without a prototype only refers to a function, and is skipped.
    fn add_function(&mut self, node: Node) {
        let Some(prototype) = node.children().find(|child| child.has_tag_name("proto")) else { return };
        let name = prototype.children().find(|child| child.has_tag_name("name")).and_then(|name| name.text());
        let name = name.expect("a prototype has a name").to_owned();
        if let Some(original) = node.children().find(|child| child.has_tag_name("alias")) {
            let original = original.attribute("name").expect("an alias has a name");
            self.aliases.insert(name.clone(), original.to_owned());
        }
        match function(node, prototype) {
            Some(function) => _ = self.functions.insert(name, function),
            None => self.untyped_functions.push(name),
        }
    }
}

/// The name and value of an `<enum>` element. Returns `None` if the element only refers to a token, or if the token is
/// a handle, such as `EGL_NO_DISPLAY`.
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

fn function(node: Node, prototype: Node) -> Option<Function> {
    let mut parameters = Vec::new();
    for parameter in node.children().filter(|child| child.has_tag_name("param")) {
        parameters.push(type_of(parameter)?);
    }
    Some(Function { parameters, result: type_of(prototype)? })
}

/// A declaration's type is all of its text but its name.
fn type_of(declaration: Node) -> Option<String> {
    let parts = declaration.children().filter(|child| !child.has_tag_name("name"));
    let c_type: String = parts.filter_map(|part| part.text()).collect();
    c_types::to_rust(c_type.trim())
}
