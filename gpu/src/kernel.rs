//! The device's limits, and compute pipelines that keep their bind groups.

use std::ops::Range;

use crate::Error;

/// The workgroup size of kernels that split a list over many workgroups.
pub(crate) const GROUP_SIZE: u32 = 64;

/// The workgroup size of kernels that run as a single workgroup.
const WIDE_GROUP_SIZE: u32 = 256;

/// The engine's device, once its limits are known to suffice.
#[derive(Clone, Debug)]
pub(crate) struct Gpu {
    pub(crate) device: wgpu::Device,
    /// The most bytes that a kernel can see of one buffer.
    pub(crate) binding_bytes: u64,
    pub(crate) binding_alignment: u64,
    groups_per_row: u32,
}

impl Gpu {
    pub(crate) fn new(device: &wgpu::Device) -> Result<Self, Error> {
        let limits = device.limits();
        macro_rules! require {
            ($($limit:ident >= $needed:expr),+ $(,)?) => {$(
                if limits.$limit < $needed {
                    return Err(Error::LimitTooLow { limit: stringify!($limit), needed: $needed, actual: limits.$limit });
                }
            )+};
        }
        require! {
            max_storage_buffers_per_shader_stage >= 5,
            max_uniform_buffers_per_shader_stage >= 3,
            max_compute_invocations_per_workgroup >= WIDE_GROUP_SIZE,
            max_compute_workgroup_size_x >= WIDE_GROUP_SIZE,
            max_compute_workgroup_storage_size >= 8192,
            max_compute_workgroups_per_dimension >= 1,
        }
        Ok(Self {
            device: device.clone(),
            // Shaders index with 32 bits.
            binding_bytes: limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(1 << 32) / 4 * 4,
            binding_alignment: limits.min_storage_buffer_offset_alignment.into(),
            groups_per_row: limits.max_compute_workgroups_per_dimension,
        })
    }

    /// The most groups in one dispatch.
    pub(crate) fn most_groups(&self) -> u64 {
        u64::from(self.groups_per_row).pow(2).min((1 << 31) / u64::from(GROUP_SIZE))
    }

    /// The most items of this size that fit in one binding, and can get an invocation each in one dispatch.
    pub(crate) fn most_items(&self, bytes_each: usize) -> u64 {
        (self.binding_bytes / bytes_each as u64).min(self.most_groups() * u64::from(GROUP_SIZE))
    }

    /// Compiles a shader, and makes a kernel of each entry point.
    pub(crate) fn kernels<const N: usize>(&self, source: &'static str, entry_points: [&'static str; N]) -> [Kernel; N] {
        let source = wgpu::ShaderSource::Wgsl(source.into());
        let module = self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: LABEL, source });
        entry_points.map(|entry_point| Kernel {
            pipeline: self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(entry_point),
                layout: None,
                module: &module,
                entry_point: Some(entry_point),
                compilation_options: wgpu::PipelineCompilationOptions::default(),
                cache: None,
            }),
            gpu: self.clone(),
            bound: Vec::new(),
        })
    }
}

const LABEL: Option<&str> = Some("masked-occlusion-gpu");

pub(crate) fn begin_pass<'a>(encoder: &'a mut wgpu::CommandEncoder, label: &str) -> wgpu::ComputePass<'a> {
    encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: Some(label), timestamp_writes: None })
}

/// The number of workgroups that gives each of `items` an invocation.
pub(crate) fn groups_for(items: u32) -> u32 {
    items.div_ceil(GROUP_SIZE)
}

/// What a kernel reads or writes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Resource {
    Buffer(wgpu::Buffer),
    Bytes(wgpu::Buffer, Range<u64>),
    Texture(wgpu::TextureView),
}

impl Resource {
    fn binding(&self) -> wgpu::BindingResource<'_> {
        match self {
            Self::Buffer(buffer) => buffer.as_entire_binding(),
            Self::Bytes(buffer, bytes) => {
                let size = wgpu::BufferSize::new(bytes.end - bytes.start);
                wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: bytes.start, size })
            }
            Self::Texture(view) => wgpu::BindingResource::TextureView(view),
        }
    }
}

impl From<&wgpu::Buffer> for Resource {
    fn from(buffer: &wgpu::Buffer) -> Self {
        Self::Buffer(buffer.clone())
    }
}

/// A resource, and its `@binding` in the shader.
pub(crate) type Binding = (u32, Resource);

#[derive(Debug)]
pub(crate) struct Kernel {
    pipeline: wgpu::ComputePipeline,
    gpu: Gpu,
    /// For each step, the last bindings and their bind group, which is reused until the bindings change.
    bound: Vec<Option<(Vec<Binding>, wgpu::BindGroup)>>,
}

impl Kernel {
    /// Runs at least this many groups, which must be within [`Gpu::most_groups`].
    pub(crate) fn run(&mut self, pass: &mut wgpu::ComputePass<'_>, groups: u32, bindings: &[Binding]) {
        self.run_step(pass, 0, groups, bindings);
    }

    /// Like `run`, for a kernel that runs several times in a frame. Each `step` caches its own bind group.
    pub(crate) fn run_step(
        &mut self,
        pass: &mut wgpu::ComputePass<'_>,
        step: usize,
        groups: u32,
        bindings: &[Binding],
    ) {
        if groups == 0 {
            return;
        }
        self.bound.resize(self.bound.len().max(step + 1), None);
        self.bound[step].take_if(|(earlier, _)| earlier != bindings);
        let (_, group) = self.bound[step].get_or_insert_with(|| {
            let entries: Vec<_> = bindings
                .iter()
                .map(|(binding, resource)| wgpu::BindGroupEntry { binding: *binding, resource: resource.binding() })
                .collect();
            let layout = &self.pipeline.get_bind_group_layout(0);
            let descriptor = wgpu::BindGroupDescriptor { label: LABEL, layout, entries: &entries };
            (bindings.to_vec(), self.gpu.device.create_bind_group(&descriptor))
        });
        let rows = groups.div_ceil(self.gpu.groups_per_row);
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &*group, &[]);
        pass.dispatch_workgroups(groups.div_ceil(rows), rows, 1);
    }
}
