//! Bakes a model's chosen nodes into the library's scene.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use masked_occlusion::geometry::OrientedBox;
use masked_occlusion::glam::DVec3;
use masked_occlusion::scene::{Instance, InstanceId, Occluder, Scene};

use super::Args;
use crate::model::{Node, Shape, Triangles, quoted};
use crate::occluders::{self, Recipe};
use crate::selection::selects;

pub struct Stage<'a> {
    pub scene: Scene,
    /// In node order.
    pub queries: Vec<Query<'a>>,
    /// The least and greatest world coordinates of all nodes, chosen or not.
    pub extent: [DVec3; 2],
    /// The number of occluder instances, and the total of their triangles.
    pub occluders: u64,
    pub occluder_triangles: u64,
    /// With `--baked`, the time to load the file and check it against the scene.
    pub bake_time: Duration,
    /// The nodes chosen as occluders, each with its index into `shapes`. Used only for `--map`.
    mapped: Vec<(&'a Node, usize)>,
    /// Those that are baked are emptied, unless a map or a check will draw them.
    pub shapes: Vec<Shape>,
}

pub struct Query<'a> {
    pub id: InstanceId,
    pub node: &'a Node,
    /// Which of the node's placements it is.
    pub copy: usize,
}

impl Query<'_> {
    pub fn name(&self) -> String {
        let Self { node, copy, .. } = self;
        if node.placements.len() == 1 { node.name.clone() } else { format!("{}[{copy}]", node.name) }
    }

    pub fn corners(&self) -> [DVec3; 8] {
        corners(OrientedBox::new(self.node.bounds, self.node.placements[self.copy]))
    }
}

impl<'a> Stage<'a> {
    pub fn new(nodes: &'a [Node], mut shapes: Vec<Shape>, args: &Args) -> Result<Self> {
        let mut stage = Self {
            scene: Scene::new(),
            queries: Vec::new(),
            extent: [DVec3::MAX, DVec3::MIN],
            occluders: 0,
            occluder_triangles: 0,
            bake_time: Duration::ZERO,
            mapped: Vec::new(),
            shapes: Vec::new(),
        };
        let mut baked = vec![None; shapes.len()];
        if let Some(path) = &args.baked {
            let start = Instant::now();
            baked =
                load(path, nodes, &shapes, args.recipe()).with_context(|| format!("cannot use {}", path.display()))?;
            stage.bake_time = start.elapsed();
        }
        for node in nodes {
            let which = || format!("the node {}", quoted(&node.name));
            let shape = node.shape.filter(|_| selects(&args.occluders, node));
            stage.mapped.extend(shape.filter(|_| args.map.is_some()).map(|shape| (node, shape)));
            let occluders: &[Occluder] = match shape {
                Some(shape) => match &mut baked[shape] {
                    Some(occluders) => Vec::as_slice(occluders),
                    unbaked => {
                        let start = Instant::now();
                        let occluders = bake(node, shape, &shapes, args.recipe()).with_context(which)?;
                        stage.bake_time += start.elapsed();
                        if args.map.is_none() && !args.check {
                            shapes[shape] = Shape::default();
                        }
                        unbaked.insert(occluders)
                    }
                },
                None => &[],
            };
            stage.add(node, occluders, selects(&args.queries, node)).with_context(which)?;
        }
        Ok(Self { shapes, ..stage })
    }

    /// Every occluder's triangles in world coordinates, if a map was asked for.
    pub fn triangles(&self) -> impl Iterator<Item = [DVec3; 3]> {
        self.mapped.iter().flat_map(|&(node, shape)| {
            let Triangles { one_sided, two_sided } = &self.shapes[shape].opaque;
            node.placements.iter().flat_map(move |transform| {
                one_sided
                    .iter()
                    .chain(two_sided)
                    .map(move |corners| corners.map(|corner| transform.point(corner).into()))
            })
        })
    }

    fn add(&mut self, node: &'a Node, occluders: &[Occluder], is_query: bool) -> Result<()> {
        for (copy, transform) in node.placements.iter().enumerate() {
            let mut occluders_left = occluders.iter().cloned();
            if is_query {
                let mut instance = Instance::query(node.bounds).with_transform(transform);
                instance.occluder = occluders_left.next();
                self.queries.push(Query { id: self.scene.add(instance)?, node, copy });
            }
            for occluder in occluders_left {
                self.scene.add(Instance::occluder(occluder).with_transform(transform))?;
            }
            self.occluders += u64::from(!occluders.is_empty());
            self.occluder_triangles += occluders.iter().map(|occluder| occluder.triangle_count() as u64).sum::<u64>();
            self.extent = enclose(self.extent, corners(OrientedBox::new(node.bounds, transform)));
        }
        Ok(())
    }
}

/// Grows a least and a greatest corner to hold `points`.
pub fn enclose(extent: [DVec3; 2], points: impl IntoIterator<Item = DVec3>) -> [DVec3; 2] {
    points.into_iter().fold(extent, |[low, high], point| [low.min(point), high.max(point)])
}

/// The box's world-space corners. Bit `n` of a corner's index selects the minimum or maximum along axis `n`.
fn corners(OrientedBox { local, transform }: OrientedBox) -> [DVec3; 8] {
    let ends = [local.min(), local.max()];
    std::array::from_fn(|place| transform.point([0, 1, 2].map(|axis| ends[place >> axis & 1][axis])).into())
}

/// The occluders of each shape, as far as `--baked` has them.
fn load(path: &Path, nodes: &[Node], shapes: &[Shape], recipe: Recipe<'_>) -> Result<Vec<Option<Vec<Occluder>>>> {
    let (sources, mut baked) = (recipe.sources(nodes, shapes), vec![None; shapes.len()]);
    for (source, occluder) in sources.iter().zip(occluders::file::load(path, &sources, recipe)?) {
        baked[source.shape].get_or_insert_with(Vec::new).extend(Some(occluder).filter(has_triangles));
    }
    Ok(baked)
}

fn bake(node: &Node, shape: usize, shapes: &[Shape], recipe: Recipe<'_>) -> Result<Vec<Occluder>> {
    let baked = recipe.sources_of(node, shape, shapes).map(|source| recipe.bake(&source));
    Ok(baked.collect::<Result<Vec<_>>>()?.into_iter().filter(has_triangles).collect())
}

fn has_triangles(occluder: &Occluder) -> bool {
    occluder.triangle_count() > 0
}
