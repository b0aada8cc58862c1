//! What culling needs of a scene file, whichever format it is in.

mod gltf;
mod obj;
mod text;

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use encoding_rs::Encoding;
use masked_occlusion::geometry::{Aabb, Transform};
use masked_occlusion::glam::DVec3;

/// The most that GLB's header can describe.
const MAX_FILE_BYTES: u64 = u32::MAX as u64;
/// A text file up to this size is parsed even if it is truncated, so that the error can give a position.
const QUICKLY_READ_BYTES: u64 = 1 << 24;
/// Names are limited because each copy of a node, and each group of an OBJ object, repeats the name.
const MAX_NAME_BYTES: usize = 4096;

pub type Point = [f32; 3];

#[derive(Default)]
pub struct Model {
    pub shapes: Vec<Shape>,
    /// The nodes that have a mesh, in the file's order.
    pub nodes: Vec<Node>,
    pub cameras: Vec<Camera>,
    /// The other files that were read.
    pub companions: Vec<PathBuf>,
    pub warnings: Vec<String>,
}

/// The rigid triangles of a mesh.
#[derive(Default)]
pub struct Shape {
    pub opaque: Triangles,
    /// Empty unless they are [kept](SeeThrough::Keep).
    pub see_through: Triangles,
    /// Whether the mesh draws something besides, such as lines or morphed triangles.
    pub draws_more: bool,
}

/// Counter-clockwise from the front.
#[derive(Default)]
pub struct Triangles {
    pub one_sided: Vec<[Point; 3]>,
    pub two_sided: Vec<[Point; 3]>,
}

impl Triangles {
    pub fn len(&self) -> usize {
        self.one_sided.len() + self.two_sided.len()
    }
}

/// What to do with triangles that hide nothing. Only drawing a query's mesh needs them.
#[derive(Clone, Copy, PartialEq)]
pub enum SeeThrough {
    Keep,
    Skip,
}

pub struct Node {
    pub name: String,
    /// Other names that select it.
    pub aliases: Vec<String>,
    /// An index into [`Model::shapes`], or `None` if the mesh is skinned.
    pub shape: Option<usize>,
    /// The bounds of everything that the node draws, opaque or not.
    pub bounds: Aabb,
    /// The model-to-world transform of each copy of the mesh.
    pub placements: Vec<Transform>,
}

#[derive(Clone)]
pub struct Camera {
    pub name: String,
    pub eye: DVec3,
    /// A unit vector, or zero if the node has zero scale, which is an error only if the camera is used.
    pub forward: DVec3,
    pub up: DVec3,
    pub lens: Lens,
    pub near: f32,
    pub far: f32,
}

#[derive(Clone, Copy)]
pub enum Lens {
    /// The angle is in radians. Without an aspect ratio, the screen's holds.
    Perspective {
        fov_y: f32,
        aspect: Option<f32>,
    },
    Orthographic {
        size: [f32; 2],
    },
}

impl Model {
    /// `encoding` is that of text with no byte-order mark, if the user knows it.
    pub fn read(path: &Path, encoding: Option<&'static Encoding>, see_through: SeeThrough) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let read = match extension.to_str() {
            Some("gltf" | "glb") => gltf::read,
            Some("obj") => obj::read,
            _ => bail!("its name does not end in .gltf, .glb or .obj"),
        };
        // Check for truncation first, to avoid reading a large file in vain.
        let glb_length = gltf::glb_length(&read_file(path, gltf::GLB_HEADER_BYTES as u64)?, file_length(path)?)?;
        if glb_length.is_none() {
            check_end_of_text(path, extension != "obj")?;
        }
        let bytes = read_file(path, glb_length.map_or(u64::MAX, |length| length as u64))?;
        ensure!(!bytes.is_empty(), "it is empty");
        let model = read(&bytes, path.parent().unwrap_or(Path::new("")), encoding, see_through)?;
        ensure!(!model.nodes.is_empty(), "its scene has no meshes");
        Ok(model)
    }
}

/// An unnamed node is called by its index.
fn node_name(name: &str, index: usize) -> String {
    if name.is_empty() { format!("(node {index})") } else { name.to_owned() }
}

/// Refuses a large text file without parsing it, if its last bytes show that it is truncated.
fn check_end_of_text(path: &Path, is_json: bool) -> Result<()> {
    if file_length(path)? <= QUICKLY_READ_BYTES {
        return Ok(());
    }
    let (mut file, mut end) = (File::open(path)?, [0; 4096]);
    file.seek(SeekFrom::End(-(end.len() as i64)))?;
    file.read_exact(&mut end)?;
    // An unfinished download is often preallocated at its full size, and so ends in zeros.
    ensure!(end.iter().any(|&byte| byte != 0), "it is cut off: it ends in zeros");
    let last = end.iter().rfind(|&&byte| byte != 0 && !byte.is_ascii_whitespace());
    ensure!(!is_json || last.is_none_or(|&byte| byte == b'}'), "it is cut off: its JSON does not end in a brace");
    Ok(())
}

fn check_name(name: &str) -> Result<()> {
    ensure!(name.len() <= MAX_NAME_BYTES, "a name has {} bytes, and the limit is {MAX_NAME_BYTES}", name.len());
    Ok(())
}

/// Pipes and devices may never end, so they are refused.
fn file_length(path: &Path) -> Result<u64> {
    let metadata = path.metadata()?;
    ensure!(metadata.is_file(), "it is not a regular file");
    Ok(metadata.len())
}

/// Up to `wanted` bytes from the start of a file.
fn read_file(path: &Path, wanted: u64) -> Result<Vec<u8>> {
    let length = file_length(path)?.min(wanted);
    ensure!(length <= MAX_FILE_BYTES, "it has {length} bytes, and the limit is {MAX_FILE_BYTES}");
    let mut bytes = Vec::with_capacity(length as usize);
    File::open(path)?.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The file that a scene in `directory` calls `name`, which may have Windows' backslashes.
fn companion_path(directory: &Path, name: &str) -> Result<PathBuf> {
    let name = name.replace('\\', "/");
    ensure!(!name.starts_with("//"), "it is on another host, and only local files are read");
    Ok(directory.join(name))
}

/// Text from a file as a message quotes it: short, and with no control characters.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
