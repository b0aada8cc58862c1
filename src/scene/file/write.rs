//! Serializing: the mirror of `read`.

use std::io;

use super::envelope::check_room;
use super::format::{BACKFACES, IS_CLUSTER};
use crate::scene::Occluder;
use crate::scene::bake::{Baked, CLUSTER};

pub(super) fn contents(metadata: &[u8], occluders: &[Occluder], bytes: &mut Vec<u8>) -> io::Result<()> {
    check_room(metadata.len())?;
    words(bytes, [metadata.len() as u32]);
    bytes.extend_from_slice(metadata);
    words(bytes, [occluders.len() as u32]);
    occluders.iter().try_for_each(|Occluder(baked)| {
        occluder(baked, bytes);
        check_room(bytes.len())
    })
}

fn occluder(baked: &Baked, bytes: &mut Vec<u8>) {
    let backface = BACKFACES.iter().take_while(|&&backface| backface != baked.backface).count();
    bytes.extend([backface as u8, baked.levels.is_some().into()]);
    floats(bytes, baked.origin);
    words(bytes, [baked.clusters.len() as u32, baked.nodes.len() as u32]);

    let clusters = || (0..baked.clusters.len() as u32).map(|number| baked.cluster(number));
    for cluster in clusters() {
        bytes.extend(
            [cluster.vertex_count, cluster.quad_count].map(|count| (count as u16).to_le_bytes()).as_flattened(),
        );
    }
    clusters().for_each(|cluster| floats(bytes, cluster.plain_vertices().flatten()));
    clusters().for_each(|cluster| bytes.extend(cluster.plain_quads().flatten()));
    if let Some(levels) = &baked.levels {
        bytes.push(levels.ground_up.map_or(0, |direction| direction + 1));
        floats(bytes, [levels.tolerance, levels.last_error]);
        floats(bytes, details_of_clusters(baked).into_iter().flatten());
    }
    subtree(baked, baked.root(), bytes);
}

/// In memory, a cluster's detail is kept in its parent.
fn details_of_clusters(baked: &Baked) -> Vec<[f32; 8]> {
    let mut all = vec![[0.0; 8]; baked.clusters.len()];
    for (node, details) in baked.nodes.iter().zip(baked.levels.iter().flat_map(|levels| &levels.details)) {
        for (lane, &child) in node.0.children[..node.0.len()].iter().enumerate() {
            if child & CLUSTER != 0 {
                let [[a, b, c], [d, e, f]] =
                    [&details.next_min, &details.next_max].map(|corner| corner.each_ref().map(|axis| axis[lane]));
                all[(child & !CLUSTER) as usize] = [details.error[lane], details.next_error[lane], a, b, c, d, e, f];
            }
        }
    }
    all
}

fn subtree(baked: &Baked, node: u32, bytes: &mut Vec<u8>) {
    let lanes = &baked.nodes[node as usize].0;
    words(bytes, [lanes.len() as u32]);
    for &child in &lanes.children[..lanes.len()] {
        if child & CLUSTER == 0 { subtree(baked, child, bytes) } else { words(bytes, [child & !CLUSTER | IS_CLUSTER]) }
    }
}

fn words(bytes: &mut Vec<u8>, words: impl IntoIterator<Item = u32>) {
    words.into_iter().for_each(|word| bytes.extend(word.to_le_bytes()));
}

fn floats(bytes: &mut Vec<u8>, floats: impl IntoIterator<Item = f32>) {
    // Which zero is the lesser of 0 and -0 depends on the CPU. Adding zero makes them one.
    words(bytes, floats.into_iter().map(|float| (float + 0.0).to_bits()));
}
