//! Writes baked occluders as a GLB file, with the names and places of their nodes.

use anyhow::{Result, ensure};
use gltf::binary::{Glb, Header};
use masked_occlusion::Backface;
use masked_occlusion::geometry::Transform;
use masked_occlusion::glam::Vec3;
use masked_occlusion::scene::{Occluder, OwnedMesh};
use serde_json::{Value, json};

use crate::model::Model;
use crate::occluders::Source;
use crate::selection::{Glob, selects};

/// glTF's numbers for a component type, and for what a buffer view holds.
const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const VERTICES: u32 = 34962;
const INDICES: u32 = 34963;

/// The most that GLB's header can describe, less the headers and padding.
const MAX_BYTES: usize = u32::MAX as usize - 64;

/// `occluders` has one for each source. Each is shown at the level of detail for `max_error`.
pub fn glb(
    model: &Model,
    globs: &[Glob],
    sources: &[Source<'_>],
    occluders: &[Occluder],
    max_error: f32,
) -> Result<Vec<u8>> {
    let (mut data, mut primitives) = (Data::default(), vec![Vec::new(); model.shapes.len()]);
    for (source, occluder) in sources.iter().zip(occluders) {
        let mesh = occluder.to_mesh(max_error);
        if !mesh.indices().is_empty() {
            primitives[source.shape].push(data.primitive(&mesh, source.backface));
        }
    }
    let (mut meshes, mut mesh_of_shape) = (Vec::new(), vec![None; model.shapes.len()]);
    for (shape, primitives) in primitives.into_iter().enumerate().filter(|(_, primitives)| !primitives.is_empty()) {
        mesh_of_shape[shape] = Some(meshes.len());
        meshes.push(json!({ "primitives": primitives }));
    }
    let mut nodes = Vec::new();
    for node in model.nodes.iter().filter(|node| selects(globs, node)) {
        let Some(mesh) = node.shape.and_then(|shape| mesh_of_shape[shape]) else { continue };
        let copy = |transform| json!({ "name": node.name, "mesh": mesh, "matrix": matrix(transform) });
        nodes.extend(node.placements.iter().map(copy));
    }

    let mut document = json!({ "asset": { "version": "2.0", "generator": "occlude" } });
    // glTF allows no empty lists.
    if !nodes.is_empty() {
        let material = |is_two_sided: bool| json!({ "doubleSided": is_two_sided, "pbrMetallicRoughness": { "metallicFactor": 0 } });
        document["scene"] = 0.into();
        document["scenes"] = json!([{ "nodes": Vec::from_iter(0..nodes.len()) }]);
        document["nodes"] = nodes.into();
        document["meshes"] = meshes.into();
        document["materials"] = json!([material(false), material(true)]);
        document["accessors"] = data.accessors.into();
        document["bufferViews"] = data.views.into();
        document["buffers"] = json!([{ "byteLength": data.bytes.len() }]);
    }
    let json = serde_json::to_vec(&document)?;
    ensure!(json.len() + data.bytes.len() <= MAX_BYTES, "it would pass GLB's limit of 4 GiB");
    // The writer works the length out.
    let header = Header { magic: *b"glTF", version: 2, length: 0 };
    let bin = document.get("buffers").map(|_| data.bytes.into());
    Ok(Glb { header, json: json.into(), bin }.to_vec()?)
}

/// The binary chunk, with a view and an accessor for each array in it.
#[derive(Default)]
struct Data {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Data {
    fn primitive(&mut self, mesh: &OwnedMesh, backface: Backface) -> Value {
        let (positions, indices) = (mesh.positions(), mesh.indices());
        let points = positions.iter().copied().map(Vec3::from);
        let (min, max) = points.fold((Vec3::MAX, Vec3::MIN), |(min, max), point| (min.min(point), max.max(point)));
        let (min, max, count) = (min.to_array(), max.to_array(), positions.len());
        let accessor = json!({ "type": "VEC3", "componentType": FLOAT, "count": count, "min": min, "max": max });
        let positions = self.array(accessor, VERTICES, positions.as_flattened().iter().map(|number| number.to_bits()));
        let accessor = json!({ "type": "SCALAR", "componentType": UNSIGNED_INT, "count": indices.len() });
        let indices = self.array(accessor, INDICES, indices.iter().copied());
        let material = usize::from(backface == Backface::None);
        json!({ "attributes": { "POSITION": positions }, "indices": indices, "material": material })
    }

    /// Returns the accessor's index.
    fn array(&mut self, mut accessor: Value, target: u32, words: impl Iterator<Item = u32>) -> usize {
        let start = self.bytes.len();
        self.bytes.extend(words.flat_map(u32::to_le_bytes));
        accessor["bufferView"] = self.views.len().into();
        let length = self.bytes.len() - start;
        self.views.push(json!({ "buffer": 0, "byteOffset": start, "byteLength": length, "target": target }));
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }
}

/// Column by column.
fn matrix(&Transform { linear, translation: [x, y, z] }: &Transform) -> Vec<f64> {
    linear.into_iter().flat_map(|[x, y, z]| [x.into(), y.into(), z.into(), 0.0]).chain([x, y, z, 1.0]).collect()
}
