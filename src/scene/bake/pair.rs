//! Joins triangles into nearly flat, convex quads, which take little longer to draw than one of their halves.

use glam::{DVec3, Vec3};

use super::weld::{Welded, normal};
use crate::raster::Quad;

/// Of the angle between a quad's two normals. A quad is drawn at one plane behind both, which a bend moves back.
const MIN_COSINE: f64 = 0.8;

/// The triangle at each end of the shared edge has this share of the area, or snapping would often dent the quad.
const MIN_CORNER: f64 = 0.02;

/// Of the triangles on one edge, no more than these are tried with each other.
const MAX_TRIED: usize = 4;

/// One triangle's side of an edge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Side {
    /// The lesser index first.
    ends: [u32; 2],
    triangle: u32,
    /// The corner across from the edge.
    apex: u8,
}

/// Every triangle once, alone or with a neighbour, in the place of the earlier of the two.
pub(super) fn pair_up(welded: &Welded) -> Vec<Quad<u32>> {
    let mut quads: Vec<_> = welded.triangles.iter().map(|&[a, b, c]| Some([a, b, c, a])).collect();
    for (_, triangles @ [first, second], quad) in candidates(welded) {
        if triangles.iter().all(|&triangle| quads[triangle as usize].is_some_and(|[a, _, _, d]| a == d)) {
            (quads[first as usize], quads[second as usize]) = (Some(quad), None);
        }
    }
    quads.into_iter().flatten().collect()
}

/// Each quad that could be made, after its cost and its two triangles. The cheapest come first.
fn candidates(welded: &Welded) -> Vec<(u32, [u32; 2], Quad<u32>)> {
    let from_apex = |triangle: u32, apex: u8| {
        [0, 1, 2].map(|step| welded.triangles[triangle as usize][usize::from(apex + step) % 3])
    };
    let mut sides = Vec::with_capacity(3 * welded.triangles.len());
    for triangle in 0..welded.triangles.len() as u32 {
        sides.extend([0, 1, 2].map(|apex| {
            let [_, from, to] = from_apex(triangle, apex);
            Side { ends: [from.min(to), from.max(to)], triangle, apex }
        }));
    }
    sides.sort_unstable();

    let mut candidates = Vec::new();
    for edge in sides.chunk_by(|one, next| one.ends == next.ends) {
        let tried = &edge[..edge.len().min(MAX_TRIED)];
        for (at, second) in tried.iter().enumerate() {
            for first in &tried[..at] {
                let ([b, c, a], [d, from, _]) =
                    (from_apex(first.triangle, first.apex), from_apex(second.triangle, second.apex));
                // Only triangles that wind alike run along their edge in opposite directions.
                if from == a
                    && let Some(cost) = cost(welded.corners([a, b, c, d]))
                {
                    candidates.push((cost.to_bits(), [first.triangle, second.triangle], [a, b, c, d]));
                }
            }
        }
    }
    candidates.sort_unstable();
    candidates
}

/// The rim over the shared edge, which is least where that was a modelled quad's diagonal. `None` if it is unfit.
fn cost(corners @ [a, b, c, d]: Quad<[f32; 3]>) -> Option<f32> {
    let [first, second, at_a, at_c] = [[a, b, c], [a, c, d], [a, b, d], [b, c, d]].map(normal).map(DVec3::from);
    let whole = first + second;
    let is_flat = first.dot(second) >= MIN_COSINE * first.length() * second.length();
    let is_convex = at_a.dot(whole).min(at_c.dot(whole)) > MIN_CORNER * whole.length_squared();
    (is_flat && is_convex).then(|| {
        let [a, b, c, d] = corners.map(|corner| Vec3::from(corner).as_dvec3());
        ((a.distance(b) + b.distance(c) + c.distance(d) + d.distance(a)) / a.distance(c)) as f32
    })
}
