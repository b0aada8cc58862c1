//! Decodes a buffer view that has `EXT_meshopt_compression` or `KHR_meshopt_compression`. The two have the same JSON,
//! and the second adds a filter and a version of the vertex codec.

use anyhow::{Context, Result, ensure};
use meshoptimizer_rs::{Limits, Workspace, codec};
use serde::Deserialize;

/// Where a view's compressed bytes are, and what they unpack to.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Meshopt {
    pub buffer: usize,
    #[serde(default)]
    pub byte_offset: u64,
    pub byte_length: u64,
    byte_stride: usize,
    count: usize,
    mode: Mode,
    #[serde(default)]
    filter: Filter,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "UPPERCASE")]
enum Mode {
    Attributes,
    Triangles,
    Indices,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "UPPERCASE")]
enum Filter {
    #[default]
    None,
    Octahedral,
    Quaternion,
    Exponential,
    Color,
}

impl Meshopt {
    /// Allocates `view_bytes`, which the caller must have charged against the scene's limit.
    pub fn decode(&self, compressed: &[u8], view_bytes: u64) -> Result<Vec<u8>> {
        let &Self { byte_stride: stride, count, mode, filter, .. } = self;
        ensure!(
            (count as u64).checked_mul(stride as u64) == Some(view_bytes),
            "it claims {count} elements of {stride} bytes, but the view has {view_bytes} bytes"
        );
        ensure!(mode == Mode::Attributes || filter == Filter::None, "only attributes can have a filter");

        // The decoder's own limits would refuse a large view that the scene's limit allows.
        let workspace = &mut Workspace::new(Limits { max_bytes: usize::MAX, max_work: u64::MAX });
        let decoded = match mode {
            Mode::Attributes => codec::decode_vertex_buffer(count, stride, compressed, workspace),
            Mode::Triangles => codec::decode_index_buffer(count, stride, compressed, workspace),
            Mode::Indices => codec::decode_index_sequence(count, stride, compressed, workspace),
        };
        let mut bytes = decoded.with_context(|| format!("it does not decode to {count} elements of {stride} bytes"))?;
        let filtered = match filter {
            Filter::None => Ok(()),
            Filter::Octahedral => codec::decode_filter_oct(&mut bytes, count, stride, workspace),
            Filter::Quaternion => codec::decode_filter_quat(&mut bytes, count, stride, workspace),
            Filter::Exponential => codec::decode_filter_exp(&mut bytes, count, stride, workspace),
            Filter::Color => codec::decode_filter_color(&mut bytes, count, stride, workspace),
        };
        filtered.with_context(|| format!("its filter fails on its elements of {stride} bytes"))?;
        Ok(bytes)
    }
}
