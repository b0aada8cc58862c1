//! Draws clip-space triangles with the adapter's own rasterizer.

use wgpu::{BlendFactor, CompareFunction, LoadOp, Operations, StoreOp, TextureFormat};

use crate::headless::Headless;

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Vertex {
    pub clip: [f32; 4],
    pub colour: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Depth {
    pub format: TextureFormat,
    pub is_reversed: bool,
    pub samples: u32,
    /// The layer that is drawn to, which is the texture's last.
    pub layer: u32,
}

pub struct Canvas {
    gpu: Headless,
    pipeline: wgpu::RenderPipeline,
    pub picture: wgpu::Texture,
    pub depth: Option<(Depth, wgpu::Texture)>,
}

impl Canvas {
    /// With depth, the nearest triangle's colour stays. Without, colours add up.
    pub fn new(gpu: &Headless, [width, height]: [u32; 2], depth: Option<Depth>) -> Self {
        let module = &gpu.device.create_shader_module(wgpu::include_wgsl!("canvas.wgsl"));
        let attributes = &wgpu::vertex_attr_array![0 => Float32x4, 1 => Unorm8x4];
        let buffers = &[Some(wgpu::VertexBufferLayout { array_stride: 20, step_mode: Default::default(), attributes })];
        let add = wgpu::BlendComponent { dst_factor: BlendFactor::One, ..wgpu::BlendComponent::REPLACE };
        let blend = depth.is_none().then_some(wgpu::BlendState { color: add, alpha: add });
        let targets = &[Some(wgpu::ColorTargetState { blend, ..TextureFormat::Rgba8Unorm.into() })];
        let (count, options) = (depth.map_or(1, |depth| depth.samples), wgpu::PipelineCompilationOptions::default);
        let pipeline = gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            vertex: wgpu::VertexState { module, entry_point: None, compilation_options: options(), buffers },
            primitive: wgpu::PrimitiveState::default(),
            multisample: wgpu::MultisampleState { count, ..Default::default() },
            depth_stencil: depth.map(|Depth { format, is_reversed, .. }| wgpu::DepthStencilState {
                depth_compare: Some(if is_reversed { CompareFunction::Greater } else { CompareFunction::Less }),
                depth_write_enabled: Some(true),
                format,
                bias: Default::default(),
                stencil: Default::default(),
            }),
            fragment: Some(wgpu::FragmentState { module, entry_point: None, compilation_options: options(), targets }),
            label: None,
            layout: None,
            multiview_mask: None,
            cache: None,
        });
        let depth = depth.map(|depth| (depth, gpu.target([width, height, depth.layer + 1], depth.format, count)));
        Self {
            gpu: gpu.clone(),
            pipeline,
            picture: gpu.target([width, height, 1], TextureFormat::Rgba8Unorm, count),
            depth,
        }
    }

    /// Clears, and draws.
    pub fn draw(&self, vertices: &[Vertex]) {
        let (view, ops) = (&self.picture.create_view(&Default::default()), Operations::default());
        let depth = self.depth.as_ref().map(|(depth, texture)| {
            let (dimension, base_array_layer) = (Some(wgpu::TextureViewDimension::D2), depth.layer);
            let descriptor = wgpu::TextureViewDescriptor { dimension, base_array_layer, ..Default::default() };
            (texture.create_view(&descriptor), if depth.is_reversed { 0.0 } else { 1.0 })
        });
        let descriptor = wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view,
                depth_slice: None,
                resolve_target: None,
                ops,
            })],
            depth_stencil_attachment: depth.as_ref().map(|(view, far)| wgpu::RenderPassDepthStencilAttachment {
                view,
                depth_ops: Some(Operations { load: LoadOp::Clear(*far), store: StoreOp::Store }),
                stencil_ops: None,
            }),
            ..Default::default()
        };
        let buffer = self.gpu.buffer(vertices, wgpu::BufferUsages::VERTEX);
        self.gpu.submit(|encoder| {
            let mut pass = encoder.begin_render_pass(&descriptor);
            pass.set_pipeline(&self.pipeline);
            pass.set_vertex_buffer(0, buffer.slice(..));
            pass.draw(0..vertices.len() as u32, 0..1);
        });
    }

    pub fn pixels(&self) -> Vec<u32> {
        self.gpu.read_pixels(&self.picture)
    }
}
