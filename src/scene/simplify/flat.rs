//! Merges flat faces. The surface stays the same set of points, so this is safe for any mesh, from both sides.
//!
//! A vertex slides along an edge onto its neighbour if that edge lies in the planes of all its faces, and no face turns
//! over. A vertex on an open border stays: another mesh may end at it too, and without it the two borders would snap to
//! different pixels and leave cracks.

use super::surface::{COPLANAR, Surface, Wedge, common_direction};

/// Sweeps end when one removes less than this share of the faces.
const MIN_PROGRESS: f64 = 1.0 / 64.0;

pub(super) fn merge_flat_faces(surface: &mut Surface) {
    let mut fan = Vec::new();
    loop {
        let before = surface.faces.len();
        for vertex in 0..surface.positions.len() as u32 {
            if surface.is_ready(vertex) {
                fan.clear();
                fan.extend(surface.fan(vertex));
                if let Some(neighbour) = nearest_target(surface, vertex, &fan) {
                    surface.collapse([vertex, neighbour], surface.point(neighbour), &fan);
                }
            }
        }
        surface.finish_sweep();
        if (before - surface.faces.len()) as f64 <= MIN_PROGRESS * before as f64 {
            return;
        }
    }
}

/// The nearest neighbour onto which a vertex can slide.
fn nearest_target(surface: &Surface, vertex: u32, fan: &[Wedge]) -> Option<u32> {
    let offset = |neighbour: u32| surface.point(neighbour) - surface.point(vertex);
    let is_in_all_planes = |&neighbour: &u32| {
        let step = offset(neighbour);
        fan.iter().all(|wedge| wedge.normal.dot(step).abs() <= COPLANAR * step.abs().max_element())
    };
    let neighbours = fan.iter().flat_map(|wedge| [wedge.corners[1], wedge.corners[2]]);
    let mut targets =
        neighbours.clone().filter(|&neighbour| surface.is_ready(neighbour)).filter(is_in_all_planes).peekable();
    targets.peek()?;
    // Faces that lie back to back share a plane too, but merging them could cover more.
    common_direction(fan)?;

    let count = |neighbour: u32, corner: usize| fan.iter().filter(|wedge| wedge.corners[corner] == neighbour).count();
    if neighbours.clone().any(|neighbour| count(neighbour, 1) != count(neighbour, 2)) {
        return None;
    }
    let turns_nothing_over = |&target: &u32| {
        fan.iter().filter(|wedge| !wedge.has_edge([vertex, target])).all(|wedge| {
            let area = surface.moved_normal(wedge, surface.point(target)).dot(wedge.normal);
            area > COPLANAR * offset(target).length_squared()
        })
    };
    let distance = |target: &u32| offset(*target).length_squared().to_bits();
    targets.filter(turns_nothing_over).min_by_key(distance)
}
