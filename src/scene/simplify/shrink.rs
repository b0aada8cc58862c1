//! Collapses edges so that the surface only ever moves backward.
//!
//! This is the progressive hull of Sander and others (2000), turned inward:
//!
//! ```text
//! for each vertex, and the neighbour that is cheapest to merge it with:
//!     find a direction that all faces around the two look along
//!     start at either end of the edge, or at its middle
//!     go against that direction until behind all those faces, and round to f32
//!     collapse if the rounded point is behind them all, no face turns over, the error is within the limit,
//!     and the part is thick enough
//! ```
//!
//! The old and the new faces together enclose the tetrahedra between each old face and the new vertex. So a collapse
//! only cuts material away. Every condition of safety is checked on the final vertex: the rest is only a search.

use glam::DVec3;

use super::parts::{Shrinkable, find_root};
use super::quadric::Quadric;
use super::surface::{COPLANAR, Surface, Wedge, common_direction, doubled_area, faces_toward};
use super::thickness::FaceTree;
use crate::scene::extent::Extent;

/// The most neighbours that a vertex tries in a sweep.
const MAX_TRIES: usize = 2;

/// Sweeps for one limit end when one removes less than this share of the faces.
const MIN_PROGRESS: f64 = 1.0 / 8.0;

/// A mean over the faces overlooks a narrow one, such as the rim of a wall. So the error is at least this share of the
/// distance behind any face.
const DEPTH_WEIGHT: f64 = 0.5;

/// A solid is left out once the error, squared, is this share of its area.
const NEGLIGIBLE: f64 = 1.0 / 16.0;

/// What is known of the mesh as a whole.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    /// The point from which positions are measured.
    pub(super) origin: DVec3,
    /// No vertex leaves it, so that an occluder cannot hide its own bounds.
    pub(super) extent: Extent,
    /// Present if every face looks this way, and must go on doing so. Nothing can then be behind the surface.
    pub(super) up: Option<DVec3>,
    /// Whether the mesh is a piece of something larger, so that moving its border would open a crack.
    pub(super) has_neighbours: bool,
}

pub(super) struct Shrinker {
    pub(super) surface: Surface,
    setting: Setting,
    parts: Vec<u32>,
    is_on_border: Vec<bool>,
    part_areas: Vec<f64>,
    quadrics: Vec<Quadric>,
    /// The vertex that each was merged into, or itself.
    successors: Vec<u32>,
    /// A vertex is not tried again until the limit reaches this, or its faces change.
    retry_at: Vec<f32>,
    tree: FaceTree,
    /// The faces around both ends of the edge being tried. Those that have the edge are listed once.
    wedges: Vec<Wedge>,
    /// Neighbours, each after the bits of its estimated error.
    neighbours: Vec<(u64, u32)>,
}

impl Shrinker {
    pub(super) fn new(Shrinkable { surface, parts, is_on_border }: Shrinkable, setting: Setting) -> Self {
        let mut quadrics = vec![Quadric::default(); parts.len()];
        let mut part_areas = vec![0.0; parts.last().map_or(0, |&last| last as usize + 1)];
        for (&face, &normal) in surface.faces.iter().zip(&surface.normals) {
            let area = doubled_area(surface.points(face)).length() / 2.0;
            let plane = Quadric::of_plane(normal, surface.point(face[0]), area);
            face.iter().for_each(|&vertex| quadrics[vertex as usize] = quadrics[vertex as usize] + plane);
            part_areas[parts[face[0] as usize] as usize] += area;
        }
        let (successors, retry_at) = ((0..parts.len() as u32).collect(), vec![0.0; parts.len()]);
        let (tree, wedges, neighbours) = Default::default();
        Self {
            surface,
            setting,
            parts,
            is_on_border,
            part_areas,
            quadrics,
            successors,
            retry_at,
            tree,
            wedges,
            neighbours,
        }
    }

    /// The vertex that now stands for one of the first.
    pub(super) fn successor(&mut self, vertex: u32) -> u32 {
        find_root(&mut self.successors, vertex)
    }

    /// Collapses edges whose error is at most `limit`, and leaves out the parts that are negligible beside it.
    pub(super) fn shrink(&mut self, limit: f64) {
        let is_negligible =
            |face: [u32; 3]| self.part_areas[self.parts[face[0] as usize] as usize] * NEGLIGIBLE < limit * limit;
        if self.surface.faces.iter().any(|&face| is_negligible(face)) {
            self.surface.remove_faces(is_negligible);
        }
        loop {
            let before = self.surface.faces.len();
            if self.setting.up.is_none() {
                self.tree.rebuild(&self.surface, &self.parts);
            }
            for vertex in 0..self.parts.len() as u32 {
                if self.surface.is_ready(vertex) && f64::from(self.retry_at[vertex as usize]) <= limit {
                    self.try_vertex(vertex, limit);
                }
            }
            self.surface.finish_sweep();
            if (before - self.surface.faces.len()) as f64 <= MIN_PROGRESS * before as f64 {
                return;
            }
        }
    }

    fn try_vertex(&mut self, vertex: u32, limit: f64) {
        let mut has_resting_neighbour = false;
        self.neighbours.clear();
        for Wedge { corners: [_, neighbour, _], .. } in self.surface.fan(vertex) {
            if !self.surface.is_ready(neighbour) {
                has_resting_neighbour = true;
                continue;
            }
            let (ends, quadric) = ([vertex, neighbour], self.quadric([vertex, neighbour]));
            let estimate = self.starts(ends).map(|start| quadric.at(start).to_bits()).min();
            self.neighbours.extend(estimate.map(|estimate| (estimate, neighbour)));
        }
        self.neighbours.sort_unstable();
        for at in 0..self.neighbours.len().min(MAX_TRIES) {
            let (estimate, neighbour) = self.neighbours[at];
            if f64::from_bits(estimate) > limit * limit || self.try_edge([vertex, neighbour], limit) {
                break;
            }
        }
        if self.surface.is_ready(vertex) && !has_resting_neighbour {
            let least = self.neighbours.first().map_or(f64::INFINITY, |&(estimate, _)| f64::from_bits(estimate).sqrt());
            self.retry_at[vertex as usize] = (least.max(limit) as f32).next_up();
        }
    }

    fn quadric(&self, [first, second]: [u32; 2]) -> Quadric {
        self.quadrics[first as usize] + self.quadrics[second as usize]
    }

    /// The points from which to search for the merged vertex.
    fn starts(&self, ends: [u32; 2]) -> impl Iterator<Item = DVec3> {
        let (first, second) = (self.surface.point(ends[0]), self.surface.point(ends[1]));
        let is_free = !self.is_on_border[ends[0] as usize] && !self.is_on_border[ends[1] as usize];
        [first, second, (first + second) / 2.0]
            .into_iter()
            .filter(move |&start| is_free || self.keeps_borders(ends, start))
    }

    /// A border stays in place. That of ground with no neighbours may move within the upright plane of its side.
    fn keeps_borders(&self, ends: [u32; 2], position: DVec3) -> bool {
        ends.iter().filter(|&&end| self.is_on_border[end as usize]).all(|&end| {
            let (old, Setting { extent, up, has_neighbours, .. }) = (self.surface.point(end), self.setting);
            let Some(up) = up.filter(|_| !has_neighbours) else {
                return position == old && !ends.iter().all(|&end| self.is_on_border[end as usize]);
            };
            let is_on_side = old.cmpeq(extent.min.as_dvec3()) | old.cmpeq(extent.max.as_dvec3());
            !(is_on_side & up.cmpeq(DVec3::ZERO) & position.cmpne(old)).any()
        })
    }

    /// Collapses an edge if it can, and returns whether it did.
    fn try_edge(&mut self, ends @ [gone, kept]: [u32; 2], limit: f64) -> bool {
        self.wedges.clear();
        self.surface.fan(gone).for_each(|wedge| self.wedges.push(wedge));
        self.surface.fan(kept).filter(|wedge| !wedge.has_edge(ends)).for_each(|wedge| self.wedges.push(wedge));
        let Some(direction) = self.setting.up.or_else(|| common_direction(&self.wedges)) else { return false };

        let (quadric, mut best) = (self.quadric(ends), None);
        let mut least = limit * limit;
        for start in self.starts(ends) {
            let position = self.sink(start, direction);
            let mean = quadric.at(position);
            if mean <= least
                && let Some(depth) = self.depth_behind(position)
                && let error = mean.max(DEPTH_WEIGHT * DEPTH_WEIGHT * depth * depth)
                && error <= least
                && self.is_well_formed(ends, position, direction)
            {
                (least, best) = (error, Some(position));
            }
        }
        let Some(position) = best else { return false };
        let (part, is_ground) = (self.parts[kept as usize], self.setting.up.is_some());
        if !is_ground && !self.tree.has_room(&self.surface, part, &self.wedges, position, direction) {
            return false;
        }

        self.surface.collapse(ends, position, &self.wedges);
        for wedge in &self.wedges {
            wedge.corners.iter().for_each(|&corner| self.retry_at[corner as usize] = 0.0);
            if !is_ground {
                self.tree.update(&self.surface, wedge.face as usize);
            }
        }
        self.quadrics[kept as usize] = quadric;
        self.is_on_border[kept as usize] |= self.is_on_border[gone as usize];
        self.successors[gone as usize] = kept;
        true
    }

    /// The foremost point on the line through `start` along `direction` that is behind all the wedges, rounded.
    fn sink(&self, start: DVec3, direction: DVec3) -> DVec3 {
        let (mut distance, origin) = (f64::NEG_INFINITY, self.setting.origin);
        for wedge in &self.wedges {
            let offset = start - wedge.tip;
            let height = wedge.normal.dot(offset);
            let is_in_plane = height.abs() <= COPLANAR * offset.abs().max_element();
            distance = distance.max(if is_in_plane { 0.0 } else { height / wedge.normal.dot(direction) });
        }
        if distance != 0.0 {
            // A little further, so that rounding seldom brings it back in front.
            distance += ((start + origin).abs().max_element() + distance.abs()) * f64::from(f32::EPSILON);
        }
        // It must be an `f32` both with and without the origin, so that a plain mesh has the very same point.
        ((start - direction * distance + origin).as_vec3() - origin.as_vec3()).as_dvec3()
    }

    /// How far a point is behind the wedges at most, or `None` if it is in front of one.
    fn depth_behind(&self, position: DVec3) -> Option<f64> {
        self.wedges.iter().try_fold(0.0_f64, |deepest, wedge| {
            let offset = wedge.tip - position;
            let depth = wedge.normal.dot(offset);
            (depth >= -COPLANAR * offset.abs().max_element()).then_some(deepest.max(depth))
        })
    }

    /// Whether a collapse stays within the bounds, keeps the borders and turns no face over.
    fn is_well_formed(&self, ends: [u32; 2], position: DVec3, direction: DVec3) -> bool {
        let (min, max) = (self.setting.extent.min.as_dvec3(), self.setting.extent.max.as_dvec3());
        let mut remaining = self.wedges.iter().filter(|wedge| !wedge.has_edge(ends));
        (position.cmpge(min) & position.cmple(max)).all()
            && self.keeps_borders(ends, position)
            && remaining.all(|wedge| faces_toward(self.surface.moved_normal(wedge, position), direction))
    }
}
