//! A mesh in a hierarchy of boxes, so that parts that are out of view or hidden are skipped whole.

use masked_occlusion::glam::{DMat4, DVec4, Vec3};

use crate::model::{Point, Shape};

const MAX_LEAF_FACES: usize = 32;
/// Smaller branches are not worth handing to another thread.
const MIN_FORKED_FACES: usize = 1 << 14;

#[derive(Clone, Copy)]
pub struct Face {
    pub corners: [Vec3; 3],
    pub is_two_sided: bool,
    pub is_opaque: bool,
}

pub struct Tree {
    low: Vec3,
    high: Vec3,
    pub contents: Contents,
}

pub enum Contents {
    Faces(Vec<Face>),
    Halves(Box<[Tree; 2]>),
}

impl Tree {
    /// `None` if the shape has no triangles.
    pub fn of_shape(shape: &Shape, is_all_two_sided: bool) -> Option<Self> {
        let mut faces = Vec::with_capacity(shape.opaque.len() + shape.see_through.len());
        for (triangles, is_opaque) in [(&shape.opaque, true), (&shape.see_through, false)] {
            for (list, is_two_sided) in [(&triangles.one_sided, is_all_two_sided), (&triangles.two_sided, true)] {
                let face = |corners: &[Point; 3]| Face { corners: corners.map(Vec3::from), is_two_sided, is_opaque };
                faces.extend(list.iter().map(face).filter(|face| face.corners.iter().all(|corner| corner.is_finite())));
            }
        }
        (!faces.is_empty()).then(|| Self::new(&mut faces))
    }

    /// The cube from 0 to 1, which shows from both sides and hides nothing.
    pub fn unit_cube() -> Self {
        let mut faces = Vec::new();
        for axis in 0..3 {
            let [normal, across, along] = [0, 1, 2].map(|turn| Vec3::AXES[(axis + turn) % 3]);
            for origin in [Vec3::ZERO, normal] {
                let halves = [across, along].map(|side| [origin, origin + side, origin + across + along]);
                faces.extend(halves.map(|corners| Face { corners, is_two_sided: true, is_opaque: false }));
            }
        }
        Self::new(&mut faces)
    }

    fn new(faces: &mut [Face]) -> Self {
        if faces.len() <= MAX_LEAF_FACES {
            let (low, high) = enclose(faces.iter().flat_map(|face| face.corners));
            return Self { low, high, contents: Contents::Faces(faces.to_vec()) };
        }
        // A sample is enough to find the longest axis.
        let (low, high) = enclose(faces.iter().step_by(faces.len() / MAX_LEAF_FACES).map(|face| face.corners[0]));
        let (axis, middle) = ((high - low).max_position(), faces.len() / 2);
        let place = |face: &Face| face.corners[0][axis] + face.corners[1][axis] + face.corners[2][axis];
        faces.select_nth_unstable_by(middle, |a, b| place(a).total_cmp(&place(b)));
        let (first, second) = faces.split_at_mut(middle);
        let (first, second) = if middle < MIN_FORKED_FACES {
            (Self::new(first), Self::new(second))
        } else {
            rayon::join(|| Self::new(first), || Self::new(second))
        };
        let (low, high) = (first.low.min(second.low), first.high.max(second.high));
        Self { low, high, contents: Contents::Halves(Box::new([first, second])) }
    }

    /// The corners of its box.
    pub fn corners(&self, to_screen: &DMat4) -> [DVec4; 8] {
        let (low, size) = (self.low.as_dvec3(), self.high.as_dvec3() - self.low.as_dvec3());
        let [x, y, z] = [to_screen.x_axis * size.x, to_screen.y_axis * size.y, to_screen.z_axis * size.z];
        let first = *to_screen * low.extend(1.0);
        let [a, b, c, d] = [first, first + x, first + y, first + x + y];
        [a, b, c, d, a + z, b + z, c + z, d + z]
    }
}

fn enclose(points: impl Iterator<Item = Vec3>) -> (Vec3, Vec3) {
    points.fold((Vec3::MAX, Vec3::MIN), |(low, high), point| (low.min(point), high.max(point)))
}
