//! Limits on the total work, checked before baking. A tiny file can ask for a huge amount by instancing a mesh many
//! times.

use anyhow::{Result, ensure};

use super::Args;
use super::selection::selects;
use crate::model::{Node, Shape};

/// Cameras times queries.
const MAX_ANSWERS: usize = 1 << 28;
/// Occluder triangles, counted once per instance: far more than a frame can draw. It applies even with a triangle
/// budget, since a pass lists the clusters in view before it draws any.
const MAX_PLACED_TRIANGLES: u64 = 1 << 32;

pub fn check_answers(nodes: &[Node], cameras: usize, args: &Args) -> Result<()> {
    let queries = nodes.iter().filter(|node| selects(&args.queries, node)).map(|node| node.placements.len()).sum();
    ensure!(
        cameras.saturating_mul(queries) <= MAX_ANSWERS,
        "{cameras} cameras and {queries} queries make more than {MAX_ANSWERS} answers; choose some with --cameras"
    );
    Ok(())
}

pub fn check_triangles(nodes: &[Node], shapes: &[Shape], args: &Args) -> Result<()> {
    let placed = nodes.iter().filter(|node| selects(&args.occluders, node)).filter_map(|node| {
        let Shape { one_sided, two_sided } = &shapes[node.shape?];
        Some(((one_sided.len() + two_sided.len()) as u64).saturating_mul(node.placements.len() as u64))
    });
    let placed = placed.fold(0, u64::saturating_add);
    ensure!(
        placed <= MAX_PLACED_TRIANGLES,
        "the copies of its occluders have {placed} triangles, and the limit is {MAX_PLACED_TRIANGLES}; \
         choose some with --occluders"
    );
    Ok(())
}
