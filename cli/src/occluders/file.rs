//! A scene's baked file. It has an occluder for each [`Source`], and metadata that says what they were baked from.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use masked_occlusion::Backface;
use masked_occlusion::scene::{BakedFile, Occluder, SimplifyOptions};
use serde::{Deserialize, Serialize};

use super::{Recipe, Source};
use crate::model::quoted;

/// The metadata, as JSON. Files are kept for ever, so a new field needs a default.
#[derive(Serialize, Deserialize)]
struct Label {
    source_crc32: u32,
    source_triangles: u64,
    /// Only for messages. Other globs will do if they choose the same meshes.
    globs: Vec<String>,
    two_sided: bool,
    simplify: Option<Simplified>,
    /// For each occluder, the first node that has it. It is there for engines that load the file.
    #[serde(skip_deserializing)]
    nodes: Vec<String>,
}

#[derive(Serialize, Deserialize, PartialEq)]
struct Simplified {
    tolerance: f32,
    hidden_backs: bool,
}

impl From<SimplifyOptions> for Simplified {
    fn from(options: SimplifyOptions) -> Self {
        Self { tolerance: options.tolerance, hidden_backs: options.hidden_backs }
    }
}

pub fn labelled(occluders: Vec<Occluder>, sources: &[Source<'_>], recipe: Recipe<'_>) -> Result<BakedFile> {
    let label = Label {
        source_crc32: fingerprint(sources),
        source_triangles: triangle_count(sources),
        globs: recipe.globs.iter().map(|glob| glob.as_str().to_owned()).collect(),
        two_sided: recipe.is_all_two_sided,
        simplify: recipe.simplify.map(Simplified::from),
        nodes: sources.iter().map(|source| source.node.name.clone()).collect(),
    };
    Ok(BakedFile::new(occluders).with_metadata(serde_json::to_vec(&label)?))
}

/// An occluder for each source, if that is what the file was baked from.
pub fn load(path: &Path, sources: &[Source<'_>], recipe: Recipe<'_>) -> Result<Vec<Occluder>> {
    let file = BakedFile::open(path)?;
    let label: Label = serde_json::from_slice(&file.metadata)
        .ok()
        .context("`occlude bake` did not write it, so it does not say which scene it belongs to")?;
    check_flags(&label, recipe)?;

    let (baked, chosen) = ((file.occluders.len(), label.source_triangles), (sources.len(), triangle_count(sources)));
    if baked == chosen && label.source_crc32 == fingerprint(sources) {
        return Ok(file.occluders);
    }
    let mut cause = if baked == chosen {
        "it was baked from other triangles".to_owned()
    } else {
        format!(
            "its occluders and source triangles number {} and {}, and here they number {} and {}",
            baked.0, baked.1, chosen.0, chosen.1
        )
    };
    if !label.globs.iter().eq(recipe.globs.iter().map(|glob| glob.as_str())) {
        let flags: String = label.globs.iter().take(5).map(|glob| format!(" --occluders {}", quoted(glob))).collect();
        cause += &format!("; it was baked with{}", if flags.is_empty() { "out --occluders" } else { &flags });
    }
    bail!("it does not belong to this scene: {cause}")
}

/// `--simplify` may be left out, since the file says how it was simplified.
fn check_flags(label: &Label, recipe: Recipe<'_>) -> Result<()> {
    let ending = if label.two_sided { "" } else { "out" };
    ensure!(label.two_sided == recipe.is_all_two_sided, "it was baked with{ending} --two-sided");
    match (&label.simplify, recipe.simplify) {
        (None, Some(_)) => bail!("it was baked without --simplify"),
        (Some(baked), Some(asked)) if *baked != asked.into() => {
            let joint = if baked.hidden_backs { "and" } else { "and without" };
            bail!("it was baked with --tolerance {} {joint} --hidden-backs", baked.tolerance)
        }
        _ => Ok(()),
    }
}

pub fn triangle_count(sources: &[Source<'_>]) -> u64 {
    sources.iter().map(|source| source.triangles.len() as u64).sum()
}

/// Covers all that baking reads. Occluders are in model space, so nodes may move and cameras may change.
fn fingerprint(sources: &[Source<'_>]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    for Source { triangles, backface, .. } in sources {
        hasher.update(&(triangles.len() as u64).to_le_bytes());
        hasher.update(&[(*backface == Backface::None).into()]);
        let numbers = triangles.as_flattened().as_flattened();
        if cfg!(target_endian = "little") {
            hasher.update(bytemuck::must_cast_slice(numbers));
        } else {
            numbers.iter().for_each(|number| hasher.update(&number.to_le_bytes()));
        }
    }
    hasher.finalize()
}
