//! Places the nodes in the world, without recursion.

use anyhow::{Context, Result, ensure};
use masked_occlusion::glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};

use super::document::{Document, Node, item};

#[derive(Clone, Copy)]
pub struct Placed {
    pub world: DAffine3,
    pub is_in_scene: bool,
    pub is_hidden: bool,
}

/// One for each node. The scene is the file's default one, else its first, else all its nodes.
pub fn place_nodes(document: &Document) -> Result<Vec<Placed>> {
    let nodes = &document.nodes;
    let start = Placed { world: DAffine3::IDENTITY, is_in_scene: document.scenes.is_empty(), is_hidden: false };
    let mut placed = vec![start; nodes.len()];
    if document.scene.is_some() || !document.scenes.is_empty() {
        for &root in &item(&document.scenes, document.scene.unwrap_or(0), "scene")?.nodes {
            item(nodes, root, "node").context("the scene")?;
            placed[root].is_in_scene = true;
        }
    }

    for index in document.tree.order.iter().map(|&index| index as usize) {
        let (node, parent) =
            (&nodes[index], document.tree.parents[index].map_or(start, |parent| placed[parent as usize]));
        placed[index] = Placed {
            world: parent.world * local_transform(node).with_context(|| format!("node {index}"))?,
            is_in_scene: parent.is_in_scene || placed[index].is_in_scene,
            is_hidden: parent.is_hidden || node.is_hidden(),
        };
    }
    Ok(placed)
}

pub fn compose(translation: DVec3, rotation: DVec4, scale: DVec3) -> Result<DAffine3> {
    let rotation = rotation.try_normalize().context("its rotation is not a unit quaternion")?;
    Ok(DAffine3::from_scale_rotation_translation(scale, DQuat::from_vec4(rotation), translation))
}

pub fn affine(matrix: DMat4) -> Result<DAffine3> {
    ensure!(matrix.row(3).abs_diff_eq(DVec4::W, 1e-5), "the bottom row of its column-major matrix is not 0, 0, 0, 1");
    Ok(DAffine3::from_mat4(matrix))
}

fn local_transform(node: &Node) -> Result<DAffine3> {
    match &node.matrix {
        Some(matrix) => affine(DMat4::from_cols_array(matrix)),
        None => compose(
            node.translation.map_or(DVec3::ZERO, DVec3::from),
            node.rotation.map_or(DVec4::W, DVec4::from),
            node.scale.map_or(DVec3::ONE, DVec3::from),
        ),
    }
}
