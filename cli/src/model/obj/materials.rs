//! Finds the materials that can be seen through. A library that cannot be read has none.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use super::statements::split_keyword;
use crate::model::{companion_path, read_file, text};

#[derive(Default)]
pub struct Materials {
    pub see_through: HashSet<String>,
    pub paths: HashSet<PathBuf>,
}

#[derive(Default)]
struct Opacity {
    dissolve: Option<f32>,
    transparency: Option<f32>,
    has_mask: bool,
}

impl Materials {
    /// `names` is one file's name, which may have spaces, or those of several.
    pub fn add_libraries(&mut self, names: &str, directory: &Path, encoding: Option<&'static Encoding>) {
        for name in [names.trim_matches('"')].into_iter().chain(names.split_whitespace()) {
            let Some(path) = companion_path(directory, name).ok().and_then(|path| path.canonicalize().ok()) else {
                continue;
            };
            if self.paths.insert(path.clone())
                && let Ok(bytes) = read_file(&path, u64::MAX)
                && let Ok(library) = text::decode(&bytes, encoding, &mut Vec::new())
            {
                self.add_library(&library);
            }
        }
    }

    fn add_library(&mut self, library: &str) {
        let mut materials = Vec::new();
        for (keyword, rest) in text::numbered_lines(library).map(|(_, line)| split_keyword(line)) {
            let number = || rest.split_whitespace().find_map(|word| word.replace(',', ".").parse().ok());
            match (keyword.to_ascii_lowercase().as_str(), materials.last_mut()) {
                ("newmtl", _) => materials.push((rest, Opacity::default())),
                ("d", Some((_, opacity))) => opacity.dissolve = number(),
                ("tr", Some((_, opacity))) => opacity.transparency = number(),
                ("map_d" | "map_tr", Some((_, opacity))) => opacity.has_mask = true,
                _ => {}
            }
        }
        for (name, Opacity { dissolve, transparency, has_mask }) in materials {
            // Exporters disagree on which way `Tr` runs, so `d` comes first.
            if has_mask || dissolve.or(transparency.map(|share| 1.0 - share)).is_some_and(|share| share < 1.0) {
                self.see_through.insert(name.to_owned());
            }
        }
    }
}
