//! The engine's side: draws the level, with and without culling.

use std::error::Error;

use masked_occlusion::DepthBuffer;
use masked_occlusion::geometry::View;
use masked_occlusion_city::City;
use masked_occlusion_gpu::{DepthPyramid, Instance, Pass};
use wgpu::{BufferUsages, TextureFormat, VertexStepMode};

use crate::headless::Headless;
use crate::level::Level;

const SKY: wgpu::Color = wgpu::Color { r: 0.62, g: 0.77, b: 0.92, a: 1.0 };

pub struct Renderer {
    gpu: Headless,
    level: Level,
    buffer: DepthBuffer,
    pyramid: DepthPyramid,
    pass: Pass,
    pipeline: wgpu::RenderPipeline,
    camera: wgpu::Buffer,
    bind_group: wgpu::BindGroup,
    picture: wgpu::Texture,
    depth: wgpu::Texture,
    /// For drawing without culling: the instances of each mesh.
    by_mesh: Vec<Vec<u32>>,
}

impl Renderer {
    pub fn new(gpu: &Headless, city: &City, [width, height]: [u32; 2]) -> Result<Self, Box<dyn Error>> {
        let (level, pipeline) = (Level::load(gpu, city)?, pipeline(&gpu.device));
        let camera = gpu.buffer(&[0.0_f32; 20], BufferUsages::UNIFORM | BufferUsages::COPY_DST);
        let colours: Vec<_> = city.instances.iter().map(|one| one.colour).map(|[r, g, b]| [r, g, b, 255]).collect();
        let colours = gpu.buffer(&colours, BufferUsages::STORAGE);
        let entries = [(0, &camera), (1, level.scene.instances()), (2, &colours)]
            .map(|(binding, buffer)| wgpu::BindGroupEntry { binding, resource: buffer.as_entire_binding() });
        let layout = &pipeline.get_bind_group_layout(0);
        let bind_group =
            gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries });

        let mut by_mesh = vec![Vec::new(); city.meshes.len()];
        city.instances.iter().zip(0..).for_each(|(instance, index)| by_mesh[instance.mesh].push(index));
        Ok(Self {
            gpu: gpu.clone(),
            level,
            buffer: DepthBuffer::new(width, height)?,
            pyramid: DepthPyramid::new(&gpu.device)?,
            pass: Pass::new(&gpu.device)?,
            pipeline,
            camera,
            bind_group,
            picture: gpu.target([width, height, 1], TextureFormat::Rgba8Unorm, 1),
            depth: gpu.target([width, height, 1], TextureFormat::Depth32Float, 1),
            by_mesh,
        })
    }

    /// One frame with culling, in one encoder. Returns its pixels.
    pub fn draw_visible(&mut self, view: &View) -> Result<Vec<u32>, Box<dyn Error>> {
        self.level.draw_occluders(view, &mut self.buffer)?;

        let mut encoder = self.gpu.device.create_command_encoder(&wgpu::CommandEncoderDescriptor::default());
        self.pyramid.build_from_buffer(&mut encoder, view, &self.buffer)?;
        self.pass.run(&mut encoder, &self.level.scene, view, Some(&self.pyramid))?;
        let mut drawing = self.begin_drawing(&mut encoder, view);
        drawing.set_vertex_buffer(1, self.pass.visible_indices().slice(..));
        drawing.multi_draw_indexed_indirect(self.pass.draws(), 0, self.level.scene.mesh_count());
        drop(drawing);
        self.gpu.queue.submit([encoder.finish()]);

        Ok(self.gpu.read_pixels(&self.picture))
    }

    /// How many instances the last frame with culling drew. An engine would not wait for this.
    pub fn instances_drawn(&self) -> u32 {
        self.gpu.read(self.pass.counts(), 2)[1]
    }

    /// The same frame from direct draws of every instance.
    pub fn draw_everything(&self, view: &View) -> Vec<u32> {
        let all = self.gpu.buffer(&self.by_mesh.concat(), BufferUsages::VERTEX);
        self.gpu.submit(|encoder| {
            let (mut drawing, mut first) = (self.begin_drawing(encoder, view), 0);
            drawing.set_vertex_buffer(1, all.slice(..));
            for (mesh, instances) in self.level.ranges.iter().zip(&self.by_mesh) {
                let end = first + instances.len() as u32;
                drawing.draw_indexed(
                    mesh.first_index..mesh.first_index + mesh.index_count,
                    mesh.base_vertex,
                    first..end,
                );
                first = end;
            }
        });
        self.gpu.read_pixels(&self.picture)
    }

    fn begin_drawing<'a>(&self, encoder: &'a mut wgpu::CommandEncoder, view: &View) -> wgpu::RenderPass<'a> {
        let camera = [&view.relative_to_clip()[..], &view.eye().map(|coordinate| coordinate as f32)].concat();
        self.gpu.queue.write_buffer(&self.camera, 0, bytemuck::cast_slice(&camera));
        let [picture, depth] = [&self.picture, &self.depth].map(|texture| texture.create_view(&Default::default()));
        let mut drawing = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &picture,
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations { load: wgpu::LoadOp::Clear(SKY), store: wgpu::StoreOp::Store },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &depth,
                depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store: wgpu::StoreOp::Discard }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        drawing.set_pipeline(&self.pipeline);
        drawing.set_bind_group(0, &self.bind_group, &[]);
        drawing.set_vertex_buffer(0, self.level.vertices.slice(..));
        drawing.set_index_buffer(self.level.indices.slice(..), wgpu::IndexFormat::Uint16);
        drawing
    }
}

fn pipeline(device: &wgpu::Device) -> wgpu::RenderPipeline {
    let source = wgpu::ShaderSource::Wgsl([Instance::WGSL, include_str!("draw.wgsl")].concat().into());
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
    let (position, index) = (wgpu::vertex_attr_array![0 => Float32x3], wgpu::vertex_attr_array![1 => Uint32]);
    let buffers = &[
        Some(wgpu::VertexBufferLayout { array_stride: 12, step_mode: VertexStepMode::Vertex, attributes: &position }),
        Some(wgpu::VertexBufferLayout { array_stride: 4, step_mode: VertexStepMode::Instance, attributes: &index }),
    ];
    let targets = &[Some(TextureFormat::Rgba8Unorm.into())];
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState { module, entry_point: None, compilation_options: Default::default(), buffers },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets,
        }),
        primitive: wgpu::PrimitiveState { cull_mode: Some(wgpu::Face::Back), ..Default::default() },
        depth_stencil: Some(wgpu::DepthStencilState {
            format: TextureFormat::Depth32Float,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::Less),
            stencil: wgpu::StencilState::default(),
            bias: wgpu::DepthBiasState::default(),
        }),
        multisample: wgpu::MultisampleState::default(),
        multiview_mask: None,
        cache: None,
    })
}
