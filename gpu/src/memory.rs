//! Buffers that are reused from frame to frame, and uploads that are ordered with an encoder's other commands.
//!
//! `Queue::write_buffer` applies all writes before the next submission starts, so two views in one encoder would both
//! see the second view's camera. Uploads are therefore recorded as copies from staging memory.

use std::marker::PhantomData;

use bytemuck::Pod;
use wgpu::util::{BufferInitDescriptor, DeviceExt, StagingBelt};
use wgpu::{BufferUsages, CommandEncoder};

use crate::kernel::{Gpu, Resource};

/// The least size of a buffer: enough for one element of any shader's array.
const SMALLEST: u64 = 256;

/// The size to allocate for `bytes`. Powers of two keep the number of different sizes small.
pub(crate) fn room_for(gpu: &Gpu, bytes: u64) -> u64 {
    bytes.max(SMALLEST).next_power_of_two().min(gpu.binding_bytes).max(bytes)
}

pub(crate) fn new_buffer(gpu: &Gpu, label: &str, size: u64, usage: BufferUsages) -> wgpu::Buffer {
    gpu.device.create_buffer(&wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false })
}

/// Uniform buffers that hold 0, 1, 2 and so on, to tell a kernel which step it is.
pub(crate) fn step_numbers<const N: usize>(gpu: &Gpu) -> [wgpu::Buffer; N] {
    std::array::from_fn(|step| {
        let number = [step as u32, 0, 0, 0];
        let (label, contents) = (Some("step number"), bytemuck::bytes_of(&number));
        gpu.device.create_buffer_init(&BufferInitDescriptor { label, contents, usage: BufferUsages::UNIFORM })
    })
}

/// A storage buffer of `T` that only grows.
#[derive(Debug)]
pub(crate) struct Array<T> {
    pub(crate) buffer: wgpu::Buffer,
    label: &'static str,
    element: PhantomData<T>,
}

impl<T> Array<T> {
    pub(crate) fn new(gpu: &Gpu, label: &'static str) -> Self {
        Self::with_usage(gpu, label, BufferUsages::empty())
    }

    /// Storage and copy usages are always added to `usage`.
    pub(crate) fn with_usage(gpu: &Gpu, label: &'static str, usage: BufferUsages) -> Self {
        let usage = usage | BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
        Self { buffer: new_buffer(gpu, label, room_for(gpu, 0), usage), label, element: PhantomData }
    }

    pub(crate) fn bytes(count: u32) -> u64 {
        u64::from(count) * size_of::<T>() as u64
    }

    /// Makes room for `count` elements. If that takes a new buffer, it returns the old one.
    pub(crate) fn reserve(&mut self, gpu: &Gpu, count: u32) -> Option<wgpu::Buffer> {
        (Self::bytes(count) > self.buffer.size()).then(|| {
            let larger = new_buffer(gpu, self.label, room_for(gpu, Self::bytes(count)), self.buffer.usage());
            std::mem::replace(&mut self.buffer, larger)
        })
    }

    /// Makes room for `count` elements, and keeps the first `kept`.
    pub(crate) fn grow(&mut self, gpu: &Gpu, encoder: &mut CommandEncoder, count: u32, kept: u32) {
        if let Some(old) = self.reserve(gpu, count) {
            encoder.copy_buffer_to_buffer(&old, 0, &self.buffer, 0, Self::bytes(kept));
        }
    }
}

impl<T> From<&Array<T>> for Resource {
    fn from(array: &Array<T>) -> Self {
        Self::from(&array.buffer)
    }
}

/// Staging memory, which is reused once the GPU has read it.
#[derive(Debug)]
pub(crate) struct Uploader {
    gpu: Gpu,
    belt: StagingBelt,
}

impl Uploader {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        Self { gpu: gpu.clone(), belt: StagingBelt::new(gpu.device.clone(), SMALLEST) }
    }

    /// Writes `items` into `target` from index `first` on.
    pub(crate) fn write<T: Pod>(
        &mut self,
        encoder: &mut CommandEncoder,
        target: &wgpu::Buffer,
        first: u32,
        items: &[T],
    ) {
        let bytes: &[u8] = bytemuck::cast_slice(items);
        let Some(room) = wgpu::BufferSize::new(room_for(&self.gpu, bytes.len() as u64)).filter(|_| !bytes.is_empty())
        else {
            return;
        };
        let staged = self.belt.allocate(room, wgpu::BufferSize::MIN);
        // Mapping fails only on a lost device, which will not run the copy either.
        if let Ok(mut memory) = staged.get_mapped_range_mut() {
            memory.slice(..bytes.len()).copy_from_slice(bytes);
        }
        let size = bytes.len() as u64;
        encoder.copy_buffer_to_buffer(staged.buffer(), staged.offset(), target, Array::<T>::bytes(first), size);
        self.belt.finish_and_recall_on_submit(encoder);
    }
}

/// A uniform buffer of one `T`.
#[derive(Debug)]
pub(crate) struct Uniform<T> {
    buffer: wgpu::Buffer,
    uploader: Uploader,
    value: PhantomData<T>,
}

impl<T: Pod> Uniform<T> {
    /// It holds zeros at first.
    pub(crate) fn new(gpu: &Gpu, label: &str) -> Self {
        let size = size_of::<T>().next_multiple_of(16) as u64;
        let buffer = new_buffer(gpu, label, size, BufferUsages::UNIFORM | BufferUsages::COPY_DST);
        Self { buffer, uploader: Uploader::new(gpu), value: PhantomData }
    }

    pub(crate) fn set(&mut self, encoder: &mut CommandEncoder, value: T) {
        self.uploader.write(encoder, &self.buffer, 0, &[value]);
    }
}

impl<T> From<&Uniform<T>> for Resource {
    fn from(uniform: &Uniform<T>) -> Self {
        Self::from(&uniform.buffer)
    }
}
