//! Parses a crate's files, and finds which files refer to items of which other files.
//!
//! `cfg` attributes are ignored, so the source of every platform is read at once.

use proc_macro2::{Spacing, TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use syn::visit::{self, Visit};

/// The names that lead to a module from the crate's root.
pub type ModulePath = Vec<String>;

/// One source file. Its inline modules count as part of the file.
#[derive(Default)]
pub struct Module {
    pub file: PathBuf,
    /// The names of the child modules, in the order of their declarations.
    pub children: Vec<String>,
    pub types: BTreeSet<String>,
    /// The types for which this file has an inherent `impl`.
    pub extended_types: BTreeSet<String>,
    /// Each name that a `use` brings in, with the path that it stands for.
    imports: BTreeMap<String, Vec<String>>,
    /// The paths that the file's code uses. Re-exports are not included.
    paths: Vec<Vec<String>>,
    /// How many inline modules the visitor is currently inside.
    depth: usize,
}

pub struct Crate {
    pub modules: BTreeMap<ModulePath, Module>,
}

impl Crate {
    pub fn read(root_file: &Path) -> Self {
        let mut modules = BTreeMap::new();
        let mut unread = vec![(ModulePath::new(), root_file.to_owned(), root_file.with_file_name(""))];
        while let Some((path, file, folder)) = unread.pop() {
            let mut module = Module { file, ..Module::default() };
            module.visit_file(&parse(&module.file));
            for child in &module.children {
                let mut child_file = folder.join(format!("{child}.rs"));
                if !child_file.exists() {
                    child_file = folder.join(child).join("mod.rs");
                }
                unread.push((joined(&path, child), child_file, folder.join(child)));
            }
            modules.insert(path, module);
        }
        Self { modules }
    }

    /// Every dependency, as a pair of the using module and the used module.
    pub fn uses(&self) -> BTreeSet<(&ModulePath, ModulePath)> {
        let mut pairs = BTreeSet::new();
        for (user, module) in &self.modules {
            for path in &module.paths {
                if let Some(used) = self.defining_module(user, path)
                    && used != *user
                {
                    pairs.insert((user, used));
                }
            }
        }
        pairs
    }

    /// The module that defines the item which `path` names in `module`. `None` if the item belongs to another crate.
    fn defining_module(&self, module: &ModulePath, path: &[String]) -> Option<ModulePath> {
        let Some((first, rest)) = path.split_first() else { return Some(module.clone()) };
        let here = &self.modules[module];
        match first.as_str() {
            "crate" => self.defining_module(&ModulePath::new(), rest),
            "super" => self.defining_module(&module.split_last()?.1.to_vec(), rest),
            "self" => self.defining_module(module, rest),
            _ if here.children.contains(first) => self.defining_module(&joined(module, first), rest),
            _ => match here.imports.get(first) {
                Some(import) if self.starts_in_crate(module, import) => {
                    self.defining_module(module, &[import, rest].concat())
                }
                Some(_) => None,
                None => Some(module.clone()),
            },
        }
    }

    fn starts_in_crate(&self, module: &ModulePath, path: &[String]) -> bool {
        ["crate", "super", "self"].contains(&path[0].as_str())
            || self.modules[module].children.contains(&path[0])
    }
}

pub fn parse(file: &Path) -> syn::File {
    let text = std::fs::read_to_string(file).unwrap_or_else(|error| panic!("{}: {error}", file.display()));
    syn::parse_file(&text).unwrap_or_else(|error| panic!("{}: {error}", file.display()))
}

fn joined(path: &[String], name: &str) -> Vec<String> {
    let mut longer = path.to_vec();
    longer.push(name.into());
    longer
}

/// Each name that a `use` brings in, with its whole path.
fn imports_of(prefix: &[String], tree: &syn::UseTree) -> Vec<(String, Vec<String>)> {
    match tree {
        syn::UseTree::Path(path) => imports_of(&joined(prefix, &path.ident.to_string()), &path.tree),
        syn::UseTree::Group(group) => group.items.iter().flat_map(|item| imports_of(prefix, item)).collect(),
        syn::UseTree::Name(name) if name.ident == "self" => {
            vec![(prefix[prefix.len() - 1].clone(), prefix.into())]
        }
        syn::UseTree::Name(name) => vec![(name.ident.to_string(), joined(prefix, &name.ident.to_string()))],
        syn::UseTree::Rename(name) => {
            vec![(name.rename.to_string(), joined(prefix, &name.ident.to_string()))]
        }
        syn::UseTree::Glob(_) => vec![("*".into(), prefix.into())],
    }
}

impl Module {
    /// Rewrites a path from inside an inline module so that it is relative to the file's own module.
    fn leave_inline_modules(&self, mut path: Vec<String>) -> Vec<String> {
        for name in path.iter_mut().take(self.depth) {
            if name == "super" {
                *name = "self".into();
            }
        }
        path
    }

    /// Records a path. A single name is skipped, because if it belongs to another module, its `use` has been recorded.
    fn note_path(&mut self, path: Vec<String>) {
        if path.len() > 1 {
            self.paths.push(self.leave_inline_modules(path));
        }
    }

    /// Records the paths in a macro's arguments. These are unparsed tokens, so a path is recognised by its `::`.
    fn note_paths_in(&mut self, tokens: TokenStream) {
        let mut path = Vec::new();
        let mut colons = 0;
        for token in tokens {
            match token {
                TokenTree::Punct(mark)
                    if mark.as_char() == ':' && (colons == 1 || mark.spacing() == Spacing::Joint) =>
                {
                    colons += 1;
                    continue;
                }
                TokenTree::Ident(name) if colons == 2 => path.push(name.to_string()),
                TokenTree::Ident(name) => {
                    self.note_path(std::mem::replace(&mut path, vec![name.to_string()]))
                }
                TokenTree::Group(group) => self.note_paths_in(group.stream()),
                _ => {}
            }
            colons = 0;
        }
        self.note_path(path);
    }
}

impl Visit<'_> for Module {
    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        if item.content.is_none() {
            self.children.push(item.ident.to_string());
            return;
        }
        self.depth += 1;
        visit::visit_item_mod(self, item);
        self.depth -= 1;
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        for (name, path) in imports_of(&[], &item.tree) {
            let path = self.leave_inline_modules(path);
            if matches!(item.vis, syn::Visibility::Inherited) {
                self.paths.push(path.clone());
            }
            // A `use` of a single name only exports a macro, so it is not an import.
            if self.depth == 0 && path.len() > 1 {
                self.imports.insert(name, path);
            }
        }
    }

    fn visit_item(&mut self, item: &syn::Item) {
        match item {
            syn::Item::Struct(syn::ItemStruct { ident, .. })
            | syn::Item::Enum(syn::ItemEnum { ident, .. }) => {
                self.types.insert(ident.to_string());
            }
            syn::Item::Impl(block) if block.trait_.is_none() => {
                if let syn::Type::Path(name) = &*block.self_ty {
                    self.extended_types.extend(name.path.segments.last().map(|last| last.ident.to_string()));
                }
            }
            _ => {}
        }
        visit::visit_item(self, item);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.note_path(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.note_paths_in(call.tokens.clone());
        visit::visit_macro(self, call);
    }

    /// The path in `pub(in …)` is not a dependency.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}
}
