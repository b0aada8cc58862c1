//! Which meshes occlude, and which are culled.

use bevy::asset::RenderAssetUsages;
use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::{DynamicSkinnedMeshBounds, NoAutoAabb};
use bevy::mesh::morph::{MeshMorphWeights, MorphAttributes};
use bevy::mesh::skinning::{SkinnedMesh, SkinnedMeshInverseBindposes};
use bevy::mesh::{Indices, PrimitiveTopology, VertexAttributeValues};
use bevy::prelude::*;
use masked_occlusion_bevy::{Occluder, OccluderSettings};

use crate::stage::{PROP, Stage, WALL, spawn_mesh, wall_mesh};

/// The wall's corners are numbered 0 and 1 along its bottom, and 2 and 3 along its top.
fn wall_of(topology: PrimitiveTopology, corners: &[usize], indices: Option<Indices>) -> Mesh {
    let all = [[-2.0, -2.0, 0.0], [2.0, -2.0, 0.0], [-2.0, 2.0, 0.0], [2.0, 2.0, 0.0]];
    let positions: Vec<[f32; 3]> = corners.iter().map(|&corner| all[corner]).collect();
    let mut mesh = Mesh::new(topology, default()).with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions);
    indices.into_iter().for_each(|indices| mesh.insert_indices(indices));
    mesh
}

fn bound_to_one_joint(mesh: Mesh) -> Mesh {
    let vertices = mesh.count_vertices();
    mesh.with_inserted_attribute(Mesh::ATTRIBUTE_JOINT_INDEX, VertexAttributeValues::Uint16x4(vec![[0; 4]; vertices]))
        .with_inserted_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT, vec![[1.0, 0.0, 0.0, 0.0]; vertices])
}

fn morph_weights() -> MeshMorphWeights {
    MeshMorphWeights::Value { weights: vec![1.0] }
}

#[test]
fn lists_and_strips_occlude_with_or_without_indices() {
    use PrimitiveTopology::{TriangleList, TriangleStrip};
    let mut stage = Stage::new();
    let quad = [0, 1, 2, 3];
    let walls = [
        wall_of(TriangleList, &[0, 1, 2, 2, 1, 3], None),
        wall_of(TriangleList, &quad, Some(Indices::U16(vec![0, 1, 2, 2, 1, 3, 0]))),
        wall_of(TriangleStrip, &quad, None),
        wall_of(TriangleStrip, &quad, Some(Indices::U16(vec![0, 1, 2, u16::MAX, 2, 1, 3]))),
        wall_of(TriangleStrip, &quad, Some(Indices::U32(vec![0, 1, 2, u32::MAX, 2, 1, 3]))),
    ];
    for (number, wall) in walls.into_iter().enumerate() {
        stage.reload_mesh(stage.wall, wall);
        assert!(stage.hides_once_baked(), "wall {number}");
    }
}

#[test]
fn a_mesh_that_is_not_drawn_as_rigid_triangles_hides_nothing() {
    let mut stage = Stage::new();
    stage.insert(stage.wall, Occluder);
    let corners = [0, 1, 2, 2, 1, 3];
    let mut never_uploaded = wall_mesh();
    never_uploaded.asset_usage = RenderAssetUsages::MAIN_WORLD;
    let walls = [
        wall_of(PrimitiveTopology::LineList, &corners, None),
        wall_of(PrimitiveTopology::PointList, &corners, None),
        wall_of(PrimitiveTopology::TriangleList, &corners, Some(Indices::U16(vec![0, 1, 2, 3, 4, 5, 0, 1, 6]))),
        Mesh::new(PrimitiveTopology::TriangleList, default()),
        never_uploaded,
        bound_to_one_joint(wall_mesh()),
        wall_mesh().with_morph_targets(vec![MorphAttributes::default(); 4]),
    ];
    for (number, wall) in walls.into_iter().enumerate() {
        stage.reload_mesh(stage.wall, wall);
        assert!(stage.shows(), "wall {number}");
    }
}

#[test]
fn a_skinned_or_morphed_entity_neither_hides_nor_is_culled() {
    let mut stage = Stage::new();
    stage.insert(stage.wall, Occluder);
    for entity in [stage.wall, stage.prop] {
        stage.insert(entity, SkinnedMesh::default());
        assert!(stage.shows());
        stage.remove::<SkinnedMesh>(entity);
        assert!(stage.hides_at_once());
        stage.insert(entity, morph_weights());
        assert!(stage.shows());
        stage.remove::<MeshMorphWeights>(entity);
        assert!(stage.hides_at_once());
    }
}

#[test]
fn a_skinned_mesh_is_culled_if_its_bounds_follow_its_joints() {
    let mut stage = Stage::new();
    let joint = stage.world().spawn(PROP).id();
    let inverse_bindposes = stage.world().add_asset::<SkinnedMeshInverseBindposes>(vec![Mat4::IDENTITY]);
    let body = bound_to_one_joint(Cuboid::default().into());
    stage.reload_mesh(stage.prop, body.clone());
    stage.insert(stage.prop, (SkinnedMesh { inverse_bindposes, joints: vec![joint] }, DynamicSkinnedMeshBounds));
    assert!(stage.shows(), "the mesh has no bounds for its joints yet");
    stage.reload_mesh(stage.prop, body.with_generated_skinned_mesh_bounds().unwrap());
    assert!(stage.hides_at_once());
    stage.get_mut::<Transform>(joint).translation.x = 6.0;
    assert!(stage.shows());
}

#[test]
fn a_mesh_does_not_hide_itself_even_if_its_bounds_are_too_small() {
    let mut stage = Stage::new();
    let block = spawn_mesh(stage.world(), Cuboid::from_length(2.0), Transform::from_xyz(0.0, 0.0, -5.0));
    stage.insert(block, (NoAutoAabb, Aabb::from_min_max(Vec3::splat(-0.1), Vec3::splat(0.1))));
    assert!(stage.hides_once_baked() && stage.draws(stage.camera, block));
}

/// Spawns the wall only after doing to its mesh what the renderer does. `pictures` has the real thing.
fn hides_after_extraction(copy_render_world_meshes: bool) -> bool {
    let mut stage = Stage::new();
    stage.world().resource_mut::<OccluderSettings>().copy_render_world_meshes = copy_render_world_meshes;
    stage.remove::<Mesh3d>(stage.wall);
    let mut mesh = wall_mesh();
    mesh.asset_usage = RenderAssetUsages::RENDER_WORLD;
    let mesh = stage.world().add_asset::<Mesh>(mesh);
    assert!(stage.shows());
    stage.world().resource_mut::<Assets<Mesh>>().get_mut_untracked(&mesh).unwrap().take_gpu_data().unwrap();
    stage.insert(stage.wall, (Mesh3d(mesh), WALL));
    stage.hides_once_baked()
}

#[test]
fn a_mesh_that_is_only_in_the_render_world_occludes_from_its_copy() {
    assert!(hides_after_extraction(true));
    assert!(!hides_after_extraction(false));
}

#[test]
fn a_mesh_occludes_once_it_has_loaded() {
    let mut stage = Stage::new();
    let loading = stage.world().resource::<Assets<Mesh>>().reserve_handle();
    stage.insert(stage.wall, Mesh3d(loading));
    assert!(stage.shows());
    stage.reload_mesh(stage.wall, wall_mesh());
    assert!(stage.hides_once_baked());
}
