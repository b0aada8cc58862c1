//! Finds the files that `mtllib` statements name, which were often written on another machine.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::statements::{readings, without_comment};
use crate::model::{companion_path, quoted};

/// The paths of the libraries, without duplicates. Adds a warning for each missing one. `lists` holds the text after
/// each `mtllib`.
pub fn find(lists: &[&str], directory: &Path, warnings: &mut Vec<String>) -> Vec<PathBuf> {
    let folder = Folder { directory, by_lower_case: OnceCell::new() };
    let (mut paths, mut seen) = (Vec::new(), HashSet::new());
    let missing =
        |name: &str| format!("the material library {} is not found, so its materials count as opaque", quoted(name));
    for name in lists.iter().flat_map(|list| split_names(list)).filter(|&name| seen.insert(name)) {
        if let Some(path) = readings(name).find_map(|name| folder.find(name)) {
            paths.push(path);
            continue;
        }
        // This may be several names that lack the `.mtl` suffix, so try each word on its own.
        let words: Vec<_> = without_comment(name).split_whitespace().map(|word| (word, folder.find(word))).collect();
        if words.iter().all(|(_, path)| path.is_none()) {
            warnings.push(missing(name));
            continue;
        }
        for (word, path) in words {
            match path {
                Some(path) => paths.push(path),
                None => warnings.push(missing(word)),
            }
        }
    }
    paths.sort();
    paths.dedup();
    paths
}

/// Splits a list after each `.mtl`, not at spaces, since a name may contain spaces and `#`.
fn split_names(list: &str) -> Vec<&str> {
    let is_gap = |c: char| c.is_whitespace() || c == '"';
    let lower_case = list.to_ascii_lowercase();
    let ends = lower_case.match_indices(".mtl").map(|(start, suffix)| start + suffix.len());
    let (mut names, mut start) = (Vec::new(), 0);
    for end in ends.filter(|&end| list[end..].starts_with(|c| is_gap(c) || c == '#')).chain([list.len()]) {
        let name = list[start..end].trim_matches(is_gap);
        if name.is_empty() || (start > 0 && name.starts_with('#')) {
            break;
        }
        names.push(name);
        start = end;
    }
    names
}

struct Folder<'a> {
    directory: &'a Path,
    by_lower_case: OnceCell<HashMap<String, PathBuf>>,
}

impl Folder<'_> {
    /// Tries the path as written, then its file name in the scene's directory, then that name ignoring case.
    fn find(&self, name: &str) -> Option<PathBuf> {
        let bare = name.rsplit(['/', '\\', ':']).next()?;
        let exact = |name| companion_path(self.directory, name).ok().filter(|path| path.is_file());
        let in_any_case = || self.by_lower_case.get_or_init(|| self.list()).get(&bare.to_lowercase()).cloned();
        exact(name).or_else(|| exact(bare)).or_else(in_any_case)?.canonicalize().ok()
    }

    fn list(&self) -> HashMap<String, PathBuf> {
        let entries = self.directory.join(".").read_dir().into_iter().flatten().flatten();
        let mut paths: Vec<_> = entries.map(|entry| entry.path()).filter(|path| path.is_file()).collect();
        // Of names that differ only in case, the same one wins on every run.
        paths.sort();
        paths.into_iter().filter_map(|path| Some((path.file_name()?.to_str()?.to_lowercase(), path))).collect()
    }
}
