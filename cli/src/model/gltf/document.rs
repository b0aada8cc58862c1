//! The part of glTF's JSON that bears on visibility.
//!
//! `gltf::Document` is not used whole: it refuses files over textures and animations, which do not matter here,
//! and it rounds node transforms to `f32`.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use gltf::json::mesh::Mode;
use gltf::json::validation::Checked;
use gltf::json::{Accessor, Buffer, Camera};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::draco::Draco;
use super::meshopt::Meshopt;
use super::tree::{Links, Tree};
use crate::model::quoted;

/// Extensions that a file may require. Each is either implemented or has no effect on visibility.
const SUPPORTED_EXTENSIONS: &[&str] = &[
    "EXT_lights_image_based",
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_avif",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_diffuse_transmission",
    "KHR_materials_dispersion",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
    "KHR_xmp_json_ld",
    "MSFT_texture_dds",
];

/// The fields that are parsed and checked first, before the whole document is loaded.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a glTF object")]
struct Preamble {
    asset: Asset,
    #[serde(default)]
    extensions_required: Vec<String>,
    #[serde(default)]
    nodes: Links,
}

/// What all versions of glTF have in common.
#[derive(Deserialize)]
struct AnyVersion {
    asset: Asset,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Asset {
    /// A string, but early exporters wrote a number.
    version: Value,
    min_version: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Document {
    pub accessors: Vec<Accessor>,
    pub buffers: Vec<Buffer>,
    pub buffer_views: Vec<View>,
    pub cameras: Vec<Camera>,
    pub materials: Vec<Material>,
    pub meshes: Vec<Mesh>,
    pub nodes: Vec<Node>,
    pub scene: Option<usize>,
    pub scenes: Vec<Scene>,
    pub skins: Vec<Skin>,
    #[serde(skip)]
    pub tree: Tree,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct View {
    pub buffer: usize,
    pub byte_offset: Option<u64>,
    pub byte_length: u64,
    pub byte_stride: Option<usize>,
    extensions: Option<ViewExtensions>,
}

#[derive(Deserialize)]
struct ViewExtensions {
    #[serde(rename = "KHR_meshopt_compression", alias = "EXT_meshopt_compression")]
    meshopt: Option<Box<Meshopt>>,
}

#[derive(Deserialize)]
pub struct Mesh {
    pub primitives: Vec<Primitive>,
    pub weights: Option<Vec<f32>>,
}

#[derive(Deserialize)]
pub struct Primitive {
    pub attributes: Attributes,
    pub indices: Option<usize>,
    pub material: Option<usize>,
    #[serde(default)]
    pub mode: Checked<Mode>,
    pub targets: Option<Vec<Attributes>>,
    extensions: Option<PrimitiveExtensions>,
}

#[derive(Clone, Copy, Deserialize, PartialEq, Eq, Hash)]
pub struct Attributes {
    #[serde(rename = "POSITION")]
    pub positions: Option<usize>,
}

#[derive(Deserialize)]
struct PrimitiveExtensions {
    #[serde(rename = "KHR_draco_mesh_compression")]
    draco: Option<Draco>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Scene {
    pub nodes: Vec<usize>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Node {
    pub name: String,
    pub matrix: Option<Box<[f64; 16]>>,
    pub translation: Option<[f64; 3]>,
    pub rotation: Option<[f64; 4]>,
    pub scale: Option<[f64; 3]>,
    pub camera: Option<usize>,
    pub mesh: Option<usize>,
    pub skin: Option<usize>,
    pub weights: Option<Vec<f32>>,
    pub extensions: NodeExtensions,
}

#[derive(Default, Deserialize)]
pub struct NodeExtensions {
    #[serde(rename = "EXT_mesh_gpu_instancing")]
    pub instancing: Option<Box<Instancing>>,
    #[serde(rename = "KHR_node_visibility")]
    visibility: Option<NodeVisibility>,
}

#[derive(Deserialize)]
pub struct Instancing {
    pub attributes: BTreeMap<String, usize>,
}

#[derive(Deserialize)]
struct NodeVisibility {
    visible: Option<bool>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Skin {
    pub joints: Vec<usize>,
    pub inverse_bind_matrices: Option<usize>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Material {
    pub double_sided: bool,
    alpha_mode: AlphaMode,
    extensions: MaterialExtensions,
}

#[derive(Default, Deserialize, PartialEq)]
#[serde(rename_all = "UPPERCASE")]
enum AlphaMode {
    #[default]
    Opaque,
    Mask,
    Blend,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct MaterialExtensions {
    #[serde(rename = "KHR_materials_transmission")]
    transmission: Transmission,
    #[serde(rename = "KHR_materials_diffuse_transmission")]
    diffuse_transmission: Transmission,
}

#[derive(Default, Deserialize)]
struct Transmission {
    #[serde(default, rename = "transmissionFactor", alias = "diffuseTransmissionFactor")]
    factor: f64,
}

impl Document {
    pub fn parse(json: &str) -> Result<Self> {
        let preamble = from_json(json);
        // glTF 1.0 has objects where 2.0 has lists, so its version is the real cause of the error.
        if preamble.is_err()
            && let Ok(AnyVersion { asset }) = serde_json::from_str(json)
        {
            asset.check_version()?;
        }
        let Preamble { asset, mut extensions_required, nodes } = preamble?;
        asset.check_version()?;
        extensions_required.retain(|name| !SUPPORTED_EXTENSIONS.contains(&name.as_str()));
        if !extensions_required.is_empty() {
            let names: Vec<_> = extensions_required.iter().take(8).map(|name| quoted(name)).collect();
            bail!("it requires an extension that is not supported: {}", names.join(", "));
        }
        let tree = Tree::new(nodes)?;
        Ok(Self { tree, ..from_json(json)? })
    }
}

impl Asset {
    fn check_version(&self) -> Result<()> {
        let stated = self.version.as_str().map_or_else(|| self.version.to_string(), str::to_owned);
        let (version, is_known) = match &self.min_version {
            Some(least) => (least, least == "2.0"),
            None => (&stated, stated.split('.').next() == Some("2")),
        };
        ensure!(is_known, "it is glTF version {}, and only 2.0 is supported", quoted(version));
        Ok(())
    }
}

impl View {
    pub fn meshopt(&self) -> Option<&Meshopt> {
        self.extensions.as_ref()?.meshopt.as_deref()
    }
}

impl Primitive {
    pub fn draco(&self) -> Option<Draco> {
        self.extensions.as_ref()?.draco
    }
}

impl Node {
    pub fn is_hidden(&self) -> bool {
        matches!(self.extensions.visibility, Some(NodeVisibility { visible: Some(false) }))
    }
}

impl Material {
    pub fn is_opaque(&self) -> bool {
        let MaterialExtensions { transmission, diffuse_transmission } = &self.extensions;
        let lets_light_through = transmission.factor != 0.0 || diffuse_transmission.factor != 0.0;
        self.alpha_mode == AlphaMode::Opaque && !lets_light_through
    }
}

/// Follows an index from the file into one of its lists.
pub fn item<'a, T>(list: &'a [T], index: usize, kind: &str) -> Result<&'a T> {
    list.get(index).with_context(|| format!("there is no {kind} {index}: the file has {}", list.len()))
}

fn from_json<T: DeserializeOwned>(json: &str) -> Result<T> {
    let parsed = match serde_json::from_str(json) {
        Err(error) if error.is_data() => serde_json::from_str(&with_plain_integers(json)),
        parsed => parsed,
    };
    parsed.map_err(|error| {
        let cause = if error.is_eof() { "its JSON is cut off" } else { "it is not glTF's JSON" };
        anyhow::Error::new(error).context(cause)
    })
}

/// Rewrites numbers such as `1.0` and `1e2` as plain integers. glTF allows them in integer fields, but `serde` takes
/// them for floats. Each is padded to its old width, so that error messages give the right column.
fn with_plain_integers(json: &str) -> String {
    let (mut plain, mut rest) = (String::with_capacity(json.len()), json);
    let (mut is_in_string, mut is_escaped) = (false, false);
    while let Some(first) = rest.chars().next() {
        let mut length = first.len_utf8();
        if first.is_ascii_digit() && !is_in_string {
            length = rest.find(|c: char| !c.is_ascii_digit() && !".eE+-".contains(c)).unwrap_or(rest.len());
            match rest[..length].contains(['.', 'e', 'E']).then(|| rest[..length].parse::<f64>()) {
                Some(Ok(number)) if number.fract() == 0.0 && number < 1e15 => {
                    plain += &format!("{:<1$}", number, length.min(64))
                }
                _ => plain += &rest[..length],
            }
        } else {
            is_in_string ^= first == '"' && !is_escaped;
            is_escaped = first == '\\' && !is_escaped;
            plain.push(first);
        }
        rest = &rest[length..];
    }
    plain
}
