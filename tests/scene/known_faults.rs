//! Faults that users of other cullers have reported, each through the whole pass.

use masked_occlusion::Visibility::{Occluded, ViewCulled, Visible};
use masked_occlusion::geometry::{Aabb, Transform, View};
use masked_occlusion::glam::{Mat4, Vec3, Vec4};
use masked_occlusion::scene::{Instance, Pass};
use masked_occlusion::{Backface, DepthRange};

use crate::stage::{Model, answers, buffer, cube, far_cube, near_cube, scene_of, view, view_from, wall};

/// A right-handed 90° projection whose clip-space z is `factor * z + offset`.
fn perspective([factor, offset]: [f32; 2]) -> Mat4 {
    Mat4::from_cols(Vec4::X, Vec4::Y, Vec4::new(0.0, 0.0, factor, -1.0), Vec4::Z * offset)
}

/// From 0 at z = -0.1 to 1 at z = -1000.
const ZERO_TO_ONE: [f32; 2] = [-1000.0 / 999.9, -100.0 / 999.9];

#[test]
fn every_convention_gives_the_same_answers() {
    let [factor, offset] = ZERO_TO_ONE;
    let (flip_y, flip_z) = (Mat4::from_scale(Vec3::new(1.0, -1.0, 1.0)), Mat4::from_scale(Vec3::new(1.0, 1.0, -1.0)));
    for (api, to_view, projection, range) in [
        ("OpenGL", Mat4::IDENTITY, perspective([2.0 * factor + 1.0, 2.0 * offset]), DepthRange::NegativeOneToOne),
        ("Direct3D", flip_z, perspective(ZERO_TO_ONE) * flip_z, DepthRange::ZeroToOne),
        ("Vulkan", Mat4::IDENTITY, flip_y * perspective(ZERO_TO_ONE), DepthRange::ZeroToOne),
        ("reversed z", Mat4::IDENTITY, perspective([-1.0 - factor, -offset]), DepthRange::OneToZero),
    ] {
        let view = View::new(to_view * Mat4::from_translation(Vec3::new(-2.0, -3.0, 0.0)), projection, range).unwrap();
        let instances = [
            wall(),
            far_cube(),
            near_cube(),
            cube(1.0, [0.0, 12.0, -20.0]),
            cube(1.0, [0.0, -10.0, -20.0]),
            cube(1.0, [0.0, 0.0, -2000.0]),
        ];
        assert_eq!(answers(&view, instances), [Occluded, Visible, Visible, Occluded, ViewCulled], "{api}");
    }
}

#[test]
fn orthographic_views_cull_at_any_size() {
    for half in [1.0, 100.0, 100_000.0] {
        let projection = Mat4::from_scale(Vec3::new(1.0 / half, 1.0 / half, -0.01));
        let (view, stretch) =
            (View::from_world_to_clip(projection, DepthRange::ZeroToOne).unwrap(), Vec3::new(half, half, 1.0));
        let wide = wall().with_transform(Mat4::from_scale(stretch));
        assert_eq!(answers(&view, [wide, far_cube(), near_cube()]), [Occluded, Visible], "half-size {half}");
    }
}

#[test]
fn what_is_behind_an_orthographic_camera_hides_nothing() {
    let view = View::from_world_to_clip(Mat4::from_scale(Vec3::new(0.1, 0.1, -0.01)), DepthRange::ZeroToOne).unwrap();
    // It crosses z = 0 at x = -5.
    let slope = Model::grid(12, |u, v| [20.0 * u - 10.0, 20.0 * v - 10.0, 5.0 - 20.0 * u], |_, _| true);
    let instances = [Instance::occluder(slope.bake(Backface::None)), far_cube(), cube(1.0, [-8.0, 0.0, -20.0])];
    assert_eq!(answers(&view, instances), [Occluded, Visible]);
}

#[test]
fn what_an_oblique_near_plane_clips_hides_nothing() {
    // The near plane is x - z = 10, so the wall's left half is clipped away.
    let mut rows = perspective(ZERO_TO_ONE).transpose();
    rows.z_axis = Vec4::new(1.0, 0.0, -1.0, -10.0) * 0.25;
    let view = View::from_world_to_clip(rows.transpose(), DepthRange::ZeroToOne).unwrap();
    assert_eq!(
        answers(&view, [wall(), cube(1.0, [4.0, 0.0, -20.0]), cube(1.0, [-4.0, 0.0, -20.0])]),
        [Occluded, Visible]
    );
}

#[test]
fn a_lopsided_frustum_keeps_its_wide_side() {
    let (right, left) = (49.0_f32.to_radians().tan(), 37.0_f32.to_radians().tan());
    let mut projection = perspective(ZERO_TO_ONE);
    (projection.x_axis.x, projection.z_axis.x) = (2.0 / (right + left), (right - left) / (right + left));
    let (view, out) =
        (View::from_world_to_clip(projection, DepthRange::ZeroToOne).unwrap(), 48.0_f64.to_radians().tan() * 20.0);
    assert_eq!(answers(&view, [cube(0.1, [out, 0.0, -20.0]), cube(0.1, [-out, 0.0, -20.0])]), [Visible, ViewCulled]);
}

#[test]
fn no_far_plane_culls_nothing_far() {
    let view = View::from_world_to_clip(perspective([0.0, 0.1]), DepthRange::OneToZero).unwrap();
    assert_eq!(answers(&view, [far_cube(), cube(1.0, [0.0, 0.0, -1e9])]), [Visible, Visible]);
}

#[test]
fn far_from_the_origin_nothing_changes() {
    for distance in [8e3, 1e5, 1e7, 1e12] {
        let moved = [wall(), far_cube(), near_cube()].map(|mut instance| {
            instance.transform.translation = instance.transform.translation.map(|coordinate| coordinate + distance);
            instance
        });
        assert_eq!(answers(&view_from([distance; 3]), moved), [Occluded, Visible], "at {distance}");
    }
}

#[test]
fn a_box_around_the_eye_is_visible_and_one_behind_it_is_outside() {
    assert_eq!(answers(&view(), [wall(), cube(3.0, [0.0; 3]), cube(3.0, [0.0, 0.0, 5.0])]), [Visible, ViewCulled]);
}

#[test]
fn a_mirrored_or_stretched_wall_still_hides() {
    for scale in [[-1.0, 1.0, 1.0], [4.0, 0.5, 1.0], [-1.0, -1.0, 1.0]] {
        assert_eq!(answers(&view(), [wall().with_transform(Mat4::from_scale(scale.into())), far_cube()]), [Occluded]);
    }
}

#[test]
fn baking_leaves_a_hole_open() {
    let is_hole = |cell| (30..34).contains(&cell);
    let holed = Instance::occluder(Model::wall(64, |u, v| !(is_hole(u) && is_hole(v))).bake(Backface::Clockwise));
    assert_eq!(answers(&view(), [holed, far_cube(), cube(1.0, [4.0, 0.0, -20.0])]), [Visible, Occluded]);
}

#[test]
fn an_occluder_never_hides_its_own_box() {
    let wall = wall().occluder.unwrap();
    let both = Instance::query(wall.bounds()).with_occluder(wall);
    for step in 0..50 {
        let moved = Transform::from_translation([0.1, 0.0, -0.37].map(|along| along * f64::from(step)));
        assert_eq!(answers(&view(), [both.clone().with_transform(moved)]), [Visible]);
    }
}

#[test]
fn new_bounds_count_in_the_same_frame() {
    let (mut scene, [_, id]) = scene_of([wall(), Instance::query(Aabb::new([99.0; 3], [100.0; 3]))]);
    // Enough neighbours for it to be deep in a branch that is out of view.
    (0..1000).for_each(|at| _ = scene.add(cube(1.0, [100.0, 100.0, 100.0 + f64::from(at)])).unwrap());
    let (mut pass, mut buffer) = (Pass::new(), buffer());
    pass.run(&scene, &view(), &mut buffer).unwrap();
    assert_eq!(pass.answer(&scene, id), Some(ViewCulled));
    scene.set_bounds(id, Aabb::new([-0.5, -0.5, -5.5], [0.5, 0.5, -4.5])).unwrap();
    pass.run(&scene, &view(), &mut buffer).unwrap();
    assert_eq!(pass.visible(), [id]);
}
