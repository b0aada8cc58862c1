use bevy::prelude::*;
use bevy::render::render_resource::AsBindGroup;
use masked_occlusion_bevy::{OccluderMaterial, OccluderMaterialPlugin};

#[derive(Asset, AsBindGroup, Clone, TypePath)]
pub struct Brick {}

impl Material for Brick {}
impl OccluderMaterial for Brick {}

pub fn add_brick(app: &mut App) {
    app.add_plugins((MaterialPlugin::<Brick>::default(), OccluderMaterialPlugin::<Brick>::default()));
}
