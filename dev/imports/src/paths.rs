//! Finds the paths in a piece of code. It reads tokens, so a macro's body is code like any other.

use proc_macro2::{TokenStream, TokenTree};
use syn::UseTree;

/// The segments of a path, such as `crate`, `input` and `Mesh`.
pub type ItemPath = Vec<String>;

/// The paths that one module holds.
#[derive(Default)]
pub struct Paths {
    /// Each name that a `use` binds, and its path. Several `use`s may bind one name.
    pub bindings: Vec<(String, ItemPath)>,
    /// What comes before each `::*`.
    pub globs: Vec<ItemPath>,
    /// Everything that the module itself uses, down to single names.
    pub used: Vec<ItemPath>,
}

impl Paths {
    /// A re-export only binds names. Any other `use` also counts as using them, since a trait is used unnamed.
    pub fn add_use(&mut self, prefix: &[String], tree: &UseTree, is_reexport: bool) {
        let extended = |name: &syn::Ident| {
            if name == "self" && !prefix.is_empty() { prefix.to_vec() } else { [prefix, &[name.to_string()]].concat() }
        };
        let (path, alias) = match tree {
            UseTree::Path(step) => return self.add_use(&extended(&step.ident), &step.tree, is_reexport),
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.add_use(prefix, tree, is_reexport));
            }
            UseTree::Glob(_) => (prefix.to_vec(), None),
            UseTree::Name(leaf) => (extended(&leaf.ident), extended(&leaf.ident).pop()),
            UseTree::Rename(leaf) => (extended(&leaf.ident), Some(leaf.rename.to_string())),
        };
        if !is_reexport {
            self.used.push(path.clone());
        }
        match alias {
            Some(alias) => self.bindings.push((alias, path)),
            None => self.globs.push(path),
        }
    }

    pub fn add_code(&mut self, code: TokenStream) {
        let tokens: Vec<TokenTree> = code.into_iter().collect();
        for (index, token) in tokens.iter().enumerate() {
            let (before, after) = (&tokens[..index], &tokens[index + 1..]);
            match token {
                TokenTree::Group(group) => self.add_code(group.stream()),
                TokenTree::Ident(word) if word == "use" => {
                    // A `use` in a function is taken to hold for the whole module.
                    let tree = after.iter().take_while(|token| !is_punct(token, ';')).cloned().collect();
                    if let Ok(tree) = syn::parse2(tree) {
                        self.add_use(&[], &tree, false);
                    }
                }
                TokenTree::Ident(first) if can_begin_path(before) => self.used.push(path_from(first, after)),
                _ => {}
            }
        }
    }
}

/// Whether the name after these tokens is looked up in the module, unlike a field, a method or a later segment.
fn can_begin_path(before: &[TokenTree]) -> bool {
    match before {
        [.., first, second] if is_separator(first, second) => false,
        [.., first, second] if is_punct(second, '.') => is_punct(first, '.'),
        [.., TokenTree::Ident(word)] => word != "fn",
        _ => true,
    }
}

fn path_from(first: &syn::Ident, mut rest: &[TokenTree]) -> ItemPath {
    let mut path = vec![first.to_string()];
    while let [colon, next_colon, TokenTree::Ident(segment), tail @ ..] = rest
        && is_separator(colon, next_colon)
    {
        path.push(segment.to_string());
        rest = tail;
    }
    path
}

fn is_separator(first: &TokenTree, second: &TokenTree) -> bool {
    is_punct(first, ':') && is_punct(second, ':')
}

fn is_punct(token: &TokenTree, symbol: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == symbol)
}
