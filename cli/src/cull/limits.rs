//! Limits on the total work, checked before baking. A tiny file can ask for a huge amount by instancing a mesh many
//! times.

use anyhow::{Result, ensure};

use super::Args;
use crate::model::{Node, Shape};
use crate::selection::{Glob, selects};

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
    let check = |role: &str, globs: &[Glob], count: fn(&Shape) -> usize| {
        let placed = nodes
            .iter()
            .filter(|node| selects(globs, node))
            .filter_map(|node| Some((count(&shapes[node.shape?]) as u64).saturating_mul(node.placements.len() as u64)));
        let placed = placed.fold(0, u64::saturating_add);
        ensure!(
            placed <= MAX_PLACED_TRIANGLES,
            "the copies of its {role} have {placed} triangles, and the limit is {MAX_PLACED_TRIANGLES}; \
             choose some with --{role}"
        );
        Ok(())
    };
    check("occluders", &args.occluders, |shape| shape.opaque.len())?;
    if args.check {
        check("queries", &args.queries, |shape| shape.opaque.len() + shape.see_through.len())?;
    }
    Ok(())
}
