//! Faults that users of other cullers reported. The wall spans ±5 at z = -10, and hides a cube at z = -20.

use masked_occlusion::Visibility::{Occluded, ViewCulled, Visible};
use masked_occlusion::geometry::{Aabb, OrientedBox, Sphere, Transform, View};
use masked_occlusion::glam::camera::{lh, rh};
use masked_occlusion::glam::{DMat4, DVec3, DVec4, Mat4, Vec3};
use masked_occlusion::{Backface, DepthBuffer, DepthRange, Mesh, Visibility};

use crate::cameras::{RANGES, in_range, orthographic, perspective, with_near_plane};

const WALL: [[f32; 3]; 4] = [[-5.0, -5.0, -10.0], [5.0, -5.0, -10.0], [5.0, 5.0, -10.0], [-5.0, 5.0, -10.0]];
const SQUARE: [f64; 4] = [-1.0, 1.0, -1.0, 1.0];

fn at_origin(projection: DMat4, range: DepthRange) -> View {
    View::new(DMat4::IDENTITY, in_range(projection, range), range).unwrap()
}

fn base_view() -> View {
    at_origin(perspective(SQUARE, 0.1, 1000.0), DepthRange::ZeroToOne)
}

/// Draws the front of a quad.
fn drawn(view: &View, quad: [[f32; 3]; 4], transform: impl Into<Transform>) -> DepthBuffer {
    let (mut buffer, transform) = (DepthBuffer::new(256, 256).unwrap(), transform.into());
    buffer.set_view(view).unwrap();
    let draw = view.draw(transform).with_backface(view.backface(transform, Backface::Clockwise));
    buffer.render_triangles(&Mesh::new(&quad, &[0_u16, 1, 2, 0, 2, 3]).unwrap(), draw);
    buffer
}

/// The answer that a cube of side 1 gets as an oriented box, as a world box and as the sphere within it.
#[track_caller]
fn cube(buffer: &DepthBuffer, view: &View, centre: impl Into<DVec3>) -> Visibility {
    let centre = centre.into();
    let shape = OrientedBox::new(Aabb::new([-0.5; 3], [0.5; 3]), Transform::from_translation(centre));
    let answer = buffer.test_oriented_box(view, shape);
    assert_eq!(buffer.test_box(view, shape.local.transformed(shape.transform)), answer);
    assert_eq!(buffer.test_sphere(view, Sphere::new(centre.as_vec3(), 0.5)), answer);
    answer
}

#[test]
fn conventions_give_the_same_answers() {
    let (fov, left_handed) = (90_f32.to_radians(), Mat4::from_scale(Vec3::new(1.0, 1.0, -1.0)));
    let conventions = [
        (Mat4::IDENTITY, rh::proj::opengl::perspective(fov, 1.0, 0.1, 1000.0), DepthRange::NegativeOneToOne),
        (Mat4::IDENTITY, rh::proj::directx::perspective(fov, 1.0, 0.1, 1000.0), DepthRange::ZeroToOne),
        (left_handed, lh::proj::directx::perspective(fov, 1.0, 0.1, 1000.0), DepthRange::ZeroToOne),
        (Mat4::IDENTITY, rh::proj::vulkan::perspective(fov, 1.0, 0.1, 1000.0), DepthRange::ZeroToOne),
        (Mat4::IDENTITY, rh::proj::directx::perspective(fov, 1.0, 1000.0, 0.1), DepthRange::OneToZero),
    ];
    for (world_to_view, projection, range) in conventions {
        let view = View::new(world_to_view, projection, range).unwrap();
        let buffer = drawn(&view, WALL, Transform::from_translation([3.0, 4.0, 0.0]));
        let centres =
            [[6.0, 8.0, -20.0], [6.0, -8.0, -20.0], [-8.0, 8.0, -20.0], [1.5, 2.0, -5.0], [0.0, 0.0, -1100.0]];
        assert_eq!(
            centres.map(|centre| cube(&buffer, &view, centre)),
            [Occluded, Visible, Visible, Visible, ViewCulled]
        );
    }
}

#[test]
fn orthographic_views_work_at_any_size() {
    for (half, range) in [1.0, 10.0, 1e3, 1e5].into_iter().flat_map(|half| RANGES.map(|range| (half, range))) {
        let view = at_origin(orthographic(SQUARE.map(|side| side * half), 0.1, 1000.0), range);
        // An occluder must cover pixels to hide anything, so the wall grows with the view.
        let growth = (half / 10.0).max(1.0);
        let buffer = drawn(&view, WALL, DMat4::from_scale(DVec3::new(growth, growth, 1.0)));
        assert_eq!([-20.0, -5.0].map(|z| cube(&buffer, &view, [0.0, 0.0, z])), [Occluded, Visible], "{half} {range:?}");
    }
}

#[test]
fn the_part_of_a_quad_behind_an_orthographic_camera_hides_nothing() {
    for range in RANGES {
        let view = at_origin(orthographic(SQUARE.map(|side| side * 10.0), 0.1, 1000.0), range);
        let slanted = [[-10.0, -5.0, 5.0], [10.0, -5.0, -15.0], [10.0, 5.0, -15.0], [-10.0, 5.0, 5.0]];
        let buffer = drawn(&view, slanted, Transform::IDENTITY);
        assert_eq!([-8.0, 0.0].map(|x| cube(&buffer, &view, [x, 0.0, -20.0])), [Visible, Occluded]);
        assert_eq!(cube(&buffer, &view, [5.0, 0.0, -5.0]), Visible);
    }
}

#[test]
fn what_an_oblique_near_plane_cuts_away_hides_nothing() {
    for projection in [perspective(SQUARE, 0.1, 1000.0), orthographic(SQUARE.map(|side| side * 10.0), 0.1, 1000.0)] {
        for range in RANGES {
            // The plane passes through the middle of the wall, and leaves its right half.
            let view = at_origin(with_near_plane(projection, DVec4::new(0.5, 0.0, -1.0, -10.0), 1000.0), range);
            let buffer = drawn(&view, WALL, Transform::IDENTITY);
            let centres = [[-3.0, 0.0, -20.0], [3.0, 0.0, -20.0], [0.0, 0.0, -5.0]];
            assert_eq!(centres.map(|centre| cube(&buffer, &view, centre)), [Visible, Occluded, ViewCulled]);
        }
    }
}

#[test]
fn a_mirror_in_its_own_near_plane_hides_nothing_and_is_not_culled() {
    for step in 0..300 {
        let turn = DMat4::from_rotation_y(f64::from(step) * 0.002) * DMat4::from_rotation_x(0.3);
        let (normal, centre) = (turn.transform_vector3(DVec3::NEG_Z), DVec3::NEG_Z * (3.0 + f64::from(step) * 0.01));
        let projection = with_near_plane(perspective(SQUARE, 0.1, 1000.0), normal.extend(-normal.dot(centre)), 1000.0);
        let view = View::new(Mat4::IDENTITY, projection.as_mat4(), DepthRange::ZeroToOne).unwrap();
        let mirror = (DMat4::from_translation(centre) * turn * DMat4::from_translation(DVec3::Z * 10.0)).as_mat4();
        let buffer = drawn(&view, WALL, mirror);
        assert_eq!(cube(&buffer, &view, [0.0, 0.0, -20.0]), Visible, "at step {step}");
        assert_eq!(buffer.test_triangles(&Mesh::new(&WALL, &[0_u16, 1, 2]).unwrap(), view.draw(mirror)), Visible);
    }
}

#[test]
fn a_lopsided_frustum_keeps_its_wide_side() {
    let [wide, narrow, out] = [49.0, 37.0, 48.0].map(|degrees: f64| degrees.to_radians().tan());
    let view = at_origin(perspective([-narrow, wide, -1.0, 1.0], 0.1, 1000.0), DepthRange::ZeroToOne);
    let buffer = drawn(&view, WALL, Transform::IDENTITY);
    assert_eq!([out, -out].map(|side| cube(&buffer, &view, [side * 200.0, 0.0, -200.0])), [Visible, ViewCulled]);
}

#[test]
fn no_far_plane_culls_nothing_distant() {
    let view = at_origin(perspective(SQUARE, 0.1, f64::INFINITY), DepthRange::OneToZero);
    let mut buffer = DepthBuffer::new(256, 256).unwrap();
    buffer.set_view(&view).unwrap();
    assert_eq!([-20.0, -1e9, -1e30].map(|z| cube(&buffer, &view, [0.0, 0.0, z])), [Visible; 3]);
}

#[test]
fn distance_from_the_origin_changes_nothing() {
    for origin in [8e3, 1e5, 1e7].map(DVec3::splat) {
        let projection = perspective(SQUARE, 0.1, 1000.0);
        let view = View::new(DMat4::from_translation(-origin), projection, DepthRange::ZeroToOne).unwrap();
        let buffer = drawn(&view, WALL, Transform::from_translation(origin));
        assert_eq!(buffer.content_hash(), drawn(&base_view(), WALL, Transform::IDENTITY).content_hash());
        assert_eq!([20.0, 5.0].map(|depth| cube(&buffer, &view, origin - DVec3::Z * depth)), [Occluded, Visible]);
    }
}

#[test]
fn a_box_around_the_eye_is_visible_and_one_behind_it_is_view_culled() {
    let view = base_view();
    let buffer = drawn(&view, WALL, Transform::IDENTITY);
    assert_eq!([0.0, 3.0].map(|z| cube(&buffer, &view, [0.0, 0.0, z])), [Visible, ViewCulled]);
}

#[test]
fn a_mirrored_or_stretched_wall_still_hides() {
    for scale in [Vec3::new(-1.0, 1.0, 1.0), Vec3::new(4.0, 0.5, 1.0)] {
        let buffer = drawn(&base_view(), WALL, Mat4::from_scale(scale));
        assert_eq!(cube(&buffer, &base_view(), [0.0, 0.0, -20.0]), Occluded);
    }
}

#[test]
fn a_wall_does_not_hide_its_own_flat_box() {
    let buffer = drawn(&base_view(), WALL, Transform::IDENTITY);
    assert_eq!(buffer.test_box(&base_view(), Aabb::from_vertices(&WALL).unwrap()), Visible);
}
