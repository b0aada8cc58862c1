//! Cameras, their projections and their screens.

use bevy::camera::{CameraProjection, ScalingMode, SubCameraView, Viewport};
use bevy::math::Vec3A;
use bevy::prelude::*;
use bevy::render::camera::TemporalJitter;
use bevy::window::WindowResized;
use masked_occlusion_bevy::{MaskedOcclusion, OcclusionCounts};

use crate::stage::{PROP, Stage, WALL, WINDOW};

/// At the first window's size, a unit is 4 pixels, and the wall's edges lie between pixels.
fn orthographic(far: f32) -> Projection {
    let scaling_mode = ScalingMode::FixedVertical { viewport_height: 16.0 };
    Projection::Orthographic(OrthographicProjection { scaling_mode, far, ..OrthographicProjection::default_3d() })
}

/// An orthographic stage whose prop sticks out past the wall by this many pixels of the first window. Up to half a
/// pixel, it covers no further pixel centre.
fn stage_with_overhang(pixels: f32) -> Stage {
    let mut stage = Stage::new();
    stage.insert(stage.camera, orthographic(25.0));
    stage.get_mut::<Transform>(stage.prop).translation.x = 1.5 + pixels / 4.0;
    assert!(stage.hides_at_once());
    stage
}

fn resize_window(stage: &mut Stage, size: UVec2) {
    let world = stage.world();
    let (window, mut settings) = world.query::<(Entity, &mut Window)>().single_mut(world).unwrap();
    settings.resolution.set_physical_resolution(size.x, size.y);
    world.write_message(WindowResized { window, width: size.x as f32, height: size.y as f32 });
}

#[test]
fn each_camera_gets_its_own_answers() {
    let mut stage = Stage::new();
    let beyond = Transform::from_xyz(0.0, 0.0, -23.0).looking_at(Vec3::ZERO, Vec3::Y);
    let opposite = stage.world().spawn((Camera3d::default(), MaskedOcclusion::automatic(), beyond)).id();
    let plain = stage.world().spawn(Camera3d::default()).id();
    assert!(stage.hides_once_baked());
    let lists =
        [stage.camera, opposite, plain].map(|camera| [stage.wall, stage.prop].map(|it| stage.draws(camera, it)));
    assert_eq!(lists, [[true, false], [false, true], [true, true]]);

    stage.world().despawn(opposite);
    assert!(stage.hides_at_once());
}

#[test]
fn a_camera_catches_up_on_what_changed_while_it_was_inactive() {
    let mut stage = Stage::new();
    stage.get_mut::<Camera>(stage.camera).is_active = false;
    stage.get_mut::<Transform>(stage.wall).translation.x = 5.0;
    (0..3).for_each(|_| stage.app.update());
    assert_eq!(stage.counts(), OcclusionCounts::default());
    stage.get_mut::<Camera>(stage.camera).is_active = true;
    assert!(stage.shows());
}

#[test]
fn culling_can_be_switched_off_and_on() {
    let mut stage = Stage::new();
    let camera = stage.camera;
    stage.remove::<MaskedOcclusion>(camera);
    assert!(stage.shows() && !stage.world().entity(camera).contains::<OcclusionCounts>());
    stage.insert(camera, MaskedOcclusion::automatic());
    assert!(stage.hides_at_once());

    let world = stage.world();
    world.commands().entity(camera).remove::<MaskedOcclusion>().insert(MaskedOcclusion::automatic());
    world.flush();
    assert!(stage.hides_at_once());
}

#[test]
fn the_buffer_follows_the_windows_size() {
    let mut stage = stage_with_overhang(0.3);
    resize_window(&mut stage, WINDOW * 3);
    assert!(stage.shows(), "the overhang now covers pixel centres");
    resize_window(&mut stage, WINDOW);
    assert!(stage.hides_at_once());
}

#[test]
fn the_buffer_follows_the_viewport() {
    let mut stage = stage_with_overhang(0.3);
    resize_window(&mut stage, WINDOW * 3);
    let viewport = Viewport { physical_position: UVec2::new(31, 17), physical_size: WINDOW, ..default() };
    stage.get_mut::<Camera>(stage.camera).viewport = Some(viewport);
    assert!(stage.hides_at_once());
    stage.get_mut::<Camera>(stage.camera).viewport = None;
    assert!(stage.shows());
}

#[test]
fn a_window_may_be_empty_or_wider_than_any_buffer() {
    let mut stage = Stage::new();
    resize_window(&mut stage, UVec2::ZERO);
    assert!(stage.shows());
    resize_window(&mut stage, UVec2::new(9000, 64));
    assert!(stage.hides_at_once());
}

#[test]
fn multisampling_jitter_and_a_scaled_buffer_keep_what_may_show_past_an_edge() {
    let mut stage = stage_with_overhang(0.3);
    let camera = stage.camera;
    let assert_margin = |stage: &mut Stage| {
        assert!(stage.shows());
        let at_edge = std::mem::replace(&mut *stage.get_mut(stage.prop), PROP);
        assert!(stage.hides_at_once());
        stage.insert(stage.prop, at_edge);
    };
    stage.insert(camera, Msaa::Sample4);
    assert_margin(&mut stage);
    stage.insert(camera, (Msaa::Off, MaskedOcclusion::automatic().with_resolution_scale(0.5)));
    assert_margin(&mut stage);
    stage.insert(camera, (MaskedOcclusion::automatic(), TemporalJitter::default()));
    assert_margin(&mut stage);
    stage.remove::<TemporalJitter>(camera);
    assert!(stage.hides_at_once());
}

#[test]
fn jitter_widens_a_perspective_query() {
    // The wall's edge is at 15.45 pixels from the middle, and the prop's at 15.25.
    let mut stage = Stage::new();
    stage.get_mut::<Transform>(stage.prop).translation.x = 3.35;
    assert!(stage.hides_at_once());
    stage.insert(stage.camera, TemporalJitter::default());
    assert!(stage.shows());
}

#[test]
fn jitter_that_shears_a_deep_orthographic_view_is_allowed_for() {
    let mut stage = stage_with_overhang(-3.0);
    stage.insert(stage.camera, orthographic(200.0));
    stage.get_mut::<Transform>(stage.prop).translation.z = -190.0;
    assert!(stage.hides_at_once());

    let jitter = TemporalJitter { offset: Vec2::new(-0.5, 0.0) };
    let mut projection = stage.get_mut::<Camera>(stage.camera).clip_from_view();
    jitter.jitter_projection(&mut projection, WINDOW.as_vec2());
    let column = |x, z| projection.project_point3(Vec3::new(x, 0.0, z)).x;
    assert!(column(1.25, -190.0) > column(2.0, -10.0) - 2.0 / WINDOW.x as f32, "Bevy brings the prop to the edge");
    stage.insert(stage.camera, jitter);
    assert!(stage.shows());
}

#[test]
fn padding_keeps_what_is_just_behind_a_wall() {
    let mut stage = Stage::new();
    stage.get_mut::<Transform>(stage.prop).translation.z = -10.55;
    assert!(stage.hides_at_once());
    stage.insert(stage.camera, MaskedOcclusion::automatic().with_padding(0.1));
    assert!(stage.shows());
}

#[test]
fn an_orthographic_view_has_no_perspective() {
    let mut stage = Stage::new();
    stage.get_mut::<Transform>(stage.prop).translation.x = 2.5;
    assert!(stage.hides_at_once());
    stage.insert(stage.camera, orthographic(100.0));
    assert!(stage.shows());
}

#[test]
fn what_the_near_plane_clips_hides_nothing() {
    let mut stage = Stage::new();
    // Turned, the wall reaches through the plane at its side, so Bevy keeps it on the list.
    stage.insert(stage.wall, WALL.with_rotation(Quat::from_rotation_y(0.8)));
    assert!(stage.hides_at_once());
    let plain = PerspectiveProjection { near: 11.0, ..default() };
    let oblique = PerspectiveProjection { near_clip_plane: Vec4::new(0.28, 0.0, -0.96, -10.3), ..default() };
    for projection in [plain, oblique] {
        stage.insert(stage.camera, Projection::Perspective(projection));
        assert!(stage.shows() && stage.draws(stage.camera, stage.wall));
    }
}

#[test]
fn a_sub_view_is_culled_at_its_own_resolution() {
    let mut stage = stage_with_overhang(0.3);
    let middle = SubCameraView { full_size: UVec2::splat(4), offset: Vec2::ONE, size: UVec2::splat(2) };
    stage.get_mut::<Camera>(stage.camera).sub_camera_view = Some(middle);
    assert!(stage.shows());
    stage.insert(stage.prop, PROP);
    assert!(stage.hides_at_once());
}

#[derive(Clone, Debug)]
struct Fixed(Mat4);

impl CameraProjection for Fixed {
    fn get_clip_from_view(&self) -> Mat4 {
        self.0
    }

    fn get_clip_from_view_for_sub(&self, _: &SubCameraView) -> Mat4 {
        self.0
    }

    fn update(&mut self, _: f32, _: f32) {}

    fn far(&self) -> f32 {
        1000.0
    }

    fn get_frustum_corners(&self, near: f32, far: f32) -> [Vec3A; 8] {
        PerspectiveProjection::default().get_frustum_corners(near, far)
    }
}

#[test]
fn a_custom_projection_is_read_from_its_matrix() {
    let mut stage = Stage::new();
    // This cabinet projection moves a point sideways by half of its depth.
    let mut cabinet = Mat4::orthographic_rh(-16.0, 16.0, -8.0, 8.0, 100.0, 0.0);
    cabinet.z_axis.x = 0.5 / 16.0;
    stage.insert(stage.camera, Projection::custom(Fixed(cabinet)));
    assert!(stage.shows());
    stage.get_mut::<Transform>(stage.prop).translation.x = 5.0;
    assert!(stage.hides_at_once());
}

#[test]
fn a_camera_that_cannot_be_culled_draws_everything() {
    let mut stage = Stage::new();
    let good = MaskedOcclusion::automatic();
    for bad in [good.with_resolution_scale(0.0), good.with_resolution_scale(f32::NAN), good.with_padding(-1.0)] {
        stage.insert(stage.camera, bad);
        assert!(stage.shows(), "{bad:?}");
        stage.insert(stage.camera, good);
        assert!(stage.hides_at_once());
    }
    // Bevy's depth test needs reversed z.
    stage.insert(stage.camera, Projection::custom(Fixed(Mat4::perspective_rh(1.0, 2.0, 0.1, 100.0))));
    stage.app.update();
    assert_eq!(stage.counts(), OcclusionCounts::default());
}
