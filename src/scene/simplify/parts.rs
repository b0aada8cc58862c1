//! Divides a mesh into connected parts, and finds those that may shrink.
//!
//! Moving a surface backward is safe only if every line of sight meets its front before its back. That holds for a
//! closed solid, seen from outside, and for ground, seen from above. It does not hold for an open sheet: from behind,
//! one can look through the side of a valley that has sunk, and onto the front of the other side.

use glam::DVec3;

use super::surface::{Surface, doubled_area};
use crate::scene::extent::Extent;

/// With more cavities than this, no solid shrinks. That bounds the work of finding the solids around them.
const MAX_CAVITIES: usize = 256;

/// The bits of each coordinate in a Morton code.
const MORTON_BITS: u32 = 10;

/// The parts that may shrink, with vertices of their own. Faces are in order of part, and neighbours are close in it.
pub(super) struct Shrinkable {
    pub(super) surface: Surface,
    /// The part of each vertex. They are numbered from 0.
    pub(super) parts: Vec<u32>,
    /// Whether each vertex is on an open border.
    pub(super) is_on_border: Vec<bool>,
}

pub(super) struct Parts {
    /// For each face, the first face of its part.
    leaders: Vec<u32>,
    /// A leader, and the two ends of an edge of its part that no opposite edge matches.
    borders: Vec<(u32, [u32; 2])>,
}

/// What is known of a part as a whole.
struct Measure {
    leader: u32,
    extent: Extent,
    /// Six times the volume. It is negative for a cavity, whose faces look inward.
    volume: f64,
    is_open: bool,
}

impl Parts {
    /// Two faces are joined if they run along an edge in opposite directions, and no third face has that edge.
    pub(super) fn new(surface: &Surface) -> Self {
        let mut leaders: Vec<u32> = (0..surface.faces.len() as u32).collect();
        let (mut edges, mut loose) = (Vec::new(), Vec::new());
        for vertex in 0..surface.positions.len() as u32 {
            edges.clear();
            for wedge in surface.fan(vertex) {
                let both = [(wedge.corners[1], 1, wedge.face), (wedge.corners[2], -1, wedge.face)];
                edges.extend(both.into_iter().filter(|&(end, ..)| end > vertex));
            }
            edges.sort_unstable();
            for edge in edges.chunk_by(|a, b| a.0 == b.0) {
                if let &[(_, -1, first), (_, 1, second)] = edge {
                    let [first, second] = [first, second].map(|face| find_root(&mut leaders, face));
                    leaders[first.max(second) as usize] = first.min(second);
                } else {
                    loose.extend(edge.iter().map(|&(end, direction, face)| (face, [vertex, end], direction)));
                }
            }
        }
        for face in 0..leaders.len() {
            leaders[face] = leaders[leaders[face] as usize];
        }
        loose.iter_mut().for_each(|(face, ..)| *face = leaders[*face as usize]);
        loose.sort_unstable();
        let edges = loose.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
        let unmatched = edges.filter(|edge| edge.iter().map(|side| side.2).sum::<i32>() != 0);
        Self { leaders, borders: unmatched.map(|edge| (edge[0].0, edge[0].1)).collect() }
    }

    /// If the mesh is ground, which way is up, numbered as in `Levels::ground_up`. Ground has exactly one face over
    /// each point of a rectangle, so a line of sight that starts above it cannot get under it except through a face.
    pub(super) fn ground_up(&self, surface: &Surface, extent: Extent) -> Option<u8> {
        let [min, max] = [extent.min, extent.max].map(|corner| corner.as_dvec3());
        (0..6).find(|&up| {
            let (direction, across) = (up_direction(up), [1, 2].map(|step| usize::from(up + step) % 3));
            let is_on_a_side = |ends: [u32; 2]| {
                let [a, b] = ends.map(|end| surface.point(end));
                across.iter().any(|&axis| a[axis] == b[axis] && (a[axis] == min[axis] || a[axis] == max[axis]))
            };
            let shadow = |&face: &[u32; 3]| doubled_area(surface.points(face)).dot(direction) / 2.0;
            // With borders only on the sides, the rectangle is covered a whole number of times.
            let rectangle: f64 = across.iter().map(|&axis| max[axis] - min[axis]).product();
            all_face(surface, direction)
                && self.borders.iter().all(|&(_, ends)| is_on_a_side(ends))
                && surface.faces.iter().map(shadow).sum::<f64>() < 1.5 * rectangle
        })
    }

    /// Returns the parts that may shrink, and the faces of the others. If `may_be_open`, all open parts shrink as one,
    /// since together they may be the two sides of a wall.
    pub(super) fn divide(self, surface: &Surface, may_be_open: bool) -> (Shrinkable, Vec<[u32; 3]>) {
        let (measures, numbers) = self.measure(surface);
        let is_cavity = |part: &&Measure| !part.is_open && part.volume < 0.0;
        let cavities: Vec<Extent> = measures.iter().filter(is_cavity).map(|part| part.extent).collect();
        // The outside of a hollow wall could sink through its inside, which is another part.
        let may_be_hollow = |part: &Measure| {
            cavities.len() > MAX_CAVITIES || cavities.iter().any(|&cavity| part.extent.union(cavity) == part.extent)
        };
        let open = measures.iter().filter(|part| part.is_open);
        let all_open = open.map(|part| (part.leader, part.extent)).reduce(|a, b| (a.0, a.1.union(b.1)));
        let group = |part: &Measure| match part.is_open {
            true => all_open.filter(|_| may_be_open),
            false => (part.volume > 0.0 && !may_be_hollow(part)).then_some((part.leader, part.extent)),
        };
        let groups: Vec<_> = measures.iter().map(group).collect();

        let (mut order, mut kept) = (Vec::new(), Vec::new());
        for (&face, number) in surface.faces.iter().zip(0_u32..) {
            match groups[numbers[number as usize] as usize] {
                Some((group, extent)) => order.push((group, morton_code(surface.points(face), extent), number)),
                None => kept.push(face),
            }
        }
        order.sort_unstable();

        let mut is_on_any_border = vec![false; surface.positions.len()];
        self.borders.iter().flat_map(|border| border.1).for_each(|end| is_on_any_border[end as usize] = true);
        let (mut positions, mut faces, mut parts, mut is_on_border) = (vec![], vec![], vec![], vec![]);
        let mut copies = vec![u32::MAX; surface.positions.len()];
        for (members, part) in order.chunk_by(|a, b| a.0 == b.0).zip(0..) {
            let is_open = all_open.is_some_and(|(leader, _)| leader == members[0].0);
            for &(.., number) in members {
                faces.push(surface.faces[number as usize].map(|vertex| {
                    let copy = &mut copies[vertex as usize];
                    if parts.get(*copy as usize) != Some(&part) {
                        *copy = positions.len() as u32;
                        positions.push(surface.positions[vertex as usize]);
                        parts.push(part);
                        is_on_border.push(is_open && is_on_any_border[vertex as usize]);
                    }
                    *copy
                }));
            }
        }
        (Shrinkable { surface: Surface::new(positions, faces), parts, is_on_border }, kept)
    }

    /// Measures each part, and returns for each face which of the measures is its part's.
    fn measure(&self, surface: &Surface) -> (Vec<Measure>, Vec<u32>) {
        let (mut measures, mut numbers) = (Vec::new(), Vec::with_capacity(self.leaders.len()));
        for (&face, &leader) in surface.faces.iter().zip(&self.leaders) {
            let number = numbers.get(leader as usize).copied().unwrap_or_else(|| {
                measures.push(Measure { leader, extent: Extent::EMPTY, volume: 0.0, is_open: false });
                measures.len() as u32 - 1
            });
            numbers.push(number);
            let (part, corners) = (&mut measures[number as usize], surface.points(face));
            part.extent = part.extent.union(Extent::around(face.map(|vertex| surface.positions[vertex as usize])));
            part.volume += doubled_area(corners).dot(corners[0] - surface.point(surface.faces[leader as usize][0]));
        }
        self.borders.iter().for_each(|&(leader, _)| measures[numbers[leader as usize] as usize].is_open = true);
        (measures, numbers)
    }
}

/// Follows links to an element that links to itself, and shortens them on the way.
pub(super) fn find_root(links: &mut [u32], mut at: u32) -> u32 {
    while links[at as usize] != at {
        links[at as usize] = links[links[at as usize] as usize];
        at = links[at as usize];
    }
    at
}

pub(super) fn all_face(surface: &Surface, direction: DVec3) -> bool {
    surface.normals.iter().all(|normal| normal.dot(direction) > 0.0)
}

pub(in crate::scene) fn up_direction(up: u8) -> DVec3 {
    DVec3::AXES[usize::from(up % 3)] * if up < 3 { 1.0 } else { -1.0 }
}

/// Interleaves the bits of a face's centre, so that faces with similar codes lie close together.
fn morton_code([a, b, c]: [DVec3; 3], extent: Extent) -> u32 {
    let [min, max] = [extent.min, extent.max].map(|corner| corner.as_dvec3());
    let cell = ((a + b + c) / 3.0 - min) * (f64::from((1 << MORTON_BITS) - 1) / (max - min).max_element());
    let spread = |value: f64| (0..MORTON_BITS).fold(0, |code, bit| code | (value as u32 >> bit & 1) << (3 * bit));
    spread(cell.x) | spread(cell.y) << 1 | spread(cell.z) << 2
}
