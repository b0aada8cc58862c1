//! Parsing. Everything is checked here, so that a pass has nothing left to refuse.
//!
//! A checksum is no defence against a forged file. So nothing is allocated for a count until the bytes that it counts
//! have been found.

use std::ops::RangeInclusive;
use std::sync::Arc;

use glam::Vec3A;

use super::cursor::{Cursor, within};
use super::format::{BACKFACES, MAX_QUADS, MAX_VERTICES};
use super::tree::read_tree;
use crate::ReadError;
use crate::raster::Cluster;
use crate::scene::Occluder;
use crate::scene::bake::detail::{Detail, Levels};
use crate::scene::bake::{Baked, node_details};
use crate::scene::extent::{Entry, Extent};

/// The metadata and the occluders.
pub(super) fn contents(mut cursor: Cursor<'_>) -> Result<(Vec<u8>, Vec<Occluder>), ReadError> {
    let length = cursor.word("the metadata's length")?;
    let metadata = cursor.items::<1>("the metadata", length as usize)?.as_flattened().to_vec();
    let mut occluders = Vec::new();
    for _ in 0..cursor.word("the number of occluders")? {
        occluders.push(Occluder(Arc::new(occluder(&mut cursor)?)));
    }
    if !cursor.is_at_end() {
        return Err(ReadError::malformed(cursor.offset(), "there are bytes left after the last occluder"));
    }
    Ok((metadata, occluders))
}

fn occluder(cursor: &mut Cursor<'_>) -> Result<Baked, ReadError> {
    let start = cursor.offset();
    let backface = BACKFACES[usize::from(byte(cursor, "the back face", 0..=2)?)];
    let has_levels = byte(cursor, "the flag for levels of detail", 0..=1)? == 1;
    let origin = floats(&cursor.array::<12>("the origin")?);
    let cluster_count = cursor.word("the number of clusters")?;
    let (offset, node_count) = (cursor.offset(), cursor.word("the number of nodes")?);
    within(offset, "the number of nodes", node_count, 1..=cluster_count.max(1))?;

    let mut baked = Baked::empty(origin, backface);
    let clusters = read_clusters(cursor, cluster_count as usize, &mut baked)?;
    let (levels, details) = has_levels.then(|| read_levels(cursor, clusters.len())).transpose()?.unzip();
    let details = details.unwrap_or_default();
    let is_finest = |number| details.get(number).is_none_or(|own: &Detail| (own.error..own.next_error).contains(&0.0));
    let finest = baked.clusters.iter().enumerate().filter(|&(number, _)| is_finest(number));
    baked.triangle_count = finest.map(|(_, cluster)| usize::from(cluster.triangle_count)).sum();
    within(start, "the occluder's number of triangles", baked.triangle_count, 0..=Occluder::MAX_TRIANGLES)?;

    let root = read_tree(cursor, node_count as usize, clusters, &mut baked)?;
    if cluster_count > 0 {
        baked.extent = root.extent;
    }
    baked.levels = levels.map(|levels| Box::new(Levels { details: node_details(&baked.nodes, &details), ..levels }));
    if ![baked.extent.min, baked.extent.max].iter().all(|&corner| (corner + Vec3A::from(origin)).is_finite()) {
        return Err(ReadError::malformed(start, "the occluder's origin or bounds are not finite"));
    }
    Ok(baked)
}

/// Lays the clusters out in `baked`, and returns them for the tree to take.
fn read_clusters(cursor: &mut Cursor<'_>, count: usize, baked: &mut Baked) -> Result<Vec<Option<Entry>>, ReadError> {
    let (start, table) = (cursor.offset(), cursor.items::<4>("the clusters' sizes", count)?);
    let sizes = table.iter().map(|&[a, b, c, d]| [[a, b], [c, d]].map(u16::from_le_bytes));
    // The sums saturate for the sake of 32-bit machines, and then find no room.
    let [mut all_vertices, mut all_quads, mut lines] = [0_usize; 3];
    for ([vertices, quads], offset) in sizes.clone().zip((start..).step_by(4)) {
        let vertices = within(offset, "a cluster's number of vertices", vertices, 3..=MAX_VERTICES)?.into();
        let quads = within(offset + 2, "a cluster's number of quads", quads, 1..=MAX_QUADS)?.into();
        (all_vertices, all_quads) = (all_vertices.saturating_add(vertices), all_quads.saturating_add(quads));
        lines = lines.saturating_add(Cluster::line_count(vertices, quads));
    }
    let mut vertex_cursor = cursor.clone();
    cursor.items::<12>("the vertices", all_vertices)?;
    let mut quad_cursor = cursor.clone();
    cursor.items::<4>("the quads", all_quads)?;

    baked.reserve(count, lines).map_err(std::io::Error::from)?;
    let (mut children, mut vertices) = (Vec::with_capacity(count), Vec::new());
    for [vertex_count, quad_count] in sizes.map(|counts| counts.map(usize::from)) {
        let offset = vertex_cursor.offset();
        vertices.clear();
        vertices.extend(vertex_cursor.items::<12>("the vertices", vertex_count)?.iter().map(|bytes| floats(bytes)));
        // These two checks look at every value, and not just up to the first fault, so that they vectorize.
        if !vertices.as_flattened().iter().fold(true, |are_finite, value| are_finite & value.is_finite()) {
            return Err(ReadError::malformed(offset, "a cluster has a vertex that is not finite"));
        }
        let (offset, quads) = (quad_cursor.offset(), quad_cursor.items::<4>("the quads", quad_count)?);
        let greatest = quads.as_flattened().iter().fold(0, |greatest, &index| index.max(greatest));
        within(offset, "a cluster's greatest vertex index", greatest.into(), 0..=vertex_count - 1)?;
        children.push(Some(baked.push_cluster(&vertices, quads)));
    }
    Ok(children)
}

/// Also returns each cluster's detail, from which those of the nodes are still to be derived.
fn read_levels(cursor: &mut Cursor<'_>, cluster_count: usize) -> Result<(Levels, Vec<Detail>), ReadError> {
    const ERRORS: RangeInclusive<f32> = 0.0..=f32::INFINITY;
    let ground_up = byte(cursor, "the ground's up direction", 0..=6)?.checked_sub(1);
    let (offset, [tolerance, last_error]) = (cursor.offset(), floats(&cursor.array::<8>("the tolerance")?));
    within(offset, "the tolerance", tolerance, 0.0..=1024.0)?;
    within(offset + 4, "the last error", last_error, ERRORS)?;
    let mut details = Vec::with_capacity(cluster_count);
    for _ in 0..cluster_count {
        let offset = cursor.offset();
        let [error, next_error, corners @ ..] = floats::<8>(&cursor.array::<32>("the clusters' details")?);
        within(offset, "a cluster's error", error, ERRORS)?;
        within(offset + 4, "a cluster's next error", next_error, ERRORS)?;
        if corners.iter().any(|value| value.is_nan()) {
            return Err(ReadError::malformed(offset + 8, "a cluster's next bounds are not numbers"));
        }
        let next_extent = Extent { min: Vec3A::from_slice(&corners[..3]), max: Vec3A::from_slice(&corners[3..]) };
        details.push(Detail { error, next_error, next_extent });
    }
    Ok((Levels { details: Vec::new(), tolerance, last_error, ground_up }, details))
}

#[inline]
fn floats<const N: usize>(bytes: &[u8]) -> [f32; N] {
    std::array::from_fn(|at| f32::from_le_bytes(bytes.as_chunks().0[at]))
}

fn byte(cursor: &mut Cursor<'_>, part: &str, range: RangeInclusive<u8>) -> Result<u8, ReadError> {
    let (offset, [value]) = (cursor.offset(), cursor.array(part)?);
    within(offset, part, value, range)
}
