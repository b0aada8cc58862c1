//! Cuts a polygon into triangles that cover nothing outside it.

use earcut::Earcut;
use masked_occlusion::glam::{DVec2, DVec3};

/// The share of a polygon's area by which its triangles' area may differ.
const AREA_TOLERANCE: f64 = 1e-6;

/// Triangles as indices into `corners`, with the polygon's winding. `None` if the outline crosses itself, since
/// programs disagree on what such a polygon covers.
pub fn triangulate(corners: &[DVec3]) -> Option<Vec<[usize; 3]>> {
    if corners.len() < 4 {
        return Some(if corners.len() == 3 { vec![[0, 1, 2]] } else { Vec::new() });
    }
    let fan_normals = || corners.windows(2).map(|pair| (pair[0] - corners[0]).cross(pair[1] - corners[0]));
    let normal: DVec3 = fan_normals().sum();
    if normal == DVec3::ZERO {
        return fan_normals().all(|normal| normal == DVec3::ZERO).then(Vec::new);
    }
    // Project by dropping an axis, which keeps collinear points exactly collinear. The sign makes the outline
    // counter-clockwise.
    let axis = normal.abs().max_position();
    let flatten = |point: DVec3| DVec2::new(point[(axis + 1) % 3], point[(axis + 2) % 3] * normal[axis].signum());
    let flat: Vec<_> = corners.iter().map(|&corner| flatten(corner - corners[0])).collect();
    let area = |triangle: [usize; 3]| turn(triangle.map(|place| flat[place]));

    // Most programs cut a quad along this diagonal, and for a bent one the choice matters.
    let halves = [[0, 1, 2], [0, 2, 3]];
    if corners.len() == 4 && halves.iter().all(|&half| area(half) > 0.0) {
        return Some(halves.into());
    }
    if crosses_itself(&flat) {
        return None;
    }
    let mut places = Vec::<usize>::new();
    Earcut::new().earcut(flat.iter().map(DVec2::to_array), &[], &mut places);
    let wound = |&[a, b, c]: &[usize; 3]| if area([a, b, c]) < 0.0 { [a, c, b] } else { [a, b, c] };
    let triangles: Vec<_> = places.as_chunks().0.iter().map(wound).collect();
    let covered: f64 = triangles.iter().copied().map(area).sum();
    ((covered / normal[axis].abs() - 1.0).abs() < AREA_TOLERANCE).then_some(triangles)
}

/// Twice the signed area.
fn turn([a, b, c]: [DVec2; 3]) -> f64 {
    (b - a).perp_dot(c - a)
}

/// Edges that only touch do not count, since a polygon with a hole reaches it along a doubled edge.
fn crosses_itself(outline: &[DVec2]) -> bool {
    let left_to_right = |(&a, &b): (&DVec2, &DVec2)| if a.x <= b.x { [a, b] } else { [b, a] };
    let mut edges: Vec<_> = outline.iter().zip(outline.iter().cycle().skip(1)).map(left_to_right).collect();
    edges.sort_unstable_by(|a, b| a[0].x.total_cmp(&b[0].x));
    let separates = |[a, b]: [DVec2; 2], [c, d]: [DVec2; 2]| turn([a, b, c]) * turn([a, b, d]) < 0.0;
    edges.iter().enumerate().any(|(index, &edge)| {
        let mut overlapping = edges[index + 1..].iter().take_while(|other| other[0].x <= edge[1].x);
        overlapping.any(|&other| separates(edge, other) && separates(other, edge))
    })
}
