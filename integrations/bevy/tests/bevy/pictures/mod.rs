//! What Bevy really draws, with the plugin and without it. These need an adapter, and fail without one.

mod city;
mod overlay;
mod small_scenes;

use std::path::{Path, PathBuf};

use bevy::prelude::*;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::{
    BufferDescriptor, BufferUsages, MapMode, TexelCopyBufferInfo, TexelCopyBufferLayout,
};
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::texture::GpuImage;
use image::{Rgba, RgbaImage};

use crate::support::renderer::Renderer;

/// Runs one frame, and reads its picture back. The width must be a multiple of 64, so that rows need no padding.
fn next_picture(renderer: &mut Renderer) -> RgbaImage {
    renderer.app.update();
    let world = renderer.render_world();
    let texture = &world.resource::<RenderAssets<GpuImage>>().get(&renderer.target).unwrap().texture;
    let (device, size) = (world.resource::<RenderDevice>(), texture.size());
    let buffer = device.create_buffer(&BufferDescriptor {
        label: None,
        size: (4 * size.width * size.height).into(),
        usage: BufferUsages::MAP_READ | BufferUsages::COPY_DST,
        mapped_at_creation: false,
    });
    let layout = TexelCopyBufferLayout { bytes_per_row: Some(4 * size.width), ..default() };
    let mut encoder = device.create_command_encoder(&default());
    encoder.copy_texture_to_buffer(texture.as_image_copy(), TexelCopyBufferInfo { buffer: &buffer, layout }, size);
    world.resource::<RenderQueue>().submit([encoder.finish()]);
    buffer.slice(..).map_async(MapMode::Read, Result::unwrap);
    renderer.wait_for_gpu();
    RgbaImage::from_raw(size.width, size.height, buffer.slice(..).get_mapped_range().to_vec()).unwrap()
}

fn differing_pixels(first: &RgbaImage, second: &RgbaImage) -> usize {
    first.pixels().zip(second.pixels()).filter(|(first, second)| first != second).count()
}

fn save(picture: &RgbaImage, name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name).with_extension("png");
    picture.save(&path).unwrap();
    path
}

/// A failure leaves the plain picture, with the pixels that differ in magenta.
fn assert_identical(plain: &RgbaImage, culled: &RgbaImage, what: &str) {
    if plain != culled {
        let mark = |x, y| if plain[(x, y)] == culled[(x, y)] { plain[(x, y)] } else { Rgba([255, 0, 255, 255]) };
        let path = save(&RgbaImage::from_fn(plain.width(), plain.height(), mark), &what.replace([' ', '.'], "-"));
        panic!("{what}: {} pixels differ; see {}", differing_pixels(plain, culled), path.display());
    }
}
