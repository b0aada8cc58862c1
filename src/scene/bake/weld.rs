//! Merges equal vertices, and drops triangles that have no area or are not finite. No point of the mesh moves.

use std::collections::HashMap;

use crate::Mesh;

/// Distinct finite positions, and the triangles among them that have an area.
pub(in crate::scene) struct Welded {
    /// The point from which the positions are measured.
    pub(in crate::scene) origin: [f32; 3],
    pub(in crate::scene) positions: Vec<[f32; 3]>,
    pub(in crate::scene) triangles: Vec<[u32; 3]>,
}

impl Welded {
    pub(in crate::scene) fn new(mesh: &Mesh<'_>) -> Self {
        let (mut positions, mut triangles, mut numbers) = (Vec::new(), Vec::new(), HashMap::new());
        for triangle in 0..mesh.triangle_count() {
            // Adding zero turns -0 into 0, so that equal positions have equal bits.
            let corners =
                mesh.triangle(triangle).map(|index| mesh.vertices.position(index as usize, false).map(|c| c + 0.0));
            if corners.as_flattened().iter().all(|c| c.is_finite()) && normal(corners) != [0.0; 3] {
                triangles.push(corners.map(|corner| {
                    *numbers.entry(corner.map(f32::to_bits)).or_insert_with(|| {
                        positions.push(corner);
                        positions.len() as u32 - 1
                    })
                }));
            }
        }
        let origin = [0, 1, 2].map(|axis| recentre(&mut positions, axis));
        Self { origin, positions, triangles }
    }

    pub(super) fn corners(&self, quad: [u32; 4]) -> [[f32; 3]; 4] {
        quad.map(|index| self.positions[index as usize])
    }
}

/// A triangle's normal. It points to the side from which the corners run counter-clockwise, and its length is twice the
/// area.
pub(super) fn normal([a, b, c]: [[f32; 3]; 3]) -> [f64; 3] {
    let [u, v] = [b, c].map(|to| [0, 1, 2].map(|axis| f64::from(to[axis]) - f64::from(a[axis])));
    [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]]
}

/// If the mesh lies far from zero on an axis, subtracts its middle from that coordinate. Returns what was subtracted.
///
/// In `f32`, large coordinates would lose precision when the camera's are subtracted from them. The difference of two
/// floats within a factor of two of each other is exact, so no vertex moves.
fn recentre(positions: &mut [[f32; 3]], axis: usize) -> f32 {
    let (low, high) =
        positions.iter().fold((f32::MAX, f32::MIN), |(low, high), at| (low.min(at[axis]), high.max(at[axis])));
    let middle = low * 0.5 + high * 0.5;
    let is_exact = |end: f32| (0.5..2.0).contains(&(f64::from(end) / f64::from(middle)));
    if !(is_exact(low) && is_exact(high)) {
        return 0.0;
    }
    positions.iter_mut().for_each(|position| position[axis] -= middle);
    middle
}
