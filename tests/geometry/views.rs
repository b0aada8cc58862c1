//! What a view reads from matrices, and what it refuses.

use masked_occlusion::geometry::{Transform, View};
use masked_occlusion::glam::camera::rh::proj::{directx, opengl};
use masked_occlusion::glam::{DMat4, DVec3, DVec4, Mat4};
use masked_occlusion::{DepthRange, Error};

use crate::cameras::{Camera, RANGES, in_range, perspective, rotation, vector};
use crate::support::random::for_seeds;

#[test]
fn the_relative_matrix_and_the_eye_reproduce_the_camera() {
    for_seeds(500, |rng| {
        let Camera { view, to_world, projection } = Camera::random(rng);
        let in_view = vector(rng, 20.0);
        let relative = to_world.transform_point3(in_view) - DVec3::from(view.eye());
        let clip = Mat4::from_cols_array(&view.relative_to_clip()).as_dmat4() * relative.extend(1.0);
        assert!(clip.abs_diff_eq(in_range(projection, view.depth_range()) * in_view.extend(1.0), 1e-4));
    });
}

#[test]
fn rounding_in_an_f32_product_does_not_make_a_near_plane_oblique() {
    for_seeds(300, |rng| {
        let world_to_view = (rotation(rng) * DMat4::from_translation(vector(rng, 50.0))).as_mat4();
        let (projection, range) = rng.pick(&[
            (opengl::perspective(1.0, 1.8, 0.25, 900.0), DepthRange::NegativeOneToOne),
            (directx::perspective_infinite_reverse(1.0, 1.8, 0.25), DepthRange::OneToZero),
        ]);
        let view = View::from_world_to_clip(projection * world_to_view, range).unwrap();
        assert!((view.near() - 0.25).abs() < 1e-4, "{}", view.near());
        assert_eq!(view.draw(Transform::IDENTITY).cut_plane, None);
    });
}

#[test]
fn a_margin_and_a_padding_keep_each_other_and_replace_themselves() {
    for_seeds(50, |rng| {
        let view = Camera::random(rng).view;
        let one_way = view.with_padding(9.0).and_then(|view| view.with_margin(2.0, [64; 2])?.with_padding(0.5));
        let other_way = view.with_padding(0.5).and_then(|view| view.with_margin(2.0, [64; 2]));
        let [one_way, other_way] = [one_way, other_way]
            .map(Result::unwrap)
            .map(|view| (view.padding(), view.margin(), view.frustum().planes(), view.draw(Transform::IDENTITY)));
        assert_eq!(one_way, other_way);
        assert_eq!((one_way.0, one_way.1), (0.5, [0.0625; 2]));
    });
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, cause: &str) {
    assert!(matches!(result, Err(Error::InvalidView(reason)) if reason.contains(cause)), "{result:?}");
}

#[test]
fn bad_matrices_are_refused_with_their_cause() {
    let (good, identity, range) = (perspective([-1.0, 1.0, -1.0, 1.0], 0.1, 100.0), DMat4::IDENTITY, RANGES[0]);
    let flat = DMat4::from_scale(DVec3::new(1.0, 0.0, 1.0));
    for odd in [f64::NAN, f64::INFINITY] {
        assert_refused(View::new(DMat4::from_translation(DVec3::splat(odd)), good, range), "NaN or an infinity");
        assert_refused(View::new(identity, DMat4 { z_axis: DVec4::splat(odd), ..good }, range), "NaN or an infinity");
    }
    assert_refused(View::new(flat, good, range), "view matrix is singular");
    assert_refused(View::new(good, identity, range), "bottom row");
    for singular in [good * flat, flat, DMat4::ZERO, perspective([-1.0, 1.0, -1.0, 1.0], 0.0, 100.0)] {
        assert_refused(View::new(identity, singular, range), "projection is singular");
    }
    assert_refused(View::new(identity, -identity, range), "negative w");
    assert_refused(View::new(DMat4::from_translation(DVec3::splat(1e60)), good, range), "range of f32");
    for (made, claimed) in [(0, 2), (1, 2), (1, 3), (2, 0), (2, 1), (3, 1)] {
        assert_refused(View::new(identity, in_range(good, RANGES[made]), RANGES[claimed]), "other way");
    }
}

#[test]
fn bad_settings_are_refused_with_their_cause() {
    let (eye, target, up) = ([0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]);
    assert_refused(View::perspective(eye, eye, up, 1.0, 1.0, 0.1..9.0), "same point");
    assert_refused(View::perspective(eye, target, target, 1.0, 1.0, 0.1..9.0), "up direction");
    assert_refused(View::perspective(eye, target, up, 60.0, 1.0, 0.1..9.0), "field of view");
    assert_refused(View::perspective(eye, target, up, 1.0, 0.0, 0.1..9.0), "aspect");
    assert_refused(View::perspective(eye, target, up, 1.0, 1.0, 0.0..9.0), "near plane");
    assert_refused(View::orthographic(eye, target, up, [0.0, 1.0], 0.0..9.0), "width");
    assert_refused(View::orthographic(eye, target, up, [1.0; 2], 9.0..9.0), "near plane");

    let view = View::perspective(eye, target, up, 1.0, 1.0, 0.1..9.0).unwrap();
    for (pixels, size) in [(-1.0, 64), (f32::NAN, 64), (65.0, 64), (0.0, 0)] {
        assert_refused(view.with_margin(pixels, [size; 2]), "margin");
    }
    for distance in [-1e-30, f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX] {
        assert_refused(view.with_padding(distance), "padding");
    }
    for scale in [0.0, -1.0, f32::NAN] {
        assert_refused(view.scaled_frustum(scale, 1.0), "field-of-view scale");
        assert_refused(view.scaled_frustum(1.0, scale), "far-plane scale");
    }
}
