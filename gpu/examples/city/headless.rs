//! A device with no window, and blocking reads from it.

use std::error::Error;

use bytemuck::Pod;
use masked_occlusion_gpu::Pass;
use wgpu::util::{BufferInitDescriptor, DeviceExt};
use wgpu::{BufferUsages, TextureUsages};

/// The machine's adapter. wgpu's `WGPU_BACKEND` and `WGPU_ADAPTER_NAME` choose among several.
pub fn adapter() -> Result<wgpu::Adapter, Box<dyn Error>> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(wgpu::util::initialize_adapter_from_env_or_default(&instance, None));
    Ok(adapter.map_err(|error| format!("there is no GPU adapter: {error}"))?)
}

#[derive(Clone)]
pub struct Headless {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
}

impl Headless {
    pub fn new(adapter: &wgpu::Adapter, required_limits: wgpu::Limits) -> Result<Self, Box<dyn Error>> {
        let required_features = Pass::REQUIRED_FEATURES;
        let descriptor = wgpu::DeviceDescriptor { required_features, required_limits, ..Default::default() };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))?;
        Ok(Self { device, queue })
    }

    /// Records commands, and submits them.
    pub fn submit<T>(&self, record: impl FnOnce(&mut wgpu::CommandEncoder) -> T) -> T {
        let mut encoder = self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor::default());
        let result = record(&mut encoder);
        self.queue.submit([encoder.finish()]);
        result
    }

    pub fn wait(&self) {
        self.device.poll(wgpu::PollType::wait_indefinitely()).expect("the device is not lost");
    }

    pub fn buffer<T: Pod>(&self, items: &[T], usage: BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer_init(&BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(items),
            usage,
        })
    }

    /// A texture to draw to, and to copy from or bind afterwards.
    pub fn target(
        &self,
        [width, height, layers]: [u32; 3],
        format: wgpu::TextureFormat,
        samples: u32,
    ) -> wgpu::Texture {
        let then = if format.has_depth_aspect() { TextureUsages::TEXTURE_BINDING } else { TextureUsages::COPY_SRC };
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height, depth_or_array_layers: layers },
            mip_level_count: 1,
            sample_count: samples,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: TextureUsages::RENDER_ATTACHMENT | then,
            view_formats: &[],
            texture_binding_view_dimension: None,
        })
    }

    /// The first `count` items of a buffer.
    pub fn read<T: Pod>(&self, buffer: &wgpu::Buffer, count: u32) -> Vec<T> {
        let size = u64::from(count) * size_of::<T>() as u64;
        self.read_copy(size, |encoder, copy| encoder.copy_buffer_to_buffer(buffer, 0, copy, 0, size))
    }

    /// The pixels of a texture with four bytes to each, row by row from the top.
    pub fn read_pixels(&self, texture: &wgpu::Texture) -> Vec<u32> {
        let row_bytes = (4 * texture.width()).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes), ..Default::default() };
        let padded: Vec<u32> = self.read_copy(u64::from(row_bytes * texture.height()), |encoder, buffer| {
            let destination = wgpu::TexelCopyBufferInfo { buffer, layout };
            encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
        });
        padded.chunks(row_bytes as usize / 4).flat_map(|row| &row[..texture.width() as usize]).copied().collect()
    }

    fn read_copy<T: Pod>(&self, size: u64, fill: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer)) -> Vec<T> {
        if size == 0 {
            return Vec::new();
        }
        let usage = BufferUsages::MAP_READ | BufferUsages::COPY_DST;
        let descriptor = wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
        let copy = self.device.create_buffer(&descriptor);
        self.submit(|encoder| fill(encoder, &copy));
        let (sender, receiver) = std::sync::mpsc::channel();
        copy.map_async(wgpu::MapMode::Read, .., move |result| drop(sender.send(result)));
        self.wait();
        receiver.recv().expect("wgpu calls back").expect("the device is not lost");
        bytemuck::pod_collect_to_vec(&copy.get_mapped_range(..).expect("it is mapped"))
    }
}
