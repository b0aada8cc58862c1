//! Replaces scattered instances in one dispatch. Copying each one separately would cost a barrier per instance.

use std::cmp::Reverse;

use crate::Instance;
use crate::kernel::{Gpu, Kernel, begin_pass, groups_for};
use crate::memory::{Array, Uniform, Uploader};

#[derive(Debug)]
pub(crate) struct Updater {
    gpu: Gpu,
    kernel: Kernel,
    count: Uniform<u32>,
    /// Each change's instance, and its position among the changes.
    order: Vec<(u32, Reverse<u32>)>,
    places: Column<u32>,
    changed: Column<Instance>,
}

impl Updater {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        let [kernel] = gpu.kernels(shader!("update"), ["update"]);
        Self {
            gpu: gpu.clone(),
            kernel,
            count: Uniform::new(gpu, "change count"),
            order: Vec::new(),
            places: Column::new(gpu, "places of changes"),
            changed: Column::new(gpu, "changed instances"),
        }
    }

    /// Every index must be in `instances`.
    pub(crate) fn run(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        changes: &[(u32, Instance)],
        instances: &Array<Instance>,
    ) {
        if changes.is_empty() {
            return;
        }
        // Invocations run in no defined order, so only the last change to each instance is sent.
        self.order.clear();
        self.order.extend(changes.iter().zip(0..).map(|(&(place, _), at)| (place, Reverse(at))));
        self.order.sort_unstable();
        self.order.dedup_by_key(|&mut (place, _)| place);

        let count = self.order.len() as u32;
        self.count.set(encoder, count);
        self.places.fill(&self.gpu, encoder, self.order.iter().map(|&(place, _)| place));
        self.changed.fill(&self.gpu, encoder, self.order.iter().map(|&(_, Reverse(at))| changes[at as usize].1));
        let (places, changed) = ((&self.places.array).into(), (&self.changed.array).into());
        let bindings = [(0, (&self.count).into()), (1, places), (2, changed), (3, instances.into())];
        self.kernel.run(&mut begin_pass(encoder, "update instances"), groups_for(count), &bindings);
    }
}

/// Uploads one field of every change: either the indices or the new instances.
#[derive(Debug)]
struct Column<T> {
    items: Vec<T>,
    array: Array<T>,
    uploader: Uploader,
}

impl<T: bytemuck::Pod> Column<T> {
    fn new(gpu: &Gpu, label: &'static str) -> Self {
        Self { items: Vec::new(), array: Array::new(gpu, label), uploader: Uploader::new(gpu) }
    }

    fn fill(&mut self, gpu: &Gpu, encoder: &mut wgpu::CommandEncoder, items: impl Iterator<Item = T>) {
        self.items.clear();
        self.items.extend(items);
        self.array.reserve(gpu, self.items.len() as u32);
        self.uploader.write(encoder, &self.array.buffer, 0, &self.items);
    }
}
