//! Bounds of vertices and of transformed boxes.

use masked_occlusion::geometry::{Aabb, Transform};
use masked_occlusion::glam::{Affine3A, DAffine3, Mat4, Vec3};
use masked_occlusion::{VertexLayout, Vertices};

use crate::cameras::{Camera, corners};
use crate::support::random::for_seeds;

#[test]
fn vertex_bounds_are_exact_in_every_layout() {
    for_seeds(600, |rng| {
        let count = rng.below(70);
        let mut points: Vec<[f32; 3]> = (0..count).map(|_| [(); 3].map(|()| rng.float(-90.0, 10.0))).collect();
        if count > 0 && rng.one_in(3) {
            points[rng.below(count)][rng.below(3)] = rng.pick(&[f32::NAN, f32::INFINITY, f32::NEG_INFINITY]);
        }
        let finite = || points.iter().map(|&point| Vec3::from(point)).filter(|point| point.is_finite());
        let expected = finite().reduce(Vec3::min).zip(finite().reduce(Vec3::max)).map(|(min, max)| Aabb::new(min, max));

        let with_w: Vec<[f32; 4]> = points.iter().map(|&[x, y, z]| [x, y, z, 1e9]).collect();
        let wide: Vec<[f32; 5]> = points.iter().map(|&[x, y, z]| [z, f32::NAN, x, y, z]).collect();
        let [x, y, z] = [0, 1, 2].map(|axis| points.iter().map(|point| point[axis]).collect::<Vec<_>>());
        let layouts = [
            Vertices::from(&points),
            Vertices::from(&with_w),
            Vertices::strided(&wide, count, VertexLayout::new(20, 8)).unwrap(),
            Vertices::strided(&wide, count, VertexLayout::with_offsets(20, [8, 12, 0])).unwrap(),
            Vertices::separate(&x, &y, &z).unwrap(),
        ];
        assert_eq!(layouts.map(Aabb::from_vertices), [expected; 5]);
    });
}

#[test]
fn transformed_bounds_are_the_nearest_floats_outside_the_corners() {
    for_seeds(2000, |rng| {
        let shape = Camera::random(rng).random_box(rng, [0.0, 50.0], 10.0);
        let bounds = shape.local.transformed(shape.transform);
        for axis in 0..3 {
            let places = corners(shape.local).map(|corner| shape.transform.point(corner)[axis]);
            let (min, max) = (bounds.min()[axis], bounds.max()[axis]);
            assert!(places.iter().all(|place| (f64::from(min)..=f64::from(max)).contains(place)));
            assert!(places.iter().any(|&place| place < f64::from(min.next_up())));
            assert!(places.iter().any(|&place| place > f64::from(max.next_down())));
        }
    });
}

#[test]
fn what_is_not_finite_stays_so() {
    let (cube, odd) = (Aabb::new([0.0; 3], [1.0; 3]), Aabb::new([0.0; 3], [1.0, f32::NAN, 1.0]));
    let projective = Transform::from([1.0_f32; 16]);
    assert!(!projective.is_finite());
    let results =
        [cube.union(&odd), odd.union(&cube), odd.transformed(Transform::IDENTITY), cube.transformed(projective)];
    assert_eq!(results.map(|bounds| bounds.is_finite()), [false; 4]);
}

#[test]
fn every_matrix_type_gives_the_same_transform() {
    let matrix = Mat4::from_translation(Vec3::new(1.0, 2.0, 3.0)) * Mat4::from_rotation_x(0.5);
    let wide = matrix.as_dmat4();
    let transforms: [Transform; 7] = [
        matrix.to_cols_array().into(),
        matrix.to_cols_array_2d().into(),
        Affine3A::from_mat4(matrix).into(),
        wide.into(),
        wide.to_cols_array().into(),
        wide.to_cols_array_2d().into(),
        DAffine3::from_mat4(wide).into(),
    ];
    assert_eq!(transforms, [Transform::from(matrix); 7]);
    assert_eq!(transforms[0].point([1.0, 0.0, 0.0]), [2.0, 2.0, 3.0]);
}
