//! The catalogue of meshes. Buildings fill a unit cube and are scaled to their lots; props are life
//! size. All stand on y = 0.

use crate::Mesh;
use crate::mesh::{OCTAGON, SQUARE};

const MIDDLE: [f32; 2] = [0.0; 2];

/// A shape's discriminant is its index in `City::meshes`.
#[derive(Clone, Copy)]
pub(crate) enum Shape {
    Box,
    Stepped,
    Gabled,
    Winged,
    Tower,
    Car,
    Tree,
    Lamp,
    Bench,
    Bin,
}

impl Shape {
    pub(crate) const ALL: [Self; 10] = {
        use Shape::*;
        [Box, Stepped, Gabled, Winged, Tower, Car, Tree, Lamp, Bench, Bin]
    };

    pub(crate) fn mesh(self) -> Mesh {
        match self {
            Self::Box => Mesh::empty("box").with_box(MIDDLE, [1.0, 1.0], [0.0, 1.0]),
            Self::Stepped => Mesh::empty("stepped")
                .with_box(MIDDLE, [1.0, 1.0], [0.0, 0.55])
                .with_box(MIDDLE, [0.75, 0.75], [0.55, 0.85])
                .with_box(MIDDLE, [0.45, 0.45], [0.85, 1.0]),
            Self::Gabled => {
                Mesh::empty("gabled").with_solid(SQUARE, MIDDLE, &[[0.0, 1.0, 1.0], [0.7, 1.0, 1.0], [1.0, 1.0, 0.04]])
            }
            Self::Winged => Mesh::empty("winged").with_box([-0.25, 0.0], [0.5, 1.0], [0.0, 1.0]).with_box(
                [0.25, 0.2],
                [0.5, 0.6],
                [0.0, 0.6],
            ),
            Self::Tower => Mesh::empty("tower").with_box(MIDDLE, [1.0, 1.0], [0.0, 0.2]).with_solid(
                OCTAGON,
                MIDDLE,
                &[[0.2, 0.9, 0.9], [0.92, 0.9, 0.9], [1.0, 0.4, 0.4]],
            ),
            Self::Car => [[-1.3, -0.8], [-1.3, 0.8], [1.3, -0.8], [1.3, 0.8]]
                .into_iter()
                .fold(Mesh::empty("car"), |car, wheel| car.with_box(wheel, [0.6, 0.2], [0.0, 0.3]))
                .with_box(MIDDLE, [4.2, 1.8], [0.3, 0.9])
                .with_solid(SQUARE, [-0.3, 0.0], &[[0.9, 2.7, 1.7], [1.45, 1.7, 1.4]]),
            Self::Tree => Mesh::empty("tree").with_box(MIDDLE, [0.3, 0.3], [0.0, 2.2]).with_solid(
                OCTAGON,
                MIDDLE,
                &[[2.2, 1.2, 1.2], [3.1, 3.0, 3.0], [4.4, 2.7, 2.7], [5.5, 0.8, 0.8]],
            ),
            Self::Lamp => Mesh::empty("lamp")
                .with_solid(SQUARE, MIDDLE, &[[0.0, 0.22, 0.22], [6.0, 0.1, 0.1]])
                .with_box([0.0, 0.6], [0.25, 1.4], [6.0, 6.15]),
            Self::Bench => Mesh::empty("bench")
                .with_box(MIDDLE, [1.5, 0.3], [0.0, 0.38])
                .with_box(MIDDLE, [1.8, 0.55], [0.38, 0.46])
                .with_box([0.0, -0.23], [1.8, 0.08], [0.46, 0.95]),
            Self::Bin => Mesh::empty("bin").with_solid(OCTAGON, MIDDLE, &[[0.0, 0.5, 0.5], [1.0, 0.65, 0.65]]),
        }
    }
}
