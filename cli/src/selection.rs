//! Picks nodes by name.

use std::str::FromStr;

use glob::{Pattern, PatternError};

use crate::model::{Node, quoted};

#[derive(Clone)]
pub struct Glob(Pattern);

impl Glob {
    pub fn as_str(&self) -> &str {
        self.0.as_str()
    }

    /// A name also matches itself, so `Wall[2]` needs no escaping.
    pub fn matches(&self, name: &str) -> bool {
        self.0.as_str() == name || self.0.matches(name)
    }

    fn matches_node(&self, node: &Node) -> bool {
        self.matches(&node.name) || node.aliases.iter().any(|alias| self.matches(alias))
    }
}

impl FromStr for Glob {
    type Err = PatternError;

    fn from_str(text: &str) -> Result<Self, PatternError> {
        Pattern::new(text).map(Self)
    }
}

/// An empty list of globs selects every node.
pub fn selects(globs: &[Glob], node: &Node) -> bool {
    globs.is_empty() || globs.iter().any(|glob| glob.matches_node(node))
}

/// A warning for each glob that selects nothing, which is most likely misspelt.
pub fn describe_unmatched(flag: &str, globs: &[Glob], nodes: &[Node]) -> Vec<String> {
    let describe = |glob: &Glob| {
        let names = some_names(nodes.iter().map(|node| node.name.as_str()));
        format!("{flag} {} matches no node that has a mesh; the names are {names}", quoted(glob.0.as_str()))
    };
    globs.iter().filter(|glob| !nodes.iter().any(|node| glob.matches_node(node))).map(describe).collect()
}

/// The first five names and a count of the rest, for a message.
pub fn some_names<'a>(mut names: impl ExactSizeIterator<Item = &'a str>) -> String {
    let first = names.by_ref().take(5).map(quoted).collect::<Vec<_>>().join(", ");
    if names.len() == 0 { first } else { format!("{first} and {} more", names.len()) }
}
