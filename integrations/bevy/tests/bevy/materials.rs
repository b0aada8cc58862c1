//! Which materials occlude, and from which side.

use std::f32::consts::PI;

use bevy::pbr::decal::ForwardDecal;
use bevy::pbr::{ExtendedMaterial, MaterialExtension};
use bevy::prelude::*;
use bevy::render::render_resource::{AsBindGroup, Face};
use masked_occlusion_bevy::{Occluder, OccluderMaterialPlugin};

use crate::guide::custom_material::{Brick, add_brick};
use crate::stage::{Stage, WALL, app_without_renderer};

fn with_alpha(alpha_mode: AlphaMode) -> StandardMaterial {
    StandardMaterial { alpha_mode, ..default() }
}

#[test]
fn only_an_opaque_material_occludes_even_if_marked() {
    let mut stage = Stage::new();
    stage.insert(stage.wall, Occluder);
    let alpha_modes = [
        AlphaMode::Blend,
        AlphaMode::Mask(0.5),
        AlphaMode::Premultiplied,
        AlphaMode::AlphaToCoverage,
        AlphaMode::Add,
        AlphaMode::Multiply,
    ];
    let glass = StandardMaterial { specular_transmission: 0.9, ..default() };
    let pushed_back = StandardMaterial { depth_bias: -1e6, ..default() };
    for material in alpha_modes.map(with_alpha).into_iter().chain([glass, pushed_back]) {
        stage.reload_material(stage.wall, material.clone());
        assert!(stage.shows(), "{material:?}");
        stage.reload_material(stage.wall, default());
        assert!(stage.hides_at_once());
    }
}

#[test]
fn an_exchanged_or_removed_material_counts_in_the_same_frame() {
    let mut stage = Stage::new();
    let [glass, opaque] = [with_alpha(AlphaMode::Blend), default()].map(|material| stage.world().add_asset(material));
    assert!(stage.hides_at_once());
    stage.get_mut::<MeshMaterial3d<StandardMaterial>>(stage.wall).0 = glass;
    assert!(stage.shows());
    stage.insert(stage.wall, MeshMaterial3d(opaque));
    assert!(stage.hides_at_once());
    stage.remove::<MeshMaterial3d<StandardMaterial>>(stage.wall);
    assert!(stage.shows());
}

#[test]
fn a_blended_mesh_is_still_culled() {
    let mut stage = Stage::new();
    stage.reload_material(stage.prop, with_alpha(AlphaMode::Blend));
    assert!(stage.hides_at_once());
}

#[test]
fn what_may_be_drawn_through_a_wall_is_not_culled() {
    let mut stage = Stage::new();
    stage.reload_material(stage.prop, StandardMaterial { depth_bias: 1e9, ..default() });
    assert!(stage.shows());
    stage.reload_material(stage.prop, default());
    assert!(stage.hides_at_once());
    stage.insert(stage.prop, ForwardDecal);
    assert!(stage.shows());
}

#[test]
fn a_material_occludes_once_it_and_its_textures_have_loaded() {
    let mut stage = Stage::new();
    let material = stage.world().resource::<Assets<StandardMaterial>>().reserve_handle();
    let texture = stage.world().resource::<Assets<Image>>().reserve_handle();
    stage.insert(stage.wall, MeshMaterial3d(material));
    assert!(stage.shows());
    stage.reload_material(stage.wall, texture.clone().into());
    assert!(stage.shows());
    stage.world().resource_mut::<Assets<Image>>().insert(&texture, Image::default()).unwrap();
    assert!(stage.hides_at_once());
}

/// `pictures` checks against the GPU that these are the faces that Bevy draws.
#[test]
fn only_the_faces_that_are_drawn_occlude() {
    let mut stage = Stage::new();
    for cull_mode in [Some(Face::Back), Some(Face::Front), None] {
        stage.reload_material(stage.wall, StandardMaterial { cull_mode, ..default() });
        for flips in 0..16_u32 {
            let [is_turned, is_mirrored, is_camera_mirrored, inverts] = [1, 2, 4, 8].map(|bit| flips & bit != 0);
            let scale = |is_mirrored| Vec3::ONE.with_x(if is_mirrored { -1.0 } else { 1.0 });
            let turn = Quat::from_rotation_y(if is_turned { PI } else { 0.0 });
            stage.insert(stage.wall, WALL.with_rotation(turn).with_scale(scale(is_mirrored)));
            stage.insert(stage.camera, Transform::from_scale(scale(is_camera_mirrored)));
            stage.get_mut::<Camera>(stage.camera).invert_culling = inverts;

            let shows_front = flips.count_ones() % 2 == 0;
            let is_drawn = cull_mode.is_none_or(|face| (face == Face::Back) == shows_front);
            assert!(if is_drawn { stage.hides_once_baked() } else { stage.shows() }, "{cull_mode:?}, {flips:04b}");
        }
    }
}

fn give_wall<M: Material>(stage: &mut Stage, material: M) {
    let material = stage.world().add_asset::<M>(material);
    stage.remove::<MeshMaterial3d<StandardMaterial>>(stage.wall);
    stage.insert(stage.wall, (MeshMaterial3d(material), Occluder));
}

#[test]
fn a_custom_material_occludes_only_with_its_plugin() {
    let mut app = app_without_renderer();
    app.add_plugins(MaterialPlugin::<Brick>::default());
    let mut stage = Stage::unstarted(app);
    give_wall(&mut stage, Brick {});
    assert!(stage.shows());

    let mut app = app_without_renderer();
    add_brick(&mut app);
    let mut stage = Stage::unstarted(app);
    assert!(stage.hides_once_baked());
    give_wall(&mut stage, Brick {});
    assert!(stage.hides_at_once());
}

#[test]
fn a_custom_material_is_culled_only_with_its_plugin() {
    for has_plugin in [false, true] {
        let mut app = app_without_renderer();
        if has_plugin {
            add_brick(&mut app);
        } else {
            app.add_plugins(MaterialPlugin::<Brick>::default());
        }
        let mut stage = Stage::unstarted(app);
        assert!(stage.hides_once_baked());
        let brick = stage.world().add_asset::<Brick>(Brick {});
        stage.remove::<MeshMaterial3d<StandardMaterial>>(stage.prop);
        stage.insert(stage.prop, MeshMaterial3d(brick));
        assert!(if has_plugin { stage.hides_at_once() } else { stage.shows() });
    }
}

#[derive(Asset, AsBindGroup, Clone, TypePath)]
struct Moss {}

impl MaterialExtension for Moss {}

#[test]
fn an_extended_material_follows_its_base() {
    type Mossy = ExtendedMaterial<StandardMaterial, Moss>;
    let mut app = app_without_renderer();
    app.add_plugins((MaterialPlugin::<Mossy>::default(), OccluderMaterialPlugin::<Mossy>::default()));
    let mut stage = Stage::unstarted(app);
    let unloaded = stage.world().resource::<Assets<Image>>().reserve_handle();
    let inside_out = StandardMaterial { cull_mode: Some(Face::Front), ..default() };
    for base in [with_alpha(AlphaMode::Blend), inside_out, unloaded.into()] {
        give_wall(&mut stage, Mossy { base: default(), extension: Moss {} });
        assert!(stage.hides_once_baked());
        give_wall(&mut stage, Mossy { base, extension: Moss {} });
        assert!(stage.shows());
    }
}
