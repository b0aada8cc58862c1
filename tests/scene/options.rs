use masked_occlusion::Visibility::{Occluded, Visible};
use masked_occlusion::geometry::{Transform, View};
use masked_occlusion::glam::{Mat4, Vec3};
use masked_occlusion::scene::{Instance, Pass, PassOptions, Scene};
use masked_occlusion::{Backface, DepthBuffer, DepthRange, Error, Options};

use crate::stage::{Model, buffer, cube, far_cube, scene_of, view, wall};
use crate::support::random::for_seeds;
use crate::support::screen::{Screen, assert_same_bits, depths};
use crate::world::World;

/// With these options: whether a near wall 128 pixels wide, and one that is farther and 21 pixels wide,
/// hide their cubes.
fn two_walls(options: PassOptions) -> ([bool; 2], Pass) {
    let aside = wall().with_transform(Transform::from_translation([45.0, 0.0, -50.0]));
    let (scene, [_, _, first, second]) = scene_of([aside, wall(), far_cube(), cube(1.0, [60.0, 0.0, -80.0])]);
    let mut pass = Pass::with_options(options);
    pass.run(&scene, &view(), &mut buffer()).unwrap();
    ([first, second].map(|id| pass.answer(&scene, id) == Some(Occluded)), pass)
}

#[test]
fn a_budget_is_spent_on_the_nearest_and_never_passed() {
    for (budget, expected) in [(0, [false, false]), (600, [true, false]), (1024, [true, true])] {
        let (hidden, pass) = two_walls(PassOptions::new().with_triangle_budget(budget));
        assert_eq!((hidden, pass.statistics().is_over_budget), (expected, budget < 1024));
        assert!(pass.statistics().triangles_drawn <= budget);
    }
}

#[test]
fn a_budget_bounds_the_memory_for_a_heap_of_overlapping_occluders() {
    let (ball, mut scene) = (Model::ball(160).bake(Backface::Clockwise), Scene::new());
    for _ in 0..20_000 {
        let placed = Mat4::from_translation(Vec3::Z * -3.0);
        scene.add(Instance::occluder(ball.clone()).with_transform(placed)).unwrap();
    }
    let mut pass = Pass::with_options(PassOptions::new().with_triangle_budget(10_000));
    let mut first = buffer();
    pass.run(&scene, &view(), &mut first).unwrap();
    for mut other in Screen::of(&first).on_each_backend().map(Screen::buffer) {
        pass.run(&scene, &view(), &mut other).unwrap();
        assert_same_bits(&other, &first, "back ends");
    }
    assert!(pass.statistics().triangles_drawn > 9000, "{:?}", pass.statistics());
    assert!(pass.memory_bytes() < 32 << 20, "{}", pass.memory_bytes());
}

#[test]
fn small_occluders_can_be_left_out() {
    for (pixels, expected, left_out) in [(20, [true, true], 0), (24, [true, false], 1), (131, [false, false], 2)] {
        let (hidden, pass) = two_walls(PassOptions::new().with_min_occluder_size(pixels));
        assert_eq!((hidden, pass.statistics().occluders_too_small), (expected, left_out));
    }
}

#[test]
fn hidden_occluders_are_not_drawn() {
    let (mut scene, _) = scene_of([wall()]);
    for at in 0..200 {
        let behind = Mat4::from_translation(Vec3::Z * -(10.0 + at as f32));
        scene.add(wall().with_transform(behind)).unwrap();
    }
    let mut pass = Pass::new();
    pass.run(&scene, &view(), &mut buffer()).unwrap();
    assert!(pass.statistics().triangles_drawn < 3 * 512, "{:?}", pass.statistics());
}

#[test]
fn a_watched_buffer_sees_the_draws_and_gets_the_same_bits() {
    for_seeds(6, |rng| {
        let (world, mut pass) = (World::new(rng, 600), Pass::with_options(PassOptions::new().with_threads(2)));
        let (view, mut plain) = (world.view(rng), DepthBuffer::new(200, 120).unwrap());
        pass.run(&world.scene, &view, &mut plain).unwrap();
        let expected = world.outcome(&pass, &plain);

        let mut watched = Screen::new(200, 120, Options::new().with_statistics(true).with_near(view.near())).buffer();
        watched.start_recording().unwrap();
        pass.run(&world.scene, &view, &mut watched).unwrap();
        assert!(world.outcome(&pass, &watched) == expected);
        let (ours, theirs) = (pass.statistics(), watched.statistics().unwrap());
        assert!(ours.clusters_drawn > 0);
        assert_eq!(
            [ours.clusters_drawn, ours.triangles_drawn, ours.boxes_tested, ours.visible],
            [theirs.draws, theirs.triangles_submitted, theirs.shape_queries, theirs.visible]
        );

        let mut replayed = Screen::of(&watched).buffer();
        watched.stop_recording().unwrap().play(&mut replayed).unwrap();
        assert_eq!(replayed.statistics().unwrap().triangles_submitted, ours.triangles_drawn);
        // Quads come back as triangles, which merge a little differently.
        let pairs = depths(&replayed).into_iter().zip(depths(&plain));
        let differing = pairs.filter(|&(replayed, plain)| (replayed - plain).abs() > plain / 4.0).count();
        assert!(differing < 200 * 120 / 20, "{differing}");
    });
}

#[test]
fn a_pass_can_build_on_earlier_draws_of_the_same_view() {
    let ((scene, [id]), mut pass, mut buffer) = (scene_of([far_cube()]), Pass::new(), buffer());
    assert_eq!(pass.run_without_clearing(&scene, &view(), &mut buffer), Err(Error::ScreenMismatch("near plane")));
    buffer.set_view(&view()).unwrap();
    buffer.render_triangles(&Model::wall(1, |_, _| true).mesh(), view().draw(Transform::IDENTITY));
    pass.run_without_clearing(&scene, &view(), &mut buffer).unwrap();
    assert_eq!(pass.answer(&scene, id), Some(Occluded));

    let flat = View::from_world_to_clip(Mat4::IDENTITY, DepthRange::ZeroToOne).unwrap();
    assert_eq!(pass.run_without_clearing(&scene, &flat, &mut buffer), Err(Error::ScreenMismatch("projection")));
    assert_eq!(pass.answer(&scene, id), Some(Occluded));
    pass.run(&scene, &view(), &mut buffer).unwrap();
    assert_eq!(pass.answer(&scene, id), Some(Visible));
}

#[test]
fn a_lone_occluder_under_a_broken_transform_draws_nothing() {
    let (mut drawn, empty) = (buffer(), buffer());
    drawn.set_view(&view()).unwrap();
    for broken in [Mat4::NAN, Mat4::from_scale(Vec3::INFINITY), Mat4::from_translation(Vec3::NEG_INFINITY)] {
        Pass::new().render_occluder(&wall().occluder.unwrap(), broken, &view(), &mut drawn).unwrap();
    }
    assert_eq!(drawn.content_hash(), empty.content_hash());
}
