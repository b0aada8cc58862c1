//! Copies the triangles out of a Bevy mesh, so that another thread can bake them.

use bevy_asset::RenderAssetUsages;
use bevy_mesh::{Indices, Mesh, PrimitiveTopology};
use masked_occlusion::scene::{Occluder, SimplifyOptions};
use masked_occlusion::{Backface, Error};

/// Why a mesh gives no triangles.
pub(crate) enum Unusable {
    /// The GPU does not draw it as rigid triangles. That is no mistake of the game's.
    NotRigidTriangles,
    /// Bevy has moved its vertices to the render world.
    Extracted,
    TooLarge {
        triangles: usize,
    },
}

pub(crate) struct Triangles {
    positions: Vec<[f32; 3]>,
    indices: Option<Indices>,
    is_strip: bool,
}

impl Triangles {
    /// This runs within a frame, so it only copies memory.
    pub(crate) fn copy(mesh: &Mesh, max_triangles: usize) -> Result<Self, Unusable> {
        let is_strip = match mesh.primitive_topology() {
            PrimitiveTopology::TriangleList => false,
            PrimitiveTopology::TriangleStrip => true,
            _ => return Err(Unusable::NotRigidTriangles),
        };
        let positions = mesh.try_attribute_option(Mesh::ATTRIBUTE_POSITION).map_err(|_| Unusable::Extracted)?;
        let indices = mesh.try_indices_option().map_err(|_| Unusable::Extracted)?;
        let is_drawn = mesh.asset_usage.contains(RenderAssetUsages::RENDER_WORLD);
        let is_rigid = !mesh.contains_attribute(Mesh::ATTRIBUTE_JOINT_INDEX) && !mesh.has_morph_targets();
        let Some(positions) = positions.and_then(|values| values.as_float3()).filter(|_| is_drawn && is_rigid) else {
            return Err(Unusable::NotRigidTriangles);
        };
        let triangles = count(positions, indices, is_strip);
        if triangles > max_triangles {
            return Err(Unusable::TooLarge { triangles });
        }
        Ok(Self { positions: positions.to_vec(), indices: indices.cloned(), is_strip })
    }

    pub(crate) fn count(&self) -> usize {
        count(&self.positions, self.indices.as_ref(), self.is_strip)
    }

    pub(crate) fn bake(&self, backface: Backface, simplify: Option<SimplifyOptions>) -> Result<Occluder, Error> {
        let list = self.list();
        let mesh = masked_occlusion::Mesh::new(&self.positions, &list)?;
        match simplify {
            Some(options) => Occluder::simplify(&mesh, backface, options),
            None => Occluder::bake(&mesh, backface),
        }
    }

    /// Three indices for each triangle, wound as the GPU sees it.
    fn list(&self) -> Vec<u32> {
        let (mut indices, restart): (Vec<u32>, u32) = match &self.indices {
            Some(Indices::U16(indices)) => (indices.iter().map(|&index| index.into()).collect(), u16::MAX.into()),
            Some(Indices::U32(indices)) => (indices.clone(), u32::MAX),
            None => ((0..).take(self.positions.len()).collect(), u32::MAX),
        };
        if !self.is_strip {
            indices.truncate(indices.len() / 3 * 3);
            return indices;
        }
        // The largest index starts a new strip. Within a strip, every second triangle is wound the other way.
        let wind = |(number, &[a, b, c]): (usize, &[u32; 3])| if number % 2 == 0 { [a, b, c] } else { [b, a, c] };
        let strips = indices.split(|&index| index == restart);
        strips.flat_map(|strip| strip.array_windows().enumerate().flat_map(wind)).collect()
    }
}

fn count(positions: &[[f32; 3]], indices: Option<&Indices>, is_strip: bool) -> usize {
    let corners = indices.map_or(positions.len(), Indices::len);
    if is_strip { corners.saturating_sub(2) } else { corners / 3 }
}
