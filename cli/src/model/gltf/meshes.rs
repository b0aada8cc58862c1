//! Turns meshes into bounds and triangles, reading what they share only once.

use std::collections::hash_map::{Entry, HashMap};
use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};
use gltf::json::accessor::Type;
use gltf::json::mesh::Mode;
use gltf::json::validation::Checked::Valid;
use masked_occlusion::geometry::Aabb;
use masked_occlusion::glam::Vec3;

use super::accessors::Accessors;
use super::document::{Document, Primitive, item};
use super::draco::{Decoded, Draco};
use crate::model::{Point, SeeThrough, Shape};

/// The parts of a primitive that affect visibility. Primitives that differ only in colour compare equal.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Part {
    positions: usize,
    indices: Option<usize>,
    draco: Option<Draco>,
    /// `None` if its triangles are not kept.
    surface: Option<Surface>,
    /// For each morph target, the accessor of its position displacements, if it has one.
    targets: Vec<Option<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Surface {
    topology: Topology,
    is_two_sided: bool,
    is_opaque: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Topology {
    List,
    Strip,
    Fan,
}

pub struct Geometry {
    /// An index into [`Meshes::shapes`].
    pub shape: usize,
    /// With no morph target applied.
    bounds: Aabb,
    /// For each morph target, the bounds of its displacements.
    reaches: Vec<Aabb>,
}

impl Geometry {
    pub fn target_count(&self) -> usize {
        self.reaches.len()
    }

    pub fn bounds(&self, weights: &[f32]) -> Aabb {
        let corners = |bounds: &Aabb| [bounds.min(), bounds.max()].map(Vec3::from);
        let [low, high] =
            self.reaches.iter().zip(weights).fold(corners(&self.bounds), |[low, high], (reach, &weight)| {
                let [a, b] = corners(reach).map(|corner| corner * weight);
                [low + a.min(b), high + a.max(b)]
            });
        Aabb::new(low, high)
    }
}

pub struct Meshes<'a> {
    document: &'a Document,
    see_through: SeeThrough,
    pub shapes: Vec<Shape>,
    by_index: HashMap<usize, Rc<Geometry>>,
    by_parts: HashMap<Vec<Part>, Rc<Geometry>>,
    points: HashMap<usize, Vec<Point>>,
}

impl<'a> Meshes<'a> {
    pub fn new(document: &'a Document, see_through: SeeThrough) -> Self {
        let (shapes, by_index, by_parts, points) = Default::default();
        Self { document, see_through, shapes, by_index, by_parts, points }
    }

    pub fn get(&mut self, index: usize, accessors: &mut Accessors<'_>) -> Result<Rc<Geometry>> {
        if !self.by_index.contains_key(&index) {
            let primitives = &item(&self.document.meshes, index, "mesh")?.primitives;
            let geometry = self.read(primitives, accessors).with_context(|| format!("mesh {index}"))?;
            self.by_index.insert(index, geometry);
        }
        Ok(self.by_index[&index].clone())
    }

    fn read(&mut self, primitives: &[Primitive], accessors: &mut Accessors<'_>) -> Result<Rc<Geometry>> {
        let parts = primitives.iter().filter_map(|primitive| self.part(primitive).transpose());
        let parts = parts.collect::<Result<Vec<_>>>()?;
        if let Some(geometry) = self.by_parts.get(&parts) {
            return Ok(geometry.clone());
        }
        let (mut shape, mut bounds, mut reaches) = (Shape::default(), None::<Aabb>, Vec::new());
        for part in &parts {
            let corners = self.corners(part, accessors)?;
            bounds = [bounds, Aabb::from_vertices(&corners)].into_iter().flatten().reduce(|a, b| a.union(&b));
            shape.draws_more |= part.surface.is_none();
            if let Some(Surface { topology, is_two_sided, is_opaque }) = part.surface {
                let kind = if is_opaque { &mut shape.opaque } else { &mut shape.see_through };
                let triangles = if is_two_sided { &mut kind.two_sided } else { &mut kind.one_sided };
                assemble(topology, &corners, triangles, accessors)?;
            }
            // Each target's bounds start at zero displacement, since the target may not move the mesh's other
            // primitives.
            reaches.resize(reaches.len().max(part.targets.len()), Aabb::default());
            for (reach, &target) in reaches.iter_mut().zip(&part.targets) {
                let Some(target) = target else { continue };
                let displacements = accessors.floats::<3>(target, Type::Vec3)?;
                *reach = reach.union(&Aabb::from_vertices(&displacements).unwrap_or_default());
            }
        }
        let geometry = Rc::new(Geometry { shape: self.shapes.len(), bounds: bounds.unwrap_or_default(), reaches });
        self.shapes.push(shape);
        self.by_parts.insert(parts, geometry.clone());
        Ok(geometry)
    }

    /// `None` for a primitive without positions, which is not drawn.
    fn part(&self, primitive: &Primitive) -> Result<Option<Part>> {
        let Some(positions) = primitive.attributes.positions else { return Ok(None) };
        let topology = match primitive.mode {
            Valid(Mode::Triangles) => Some(Topology::List),
            // Draco decodes to a list, whatever it was given.
            Valid(Mode::TriangleStrip | Mode::TriangleFan) if primitive.draco().is_some() => Some(Topology::List),
            Valid(Mode::TriangleStrip) => Some(Topology::Strip),
            Valid(Mode::TriangleFan) => Some(Topology::Fan),
            Valid(_) => None,
            _ => bail!("a primitive's mode is unknown"),
        };
        let material = primitive.material.map(|index| item(&self.document.materials, index, "material"));
        let material = material.transpose()?;
        let targets = primitive.targets.iter().flatten();
        let targets: Vec<_> = targets.map(|target| target.positions).collect();
        let is_opaque = material.is_none_or(|material| material.is_opaque());
        let is_kept = targets.is_empty() && (is_opaque || self.see_through == SeeThrough::Keep);
        let is_two_sided = material.is_some_and(|material| material.double_sided);
        Ok(Some(Part {
            positions,
            indices: primitive.indices,
            draco: primitive.draco(),
            surface: topology.filter(|_| is_kept).map(|topology| Surface { topology, is_two_sided, is_opaque }),
            targets,
        }))
    }

    /// The positions in the order in which they are drawn.
    fn corners(&mut self, part: &Part, accessors: &mut Accessors<'_>) -> Result<Vec<Point>> {
        let &Part { positions, indices, draco, .. } = part;
        if let Some(draco) = draco {
            let Decoded { points, indices } = draco.decode(positions, self.document, accessors)?;
            let is_point_cloud = indices.is_empty() && part.surface.is_none();
            return if is_point_cloud {
                Ok(points)
            } else {
                look_up(&indices, &points, accessors).context("its Draco data")
            };
        }
        let Some(accessor) = indices else { return accessors.floats(positions, Type::Vec3) };
        let points = match self.points.entry(positions) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(accessors.floats(positions, Type::Vec3)?),
        };
        look_up(&accessors.indices(accessor)?, points, accessors).with_context(|| format!("accessor {accessor}"))
    }
}

fn look_up(indices: &[u32], points: &[Point], accessors: &mut Accessors<'_>) -> Result<Vec<Point>> {
    if let Some(index) = indices.iter().find(|&&index| index as usize >= points.len()) {
        bail!("it holds the index {index}, but there are {} vertices", points.len());
    }
    accessors.spend(indices.len() as u64, 3, "corners")?;
    Ok(indices.iter().map(|&index| points[index as usize]).collect())
}

fn assemble(
    topology: Topology,
    corners: &[Point],
    triangles: &mut Vec<[Point; 3]>,
    accessors: &mut Accessors<'_>,
) -> Result<()> {
    let is_list = topology == Topology::List;
    ensure!(
        !is_list || corners.len().is_multiple_of(3),
        "{} vertices are not a whole number of triangles",
        corners.len()
    );
    let count = if is_list { corners.len() / 3 } else { corners.len().saturating_sub(2) };
    accessors.spend(count as u64, 9, "triangles")?;
    let places = |i: usize| match topology {
        Topology::List => [3 * i, 3 * i + 1, 3 * i + 2],
        Topology::Strip => [i, i + 1 + i % 2, i + 2 - i % 2],
        Topology::Fan => [i + 1, i + 2, 0],
    };
    triangles.extend((0..count).map(|i| places(i).map(|place| corners[place])));
    Ok(())
}
