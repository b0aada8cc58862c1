//! Keeps a surface from sinking through the other side of its solid.
//!
//! A collapse cuts away one tetrahedron for each face that it changes: that between the face and the new vertex. All
//! those faces look along one direction. Going against it, one can leave the solid only through a face that looks the
//! other way. So the cut stays inside if no such face of the same part enters a tetrahedron.
//!
//! A binary tree over the faces finds them. Its nodes bound the normals too, so most searches end near the top.

use glam::{DVec3, Vec3A};

use super::surface::{COPLANAR, Surface, Wedge, doubled_area};
use crate::scene::extent::Extent;

const LEAF_FACES: usize = 8;

/// A search that visits more nodes gives up and forbids the collapse, so that no mesh takes quadratic time.
const MAX_VISITS: usize = 1024;

/// More than the rounding of a product of normals in `f32`.
const NORMAL_SLACK: f32 = 1e-5;

#[derive(Clone, Copy, PartialEq)]
struct Node {
    corners: Extent,
    normals: Extent,
}

impl Node {
    const EMPTY: Self = Self { corners: Extent::EMPTY, normals: Extent::EMPTY };

    fn of_face(surface: &Surface, number: usize) -> Self {
        surface.face(number).map_or(Self::EMPTY, |face| Self {
            corners: Extent::around(face.iter().map(|&vertex| surface.positions[vertex as usize])),
            normals: Extent::around([surface.normals[number].as_vec3().into()]),
        })
    }

    fn union(self, other: Self) -> Self {
        Self { corners: self.corners.union(other.corners), normals: self.normals.union(other.normals) }
    }

    /// Whether it may hold a face that touches `region` and looks against `direction`.
    fn may_oppose(&self, region: Extent, direction: Vec3A) -> bool {
        let [x, y, z] = (self.normals.min * direction).min(self.normals.max * direction).to_array();
        (self.corners.min.cmple(region.max) & self.corners.max.cmpge(region.min)).all() && x + y + z < NORMAL_SLACK
    }
}

#[derive(Default)]
pub(super) struct FaceTree {
    /// The root is node 1, the children of node `n` are `2n` and `2n + 1`, and the second half holds the leaves.
    nodes: Vec<Node>,
    /// The first and last face of each part.
    spans: Vec<[usize; 2]>,
    waiting: Vec<usize>,
}

impl FaceTree {
    /// `parts` has the part of each vertex, in ascending order.
    pub(super) fn rebuild(&mut self, surface: &Surface, parts: &[u32]) {
        let leaves = surface.faces.len().div_ceil(LEAF_FACES).next_power_of_two();
        self.nodes.clear();
        self.nodes.resize(2 * leaves, Node::EMPTY);
        self.spans.clear();
        self.spans.resize(parts.last().map_or(0, |&last| last as usize + 1), [usize::MAX, 0]);
        for (number, face) in surface.faces.iter().enumerate() {
            let leaf = &mut self.nodes[leaves + number / LEAF_FACES];
            *leaf = leaf.union(Node::of_face(surface, number));
            let span = &mut self.spans[parts[face[0] as usize] as usize];
            *span = [span[0].min(number), number];
        }
        for node in (1..leaves).rev() {
            self.nodes[node] = self.nodes[2 * node].union(self.nodes[2 * node + 1]);
        }
    }

    /// Grows the nodes above a face that has changed.
    pub(super) fn update(&mut self, surface: &Surface, face: usize) {
        let (changed, mut node) = (Node::of_face(surface, face), self.leaf_of(face));
        while node > 0 && self.nodes[node].union(changed) != self.nodes[node] {
            self.nodes[node] = self.nodes[node].union(changed);
            node /= 2;
        }
    }

    fn leaf_of(&self, face: usize) -> usize {
        self.nodes.len() / 2 + face / LEAF_FACES
    }

    /// Whether all between `wedges` and `apex` is inside their part. They all face `direction`.
    pub(super) fn has_room(
        &mut self,
        surface: &Surface,
        part: u32,
        wedges: &[Wedge],
        apex: DVec3,
        direction: DVec3,
    ) -> bool {
        let corners = wedges.iter().flat_map(|wedge| wedge.corners).map(|vertex| surface.positions[vertex as usize]);
        let region = Extent::around(corners.chain([apex.as_vec3().into()]));
        let ([first, last], rounded) = (self.spans[part as usize], direction.as_vec3a());
        let (first_leaf, last_leaf, root_height) = (self.leaf_of(first), self.leaf_of(last), self.leaf_of(0).ilog2());
        self.waiting.clear();
        // The lowest node that is above both leaves.
        self.waiting.push(first_leaf >> (usize::BITS - (first_leaf ^ last_leaf).leading_zeros()));
        for _ in 0..MAX_VISITS {
            let Some(node) = self.waiting.pop() else { return true };
            let height = root_height - node.ilog2();
            let is_in_part = (first_leaf >> height..=last_leaf >> height).contains(&node);
            if !is_in_part || !self.nodes[node].may_oppose(region, rounded) {
                continue;
            } else if height > 0 {
                self.waiting.extend([2 * node, 2 * node + 1]);
                continue;
            }
            let start = (node - self.leaf_of(0)) * LEAF_FACES;
            for number in start.max(first)..(start + LEAF_FACES).min(last + 1) {
                if surface.normals[number].dot(direction) < 0.0
                    && Node::of_face(surface, number).may_oppose(region, rounded)
                    && enters_cut(surface, number, wedges, apex)
                {
                    return false;
                }
            }
        }
        false
    }
}

/// Whether a face enters a tetrahedron between one of `wedges` and `apex`.
fn enters_cut(surface: &Surface, face: usize, wedges: &[Wedge], apex: DVec3) -> bool {
    let triangle = surface.points(surface.faces[face]).map(|corner| corner - apex);
    // The way out of the solid is through the back of a face, and leads toward the apex.
    let is_apex_in_front = surface.normals[face].dot(triangle[0]) < 0.0;
    is_apex_in_front
        && wedges.iter().any(|wedge| {
            let base = surface.points(wedge.corners).map(|corner| corner - apex);
            wedge.normal.dot(base[0]) > COPLANAR * base[0].length() && !are_apart(triangle, base)
        })
}

/// Whether a triangle at most touches the tetrahedron between `base` and the origin. Two convex shapes are apart if
/// their shadows are on some axis, and it is enough to try their normals and the cross products of their edges.
fn are_apart(triangle @ [p, q, r]: [DVec3; 3], base @ [a, b, c]: [DVec3; 3]) -> bool {
    let size = a.abs().max(b.abs()).max(c.abs()).max_element();
    let separates = |axis: DVec3| {
        let ([p, q, r], [a, b, c]) = (triangle.map(|corner| corner.dot(axis)), base.map(|corner| corner.dot(axis)));
        let gap = (p.min(q).min(r) - a.max(b).max(c).max(0.0)).max(a.min(b).min(c).min(0.0) - p.max(q).max(r));
        gap > -COPLANAR * size * axis.abs().max_element()
    };
    [doubled_area(triangle), doubled_area(base), a.cross(b), b.cross(c), c.cross(a)].into_iter().any(separates)
        || [q - p, r - q, p - r]
            .iter()
            .any(|edge| [a, b, c, b - a, c - b, a - c].iter().any(|&other| separates(edge.cross(other))))
}
