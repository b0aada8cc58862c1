//! Indexed meshes, built from closed solids.

use glam::{Vec2, Vec3};

use crate::Bounds;

/// One or more closed solids, which may overlap. Seen from outside, triangles wind counter-clockwise.
///
/// ```
/// let city = masked_occlusion_city::City::generate(1, 1)?;
/// let cuboid = city.meshes.iter().find(|mesh| mesh.name == "box").unwrap();
/// assert_eq!((cuboid.positions.len(), cuboid.triangles.len()), (8, 12));
/// # Ok::<(), masked_occlusion_city::SizeError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// What it depicts.
    pub name: &'static str,
    /// The vertices.
    pub positions: Vec<Vec3>,
    /// Three indices into `positions` for each triangle.
    pub triangles: Vec<[u16; 3]>,
    /// The smallest box around `positions`.
    pub bounds: Bounds,
}

/// A convex cross-section of width 1 as x and z, counter-clockwise from above.
pub(crate) type Outline = &'static [[f32; 2]];

pub(crate) const SQUARE: Outline = &[[-0.5, -0.5], [-0.5, 0.5], [0.5, 0.5], [0.5, -0.5]];
pub(crate) const OCTAGON: Outline =
    &[[-0.2, -0.5], [-0.5, -0.2], [-0.5, 0.2], [-0.2, 0.5], [0.2, 0.5], [0.5, 0.2], [0.5, -0.2], [0.2, -0.5]];

impl Mesh {
    pub(crate) fn empty(name: &'static str) -> Self {
        let bounds = Bounds { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY };
        Self { name, positions: Vec::new(), triangles: Vec::new(), bounds }
    }

    /// Adds an upright solid around the x and z of `centre`. Each of `levels`, from the bottom, is a
    /// height, and the width and depth of `outline` there.
    pub(crate) fn with_solid(mut self, outline: Outline, centre: [f32; 2], levels: &[[f32; 3]]) -> Self {
        let (bottom, corners) = (self.positions.len() as u16, outline.len() as u16);
        for &[y, width, depth] in levels {
            for &corner in outline {
                let flat = Vec2::from(centre) + Vec2::from(corner) * Vec2::new(width, depth);
                let position = Vec3::new(flat.x, y, flat.y);
                self.bounds = Bounds { min: self.bounds.min.min(position), max: self.bounds.max.max(position) };
                self.positions.push(position);
            }
        }
        let top = self.positions.len() as u16 - corners;
        for ring in (bottom..top).step_by(outline.len()) {
            for corner in 0..corners {
                let (a, b) = (ring + corner, ring + (corner + 1) % corners);
                self.triangles.extend([[a, b, b + corners], [a, b + corners, a + corners]]);
            }
        }
        for corner in 1..corners - 1 {
            self.triangles.push([top, top + corner, top + corner + 1]);
            self.triangles.push([bottom, bottom + corner + 1, bottom + corner]);
        }
        self
    }

    /// Adds a box from height `bottom` to `top`.
    pub(crate) fn with_box(self, centre: [f32; 2], [width, depth]: [f32; 2], [bottom, top]: [f32; 2]) -> Self {
        self.with_solid(SQUARE, centre, &[[bottom, width, depth], [top, width, depth]])
    }
}
