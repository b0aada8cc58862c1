//! The pass against testing every instance, and against a depth for every pixel, while the scene changes.

use masked_occlusion::geometry::{Transform, View};
use masked_occlusion::glam::{DVec3, Mat4};
use masked_occlusion::scene::{Pass, PassOptions};
use masked_occlusion::{DepthBuffer, Visibility};

use crate::support::Triangle;
use crate::support::random::for_seeds;
use crate::support::screen::{Screen, depths};
use crate::support::truth::Truth;
use crate::world::World;

#[test]
fn every_answer_is_that_of_the_instances_own_box() {
    let (mut totals, mut in_branches) = ([0; 3], 0);
    for_seeds(40, |rng| {
        let count = rng.pick(&[0, 10, 300, 3000]);
        let (mut world, mut buffer, mut pass) = (World::new(rng, count), Screen::random(rng).buffer(), Pass::new());
        for _ in 0..8 {
            (0..rng.below(count / 2 + 20)).for_each(|_| world.change(rng));
            let view = world.any_view(rng);
            buffer.set_screen(Screen::of(&buffer).with_random_gpu_screen(rng).options.screen).unwrap();
            pass.set_options(PassOptions::new().with_threads(rng.pick(&[1, 1, 3])).with_answers_only(rng.one_in(3)));
            pass.run(&world.scene, &view, &mut buffer).unwrap();

            let (mut counts, mut visible) = ([0; 3], Vec::new());
            for (id, instance) in &world.instances {
                let expected = instance.oriented_box().map(|shape| buffer.test_oriented_box(&view, shape));
                assert_eq!(pass.answer(&world.scene, *id), expected, "{instance:?}");
                assert_eq!(world.scene.get(*id), Some(instance));
                visible.extend((expected == Some(Visibility::Visible)).then_some(*id));
                expected.inspect(|&answer| counts[(answer as usize).min(2)] += 1);
            }
            assert!(world.removed.iter().all(|&id| pass.answer(&world.scene, id).is_none()));
            let mut listed = pass.visible().to_vec();
            listed.sort();
            visible.sort();
            assert_eq!(listed, visible);

            let statistics = pass.statistics();
            assert_eq!([statistics.visible, statistics.occluded, statistics.outside], counts);
            totals = [0, 1, 2].map(|kind| totals[kind] + counts[kind]);
            in_branches += statistics.occluded_in_branches;
        }
    });
    assert!(totals.iter().all(|&total| total > 5000) && in_branches > 1000, "{totals:?}, {in_branches}");
}

/// Clip-space x, y and w, worked out in `f64` from the view's matrix.
fn to_clip(view: &View, transform: &Transform, corners: [[f32; 3]; 3]) -> Triangle {
    let matrix = Mat4::from_cols_array(&view.relative_to_clip()).as_dmat4();
    corners.map(|corner| {
        let clip = matrix * (DVec3::from(transform.point(corner)) - DVec3::from(view.eye())).extend(1.0);
        [clip.x as f32, clip.y as f32, clip.w as f32]
    })
}

/// Both sides of every occluder's triangles as they were before baking.
pub fn truth(world: &World, view: &View, buffer: &DepthBuffer) -> Truth {
    let mut triangles = Vec::new();
    for (_, instance) in &world.instances {
        for (model, _) in world.models.iter().filter(|(_, baked)| Some(baked) == instance.occluder.as_ref()) {
            let corners = model.triangles.iter().map(|triangle| triangle.map(|index| model.positions[index as usize]));
            triangles.extend(corners.map(|corners| to_clip(view, &instance.transform, corners)));
        }
    }
    Truth::new(Screen::of(buffer), &triangles)
}

#[test]
fn nothing_that_a_pixel_sees_is_culled() {
    let mut occluded = 0;
    for_seeds(12, |rng| {
        let (mut world, mut pass) = (World::new(rng, 400), Pass::new());
        let mut buffer = Screen::with_random_options(rng, 123, 77).buffer();
        for _ in 0..3 {
            (0..100).for_each(|_| world.change(rng));
            let view = world.view(rng);
            pass.set_options(PassOptions::new().with_answers_only(rng.one_in(2)));
            pass.run(&world.scene, &view, &mut buffer).unwrap();
            let truth = truth(&world, &view, &buffer);
            for (id, instance) in &world.instances {
                // The oracle has no far plane, so it cannot judge what is outside.
                if let (Some(bounds), Some(Visibility::Occluded)) = (instance.bounds, pass.answer(&world.scene, *id)) {
                    let corner =
                        |bits: usize| [0, 1, 2].map(|axis| [bounds.min(), bounds.max()][bits >> axis & 1][axis]);
                    let faces = [(1, 2, 4), (2, 4, 1), (4, 1, 2)]
                        .map(|(a, b, c)| [[0, a, b], [a, b, a + b], [c, c + a, c + b], [c + a, c + b, 7]]);
                    let triangles =
                        faces.as_flattened().iter().map(|face| to_clip(&view, &instance.transform, face.map(corner)));
                    truth.assert_safe_answer(&triangles.collect::<Vec<_>>(), Visibility::Occluded);
                    occluded += 1;
                }
            }
        }
    });
    assert!(occluded > 500, "{occluded}");
}

#[test]
fn neither_a_pass_nor_its_playback_is_nearer_than_the_occluders() {
    let mut covered = 0;
    for_seeds(12, |rng| {
        let (world, mut live) = (World::new(rng, 400), Screen::with_random_options(rng, 123, 77).buffer());
        let view = world.view(rng);
        live.set_view(&view).unwrap();
        let mut replayed = live.clone();
        live.start_recording().unwrap();
        Pass::new().run(&world.scene, &view, &mut live).unwrap();
        live.stop_recording().unwrap().play(&mut replayed).unwrap();
        let truth = truth(&world, &view, &live);
        truth.assert_never_nearer(&live);
        truth.assert_never_nearer(&replayed);
        covered += depths(&replayed).iter().filter(|&&depth| depth > 0.0).count();
    });
    assert!(covered > 10_000, "{covered}");
}

#[test]
fn back_ends_and_thread_counts_agree_to_the_bit() {
    for_seeds(24, |rng| {
        let (world, screen) =
            (World::new(rng, 2000), Screen::with_random_options(rng, 333, 187).with_random_gpu_screen(rng));
        let view = world.any_view(rng);
        let options = rng.pick(&[
            PassOptions::new(),
            PassOptions::new().with_answers_only(true),
            PassOptions::new().with_triangle_budget(1500),
            PassOptions::new().with_min_occluder_size(60),
        ]);
        let mut expected = None;
        for (screen, threads) in
            screen.on_each_backend().flat_map(|screen| [1, 2, 5, 1000].map(|threads| (screen, threads)))
        {
            let (mut pass, mut buffer) = (Pass::with_options(options.with_threads(threads)), screen.buffer());
            pass.run(&world.scene, &view, &mut buffer).unwrap();
            let outcome = world.outcome(&pass, &buffer);
            assert!(*expected.get_or_insert_with(|| outcome.clone()) == outcome, "{threads} threads on {screen:?}");
        }
    });
}

/// A pool of one thread finishes the first part before it starts the second, so the later parts always meet an idle
/// worker, and are halved while they are being drawn.
#[cfg(feature = "threads")]
#[test]
fn handing_over_half_of_a_part_changes_no_bit() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for_seeds(8, |rng| {
        let (world, screen) = (World::new(rng, 1500), Screen::with_random_options(rng, 1400, 700));
        let (view, options) = (world.any_view(rng), PassOptions::new().with_answers_only(rng.one_in(2)));
        let run = |threads: usize| {
            let (mut pass, mut buffer) = (Pass::with_options(options.with_threads(threads)), screen.buffer());
            pool.install(|| pass.run(&world.scene, &view, &mut buffer)).unwrap();
            world.outcome(&pass, &buffer)
        };
        let expected = run(1);
        assert!(run(2) == expected && run(3) == expected);
    });
}

#[test]
fn several_views_share_a_scene_at_once() {
    for_seeds(2, |rng| {
        let (world, screen) = (World::new(rng, 1000), Screen::with_random_options(rng, 200, 120));
        let run = |view: &View| {
            let (mut pass, mut buffer) = (Pass::new(), screen.buffer());
            pass.run(&world.scene, view, &mut buffer).unwrap();
            world.outcome(&pass, &buffer)
        };
        let views = [(); 4].map(|()| world.any_view(rng));
        let together = std::thread::scope(|scope| {
            views.each_ref().map(|view| scope.spawn(|| run(view))).map(|thread| thread.join().unwrap())
        });
        assert!(together == views.each_ref().map(run));
    });
}
