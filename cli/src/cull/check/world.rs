//! The occluders and queries as the check draws them: the file's own triangles, not what was baked from them.

use masked_occlusion::glam::{DAffine3, DMat3, DVec3, Mat3, Vec3};
use rayon::prelude::*;

use super::tree::Tree;
use crate::cull::Args;
use crate::model::{Node, Shape};
use crate::selection::selects;

pub struct Trees {
    /// One for each shape, unless it is empty or no chosen node uses it.
    of_shapes: Vec<Option<Tree>>,
    unit_cube: Tree,
}

/// One copy of a node.
pub struct Body<'a> {
    pub tree: &'a Tree,
    pub to_world: DAffine3,
    /// The same for a copy as an occluder and as a query, and never 0.
    pub id: u32,
}

pub struct World<'a> {
    pub occluders: Vec<Body<'a>>,
    /// In the order of the answers.
    pub queries: Vec<Body<'a>>,
}

impl Trees {
    pub fn new(nodes: &[Node], shapes: &[Shape], args: &Args) -> Self {
        let mut is_used = vec![false; shapes.len()];
        let chosen = nodes.iter().filter(|node| selects(&args.occluders, node) || selects(&args.queries, node));
        chosen.filter_map(|node| node.shape).for_each(|shape| is_used[shape] = true);
        let build = |(shape, is_used): (&Shape, bool)| is_used.then(|| Tree::of_shape(shape, args.two_sided))?;
        Self { of_shapes: shapes.par_iter().zip(is_used).map(build).collect(), unit_cube: Tree::unit_cube() }
    }
}

impl<'a> World<'a> {
    pub fn new(nodes: &[Node], shapes: &[Shape], trees: &'a Trees, args: &Args) -> Self {
        let (mut world, mut id) = (Self { occluders: Vec::new(), queries: Vec::new() }, 0);
        for node in nodes {
            let (is_occluder, is_query) = (selects(&args.occluders, node), selects(&args.queries, node));
            if !is_occluder && !is_query {
                continue;
            }
            let tree = node.shape.and_then(|shape| trees.of_shapes[shape].as_ref());
            let is_whole = node.shape.is_some_and(|shape| !shapes[shape].draws_more);
            let [low, high] = [node.bounds.min(), node.bounds.max()].map(|corner| Vec3::from(corner).as_dvec3());
            let cube_to_box = DAffine3::from_mat3_translation(DMat3::from_diagonal(high - low), low);
            for placement in &node.placements {
                id += 1;
                let linear = Mat3::from_cols_array_2d(&placement.linear).as_dmat3();
                let to_world = DAffine3::from_mat3_translation(linear, DVec3::from(placement.translation));
                world.occluders.extend(tree.filter(|_| is_occluder).map(|tree| Body { tree, to_world, id }));
                if is_query {
                    world.queries.push(match tree.filter(|_| is_whole) {
                        Some(tree) => Body { tree, to_world, id },
                        None => Body { tree: &trees.unit_cube, to_world: to_world * cube_to_box, id },
                    });
                }
            }
        }
        world
    }
}
