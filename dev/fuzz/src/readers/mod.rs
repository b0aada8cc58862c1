//! The targets for the command line's readers of scene files, and what must hold for both.

pub mod gltf;
pub mod obj;

use std::fs;

use masked_occlusion::glam::Vec3;

use crate::input::Input;
use crate::model::{Model, SeeThrough, Shape, Triangles};
use crate::tally;

/// Changes, drops, adds or cuts off some bytes.
fn corrupt(input: &mut Input<'_>, bytes: &mut Vec<u8>) {
    for _ in 0..=input.below(4) {
        let place = input.below(bytes.len());
        let Some(&old) = bytes.get(place) else { return };
        match input.below(16) {
            0 => bytes.truncate(place),
            1 => _ = bytes.remove(place),
            2 => bytes.insert(place, old | 0x80),
            3..8 => bytes[place] ^= 1 << input.below(8),
            _ => bytes[place] = input.byte(),
        }
    }
}

/// Writes the files into a new folder, and reads the first as the command line does.
fn read(input: &mut Input<'_>, files: &[(&str, &[u8])]) {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    let see_through = input.pick(&[SeeThrough::Skip, SeeThrough::Keep]);
    match Model::read(&folder.path().join(files[0].0), None, see_through) {
        Ok(model) => check(&model),
        Err(error) => {
            assert!(!error.to_string().is_empty());
            tally::add("refused", 1);
        }
    }
}

fn check(model: &Model) {
    tally::add("accepted", 1);
    for node in &model.nodes {
        assert!(!node.name.is_empty());
        let Some(shape) = node.shape else { continue };
        let Shape { opaque, see_through, .. } = &model.shapes[shape];
        tally::add("triangles", (opaque.len() + see_through.len()) as u64);
        let [low, high] = [node.bounds.min(), node.bounds.max()].map(Vec3::from);
        for Triangles { one_sided, two_sided } in [opaque, see_through] {
            for corner in one_sided.iter().chain(two_sided).flatten().map(|&corner| Vec3::from(corner)) {
                assert!(corner.is_finite());
                // Otherwise a mesh could hide its own box.
                assert!(corner.cmpge(low).all() && corner.cmple(high).all(), "{corner} is outside {low} to {high}");
            }
        }
    }
}
