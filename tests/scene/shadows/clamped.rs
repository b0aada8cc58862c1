//! A sun that looks down from y = 10, with depths from 0 to 20, and clamps depth.

use masked_occlusion::Visibility::{Occluded, ViewCulled, Visible};
use masked_occlusion::geometry::{Aabb, Transform, View};
use masked_occlusion::glam::camera::rh::view::look_at_mat4;
use masked_occlusion::glam::{Mat4, Vec3};
use masked_occlusion::scene::Instance;
use masked_occlusion::{Backface, DepthRange};

use crate::stage::{Model, answers, buffer, cube, view, wall};

/// In each depth range.
fn suns() -> [View; 4] {
    let to_view = look_at_mat4(Vec3::Y * 10.0, Vec3::ZERO, Vec3::Z);
    [
        (DepthRange::ZeroToOne, 0.0, 1.0),
        (DepthRange::NegativeOneToOne, -1.0, 1.0),
        (DepthRange::OneToZero, 1.0, 0.0),
        (DepthRange::OneToNegativeOne, 1.0, -1.0),
    ]
    .map(|(range, near, far)| {
        let projection =
            Mat4::from_translation(Vec3::Z * near) * Mat4::from_scale(Vec3::new(0.1, 0.1, (near - far) / 20.0));
        View::new(to_view, projection, range).unwrap().with_clamped_depth(true)
    })
}

/// It spans ±4 in x and z, and rises by `slope` along x.
fn sheet(height: f32, slope: f32) -> Model {
    Model::grid(1, |u, v| [8.0 * u - 4.0, height + slope * (8.0 * u - 4.0), 8.0 * v - 4.0], |_, _| true)
}

fn occluder(model: &Model) -> Instance {
    Instance::occluder(model.bake(Backface::None))
}

/// bevy#8877 and filament#8090
#[test]
fn a_roof_before_the_near_plane_is_visible_and_a_crate_under_a_table_is_not() {
    let instances = || [occluder(&sheet(1.0, 0.0)), cube(2.0, [7.0, 30.0, 0.0]), cube(0.5, [0.0, 0.68, 0.0])];
    for sun in suns() {
        assert_eq!(answers(&sun, instances()), [Visible, Occluded]);
        assert_eq!(answers(&sun.with_clamped_depth(false), instances()), [ViewCulled, Occluded]);
        let others = [cube(2.0, [30.0, 30.0, 0.0]), cube(2.0, [0.0, -30.0, 0.0]), cube(2.0, [0.0, 1e6, 0.0])];
        assert_eq!(answers(&sun, others), [ViewCulled, ViewCulled, Visible]);
    }
}

#[test]
fn a_flattened_roof_hides_what_is_past_the_near_plane_and_ties_with_what_is_before_it() {
    let instances = || [occluder(&sheet(30.0, 0.0)), cube(1.0, [0.0, 9.0, 0.0]), cube(1.0, [0.0, 20.0, 0.0])];
    for sun in suns() {
        assert_eq!(answers(&sun, instances()), [Occluded, Visible]);
        assert_eq!(answers(&sun.with_clamped_depth(false), instances()), [Visible, ViewCulled]);
    }
}

#[test]
fn a_roof_that_crosses_the_near_plane_keeps_its_depth_and_has_no_crack() {
    let across_the_crossing = Instance::query(Aabb::new([-3.0, 0.0, -3.0], [3.0, 1.0, 3.0]));
    let [just_under, just_over] = [8.7, 9.2].map(|y| cube(0.1, [-2.0, y, 0.0]));
    for sun in suns() {
        let instances =
            [occluder(&sheet(10.0, 0.5)), across_the_crossing.clone(), just_under.clone(), just_over.clone()];
        assert_eq!(answers(&sun, instances), [Occluded, Occluded, Visible]);
    }
}

#[test]
fn a_mesh_query_before_the_near_plane_is_visible() {
    for sun in suns() {
        let (mut buffer, at) = (buffer(), |x| Transform::from_translation([x, 0.0, 0.0]));
        buffer.set_view(&sun).unwrap();
        buffer.render_triangles(&sheet(9.0, 0.0).mesh(), sun.draw(Mat4::from_scale(Vec3::new(9.0, 1.0, 9.0))));
        let test = |model: Model, view: &View, x| buffer.test_triangles(&model.mesh(), view.draw(at(x)));
        assert_eq!(test(sheet(30.0, 0.0), &sun, 0.0), Visible);
        assert_eq!(test(sheet(30.0, 0.0), &sun, 50.0), ViewCulled);
        assert_eq!(test(sheet(30.0, 0.0), &sun.with_clamped_depth(false), 0.0), ViewCulled);
        assert_eq!(test(sheet(5.0, 0.0), &sun, 0.0), Occluded);
    }
}

#[test]
fn a_clamped_perspective_view_reaches_back_to_its_eye() {
    let instances =
        || [wall(), cube(0.02, [0.0, 0.0, -0.05]), cube(0.02, [0.0, 0.0, 0.05]), cube(1.0, [0.0, 0.0, -20.0])];
    assert_eq!(answers(&view().with_clamped_depth(true), instances()), [Visible, ViewCulled, Occluded]);
    assert_eq!(answers(&view(), instances()), [ViewCulled, ViewCulled, Occluded]);
}

#[test]
fn margins_padding_and_scaled_frusta_keep_the_clamp() {
    let (sun, roof) = (suns()[0], Aabb::new([0.0, 30.0, 0.0], [1.0, 31.0, 1.0]));
    let grown = sun.with_margin(1.0, [64, 64]).unwrap().with_padding(0.1).unwrap();
    assert!(
        grown.frustum().intersects_box(roof) && grown.scaled_frustum(0.9, 2.0).unwrap().intersects_exactly(roof.into())
    );
}
