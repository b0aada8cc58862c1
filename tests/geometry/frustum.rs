//! The plane tests and the exact test, against clipping in `f64`.

use masked_occlusion::geometry::{Aabb, BoxList, Frustum, OrientedBox, Sphere, Transform, View};
use masked_occlusion::glam::{DVec3, DVec4, Vec3};

use crate::cameras::{Camera, box_triangles, corners};
use crate::support::backends;
use crate::support::random::for_seeds;

/// The frustum's planes in a model's space, scaled to measure world distances. A missing one is left out.
fn planes(camera: &Camera, transform: &Transform) -> Vec<DVec4> {
    let [in_model, in_world] = [transform, &Transform::IDENTITY].map(|transform| {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| camera.model_to_clip(transform).row(row));
        [w + x, w - x, w + y, w - y, z, w - z]
    });
    let lengths = in_world.map(|plane| plane.truncate().length());
    (0..6).filter(|&index| lengths[index] > 1e-12).map(|index| in_model[index] / lengths[index]).collect()
}

fn model_corners(shape: &OrientedBox) -> [DVec4; 8] {
    corners(shape.local).map(|corner| Vec3::from(corner).as_dvec3().extend(1.0))
}

/// How far the box reaches inside the plane that it reaches inside least.
fn plane_depth(camera: &Camera, shape: &OrientedBox) -> f64 {
    let depth =
        |plane: DVec4| model_corners(shape).map(|corner| plane.dot(corner)).into_iter().fold(f64::MIN, f64::max);
    planes(camera, &shape.transform).into_iter().map(depth).fold(f64::MAX, f64::min)
}

/// Whether some of the box's surface survives clipping by the frustum, grown by a distance.
fn survives_clipping(camera: &Camera, shape: &OrientedBox, growth: f64) -> bool {
    let (planes, corners) = (planes(camera, &shape.transform), model_corners(shape));
    box_triangles().iter().any(|triangle| {
        let mut polygon = triangle.map(|index| corners[usize::from(index)]).to_vec();
        for plane in &planes {
            let edges = (0..polygon.len()).map(|at| [polygon[at], polygon[(at + 1) % polygon.len()]]);
            let cut = edges.flat_map(|[from, to]| {
                let [a, b] = [from, to].map(|point| plane.dot(point) + growth);
                [(a >= 0.0).then_some(from), ((a >= 0.0) != (b >= 0.0)).then(|| from.lerp(to, a / (a - b)))]
            });
            polygon = cut.flatten().collect();
        }
        !polygon.is_empty()
    })
}

#[track_caller]
fn assert_matches_depth(is_inside: bool, depth: f64) {
    assert!(if is_inside { depth > -2e-3 } else { depth < 0.0 }, "{is_inside} at a depth of {depth}");
}

#[test]
fn plane_tests_are_tight_and_the_same_on_every_back_end() {
    for_seeds(300, |rng| {
        let (camera, count) = (Camera::random(rng), rng.below(70));
        let oriented: Vec<OrientedBox> = (0..count).map(|_| camera.random_box(rng, [-10.0, 70.0], 4.0)).collect();
        let aligned: Vec<Aabb> = oriented.iter().map(|shape| shape.local.transformed(shape.transform)).collect();
        let spheres: Vec<Sphere> = aligned.iter().map(|shape| Sphere::new(shape.max(), rng.around_zero(5.0))).collect();
        let (mut first_list, list_slack) = (None, 2e-3 + DVec3::from(camera.view.eye()).length() * 2e-6);
        for backend in backends() {
            let frustum = camera.view.frustum().with_backend(backend).unwrap();
            let mut inside = [(); 4].map(|()| vec![false; count]);
            frustum.intersects_box_list(&aligned.iter().copied().collect(), &mut inside[3]).unwrap();
            assert_eq!(&inside[3], first_list.get_or_insert_with(|| inside[3].clone()), "{backend}");
            frustum.intersects_oriented_boxes(&oriented, &mut inside[0]).unwrap();
            frustum.intersects_boxes(&aligned, &mut inside[1]).unwrap();
            frustum.intersects_spheres(&spheres, &mut inside[2]).unwrap();
            for index in 0..count {
                let (oriented, aligned, sphere) = (oriented[index], aligned[index], spheres[index]);
                let singles = [
                    frustum.intersects_oriented_box(oriented),
                    frustum.intersects_box(aligned),
                    frustum.intersects_sphere(sphere),
                ];
                assert_eq!([0, 1, 2].map(|kind| inside[kind][index]), singles, "{backend}");
                assert_matches_depth(singles[0], plane_depth(&camera, &oriented));
                assert_matches_depth(singles[1], plane_depth(&camera, &aligned.into()));
                let depth = plane_depth(&camera, &aligned.into());
                assert!(if inside[3][index] { depth > -list_slack } else { depth < 0.0 }, "{depth}");
                let centre = Aabb::new(sphere.center, sphere.center).into();
                assert_matches_depth(singles[2], plane_depth(&camera, &centre) + f64::from(sphere.radius.abs()));
            }
        }
    });
}

#[test]
fn the_exact_test_matches_clipping() {
    let mut beyond_the_planes = 0;
    for_seeds(400, |rng| {
        let camera = Camera::random(rng);
        for _ in 0..100 {
            // Too small to hold the whole frustum, so if the two meet, the box's surface does.
            let (depths, frustum) = (rng.pick(&[[-10.0, 10.0], [-10.0, 75.0]]), camera.view.frustum());
            let shape = camera.random_box(rng, depths, 9.0);
            let meets = frustum.intersects_exactly(shape);
            assert_eq!(meets, survives_clipping(&camera, &shape, if meets { 2e-4 } else { 0.0 }), "{shape:?}");
            beyond_the_planes += usize::from(!meets && frustum.intersects_oriented_box(shape));
        }
    });
    assert!(beyond_the_planes > 200, "{beyond_the_planes}");
}

fn square_view() -> View {
    View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 60_f32.to_radians(), 1.0, 1.0..100.0).unwrap()
}

#[test]
fn touching_enclosing_and_odd_boxes_are_inside() {
    let view = square_view();
    let touching = [Aabb::new([0.0, 0.0, -101.0], [1.0, 1.0, -100.0]), Aabb::new([0.0, 0.0, -1.0], [1.0; 3])];
    let others = [
        Aabb::new([-1e4; 3], [1e4; 3]),
        Aabb::new([f32::NAN, 5.0, 5.0], [5.0; 3]),
        Aabb::new([5.0; 3], [f32::INFINITY; 3]),
    ];
    for shape in touching.into_iter().chain(others) {
        assert!(view.frustum().intersects_box(shape) && view.frustum().intersects_exactly(shape.into()), "{shape:?}");
    }
    let mut inside = [false; 5];
    view.frustum().intersects_box_list(&touching.into_iter().chain(others).collect(), &mut inside).unwrap();
    assert_eq!(inside, [true; 5]);
    assert!(view.frustum().intersects_boxes(&touching, &mut [false; 3]).is_err());
}

#[test]
fn a_box_list_skips_only_runs_that_are_wholly_outside() {
    let (view, at) = (square_view(), |x: f32| Aabb::new([x, 0.0, -50.0], [x + 0.1, 1.0, -49.0]));
    for count in [0, 1, 32, 33, 1024, 2500] {
        // A row that crosses the view, so that runs lie on either side of it, in it and on its edges.
        let mut boxes: Vec<_> = (0..count).map(|index| at(index as f32 * 0.25 - 300.0)).collect();
        let mut list = BoxList::from_iter([at(0.0); 40]);
        list.clear();
        list.extend(boxes.iter().copied());
        let changes = [(0, at(0.0)), (32, Aabb::new([f32::NAN; 3], [0.0; 3])), (1200, at(900.0)), (2499, at(1.0))];
        for (index, shape) in changes {
            assert_eq!(list.set(index, shape), index < count);
            boxes.get_mut(index).into_iter().for_each(|slot| *slot = shape);
            let expected: Vec<_> = boxes.iter().map(|&shape| view.frustum().intersects_box(shape)).collect();
            for backend in backends() {
                let mut inside: Vec<_> = expected.iter().map(|inside| !inside).collect();
                view.frustum().with_backend(backend).unwrap().intersects_box_list(&list, &mut inside).unwrap();
                assert_eq!(inside, expected, "{count} boxes on {backend}");
            }
        }
    }
}

fn holds(frustum: &Frustum, degrees: f64, distance: f64) -> bool {
    let point = DVec3::new(degrees.to_radians().tan(), 0.0, -1.0) * distance;
    frustum.intersects_sphere(Sphere::new(point.as_vec3(), 0.0))
}

#[test]
fn scales_act_on_the_angle_and_the_far_distance() {
    let view = square_view();
    for (scale, half_angle) in [(0.5, 15.0), (1.0, 30.0), (2.0, 60.0), (100.0, 89.5)] {
        let frustum = view.scaled_frustum(scale, 10.0).unwrap();
        assert!(holds(&frustum, half_angle - 0.1, 5.0) && !holds(&frustum, -half_angle - 0.1, 5.0), "{scale}");
        assert_eq!([0.9, 999.0, 1001.0].map(|distance| holds(&frustum, 0.0, distance)), [false, true, false]);
    }
    assert!(holds(&view.scaled_frustum(1.0, f32::INFINITY).unwrap(), 0.0, 1e30));
    assert_eq!(view.scaled_frustum(1.0, 1.0).unwrap().planes(), view.frustum().planes());

    let sun = View::orthographic([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], [20.0; 2], 0.0..100.0).unwrap();
    let wide = sun.scaled_frustum(3.0, 2.0).unwrap();
    let points = [[29.9, -29.9, -199.0], [30.1, 0.0, -1.0], [0.0, 0.0, -201.0]];
    assert_eq!(points.map(|point| wide.intersects_sphere(Sphere::new(point, 0.0))), [true, false, false]);
}

#[test]
fn a_widened_frustum_holds_all_that_the_plain_one_does() {
    for_seeds(200, |rng| {
        let camera = Camera::random(rng);
        let wide = camera.view.scaled_frustum(rng.float(1.0, 3.0), rng.pick(&[1.0, 10.0, f32::INFINITY])).unwrap();
        for _ in 0..50 {
            let shape = camera.random_box(rng, [-5.0, 70.0], 2.0);
            assert!(wide.intersects_exactly(shape) || !camera.view.frustum().intersects_exactly(shape));
        }
    });
}
