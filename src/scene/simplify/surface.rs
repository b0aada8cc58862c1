//! A mesh whose edges can be collapsed.
//!
//! Work goes in *sweeps* over the vertices. The lists of faces around each vertex are built once for a sweep. A
//! collapse spoils only the lists of its own two vertices, so those rest until the next sweep.

use glam::{DVec3, Vec3};

use crate::scene::bake::Layer;

/// A vertex with more faces than this is left alone, which bounds the work of one collapse.
const MAX_FAN: usize = 32;

/// A point counts as in a plane if it is off by less than this share of its distance from a corner. That allows for
/// the rounding of `f64`, and is far below what `f32` can express.
pub(super) const COPLANAR: f64 = 1e-12;

/// The least cosine between a face's normal and a direction that it counts as facing.
const MIN_FACING: f64 = 0.02;

const REMOVED: [u32; 3] = [u32::MAX; 3];

/// A face, seen from one of its corners.
#[derive(Clone, Copy)]
pub(super) struct Wedge {
    pub(super) face: u32,
    /// Counter-clockwise, starting with that corner.
    pub(super) corners: [u32; 3],
    /// The position of that corner.
    pub(super) tip: DVec3,
    pub(super) normal: DVec3,
}

impl Wedge {
    /// Whether collapsing the edge removes the face.
    pub(super) fn has_edge(&self, ends: [u32; 2]) -> bool {
        ends.contains(&self.corners[1]) || ends.contains(&self.corners[2])
    }
}

pub(super) struct Surface {
    pub(super) positions: Vec<[f32; 3]>,
    /// Counter-clockwise from the front. During a sweep, some are [`REMOVED`].
    pub(super) faces: Vec<[u32; 3]>,
    /// Of length 1.
    pub(super) normals: Vec<DVec3>,
    /// The faces around vertex `v` are `fans[starts[v]..starts[v + 1]]`.
    starts: Vec<u32>,
    fans: Vec<u32>,
    is_resting: Vec<bool>,
}

impl Surface {
    pub(super) fn new(positions: Vec<[f32; 3]>, faces: Vec<[u32; 3]>) -> Self {
        let normal = |face: &[u32; 3]| doubled_area(face.map(|vertex| point(&positions, vertex))).normalize_or_zero();
        let normals = faces.iter().map(normal).collect();
        let mut surface = Self { positions, faces, normals, starts: vec![], fans: vec![], is_resting: vec![] };
        surface.finish_sweep();
        surface
    }

    /// Frees all but the positions and faces.
    pub(super) fn into_layer(self) -> Layer {
        Layer::finest(self.positions, self.faces)
    }

    pub(super) fn point(&self, vertex: u32) -> DVec3 {
        point(&self.positions, vertex)
    }

    pub(super) fn points(&self, face: [u32; 3]) -> [DVec3; 3] {
        [self.point(face[0]), self.point(face[1]), self.point(face[2])]
    }

    pub(super) fn face(&self, number: usize) -> Option<[u32; 3]> {
        Some(self.faces[number]).filter(|face| face[0] != REMOVED[0])
    }

    pub(super) fn remove_faces(&mut self, is_unwanted: impl Fn([u32; 3]) -> bool) {
        self.faces.iter_mut().filter(|face| is_unwanted(**face)).for_each(|face| *face = REMOVED);
        self.finish_sweep();
    }

    /// Forgets the removed faces, keeping the others in order, and lists those around each vertex again.
    pub(super) fn finish_sweep(&mut self) {
        let mut is_kept = self.faces.iter().map(|face| *face != REMOVED);
        self.normals.retain(|_| is_kept.next() == Some(true));
        self.faces.retain(|face| *face != REMOVED);

        self.starts.clear();
        self.starts.resize(self.positions.len() + 1, 0);
        self.faces.as_flattened().iter().for_each(|&vertex| self.starts[vertex as usize] += 1);
        let mut end = 0;
        for start in &mut self.starts {
            end += *start;
            *start = end;
        }
        self.fans.resize(end as usize, 0);
        for (number, face) in self.faces.iter().enumerate().rev() {
            for &vertex in face {
                self.starts[vertex as usize] -= 1;
                self.fans[self.starts[vertex as usize] as usize] = number as u32;
            }
        }
        self.is_resting.clear();
        self.is_resting.extend(self.starts.windows(2).map(|ends| !(1..=MAX_FAN as u32).contains(&(ends[1] - ends[0]))));
    }

    /// Whether a vertex may be an end of a collapse in this sweep.
    pub(super) fn is_ready(&self, vertex: u32) -> bool {
        !self.is_resting[vertex as usize]
    }

    /// The faces around a vertex that has not been collapsed in this sweep.
    pub(super) fn fan(&self, vertex: u32) -> impl Iterator<Item = Wedge> {
        let numbers = &self.fans[self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize];
        let tip = self.point(vertex);
        numbers.iter().filter_map(move |&face| {
            let [a, b, c] = self.face(face as usize)?;
            let corners = if a == vertex {
                [a, b, c]
            } else if b == vertex {
                [b, c, a]
            } else {
                [c, a, b]
            };
            Some(Wedge { face, corners, tip, normal: self.normals[face as usize] })
        })
    }

    /// The normal that a wedge would have with its first corner at `to`, and whose length is twice the area.
    pub(super) fn moved_normal(&self, wedge: &Wedge, to: DVec3) -> DVec3 {
        doubled_area([to, self.point(wedge.corners[1]), self.point(wedge.corners[2])])
    }

    /// Merges `gone` into `kept`, and moves that to `position`. `wedges` are all the faces that change.
    pub(super) fn collapse(&mut self, ends @ [gone, kept]: [u32; 2], position: DVec3, wedges: &[Wedge]) {
        self.positions[kept as usize] = position.as_vec3().into();
        for wedge in wedges {
            let face = wedge.face as usize;
            if wedge.has_edge(ends) {
                self.faces[face] = REMOVED;
            } else {
                self.faces[face] = [kept, wedge.corners[1], wedge.corners[2]];
                self.normals[face] = self.moved_normal(wedge, position).normalize_or_zero();
            }
        }
        (self.is_resting[gone as usize], self.is_resting[kept as usize]) = (true, true);
    }
}

fn point(positions: &[[f32; 3]], vertex: u32) -> DVec3 {
    Vec3::from(positions[vertex as usize]).as_dvec3()
}

/// A triangle's normal, whose length is twice its area.
pub(super) fn doubled_area([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}

/// Whether a normal of any length points along a direction of length 1.
pub(super) fn faces_toward(normal: DVec3, direction: DVec3) -> bool {
    let along = normal.dot(direction);
    along > 0.0 && along * along > MIN_FACING * MIN_FACING * normal.length_squared()
}

/// A direction that all the wedges face, if one is found. Seen from there, they do not fold over each other.
///
/// The best one points at the nearest point of the normals' convex hull. Starting from their mean, each step goes to
/// the nearest point on the line to the normal that agrees least (Gilbert's algorithm).
pub(super) fn common_direction(wedges: &[Wedge]) -> Option<DVec3> {
    let mut nearest = wedges.iter().map(|wedge| wedge.normal).sum::<DVec3>() / wedges.len() as f64;
    for _ in 0..4 {
        let agreement = |wedge: &&Wedge| wedge.normal.dot(nearest);
        let worst = wedges.iter().min_by(|a, b| agreement(a).total_cmp(&agreement(b)))?.normal;
        if worst.dot(nearest) >= 0.9 * nearest.length_squared() {
            break;
        }
        let step = worst - nearest;
        nearest -= step * (nearest.dot(step) / step.length_squared());
    }
    let direction = nearest.try_normalize()?;
    wedges.iter().all(|wedge| wedge.normal.dot(direction) > MIN_FACING).then_some(direction)
}
