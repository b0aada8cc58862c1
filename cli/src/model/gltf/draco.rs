//! Decodes a primitive that has `KHR_draco_mesh_compression`.
//!
//! A few bytes of Draco can describe millions of triangles, and the decoder's own limits cover neither a mesh's points
//! nor its tables of seams. So the counts in the stream's header are charged against the scene's limit first.

use anyhow::{Context, Result, bail, ensure};
use draco_core::{DataType, DecodeLimits, DecoderBuffer, GeometryMetadata, Mesh, MeshDecoder};
use gltf::json::accessor::{ComponentType, GenericComponentType, Type};
use gltf::json::validation::Checked::Valid;
use serde::Deserialize;

use super::accessors::{Accessors, check_finite, normalize};
use super::document::{Attributes, Document, item};
use crate::model::Point;

const SIGNATURE: &[u8] = b"DRACO";
const POINT_CLOUD: u8 = 0;
const EDGEBREAKER: u8 = 1;
const HAS_METADATA: u16 = 0x8000;

#[derive(Clone, Copy, Deserialize, PartialEq, Eq, Hash)]
#[serde(rename_all = "camelCase")]
pub struct Draco {
    buffer_view: usize,
    /// These are the stream's identifiers for its attributes, not accessors.
    attributes: Attributes,
}

pub struct Decoded {
    pub points: Vec<Point>,
    /// Three for each triangle, whatever the primitive's mode. Empty for a point cloud.
    pub indices: Vec<u32>,
}

/// The counts that a stream begins with.
struct Header {
    points: u64,
    triangles: u64,
    /// The decoder copies the mesh's connectivity for each attribute that may have seams.
    seam_tables: u8,
}

impl Draco {
    /// `positions` is the primitive's accessor. Its count is ignored, as is that of the indices: Draco adds and drops
    /// vertices and triangles, and some exporters write the counts from before.
    pub fn decode(&self, positions: usize, document: &Document, accessors: &mut Accessors<'_>) -> Result<Decoded> {
        let mut decode = || -> Result<_> {
            let mesh = self.mesh(accessors)?;
            let points = match self.attributes.positions {
                Some(id) => points(&mesh, id, positions, document)?,
                // A primitive may leave some of its attributes uncompressed.
                None => accessors.floats(positions, Type::Vec3)?,
            };
            let indices = mesh.faces().as_flattened().iter().map(|index| index.0);
            Ok(Decoded { points, indices: indices.collect() })
        };
        decode().with_context(|| format!("its Draco data in buffer view {}", self.buffer_view))
    }

    fn mesh(&self, accessors: &mut Accessors<'_>) -> Result<Mesh> {
        let Header { points, triangles, seam_tables } = Header::read(accessors.view(self.buffer_view)?)?;
        accessors.spend(points, 1, "vertices")?;
        accessors.spend(triangles, 3 * (1 + u64::from(seam_tables)), "triangles")?;

        let limits = DecodeLimits::permissive().with_max_decoded_bytes(4 * accessors.numbers_left());
        let mut stream = DecoderBuffer::new(accessors.view(self.buffer_view)?).with_limits(limits);
        let mut mesh = Mesh::new();
        MeshDecoder::new().decode(&mut stream, &mut mesh).context("it does not decode")?;
        // Attributes that are not used count too, since they took time to decode.
        let bytes: usize = (0..mesh.num_attributes()).map(|index| mesh.attribute(index).buffer().data_size()).sum();
        accessors.spend(bytes.div_ceil(4) as u64, 1, "attribute values")?;
        Ok(mesh)
    }
}

impl Header {
    fn read(bytes: &[u8]) -> Result<Self> {
        let rest = bytes.strip_prefix(SIGNATURE).context("it does not begin with Draco's signature")?;
        let (&[major, minor, geometry, method], rest) = rest.split_first_chunk().context("it is cut off")?;
        // The extension prescribes 2.2, but point clouds have moved on to 2.3.
        ensure!(matches!((major, minor), (2, 2 | 3)), "it is Draco version {major}.{minor}, and glTF needs 2.2");
        let mut stream = DecoderBuffer::new(rest);
        stream.set_version(major, minor);
        Self::read_counts(&mut stream, geometry, method).context("its header is cut off or broken")
    }

    fn read_counts(stream: &mut DecoderBuffer<'_>, geometry: u8, method: u8) -> Result<Self> {
        if stream.decode_u16()? & HAS_METADATA != 0 {
            GeometryMetadata::decode(stream)?;
        }
        Ok(match (geometry, method) {
            (POINT_CLOUD, _) => Self { points: stream.decode_u32()?.into(), triangles: 0, seam_tables: 0 },
            (_, EDGEBREAKER) => {
                let _traversal = stream.decode_u8()?;
                let (points, triangles) = (stream.decode_varint()?, stream.decode_varint()?);
                Self { points, triangles, seam_tables: stream.decode_u8()? }
            }
            _ => {
                let (triangles, points) = (stream.decode_varint()?, stream.decode_varint()?);
                Self { points, triangles, seam_tables: 0 }
            }
        })
    }
}

/// The stream's attribute `id`, read as the accessor `index` describes it.
fn points(mesh: &Mesh, id: usize, index: usize, document: &Document) -> Result<Vec<Point>> {
    let accessor = item(&document.accessors, index, "accessor")?;
    let attribute = u32::try_from(id).ok().and_then(|id| mesh.attribute_by_unique_id(id));
    let attribute = attribute.with_context(|| format!("it has no attribute {id}"))?;
    let Valid(GenericComponentType(component)) = accessor.component_type else {
        bail!("the component type of accessor {index} is unknown");
    };
    let data_type = match component {
        ComponentType::I8 => DataType::Int8,
        ComponentType::U8 => DataType::Uint8,
        ComponentType::I16 => DataType::Int16,
        ComponentType::U16 => DataType::Uint16,
        ComponentType::U32 => DataType::Uint32,
        ComponentType::F32 => DataType::Float32,
    };
    let (count, stored) = (attribute.num_components(), attribute.data_type());
    ensure!(accessor.type_ == Valid(Type::Vec3), "the type of accessor {index} is not VEC3");
    ensure!(
        (count, stored) == (3, data_type),
        "attribute {id} has {count} of {stored:?} for each vertex, but accessor {index} has 3 of {data_type:?}"
    );
    ensure!(accessor.sparse.is_none(), "accessor {index} cannot be both compressed and sparse");

    let scaled = |number| if accessor.normalized { normalize(component, number) } else { number };
    let numbers = attribute.read_f32s(mesh.num_points(), 3);
    let points: Vec<_> = numbers.as_chunks().0.iter().map(|point: &Point| point.map(scaled)).collect();
    check_finite(&points).with_context(|| format!("attribute {id}"))?;
    Ok(points)
}
