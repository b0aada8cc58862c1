//! The generated city, as Bevy entities. The city has another version of `glam`, so everything crosses as arrays.

use std::collections::HashMap;

use bevy::asset::RenderAssetUsages;
use bevy::light::CascadeShadowConfigBuilder;
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;
use masked_occlusion_bevy::Occluder;
use masked_occlusion_city::{City, Kind};

/// A prop that [`drive`] moves, and where it started.
#[derive(Component)]
pub struct Car(Transform);

/// Spawns the city under a low sun, with its buildings marked as occluders. Returns an entity for each instance.
pub fn spawn(world: &mut World, city: &City) -> Vec<Entity> {
    let meshes: Vec<_> = city.meshes.iter().map(|mesh| world.add_asset(convert(mesh))).collect();
    let mut materials = HashMap::new();
    let spawn_instance = |instance: &masked_occlusion_city::Instance| {
        let material = materials.entry(instance.colour).or_insert_with_key(|&[red, green, blue]| {
            world.add_asset::<StandardMaterial>(Color::srgb_u8(red, green, blue))
        });
        let transform = Transform::from_matrix(Mat4::from_cols_array(&instance.transform.to_cols_array()));
        let mut entity =
            world.spawn((Mesh3d(meshes[instance.mesh].clone()), MeshMaterial3d(material.clone()), transform));
        match instance.kind {
            Kind::Building => entity.insert(Occluder).id(),
            _ if city.mesh_of(instance).name == "car" => entity.insert(Car(transform)).id(),
            _ => entity.id(),
        }
    };
    let entities = city.instances.iter().map(spawn_instance).collect();

    world.insert_resource(ClearColor(Color::srgb(0.6, 0.75, 0.92)));
    world.insert_resource(GlobalAmbientLight { brightness: 500.0, ..default() });
    world.spawn((
        DirectionalLight { illuminance: 2500.0, shadow_maps_enabled: true, ..default() },
        CascadeShadowConfigBuilder { num_cascades: 1, maximum_distance: 120.0, ..default() }.build(),
        Transform::default().looking_to(Vec3::new(0.6, -0.75, -0.45), Vec3::Y),
    ));
    entities
}

fn convert(mesh: &masked_occlusion_city::Mesh) -> Mesh {
    let positions: Vec<[f32; 3]> = mesh.positions.iter().map(|position| position.to_array()).collect();
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
        .with_inserted_indices(Indices::U16(mesh.triangles.concat()))
        .with_duplicated_vertices()
        .with_computed_flat_normals()
}

/// Where the walker is after `progress` of a lap.
pub fn walker(city: &City, progress: f32) -> Transform {
    let camera = city.camera(progress);
    Transform::from_translation(camera.eye.to_array().into()).looking_at(Vec3::from(camera.target.to_array()), Vec3::Y)
}

/// Puts every car this far ahead of where it started.
pub fn drive(world: &mut World, metres: f32) {
    for (mut transform, Car(start)) in world.query::<(&mut Transform, &Car)>().iter_mut(world) {
        transform.translation = start.translation + start.right() * metres;
    }
}
