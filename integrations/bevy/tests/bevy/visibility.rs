//! Bevy's own ways to hide a mesh, or to keep it from being culled.

use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::{
    CascadesVisibleEntities, NoAutoAabb, NoCpuCulling, NoFrustumCulling, RenderLayers, VisibilityRange,
};
use bevy::prelude::*;
use masked_occlusion_bevy::MaskedOcclusion;

use crate::stage::Stage;

#[test]
fn a_hidden_mesh_hides_nothing() {
    let mut stage = Stage::new();
    let parent = stage.world().spawn((Transform::IDENTITY, Visibility::Inherited)).id();
    stage.insert(stage.wall, ChildOf(parent));
    for entity in [stage.wall, parent] {
        stage.insert(entity, Visibility::Hidden);
        assert!(stage.shows());
        stage.insert(entity, Visibility::Inherited);
        assert!(stage.hides_at_once());
    }
}

#[test]
fn a_mesh_occludes_only_for_the_cameras_that_see_its_layer() {
    let mut stage = Stage::new();
    let both_layers = RenderLayers::from_layers(&[0, 1]);
    let other = stage.world().spawn((Camera3d::default(), MaskedOcclusion::automatic(), both_layers.clone())).id();
    stage.insert(stage.wall, RenderLayers::layer(1));
    assert!(stage.shows() && !stage.draws(other, stage.prop));
    stage.insert(stage.camera, both_layers);
    assert!(stage.hides_at_once());
}

#[test]
fn a_mesh_occludes_only_within_its_visibility_range() {
    let mut stage = Stage::new();
    stage.insert(stage.wall, VisibilityRange::abrupt(8.0, 12.0));
    for (distance, hides) in [(10.0, true), (7.0, false), (11.5, true), (13.0, false)] {
        stage.insert(stage.camera, Transform::from_xyz(0.0, 0.0, distance - 10.0));
        assert_eq!(stage.hides_at_once(), hides, "from {distance}");
    }
}

#[test]
fn a_mesh_that_is_fading_hides_nothing() {
    let mut stage = Stage::new();
    stage.insert(stage.wall, VisibilityRange { start_margin: 4.0..8.0, end_margin: 12.0..16.0, use_aabb: false });
    for (distance, hides) in [(10.0, true), (7.0, false), (9.0, true), (13.0, false), (10.0, true)] {
        stage.insert(stage.camera, Transform::from_xyz(0.0, 0.0, distance - 10.0));
        assert_eq!(stage.hides_at_once(), hides, "from {distance}");
        assert!(stage.draws(stage.camera, stage.wall));
    }
    stage.get_mut::<VisibilityRange>(stage.wall).end_margin.start = 9.0;
    assert!(stage.shows());
    stage.remove::<VisibilityRange>(stage.wall);
    assert!(stage.hides_at_once());
}

#[test]
fn a_mesh_without_frustum_culling_occludes_and_is_not_culled() {
    let mut stage = Stage::new();
    stage.insert(stage.wall, NoFrustumCulling);
    assert!(stage.hides_at_once());
    stage.insert(stage.prop, NoFrustumCulling);
    assert!(stage.shows());
    stage.remove::<NoFrustumCulling>(stage.prop);
    assert!(stage.hides_at_once());
}

#[test]
fn a_mesh_without_bounds_is_not_culled() {
    let mut stage = Stage::new();
    stage.insert(stage.prop, NoAutoAabb);
    stage.remove::<Aabb>(stage.prop);
    assert!(stage.shows());
}

#[test]
fn no_cpu_culling_keeps_a_mesh_or_a_camera_out() {
    let mut stage = Stage::new();
    for entity in [stage.wall, stage.camera] {
        stage.insert(entity, NoCpuCulling);
        assert!(stage.shows());
        stage.remove::<NoCpuCulling>(entity);
        assert!(stage.hides_at_once());
    }
    // Such a mesh reaches the renderer by its `ViewVisibility` alone.
    stage.insert(stage.prop, NoCpuCulling);
    stage.app.update();
    assert!(stage.counts().culled == 0 && stage.get_mut::<ViewVisibility>(stage.prop).get());
}

#[test]
fn a_culled_mesh_stays_on_the_lights_list() {
    let mut stage = Stage::new();
    let sun = stage.world().spawn(DirectionalLight { shadow_maps_enabled: true, ..default() }).id();
    assert!(stage.hides_at_once() && stage.hides_at_once());
    let cascades = &stage.app.world().get::<CascadesVisibleEntities>(sun).unwrap().entities[&stage.camera];
    assert!(cascades.iter().any(|cascade| cascade.entities.contains(&stage.prop)));
}
