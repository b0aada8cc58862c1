//! Finds the materials that can be seen through. Those of an unreadable library count as opaque.

use std::collections::HashMap;
use std::path::PathBuf;

use encoding_rs::Encoding;

use super::statements::{readings, split_keyword, without_comment};
use crate::model::{quoted, read_file, text};

/// Whether each material name is see-through. A name that several materials share is see-through if any of them is.
#[derive(Default)]
pub struct Materials {
    as_written: HashMap<String, bool>,
    without_comments: HashMap<String, bool>,
}

#[derive(Default)]
struct Opacity {
    dissolve: Option<f32>,
    transparency: Option<f32>,
    has_mask: bool,
    is_glass: bool,
}

impl Materials {
    pub fn read(paths: &[PathBuf], encoding: Option<&'static Encoding>, warnings: &mut Vec<String>) -> Self {
        let mut materials = Self::default();
        for path in paths {
            let added = read_file(path, u64::MAX).and_then(|bytes| {
                text::decode(&bytes, encoding, &mut Vec::new()).map(|library| materials.add_library(&library))
            });
            if let Err(error) = added {
                let name = quoted(&path.file_name().unwrap_or_default().to_string_lossy());
                warnings.push(format!("cannot read {name}, so its materials count as opaque: {error:#}"));
            }
        }
        materials
    }

    /// The longest match decides, which keeps `Material #1` and `Material #2` apart.
    pub fn is_see_through(&self, name: &str) -> bool {
        readings(name).find_map(|name| self.as_written.get(name).or(self.without_comments.get(name))) == Some(&true)
    }

    fn add_library(&mut self, library: &str) {
        let mut materials = Vec::new();
        for (keyword, rest) in text::numbered_lines(library).map(|(_, line)| split_keyword(line)) {
            let number =
                || without_comment(rest).split_whitespace().find_map(|word| word.replace(',', ".").parse().ok());
            match (keyword.to_ascii_lowercase().as_str(), materials.last_mut()) {
                ("newmtl", _) => materials.push((rest, Opacity::default())),
                ("d", Some((_, opacity))) => opacity.dissolve = number(),
                ("tr", Some((_, opacity))) => opacity.transparency = number(),
                ("map_d" | "map_tr", Some((_, opacity))) => opacity.has_mask = true,
                // The glass models. Not 4, which Maya writes for opaque materials too.
                ("illum", Some((_, opacity))) => opacity.is_glass = matches!(number(), Some(6.0 | 7.0 | 9.0)),
                _ => {}
            }
        }
        for (name, Opacity { dissolve, transparency, has_mask, is_glass }) in materials {
            // Exporters disagree on whether `Tr 1` is opaque or transparent, so `d` takes precedence.
            let is_see_through = has_mask
                || is_glass
                || dissolve.or(transparency.map(|share| 1.0 - share)).is_some_and(|share| share < 1.0);
            *self.as_written.entry(name.to_owned()).or_default() |= is_see_through;
            for name in readings(name).skip(1) {
                *self.without_comments.entry(name.to_owned()).or_default() |= is_see_through;
            }
        }
    }
}
