//! A simplified occluder hides nothing that its source shows.

use masked_occlusion::geometry::{OrientedBox, Transform, View};
use masked_occlusion::glam::{DVec3, Mat4, Vec3};
use masked_occlusion::scene::{Occluder, Pass, SimplifyOptions};
use masked_occlusion::{Backface, Visibility};

use crate::shapes::{self, hit, inside_out, simplified, triangles_of, warped};
use crate::support::Triangle;
use crate::support::random::{Rng, for_seeds};
use crate::support::screen::{Screen, depths};
use crate::support::truth::Truth;

fn random_point(rng: &mut Rng, reach: f32) -> Vec3 {
    [(); 3].map(|()| rng.around_zero(reach)).into()
}

/// A point on a triangle.
fn point_on(rng: &mut Rng, triangles: &[Triangle]) -> Vec3 {
    let [a, b, c] = rng.pick(triangles).map(Vec3::from);
    a.lerp(b, rng.float(0.01, 0.99)).lerp(c, rng.float(0.01, 0.99))
}

/// Whether a point is inside a closed mesh.
fn is_inside(triangles: &[Triangle], point: Vec3) -> bool {
    let hits =
        triangles.iter().filter_map(|triangle| hit(triangle, point.as_dvec3(), DVec3::new(0.31, 0.57, 0.76), 0.0));
    hits.map(|(_, is_front)| if is_front { -1 } else { 1 }).sum::<i32>() > 0
}

/// Draws the occluder from random eyes, and holds each pixel to the source's. Returns how many were covered.
fn check_views(rng: &mut Rng, source: &[Triangle], backface: Backface, is_closed: bool) -> usize {
    let options = SimplifyOptions::new().with_tolerance(rng.pick(&[1.0, 4.0, 16.0]));
    let occluder = simplified(source, backface, options);
    let mut covered = 0;
    for _ in 0..12 {
        let reach = rng.pick(&[0.1, 1.0, 3.0, 10.0]);
        let (target, eye) = (point_on(rng, source), point_on(rng, source) + random_point(rng, reach));
        let outward = if backface == Backface::CounterClockwise { &inside_out(source) } else { source };
        if is_closed && backface != Backface::None && is_inside(outward, eye) {
            continue;
        }
        let stretch = Vec3::from([(); 3].map(|()| rng.pick(&[1.0, 1.0, -1.0, 2.0])));
        let transform = Transform::from(Mat4::from_scale(stretch));
        let [from, to] = [eye, target].map(|point| (point * stretch).as_dvec3().to_array());
        let view = View::perspective(from, to, [0.1, 1.0, 0.2], 1.0, 1.6, 1e-4..1e3).unwrap();
        let screen = Screen::with_random_options(rng, 160, 100).with_near(view.near());
        let mut buffer = screen.buffer();
        buffer.set_view(&view).unwrap();
        Pass::new().render_occluder(&occluder, transform, &view, &mut buffer).unwrap();

        let to_clip = Mat4::from_cols_array(&view.relative_to_clip()).as_dmat4();
        let is_drawn = |triangle: &&Triangle| {
            let [a, b, c] = triangle.map(|corner| (Vec3::from(corner) - eye).as_dvec3());
            // Snapping can turn over a triangle that is seen almost edge on.
            let facing = (b - a).cross(c - a).normalize().dot(-a.normalize());
            backface == Backface::None || facing > -1e-3
        };
        let drawn: Vec<Triangle> = outward.iter().filter(is_drawn).copied().collect();
        let in_clip = warped(&drawn, |point| {
            let clip = to_clip * ((point * stretch).as_dvec3() - DVec3::from(view.eye())).extend(1.0);
            DVec3::new(clip.x, clip.y, clip.w).as_vec3()
        });
        let mut truth = Truth::new(screen, &in_clip);
        // The corners were rounded on their way to clip space.
        truth.depths.iter_mut().for_each(|depth| *depth *= 1.0 + 1e-4);
        truth.assert_never_nearer(&buffer);
        assert_ne!(
            buffer.test_oriented_box(&view, OrientedBox::new(occluder.bounds(), transform)),
            Visibility::Occluded
        );
        covered += depths(&buffer).iter().filter(|&&depth| depth > 0.0).count();
    }
    covered
}

/// Aims rays at every level, from eyes that `is_allowed`. Each that meets a front must have met one of the source's.
fn check_rays(rng: &mut Rng, source: &[Triangle], occluder: &Occluder, is_allowed: impl Fn(Vec3) -> bool) {
    let first_front = |triangles: &[Triangle], eye: Vec3, direction: DVec3, slack: f64| {
        let hits = triangles.iter().filter_map(|triangle| hit(triangle, eye.as_dvec3(), direction, slack));
        hits.filter(|&(_, is_front)| is_front).map(|(distance, _)| distance).fold(f64::INFINITY, f64::min)
    };
    for max_error in [0.0, 0.003, 0.01, 0.03, 0.1, f32::INFINITY] {
        let level = triangles_of(&occluder.to_mesh(max_error));
        for _ in 0..if level.is_empty() { 0 } else { 150 } {
            // An eye close to the surface gives the grazing rays that are the hardest to get right.
            let reach = rng.pick(&[0.03, 0.3, 3.0]);
            let eye = point_on(rng, &level) + random_point(rng, reach);
            if is_allowed(eye) {
                let direction = (point_on(rng, &level) - eye).as_dvec3();
                let [before, after] =
                    [(source, 1e-9), (&level, 0.0)].map(|(mesh, slack)| first_front(mesh, eye, direction, slack));
                assert!(
                    before <= after * (1.0 + 1e-9),
                    "error {max_error}, from {eye} along {direction}: {after} < {before}"
                );
            }
        }
    }
}

fn check_shape(is_closed: bool, make: impl Fn(&mut Rng) -> Vec<Triangle>) {
    let mut covered = 0;
    for_seeds(12, |rng| {
        // Far from the origin, rounding moves a vertex by a good part of a thin wall's thickness.
        let offset = rng.pick(&[0.0, 0.0, 300.0]);
        let source = warped(&make(rng), |point| point + offset);
        covered += check_views(rng, &source, Backface::Clockwise, is_closed);
        match rng.below(3) {
            0 => _ = check_views(rng, &source, Backface::None, is_closed),
            1 => _ = check_views(rng, &inside_out(&source), Backface::CounterClockwise, is_closed),
            _ => {}
        }
        if is_closed {
            let occluder = simplified(&source, Backface::Clockwise, SimplifyOptions::new());
            check_rays(rng, &source, &occluder, |eye| !is_inside(&source, eye));
        }
    });
    assert!(covered > 10_000, "only {covered} pixels were drawn");
}

#[test]
fn solids() {
    check_shape(true, shapes::rock);
}

#[test]
fn thin_walls() {
    check_shape(true, |rng| shapes::wall(rng, 0));
}

#[test]
fn walls_with_windows() {
    check_shape(true, |rng| shapes::wall(rng, 5));
}

#[test]
fn hollow_solids_from_inside_and_outside() {
    check_shape(true, shapes::hollow_ball);
}

#[test]
fn sheets_from_both_sides() {
    check_shape(false, shapes::sheet);
}

#[test]
fn solids_with_a_side_missing() {
    check_shape(false, |rng| shapes::rock(rng).into_iter().filter(|triangle| triangle[0][1] > -0.5).collect());
}

#[test]
fn terrain_from_above_below_and_beside() {
    check_shape(false, |rng| shapes::terrain(rng, false));
}

#[test]
fn terrain_with_holes() {
    check_shape(false, |rng| shapes::terrain(rng, true));
}

#[test]
fn every_level_of_terrain_from_above() {
    for_seeds(12, |rng| {
        let source = shapes::terrain(rng, false);
        let occluder = simplified(&source, Backface::Clockwise, SimplifyOptions::new());
        let is_above =
            |eye: Vec3| source.iter().any(|triangle| hit(triangle, eye.as_dvec3(), -DVec3::Y, 0.0).is_some());
        check_rays(rng, &source, &occluder, is_above);
    });
}

#[test]
fn hidden_backs_close_no_hole_and_raise_no_ground() {
    for_seeds(12, |rng| {
        let source = shapes::terrain(rng, true);
        let occluder = simplified(&source, Backface::Clockwise, SimplifyOptions::new().with_hidden_backs(true));
        let level = triangles_of(&occluder.to_mesh(rng.pick(&[0.2, 1.0])));
        assert!(level.len() < source.len());
        for _ in 0..300 {
            let eye = point_on(rng, &level).with_y(9.0).as_dvec3();
            let fall = |mesh: &[Triangle], slack| mesh.iter().find_map(|triangle| hit(triangle, eye, -DVec3::Y, slack));
            if let Some((after, _)) = fall(&level, 0.0) {
                assert!(fall(&source, 1e-9).is_some_and(|(before, _)| before <= after + 1e-7), "at {eye}");
            }
        }
    });
}
