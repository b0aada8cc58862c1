//! Reads glTF 2.0, as JSON or as GLB, in the pose that the file stores.

mod accessors;
mod buffers;
mod document;
mod draco;
mod hierarchy;
mod meshes;
mod meshopt;
mod tree;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::Encoding;
use gltf::Glb;
use gltf::json::accessor::Type;
use gltf::json::camera;
use gltf::json::validation::Checked::Valid;
use masked_occlusion::geometry::{Aabb, Transform};
use masked_occlusion::glam::{DAffine3, DVec3, DVec4, Mat4, Vec3, Vec4};

use super::{Camera, Lens, Model, Node, SeeThrough, check_name, node_name, quoted, text};
use accessors::Accessors;
use buffers::Buffers;
use document::{Document, Instancing, item};
use hierarchy::{Placed, affine, compose, place_nodes};
use meshes::Meshes;

pub const GLB_HEADER_BYTES: usize = 12;
/// Roughly the memory that an instance takes in a scene, in four-byte numbers.
const NUMBERS_PER_INSTANCE: u64 = 64;

pub fn read(
    bytes: &[u8],
    directory: &Path,
    encoding: Option<&'static Encoding>,
    see_through: SeeThrough,
) -> Result<Model> {
    let mut model = Model::default();
    let glb = glb_length(bytes, bytes.len() as u64)?.map(|length| Glb::from_slice(&bytes[..length]));
    let glb = glb.transpose().context("it is not a GLB of version 2")?;
    let json = text::decode(glb.as_ref().map_or(bytes, |glb| &glb.json), encoding, &mut model.warnings)?;
    // Some exporters pad the JSON chunk with zeros in place of spaces.
    let document = Document::parse(json.trim_end_matches('\0'));
    // A wrong guess at the encoding can break the JSON.
    let document = &document.map_err(|error| model.warnings.iter().cloned().fold(error, anyhow::Error::context))?;
    let placed = &place_nodes(document)?;
    let buffers = Buffers::new(&document.buffers, glb.as_ref().and_then(|glb| glb.bin.as_deref()), directory);
    let meshes = Meshes::new(document, see_through);
    let mut reader = Reader { document, placed, accessors: Accessors::new(document, buffers), meshes };

    for (index, (node, place)) in
        document.nodes.iter().zip(placed).enumerate().filter(|(_, (_, place))| place.is_in_scene)
    {
        let which = || match node.name.as_str() {
            "" => format!("node {index}"),
            name => format!("node {index} ({})", quoted(name)),
        };
        check_name(&node.name).with_context(which)?;
        let name = || node_name(&node.name, index);
        if let Some(mesh) = node.mesh.filter(|_| !place.is_hidden) {
            model.nodes.push(reader.mesh_node(name(), node, mesh, place.world).with_context(which)?);
        }
        if let Some(camera) = node.camera {
            model.cameras.push(reader.camera(name(), camera, place.world).with_context(which)?);
        }
    }
    Ok(Model { shapes: reader.meshes.shapes, companions: reader.accessors.buffers.into_paths(), ..model })
}

/// The length in a GLB's header, checked against the `held` bytes that the file has. `None` if `start` is not the start
/// of a GLB.
pub fn glb_length(start: &[u8], held: u64) -> Result<Option<usize>> {
    if !start.starts_with(b"glTF") {
        return Ok(None);
    }
    let header = start.first_chunk::<GLB_HEADER_BYTES>().context("it is cut off within its header")?;
    let [version, claimed] = [1, 2].map(|word| u32::from_le_bytes(header.as_chunks().0[word]) as usize);
    ensure!(version != 1, "it is glTF version \"1.0\", and only 2.0 is supported");
    ensure!(claimed as u64 <= held, "it is cut off: its header claims {claimed} bytes, and it has {held}");
    ensure!(claimed >= GLB_HEADER_BYTES, "its header claims only {claimed} bytes");
    Ok(Some(claimed))
}

struct Reader<'a> {
    document: &'a Document,
    placed: &'a [Placed],
    accessors: Accessors<'a>,
    meshes: Meshes<'a>,
}

impl Reader<'_> {
    fn mesh_node(&mut self, name: String, node: &document::Node, mesh: usize, world: DAffine3) -> Result<Node> {
        let geometry = self.meshes.get(mesh, &mut self.accessors)?;
        let weights = node.weights.as_ref().or(self.document.meshes[mesh].weights.as_ref());
        self.accessors.spend(geometry.target_count() as u64, 1, "morph targets")?;
        let bounds = geometry.bounds(weights.map_or(&[], Vec::as_slice));
        let (shape, bounds, world) = match node.skin {
            Some(skin) => {
                let (bounds, world) = self.skinned_bounds(skin, bounds).with_context(|| format!("skin {skin}"))?;
                (None, bounds, world)
            }
            None => (Some(geometry.shape), bounds, world),
        };
        let placements = match &node.extensions.instancing {
            Some(instancing) => self.copies(instancing, world).context("its instances")?,
            None => vec![world.into()],
        };
        Ok(Node { name, aliases: Vec::new(), shape, bounds, placements })
    }

    /// A skinned vertex is an average of where its joints put it, so it is within the bounds of all those places.
    /// The joints alone place the mesh: its node's transform does not count.
    fn skinned_bounds(&mut self, skin: usize, bounds: Aabb) -> Result<(Aabb, DAffine3)> {
        let skin = item(&self.document.skins, skin, "skin")?;
        self.accessors.spend(skin.joints.len() as u64, 4, "joints")?;
        let inverse_binds = skin.inverse_bind_matrices.map(|index| self.accessors.floats::<16>(index, Type::Mat4));
        let inverse_binds = inverse_binds.transpose()?;
        let first = *skin.joints.first().context("it has no joints")?;
        let origin = DAffine3::from_translation(item(self.placed, first, "node")?.world.translation);
        let moved = skin.joints.iter().enumerate().map(|(number, &joint)| {
            let inverse_bind = match &inverse_binds {
                Some(matrices) => {
                    affine(Mat4::from_cols_array(item(matrices, number, "inverse bind matrix")?).as_dmat4())?
                }
                None => DAffine3::IDENTITY,
            };
            Ok(bounds.transformed(origin.inverse() * item(self.placed, joint, "node")?.world * inverse_bind))
        });
        let moved = moved.collect::<Result<Vec<_>>>()?;
        Ok((moved.iter().fold(moved[0], |all, one| all.union(one)), origin))
    }

    fn copies(&mut self, Instancing { attributes }: &Instancing, world: DAffine3) -> Result<Vec<Transform>> {
        let accessor = |name: &str| attributes.get(name).copied();
        let translations = accessor("TRANSLATION").map(|index| self.accessors.floats(index, Type::Vec3)).transpose()?;
        let rotations = accessor("ROTATION").map(|index| self.accessors.floats(index, Type::Vec4)).transpose()?;
        let scales = accessor("SCALE").map(|index| self.accessors.floats(index, Type::Vec3)).transpose()?;
        let counts = attributes.values().map(|&index| Ok(item(&self.document.accessors, index, "accessor")?.count.0));
        let counts = counts.collect::<Result<Vec<_>>>()?;
        let count = *counts.first().context("they have no attributes")?;
        ensure!(counts.iter().all(|&other| other == count), "their attributes differ in length");
        self.accessors.spend(count, NUMBERS_PER_INSTANCE, "instances")?;

        let mut copies = Vec::with_capacity(count as usize);
        for i in 0..count as usize {
            let local = compose(
                translations.as_ref().map_or(DVec3::ZERO, |all| Vec3::from(all[i]).as_dvec3()),
                rotations.as_ref().map_or(DVec4::W, |all| Vec4::from(all[i]).as_dvec4()),
                scales.as_ref().map_or(DVec3::ONE, |all| Vec3::from(all[i]).as_dvec3()),
            );
            copies.push((world * local.with_context(|| format!("number {i}"))?).into());
        }
        Ok(copies)
    }

    /// As glTF prescribes, a camera takes its node's position and direction, and not its scale.
    fn camera(&self, name: String, index: usize, world: DAffine3) -> Result<Camera> {
        let camera = item(&self.document.cameras, index, "camera")?;
        let (lens, near, far) = match (&camera.type_, &camera.perspective, &camera.orthographic) {
            (Valid(camera::Type::Perspective), Some(lens), _) => {
                // Some exporters write 0 for a ratio that is not set.
                let aspect = lens.aspect_ratio.filter(|&ratio| ratio != 0.0);
                (Lens::Perspective { fov_y: lens.yfov, aspect }, lens.znear, lens.zfar.unwrap_or(f32::INFINITY))
            }
            (Valid(camera::Type::Orthographic), _, Some(lens)) => (
                Lens::Orthographic { size: [lens.xmag, lens.ymag].map(|half| 2.0 * half.abs()) },
                lens.znear,
                lens.zfar,
            ),
            _ => bail!("camera {index} has an unknown type, or no settings for its type"),
        };
        let forward = (-world.z_axis).normalize_or_zero();
        Ok(Camera { name, eye: world.translation, forward, up: world.y_axis, lens, near, far })
    }
}
