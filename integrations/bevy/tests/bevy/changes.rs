//! Meshes that move, come and go.

use bevy::camera::primitives::Aabb;
use bevy::diagnostic::DiagnosticPath;
use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use masked_occlusion_bevy::{MaskedOcclusion, MaskedOcclusionPlugin, MaskedOcclusionSystems, NotOccluder};
use masked_occlusion_city::City;

use crate::stage::{PROP, Stage, WALL, app_without_renderer, spawn_mesh, wall_mesh};
use crate::support::{city, diagnostic, finish_baking};

#[test]
fn the_counts_reach_the_camera_and_the_diagnostics() {
    let mut stage = Stage::new();
    for z in [-25.0, -30.0] {
        spawn_mesh(stage.world(), Cuboid::default(), Transform::from_xyz(0.0, 0.0, z));
    }
    spawn_mesh(stage.world(), Cuboid::default(), Transform::from_xyz(0.0, 0.0, 30.0));
    assert!(stage.hides_once_baked() && stage.draws(stage.camera, stage.wall));
    let counts = stage.counts();
    assert_eq!((counts.drawn, counts.culled, counts.occluders, counts.triangles), (1, 3, 1, 2));

    stage.world().spawn((Camera3d::default(), MaskedOcclusion::automatic()));
    stage.app.update();
    type Paths = MaskedOcclusionPlugin;
    let paths: [DiagnosticPath; 5] = [Paths::DRAWN, Paths::CULLED, Paths::OCCLUDERS, Paths::TRIANGLES, Paths::BAKING];
    assert_eq!(paths.map(|path| diagnostic(&stage.app, &path).unwrap()), [2.0, 6.0, 2.0, 4.0, 0.0]);
}

#[test]
fn moves_count_in_the_same_frame() {
    let mut stage = Stage::new();
    for (entity, home) in [(stage.wall, WALL), (stage.prop, PROP), (stage.camera, Transform::IDENTITY)] {
        stage.get_mut::<Transform>(entity).translation.x = 6.0;
        assert!(stage.shows());
        stage.insert(entity, home);
        assert!(stage.hides_at_once());
    }
}

#[test]
fn a_mesh_moves_with_its_parent() {
    let mut stage = Stage::new();
    let parent = stage.world().spawn((Transform::IDENTITY, Visibility::Visible)).id();
    stage.insert(stage.wall, ChildOf(parent));
    assert!(stage.hides_at_once());
    stage.get_mut::<Transform>(parent).translation.y = 3.0;
    assert!(stage.shows());
}

#[test]
fn new_bounds_count_in_the_same_frame() {
    let mut stage = Stage::new();
    stage.get_mut::<Aabb>(stage.prop).half_extents.x = 6.0;
    assert!(stage.shows());
}

#[test]
fn a_despawned_occluder_hides_nothing() {
    let mut stage = Stage::new();
    let wall = stage.wall;
    stage.world().despawn(wall);
    assert!(stage.shows());
    spawn_mesh(stage.world(), wall_mesh(), WALL);
    assert!(stage.hides_once_baked());
}

#[test]
fn an_occluder_that_loses_its_mesh_or_is_disabled_hides_nothing() {
    let mut stage = Stage::new();
    stage.insert(stage.wall, Disabled);
    assert!(stage.shows());
    stage.remove::<Disabled>(stage.wall);
    assert!(stage.hides_at_once());
    stage.remove::<Mesh3d>(stage.wall);
    assert!(stage.shows());
}

#[test]
fn a_reloaded_or_exchanged_mesh_stops_hiding_at_once() {
    let mut stage = Stage::new();
    stage.reload_mesh(stage.wall, Annulus::new(1.0, 2.0));
    assert!(stage.shows());
    stage.reload_mesh(stage.wall, wall_mesh());
    assert!(stage.hides_once_baked());

    let ring = stage.world().add_asset(Annulus::new(1.0, 2.0));
    stage.get_mut::<Mesh3d>(stage.wall).0 = ring;
    assert!(stage.shows());
}

#[test]
fn a_reloaded_prop_is_tested_by_its_new_size() {
    let mut stage = Stage::new();
    stage.reload_mesh(stage.prop, Cuboid::new(12.0, 1.0, 1.0));
    assert!(stage.shows());
}

#[test]
fn a_transform_that_is_not_finite_neither_hides_nor_is_culled() {
    let mut stage = Stage::new();
    let (wall, prop) = (stage.wall, stage.prop);
    let broken = GlobalTransform::from_xyz(f32::NAN, 0.0, -15.0);
    for (entity, home) in [(wall, WALL), (prop, PROP)] {
        stage.insert(entity, broken);
        assert!(stage.shows());
        stage.insert(entity, home);
        assert!(stage.hides_at_once());
    }
}

#[test]
fn a_change_after_the_cull_counts_in_the_next_frame() {
    let mut stage = Stage::new();
    let wall = stage.wall;
    let unmark = move |mut commands: Commands| _ = commands.entity(wall).insert_if_new(NotOccluder);
    stage.app.add_systems(PostUpdate, unmark.after(MaskedOcclusionSystems::Cull));
    assert!(stage.hides_at_once());
    assert!(stage.shows());
}

/// A camera that is spawned anew has no history that could have gone wrong.
#[test]
fn a_camera_that_has_followed_the_changes_agrees_with_a_new_one() {
    let city = City::generate(3, 4).unwrap();
    let mut app = app_without_renderer();
    let mut entities = city::spawn(app.world_mut(), &city);
    let lens = (Camera3d::default(), Msaa::Off, MaskedOcclusion::marked());
    let veteran = app.world_mut().spawn(lens.clone()).id();
    for step in 0..24 {
        let (world, place) = (app.world_mut(), city::walker(&city, step as f32 / 48.0));
        city::drive(world, step as f32);
        (0..5).for_each(|turn| _ = world.despawn(entities.swap_remove((step * 131 + turn * 37) % entities.len())));
        entities.push(spawn_mesh(world, Cuboid::default(), place * PROP));
        world.entity_mut(veteran).insert(place);
        let newcomer = world.spawn((lens.clone(), place)).id();
        finish_baking(&mut app);

        let list = |camera| app.world().get::<bevy::camera::visibility::VisibleEntities>(camera).unwrap();
        let meshes = std::any::TypeId::of::<Mesh3d>();
        assert_eq!(list(veteran).get(meshes), list(newcomer).get(meshes), "at step {step}");
        assert!(list(veteran).get(meshes).is_sorted(), "Bevy's renderer needs the list sorted");
        assert!(app.world().get::<masked_occlusion_bevy::OcclusionCounts>(veteran).unwrap().culled > 0);
        app.world_mut().despawn(newcomer);
    }
}
