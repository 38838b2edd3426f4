//! The rules for plain statements that Clippy cannot hold. `clippy.toml` has the others.

use crate::modules::parse;
use proc_macro2::{Span, TokenStream, TokenTree};
use std::path::Path;
use syn::visit::{self, Visit};

/// Clippy's list of forbidden names does not reach into tests or macros.
const VAGUE_NAME: &str = "own";

pub fn complaints(file: &Path) -> Vec<String> {
    let mut reader = Reader { file, complaints: Vec::new() };
    reader.visit_file(&parse(file));
    reader.complaints
}

struct Reader<'a> {
    file: &'a Path,
    complaints: Vec<String>,
}

impl Reader<'_> {
    fn complain(&mut self, place: Span, advice: &str) {
        self.complaints.push(format!("{}:{}: {advice}", self.file.display(), place.start().line));
    }

    fn read_tokens(&mut self, tokens: TokenStream) {
        for token in tokens {
            match token {
                TokenTree::Ident(name) => self.visit_ident(&name),
                TokenTree::Group(group) => self.read_tokens(group.stream()),
                _ => {}
            }
        }
    }
}

impl Visit<'_> for Reader<'_> {
    fn visit_ident(&mut self, name: &syn::Ident) {
        if name == VAGUE_NAME {
            self.complain(name.span(), "name the value for what it is");
        }
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.read_tokens(call.tokens.clone());
    }

    fn visit_expr_assign(&mut self, assignment: &syn::ExprAssign) {
        if matches!(*assignment.left, syn::Expr::Tuple(_) | syn::Expr::Array(_)) {
            self.complain(assignment.eq_token.span, "make one assignment in each statement");
        }
        visit::visit_expr_assign(self, assignment);
    }

    /// A `let … else` may test several values at once.
    fn visit_local(&mut self, statement: &syn::Local) {
        let pattern = match &statement.pat {
            syn::Pat::Type(typed) => &*typed.pat,
            pattern => pattern,
        };
        if let (syn::Pat::Tuple(_), Some(value)) = (pattern, &statement.init)
            && matches!(*value.expr, syn::Expr::Tuple(_))
            && value.diverge.is_none()
        {
            self.complain(statement.let_token.span, "make one assignment in each statement");
        }
        visit::visit_local(self, statement);
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        if call.method == "map"
            && let Some(syn::Expr::Path(function)) = call.args.first()
            && function.path.is_ident("drop")
        {
            self.complain(call.method.span(), "use `?` and then `Ok(())`");
        }
        visit::visit_expr_method_call(self, call);
    }
}
