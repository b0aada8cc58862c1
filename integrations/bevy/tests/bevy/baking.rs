//! Baking stays out of the frame, and within its limits.

use std::sync::{Arc, Barrier};

use bevy::prelude::*;
use bevy::tasks::AsyncComputeTaskPool;
use masked_occlusion_bevy::{MaskedOcclusionPlugin, OccluderSettings};

use crate::stage::{Stage, WALL, app_without_renderer, spawn_mesh, wall_mesh};
use crate::support::diagnostic;

fn baking(stage: &Stage) -> usize {
    diagnostic(&stage.app, &MaskedOcclusionPlugin::BAKING).unwrap() as usize
}

/// The wall, in 512 triangles.
fn tiled_wall() -> Mesh {
    Plane3d::new(Vec3::Z, Vec2::splat(2.0)).mesh().subdivisions(15).into()
}

#[test]
fn frames_go_on_while_no_thread_is_free_to_bake() {
    let mut stage = Stage::unstarted(app_without_renderer());
    let pool = AsyncComputeTaskPool::get();
    let gate = Arc::new(Barrier::new(pool.thread_num() + 1));
    for gate in std::iter::repeat_n(Arc::clone(&gate), pool.thread_num()) {
        pool.spawn(async move { (gate.wait(), gate.wait()) }).detach();
    }
    gate.wait();
    let frames: Vec<_> = (0..20).map(|_| (stage.hides_at_once(), baking(&stage))).collect();
    gate.wait();
    assert_eq!(frames, [(false, 2); 20]);
    assert!(stage.hides_once_baked());
}

#[test]
fn no_more_triangles_bake_at_once_than_allowed() {
    let mut stage = Stage::new();
    stage.world().resource_mut::<OccluderSettings>().max_triangles = 600;
    stage.hides_once_baked();
    (0..5).for_each(|_| _ = spawn_mesh(stage.world(), tiled_wall(), WALL));
    stage.app.update();
    assert_eq!(baking(&stage), 5);
    while baking(&stage) > 0 {
        let before = baking(&stage);
        // Time for every job that has started to finish.
        std::thread::sleep(std::time::Duration::from_millis(100));
        stage.app.update();
        assert!(before - baking(&stage) <= 1);
    }
}

#[test]
fn a_mesh_over_the_limit_hides_nothing() {
    let mut stage = Stage::new();
    stage.reload_mesh(stage.wall, tiled_wall());
    stage.world().resource_mut::<OccluderSettings>().max_triangles = 511;
    assert!(stage.shows());
    stage.world().resource_mut::<OccluderSettings>().max_triangles = 512;
    assert!(stage.hides_once_baked());
}

#[test]
fn meshes_are_simplified_unless_that_is_turned_off() {
    let mut stage = Stage::new();
    stage.reload_mesh(stage.wall, tiled_wall());
    assert!(stage.hides_once_baked() && stage.counts().triangles < 128);
    stage.world().insert_resource(OccluderSettings::default().with_simplify(None));
    assert!(stage.hides_once_baked() && stage.counts().triangles == 512);
}

#[test]
fn instances_share_one_bake_and_unseen_meshes_get_none() {
    let mut stage = Stage::new();
    let first = spawn_mesh(stage.world(), tiled_wall(), WALL);
    (0..9).for_each(|_| _ = stage.world().entity_mut(first).clone_and_spawn());
    spawn_mesh(stage.world(), tiled_wall(), Transform::from_xyz(0.0, 0.0, 10.0));
    stage.app.update();
    assert_eq!(baking(&stage), 1);
}

#[test]
fn a_mesh_that_keeps_changing_is_baked_only_when_it_stops() {
    let mut stage = Stage::new();
    for frame in 0..40 {
        if frame % 4 == 0 {
            stage.reload_mesh(stage.wall, wall_mesh());
        }
        assert!(!stage.hides_at_once());
    }
    assert!(stage.hides_once_baked());
}

#[test]
fn a_mesh_that_is_dropped_leaves_nothing_to_bake() {
    let mut stage = Stage::new();
    stage.reload_mesh(stage.wall, tiled_wall());
    stage.app.update();
    assert_eq!(baking(&stage), 1);
    let wall = stage.wall;
    stage.world().despawn(wall);
    stage.app.update();
    assert_eq!(baking(&stage), 0);
}
