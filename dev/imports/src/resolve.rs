//! Follows each path, through re-exports, to the file that defines its item.

use std::collections::BTreeMap;

use crate::modules::Modules;
use crate::paths::ItemPath;

/// For each importing file and defining file, the name of one item that is imported.
pub type Imports = BTreeMap<(String, String), String>;

pub fn imports(modules: &Modules) -> Imports {
    let mut resolver = Resolver { modules, open_lookups: Vec::new() };
    let mut imports = Imports::new();
    for (scope, module) in modules {
        for path in &module.paths.used {
            for target in resolver.resolve(scope, path) {
                if let Target::Item { file, name } = target
                    && file != module.file
                {
                    imports.entry((module.file.clone(), file)).or_insert(name);
                }
            }
        }
    }
    imports
}

enum Target {
    Module(ItemPath),
    Item { file: String, name: String },
    OtherCrate,
}

struct Resolver<'a> {
    modules: &'a Modules,
    /// A `use` can lead back to the name that is being looked up, as `use some_macro;` does.
    open_lookups: Vec<(ItemPath, String)>,
}

impl Resolver<'_> {
    /// A path may have several targets, such as a module and a function of one name. A local name has none.
    fn resolve(&mut self, scope: &[String], path: &[String]) -> Vec<Target> {
        let Some((name, prefix)) = path.split_last() else { return Vec::new() };
        if prefix.is_empty() {
            return self.look_up(scope, name);
        }
        let owners = self.resolve(scope, prefix);
        let Some(Target::Module(owner)) = owners.iter().find(|owner| matches!(owner, Target::Module(_))) else {
            // A variant or an associated item counts as its type.
            return owners;
        };
        let targets = self.look_up(owner, name);
        // The crate compiles, so a name that its module does not show comes from a macro call there.
        if targets.is_empty() { vec![self.item(owner, name)] } else { targets }
    }

    fn look_up(&mut self, scope: &[String], name: &str) -> Vec<Target> {
        match name {
            "crate" => return vec![Target::Module(Vec::new())],
            "self" => return vec![Target::Module(scope.to_vec())],
            "super" => return vec![Target::Module(scope[..scope.len().saturating_sub(1)].to_vec())],
            _ => {}
        }
        let (module, child) = (&self.modules[scope], [scope, &[name.to_owned()]].concat());
        let mut targets = Vec::new();
        if self.modules.contains_key(&child) {
            targets.push(Target::Module(child));
        }
        if module.defined.contains(name) {
            targets.push(self.item(scope, name));
        }
        let lookup = (scope.to_vec(), name.to_owned());
        if self.open_lookups.contains(&lookup) {
            return targets;
        }
        self.open_lookups.push(lookup);
        for (_, path) in module.paths.bindings.iter().filter(|(alias, _)| alias == name) {
            let bound = self.resolve(scope, path);
            targets.extend(if bound.is_empty() { vec![Target::OtherCrate] } else { bound });
        }
        if targets.is_empty() {
            for glob in &module.paths.globs {
                for source in self.resolve(scope, glob) {
                    if let Target::Module(source) = source {
                        targets.extend(self.look_up(&source, name));
                    }
                }
            }
        }
        self.open_lookups.pop();
        targets
    }

    fn item(&self, scope: &[String], name: &str) -> Target {
        Target::Item { file: self.modules[scope].file.clone(), name: name.to_owned() }
    }
}
