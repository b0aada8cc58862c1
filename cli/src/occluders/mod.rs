//! Which occluders a scene has, and how they are baked. `bake` and `cull` must agree on both.

pub mod file;

use anyhow::Result;
use masked_occlusion::scene::{Occluder, SimplifyOptions};
use masked_occlusion::{Backface, Mesh};

use crate::model::{Node, Point, Shape};
use crate::selection::{Glob, selects};

/// The flags that decide what is baked.
#[derive(Clone, Copy)]
pub struct Recipe<'a> {
    pub globs: &'a [Glob],
    pub is_all_two_sided: bool,
    pub simplify: Option<SimplifyOptions>,
}

/// The triangles of one occluder: the one-sided or the two-sided ones of a shape.
pub struct Source<'a> {
    /// The first chosen node that has the shape.
    pub node: &'a Node,
    pub shape: usize,
    pub triangles: &'a [[Point; 3]],
    pub backface: Backface,
}

impl Recipe<'_> {
    /// Those of all chosen nodes, in node order. A shape that several nodes share is listed once.
    pub fn sources<'a>(self, nodes: &'a [Node], shapes: &'a [Shape]) -> Vec<Source<'a>> {
        let (mut sources, mut is_listed) = (Vec::new(), vec![false; shapes.len()]);
        for node in nodes {
            if let Some(shape) = node.shape.filter(|&shape| !is_listed[shape] && selects(self.globs, node)) {
                is_listed[shape] = true;
                sources.extend(self.sources_of(node, shape, shapes));
            }
        }
        sources
    }

    pub fn sources_of<'a>(self, node: &'a Node, shape: usize, shapes: &'a [Shape]) -> impl Iterator<Item = Source<'a>> {
        let opaque = &shapes[shape].opaque;
        let backface = if self.is_all_two_sided { Backface::None } else { Backface::Clockwise };
        [(&opaque.one_sided, backface), (&opaque.two_sided, Backface::None)]
            .into_iter()
            .filter(|(triangles, _)| !triangles.is_empty())
            .map(move |(triangles, backface)| Source { node, shape, triangles, backface })
    }

    pub fn bake(self, &Source { triangles, backface, .. }: &Source<'_>) -> Result<Occluder> {
        let indices: Vec<u32> = (0..u32::try_from(3 * triangles.len())?).collect();
        let mesh = Mesh::new(triangles.as_flattened(), &indices)?;
        Ok(match self.simplify {
            Some(options) => Occluder::simplify(&mesh, backface, options)?,
            None => Occluder::bake(&mesh, backface)?,
        })
    }
}
