//! Reads accessors. Every size that the file claims is checked against the bytes that it has before anything is
//! allocated, which `gltf`'s own iterators do not do.

use std::collections::HashMap;

use anyhow::{Context, Result, bail, ensure};
use gltf::json::accessor::{ComponentType, GenericComponentType, IndexComponentType, Type, sparse::Sparse};
use gltf::json::validation::Checked::Valid;

use super::buffers::Buffers;
use super::document::{Document, item};
use super::meshopt::Meshopt;

/// A small file can describe a vast scene, by compression, zero-filled accessors or reading the same bytes many times.
/// It may describe this many numbers, and [`NUMBERS_PER_BYTE`] more for each byte of its buffers.
const FREE_NUMBERS: u64 = 1 << 25;
const NUMBERS_PER_BYTE: u64 = 16;

pub struct Accessors<'a> {
    document: &'a Document,
    pub buffers: Buffers<'a>,
    /// The contents of the compressed buffer views that have been read.
    unpacked: HashMap<usize, Vec<u8>>,
    numbers: u64,
}

/// Where a run of elements is stored.
struct Run {
    view: usize,
    offset: u64,
    count: u64,
    element_bytes: usize,
}

impl<'a> Accessors<'a> {
    pub fn new(document: &'a Document, buffers: Buffers<'a>) -> Self {
        Self { document, buffers, unpacked: HashMap::new(), numbers: 0 }
    }

    /// Charges `count` items of `each` four-byte numbers against the limit. Call it before allocating them.
    pub fn spend(&mut self, count: u64, each: u64, what: &str) -> Result<()> {
        self.numbers = self.numbers.saturating_add(count.saturating_mul(each));
        let (limit, bytes) = (self.limit(), self.buffers.loaded_bytes());
        ensure!(
            self.numbers <= limit,
            "{count} more {what} take the scene past the limit of {limit} numbers for {bytes} bytes of buffers"
        );
        Ok(())
    }

    pub fn numbers_left(&self) -> u64 {
        self.limit().saturating_sub(self.numbers)
    }

    fn limit(&self) -> u64 {
        FREE_NUMBERS + NUMBERS_PER_BYTE * self.buffers.loaded_bytes()
    }

    /// Elements of `N` finite numbers, which may be stored as integers.
    pub fn floats<const N: usize>(&mut self, index: usize, kind: Type) -> Result<Vec<[f32; N]>> {
        let elements = self
            .read(index, kind, |component, normalized| Ok(move |bytes: &[u8]| float(component, normalized, bytes)))?;
        check_finite(&elements).with_context(|| format!("accessor {index}"))?;
        Ok(elements)
    }

    pub fn indices(&mut self, index: usize) -> Result<Vec<u32>> {
        let elements =
            self.read::<u32, 1, _>(index, Type::Scalar, |component, _| check_unsigned(component).map(|()| unsigned))?;
        Ok(elements.into_flattened())
    }

    /// The bytes of a buffer view, unpacked if it is compressed.
    pub fn view(&mut self, index: usize) -> Result<&[u8]> {
        let view = item(&self.document.buffer_views, index, "buffer view")?;
        let Some(meshopt) = view.meshopt() else {
            let bytes = self.buffers.slice(view.buffer, view.byte_offset.unwrap_or(0), view.byte_length);
            return bytes.with_context(|| format!("buffer view {index}"));
        };
        if !self.unpacked.contains_key(&index) {
            let bytes = self.unpack(meshopt, view.byte_length);
            self.unpacked.insert(index, bytes.with_context(|| format!("the meshopt data of buffer view {index}"))?);
        }
        Ok(&self.unpacked[&index])
    }

    fn unpack(&mut self, meshopt: &Meshopt, view_bytes: u64) -> Result<Vec<u8>> {
        let &Meshopt { buffer, byte_offset, byte_length, .. } = meshopt;
        // Load the buffer first, since its bytes raise the limit.
        self.buffers.slice(buffer, byte_offset, byte_length)?;
        self.spend(view_bytes.div_ceil(4), 1, "unpacked numbers")?;
        meshopt.decode(self.buffers.slice(buffer, byte_offset, byte_length)?, view_bytes)
    }

    fn read<T: Copy + Default, const N: usize, Decode: Fn(&[u8]) -> T>(
        &mut self,
        index: usize,
        kind: Type,
        decoder: impl FnOnce(ComponentType, bool) -> Result<Decode>,
    ) -> Result<Vec<[T; N]>> {
        let accessor = item(&self.document.accessors, index, "accessor")?;
        let read = || {
            ensure!(accessor.type_ == Valid(kind), "its type is not {}", format!("{kind:?}").to_uppercase());
            let Valid(GenericComponentType(component)) = accessor.component_type else {
                bail!("its component type is unknown");
            };
            let (decode, size) = (decoder(component, accessor.normalized)?, component.size());
            let element = |bytes: &[u8]| std::array::from_fn(|i| decode(&bytes[i * size..][..size]));
            let (offset, count) = (accessor.byte_offset.map_or(0, |offset| offset.0), accessor.count.0);
            let run =
                accessor.buffer_view.map(|view| Run { view: view.value(), offset, count, element_bytes: N * size });
            if let Some(run) = &run {
                _ = self.elements(run)?;
            }
            self.spend(count, N as u64, "elements")?;

            let mut elements = Vec::with_capacity(count.try_into()?);
            match &run {
                Some(run) => elements.extend(self.elements(run)?.map(element)),
                None => elements.resize(count as usize, [T::default(); N]),
            }
            if let Some(sparse) = &accessor.sparse {
                self.substitute(sparse, &mut elements, N * size, element).context("its sparse data")?;
            }
            Ok(elements)
        };
        read().with_context(|| format!("accessor {index}"))
    }

    fn substitute<E>(
        &mut self,
        Sparse { count, indices, values, .. }: &Sparse,
        elements: &mut [E],
        element_bytes: usize,
        element: impl Fn(&[u8]) -> E,
    ) -> Result<()> {
        let (count, length) = (count.0, elements.len());
        ensure!(count <= length as u64, "it claims to replace {count} of {length} elements");
        let Valid(IndexComponentType(component)) = indices.component_type else {
            bail!("the component type of its indices is unknown");
        };
        check_unsigned(component)?;
        let (view, offset) = (indices.buffer_view.value(), indices.byte_offset.0);
        let places = self.elements(&Run { view, offset, count, element_bytes: component.size() })?;
        let places: Vec<_> = places.map(unsigned).collect();
        let run = Run { view: values.buffer_view.value(), offset: values.byte_offset.0, count, element_bytes };
        for (place, bytes) in places.into_iter().zip(self.elements(&run)?) {
            let old = elements.get_mut(place as usize);
            *old.with_context(|| format!("it replaces element {place} of {length}"))? = element(bytes);
        }
        Ok(())
    }

    /// The bytes of each element.
    fn elements(&mut self, run: &Run) -> Result<impl Iterator<Item = &[u8]> + use<'_>> {
        let &Run { view: index, offset, count, element_bytes } = run;
        let view = item(&self.document.buffer_views, index, "buffer view")?;
        let (bytes, length) = (self.view(index)?, view.byte_length);
        // Some exporters write a stride of 0 for packed data, as glTF 1.0 did.
        let stride = view.byte_stride.filter(|&stride| stride != 0).unwrap_or(element_bytes);
        ensure!(
            stride >= element_bytes,
            "buffer view {index} has a stride of {stride} for {element_bytes}-byte elements"
        );
        let span = count
            .checked_sub(1)
            .map_or(0, |last| last.saturating_mul(stride as u64).saturating_add(element_bytes as u64));
        ensure!(
            offset.saturating_add(span) <= length,
            "it claims {count} elements from byte {offset}, but buffer view {index} has {length} bytes"
        );
        let bytes = &bytes[offset as usize..][..span as usize];
        Ok(bytes.chunks(stride).map(move |element| &element[..element_bytes]))
    }
}

pub fn check_finite<const N: usize>(elements: &[[f32; N]]) -> Result<()> {
    match elements.iter().position(|element| !element.iter().all(|number| number.is_finite())) {
        Some(element) => bail!("element {element} holds a NaN or an infinity"),
        None => Ok(()),
    }
}

fn check_unsigned(component: ComponentType) -> Result<()> {
    let is_unsigned = matches!(component, ComponentType::U8 | ComponentType::U16 | ComponentType::U32);
    ensure!(is_unsigned, "indices must be unsigned integers");
    Ok(())
}

fn unsigned(little_endian: &[u8]) -> u32 {
    little_endian.iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte))
}

fn float(component: ComponentType, normalized: bool, bytes: &[u8]) -> f32 {
    let bits = unsigned(bytes);
    let number = match component {
        ComponentType::F32 => f32::from_bits(bits),
        ComponentType::I8 => f32::from(bits as i8),
        ComponentType::I16 => f32::from(bits as i16),
        ComponentType::U8 | ComponentType::U16 | ComponentType::U32 => bits as f32,
    };
    if normalized { normalize(component, number) } else { number }
}

/// Maps the range of an integer type to 0..1, or to -1..1 if it is signed.
pub fn normalize(component: ComponentType, number: f32) -> f32 {
    let largest = match component {
        ComponentType::F32 => return number,
        ComponentType::I8 => i8::MAX.into(),
        ComponentType::I16 => i16::MAX.into(),
        ComponentType::U8 => u8::MAX.into(),
        ComponentType::U16 => u16::MAX.into(),
        ComponentType::U32 => u32::MAX as f32,
    };
    (number / largest).max(-1.0)
}
