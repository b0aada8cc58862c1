//! Reads a crate's modules, from `lib.rs` down.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::fs;
use std::path::Path;

use quote::ToTokens;
use syn::{Attribute, Item, Meta, Visibility};

use crate::paths::{ItemPath, Paths};

/// By their paths from the crate's root, whose own path is empty.
pub type Modules = BTreeMap<ItemPath, Module>;

#[derive(Default)]
pub struct Module {
    /// Relative to `src`. An inline module shares its parent's.
    pub file: String,
    /// The names of its items, except those that a macro call defines.
    pub defined: BTreeSet<String>,
    pub paths: Paths,
}

pub fn read(src: &Path) -> Result<Modules, Box<dyn Error>> {
    let mut modules = Modules::new();
    let mut pending = vec![(ItemPath::new(), "lib.rs".to_owned(), parse(&src.join("lib.rs"))?)];
    while let Some((path, file, items)) = pending.pop() {
        let module = modules.entry(path.clone()).or_default();
        module.file.clone_from(&file);
        for item in items {
            match item {
                Item::Mod(child) if child.attrs.iter().any(is_cfg_test) => {}
                Item::Mod(child) => {
                    let path = [path.as_slice(), &[child.ident.to_string()]].concat();
                    if let Some((_, items)) = child.content {
                        pending.push((path, file.clone(), items));
                    } else {
                        let stem = path.join("/");
                        let file = stem.clone() + if src.join(stem + ".rs").exists() { ".rs" } else { "/mod.rs" };
                        let items = parse(&src.join(&file))?;
                        pending.push((path, file, items));
                    }
                }
                Item::Use(item) => module.paths.add_use(&[], &item.tree, !matches!(item.vis, Visibility::Inherited)),
                item => {
                    module.defined.extend(name_of(&item).map(ToString::to_string));
                    module.paths.add_code(item.into_token_stream());
                }
            }
        }
    }
    Ok(modules)
}

fn parse(file: &Path) -> Result<Vec<Item>, String> {
    let text = fs::read_to_string(file).map_err(|error| format!("cannot read {}: {error}", file.display()))?;
    Ok(syn::parse_file(&text).map_err(|error| format!("cannot parse {}: {error}", file.display()))?.items)
}

fn is_cfg_test(attribute: &Attribute) -> bool {
    matches!(&attribute.meta, Meta::List(list) if list.path.is_ident("cfg") && list.tokens.to_string() == "test")
}

fn name_of(item: &Item) -> Option<&syn::Ident> {
    match item {
        Item::Const(item) => Some(&item.ident),
        Item::Enum(item) => Some(&item.ident),
        Item::Fn(item) => Some(&item.sig.ident),
        Item::Macro(item) => item.ident.as_ref(),
        Item::Static(item) => Some(&item.ident),
        Item::Struct(item) => Some(&item.ident),
        Item::Trait(item) => Some(&item.ident),
        Item::Type(item) => Some(&item.ident),
        Item::Union(item) => Some(&item.ident),
        _ => None,
    }
}
