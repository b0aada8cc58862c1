//! Finds the bytes of buffers: in the GLB, in a data URI or in a local file, and never on a network.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use data_url::DataUrl;
use gltf::json::Buffer;
use percent_encoding::percent_decode_str;

use super::document::item;
use crate::model::{companion_path, file_length, quoted, read_file};

/// Loads each buffer when it is first needed, so one that holds only images, or the fallback for compressed data, may
/// be missing.
pub struct Buffers<'a> {
    declared: &'a [Buffer],
    binary_chunk: Option<&'a [u8]>,
    directory: &'a Path,
    contents: Vec<Cow<'a, [u8]>>,
    /// The index into `contents` of each glTF buffer, and of each file, since buffers may share a file.
    by_index: HashMap<usize, usize>,
    by_path: HashMap<PathBuf, usize>,
    loaded_bytes: u64,
}

impl<'a> Buffers<'a> {
    pub fn new(declared: &'a [Buffer], binary_chunk: Option<&'a [u8]>, directory: &'a Path) -> Self {
        let (by_index, by_path) = Default::default();
        Self { declared, binary_chunk, directory, contents: Vec::new(), by_index, by_path, loaded_bytes: 0 }
    }

    pub fn slice(&mut self, index: usize, start: u64, length: u64) -> Result<&[u8]> {
        let buffer = self.get(index)?;
        ensure!(
            start.saturating_add(length) <= buffer.len() as u64,
            "it claims {length} bytes from byte {start}, but its buffer has {}",
            buffer.len()
        );
        Ok(&buffer[start as usize..][..length as usize])
    }

    fn get(&mut self, index: usize) -> Result<&[u8]> {
        let buffer = item(self.declared, index, "buffer")?;
        if !self.by_index.contains_key(&index) {
            let place = self.load(index, buffer).with_context(|| format!("buffer {index}"))?;
            self.by_index.insert(index, place);
        }
        let (bytes, claimed) = (&self.contents[self.by_index[&index]], buffer.byte_length.0);
        check_length(claimed, bytes.len() as u64).with_context(|| format!("buffer {index}"))?;
        Ok(&bytes[..claimed as usize])
    }

    pub fn loaded_bytes(&self) -> u64 {
        self.loaded_bytes
    }

    pub fn into_paths(self) -> Vec<PathBuf> {
        self.by_path.into_keys().collect()
    }

    fn load(&mut self, index: usize, buffer: &Buffer) -> Result<usize> {
        let Some(uri) = &buffer.uri else {
            let chunk = self.binary_chunk.filter(|_| index == 0);
            return Ok(self.keep(chunk.context("it has no URI, and is not a GLB's binary chunk")?.into()));
        };
        match scheme(uri) {
            Some(scheme) if scheme.eq_ignore_ascii_case("data") => {
                let data = DataUrl::process(uri).map_err(|error| anyhow!("its data URI is malformed: {error}"))?;
                let (bytes, _) = data.decode_to_vec().map_err(|error| anyhow!("its base64 is malformed: {error}"))?;
                Ok(self.keep(bytes.into()))
            }
            Some(_) => bail!("{} is a URL; only local paths and data URIs are read", quoted(uri)),
            None => self.load_file(uri, buffer.byte_length.0).with_context(|| format!("cannot read {}", quoted(uri))),
        }
    }

    fn load_file(&mut self, uri: &str, claimed: u64) -> Result<usize> {
        let decoded = companion_path(self.directory, &percent_decode_str(uri).decode_utf8_lossy())?;
        // Some exporters do not escape a percent sign.
        let path = if decoded.exists() { decoded } else { companion_path(self.directory, uri)? }.canonicalize()?;
        if let Some(&place) = self.by_path.get(&path) {
            return Ok(place);
        }
        // Check the length first, to avoid reading a large file that is truncated.
        check_length(claimed, file_length(&path)?)?;
        let longest = self.declared.iter().map(|buffer| buffer.byte_length.0).max().unwrap_or(0);
        let place = self.keep(read_file(&path, longest)?.into());
        self.by_path.insert(path, place);
        Ok(place)
    }

    fn keep(&mut self, bytes: Cow<'a, [u8]>) -> usize {
        self.loaded_bytes += bytes.len() as u64;
        self.contents.push(bytes);
        self.contents.len() - 1
    }
}

fn check_length(claimed: u64, held: u64) -> Result<()> {
    ensure!(claimed <= held, "it is cut off: it claims {claimed} bytes, and has {held}");
    Ok(())
}

/// The URI's scheme, if it has one. A single letter before the colon is a Windows drive, not a scheme.
fn scheme(uri: &str) -> Option<&str> {
    let (scheme, _) = uri.trim_start().split_once(':')?;
    (scheme.len() > 1 && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))).then_some(scheme)
}
