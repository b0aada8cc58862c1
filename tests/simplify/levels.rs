//! Simplifying saves work, leaves no gaps, and gives one result everywhere.

use masked_occlusion::geometry::{Transform, View};
use masked_occlusion::glam::Vec3;
use masked_occlusion::scene::{
    Instance, Occluder, OwnedMesh, Pass, PassOptions, PassStatistics, Scene, SimplifyOptions,
};
use masked_occlusion::{Backface, DepthBuffer, Error, Options};

use crate::shapes::{self, simplified, triangles_of, warped};
use crate::support::random::{Rng, for_seeds};
use crate::support::screen::{Screen, assert_same_bits, depths, with_mesh};
use crate::support::{Triangle, backends};

const SCREEN: [u32; 2] = [640, 400];

fn by_default(triangles: &[Triangle]) -> Occluder {
    simplified(triangles, Backface::Clockwise, SimplifyOptions::new())
}

fn looking_at_origin(eye: [f64; 3]) -> View {
    View::perspective(eye, [0.0; 3], [0.0, 1.0, 0.0], 1.0, 1.6, 0.001..1e5).unwrap()
}

fn run(occluder: &Occluder, view: &View, options: Options, threads: usize) -> (DepthBuffer, PassStatistics) {
    let (mut scene, mut buffer) = (Scene::new(), Screen::new(SCREEN[0], SCREEN[1], options).buffer());
    scene.add(Instance::occluder(occluder.clone()).with_transform(Transform::IDENTITY)).unwrap();
    let mut pass = Pass::with_options(PassOptions::new().with_threads(threads));
    pass.run(&scene, view, &mut buffer).unwrap();
    (buffer, pass.statistics())
}

/// Hills over a square of side 256 around the origin.
fn wide_terrain(rng: &mut Rng) -> Vec<Triangle> {
    let hills = shapes::waves(rng);
    let heights: Vec<f32> =
        (0..129 * 129).map(|at| 3.0 * hills(Vec3::new((at % 129) as f32, 0.0, (at / 129) as f32) / 50.0)).collect();
    let field = OwnedMesh::from_heights(&heights, 129, [2.0; 2], None).unwrap();
    warped(&triangles_of(&field), |point| point - Vec3::new(128.0, 0.0, 128.0))
}

#[test]
fn the_cost_follows_the_screen_in_any_unit() {
    for unit in [0.01, 1.0, 1000.0] {
        let ball = by_default(&warped(&shapes::ball(40), |point| point * unit));
        let drawn =
            |distance: f32| run(&ball, &looking_at_origin([0.0, 0.0, (distance * unit).into()]), Options::new(), 1).1;
        let [close, further, far] = [2.0, 5.0, 60.0].map(drawn);
        assert!((1..ball.triangle_count() as u64 / 4).contains(&close.triangles_drawn), "{close:?}");
        assert!((1..close.triangles_drawn).contains(&further.triangles_drawn), "{further:?}");
        assert_eq!((far.triangles_drawn, far.occluders_too_small), (0, 1));
    }
}

#[test]
fn mixed_levels_leave_no_gaps() {
    for_seeds(4, |rng| {
        let source = wide_terrain(rng);
        let view = looking_at_origin([rng.float(20.0, 100.0).into(), 12.0, rng.around_zero(100.0).into()]);
        let plain = with_mesh(&source, |mesh| Occluder::bake(mesh, Backface::Clockwise).unwrap());
        let [(before, all), (after, fewer)] =
            [plain, by_default(&source)].map(|ground| run(&ground, &view, Options::new(), 1));
        assert!(fewer.triangles_drawn < all.triangles_drawn / 2, "{fewer:?} against {all:?}");
        // Only the skyline may sink.
        let (before, after, margin) = (depths(&before), depths(&after), 12 * SCREEN[0] as usize);
        let is_gap = |&at: &usize| after[at] <= 0.0 && before[at] > 0.0 && before[at - margin] > 0.0;
        assert_eq!((margin..after.len()).find(is_gap), None);
    });
}

#[test]
fn a_near_plane_that_cuts_the_surface_gets_the_finest_level() {
    let hills = wide_terrain(&mut Rng::new(3));
    let eye = (Vec3::from(hills[9000][0]) + Vec3::Y * 0.5).as_dvec3().to_array();
    for (hidden_backs, ground_up) in [(false, Some([0.0, 1.0, 0.0])), (true, None)] {
        let options = SimplifyOptions::new().with_hidden_backs(hidden_backs);
        let [coarse, fine] =
            [options, options.with_tolerance(1e-9)].map(|each| simplified(&hills, Backface::Clockwise, each));
        let is_finest = |near: f32| {
            let view = View::perspective(eye, [0.0; 3], [0.0, 1.0, 0.0], 1.0, 1.6, near..1e5).unwrap();
            let [ours, expected] = [&coarse, &fine].map(|each| run(each, &view, Options::new(), 1).0.content_hash());
            ours == expected
        };
        assert_eq!([is_finest(0.6), is_finest(0.01)], [true, false]);
        assert_eq!(coarse.ground_up(), ground_up);
    }
}

#[test]
fn every_back_end_and_thread_count_draws_the_same() {
    let (ground, view) = (by_default(&wide_terrain(&mut Rng::new(1))), looking_at_origin([90.0, 6.0, 70.0]));
    let expected = run(&ground, &view, Options::new(), 1).0;
    for (backend, threads) in backends().flat_map(|backend| [(backend, 1), (backend, 3)]) {
        let actual = run(&ground, &view, Options::new().with_backend(backend), threads).0;
        assert_same_bits(&actual, &expected, &format!("{backend} on {threads} threads"));
    }
}

#[test]
fn the_result_is_the_same_on_every_machine() {
    let rng = &mut Rng::new(2);
    let bumps = shapes::waves(rng);
    let block = warped(&shapes::cells([12; 3], |_| true), |point| point * (1.0 + 0.2 * bumps(point)));
    let levels = [block, wide_terrain(rng)].map(|source| triangles_of(&by_default(&source).to_mesh(0.2)));
    let words = levels.iter().flat_map(|level| level.as_flattened().as_flattened()).map(|value| value.to_bits());
    assert_eq!(words.fold(0_u32, |hash, word| (hash.rotate_left(5) ^ word).wrapping_mul(0x0100_0193)), 2_930_378_120);
}

#[test]
fn flat_faces_merge_around_a_window_from_both_sides() {
    let wall = shapes::cells([16, 16, 1], |[x, y, _]| !((4..8).contains(&x) && (4..12).contains(&y)));
    let area = |triangles: &[Triangle]| -> f32 {
        let corners = triangles.iter().map(|triangle| triangle.map(Vec3::from));
        corners.map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
    };
    for backface in [Backface::Clockwise, Backface::None] {
        let merged = triangles_of(&simplified(&wall, backface, SimplifyOptions::new()).to_mesh(0.0));
        assert!(merged.len() <= 48, "{} triangles", merged.len());
        assert_eq!(area(&merged), area(&wall));
    }
}

#[test]
fn a_soup_with_no_sense_is_kept_or_dropped() {
    for_seeds(40, |rng| {
        let scale = rng.pick(&[1e-42, 1e-20, 1.0, 1e20, 1e38]);
        let mut soup = warped(&shapes::rock(rng), |point| point * scale);
        for _ in 0..rng.pick(&[0, 1, 300]) {
            let (at, other) = (rng.below(soup.len()), rng.pick(&soup));
            soup[at][0] = rng.pick(&[other[1], [f32::NAN; 3], [f32::MAX; 3]]);
        }
        soup.truncate(rng.pick(&[0, 1, usize::MAX, usize::MAX]));
        let occluder = simplified(&soup, Backface::Clockwise, SimplifyOptions::new().with_hidden_backs(rng.one_in(2)));
        for max_error in [f32::NAN, 0.1 * scale, f32::INFINITY] {
            let level = occluder.to_mesh(max_error);
            assert!(level.mesh().triangle_count() <= soup.len());
            assert!(level.positions().as_flattened().iter().all(|value| value.is_finite()));
        }
    });
}

#[test]
fn a_height_field_has_holes_where_asked() {
    let heights = [0.0, 1.0, 2.0, f32::NAN, 4.0, 5.0, 6.0, 7.0];
    let field = OwnedMesh::from_heights(&heights, 4, [2.0, 3.0], Some(&[true, false, false])).unwrap();
    let [a, b, c, d] = [[2.0, 1.0, 0.0], [4.0, 2.0, 0.0], [2.0, 5.0, 3.0], [4.0, 6.0, 3.0]];
    assert_eq!(triangles_of(&field), [[a, c, b], [b, c, d]]);
}

#[test]
fn bad_input_is_refused() {
    let field = |count, columns, step, holes| OwnedMesh::from_heights(&vec![0.0; count], columns, [1.0, step], holes);
    for (count, columns) in [(4, 0), (4, 1), (4, 4), (0, 2), (4, usize::MAX)] {
        assert!(matches!(field(count, columns, 1.0, None), Err(Error::InvalidOption { name: "columns", .. })));
    }
    assert!(matches!(field(5, 2, 1.0, None), Err(Error::LengthMismatch { what: "heights", .. })));
    assert!(matches!(field(4, 2, 1.0, Some(&[])), Err(Error::LengthMismatch { what: "holes", .. })));
    for bad in [-1.0, f32::NAN, f32::INFINITY] {
        assert!(matches!(field(4, 2, bad, None), Err(Error::InvalidOption { name: "spacing", .. })));
        let options = SimplifyOptions::new().with_tolerance(bad);
        let result = Occluder::simplify(&field(4, 2, 1.0, None).unwrap().mesh(), Backface::None, options);
        assert!(matches!(result, Err(Error::InvalidOption { name: "tolerance", .. })));
    }
}
