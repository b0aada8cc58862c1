//! Joins pairs of triangles into nearly flat, convex quads. A quad takes little longer to draw than one triangle.

use glam::{DVec3, Vec3};

use super::weld::{Welded, normal};
use crate::raster::Quad;

/// The least cosine of the angle between a quad's two normals. A quad is drawn at one plane behind both triangles, so
/// the more it is bent, the less it hides.
const MIN_COSINE: f64 = 0.8;

/// Cut along its other diagonal, a quad must have more than this share of its area in each half. Otherwise one corner
/// is almost straight, and snapping would often make the quad concave.
const MIN_CORNER: f64 = 0.02;

/// If more triangles than this share an edge, the rest are not paired across it. That bounds the number of pairs to
/// try.
const MAX_TRIED: usize = 4;

/// An edge, and one of the triangles that have it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Side {
    /// The edge's two vertex indices, the lesser first.
    ends: [u32; 2],
    triangle: u32,
    /// The corner across from the edge.
    apex: u8,
}

/// Returns quads that hold every triangle once, alone or with a neighbour. The best pairs are made first. The mesh's
/// order is kept, with each pair at the position of its earlier triangle.
pub(super) fn pair_up(welded: &Welded) -> Vec<Quad<u32>> {
    let mut quads: Vec<_> = welded.triangles.iter().map(|&[a, b, c]| Some([a, b, c, a])).collect();
    for (_, triangles @ [first, second], quad) in candidates(welded) {
        if triangles.iter().all(|&triangle| quads[triangle as usize].is_some_and(|[a, _, _, d]| a == d)) {
            (quads[first as usize], quads[second as usize]) = (Some(quad), None);
        }
    }
    quads.into_iter().flatten().collect()
}

/// Every possible pair, as the bits of its cost, its two triangles and its quad. The cheapest come first.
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
                // Two triangles wind the same way only if they run along their shared edge in opposite directions.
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

/// The quad's perimeter divided by the length of the shared edge. It tends to be least for two triangles that were
/// modelled as one quad. `None` if the quad is too bent or not convex.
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
