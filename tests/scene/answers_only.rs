//! A pass whose buffer need only be good for its own answers.

use masked_occlusion::Visibility::{Occluded, Visible};
use masked_occlusion::anti_culling::{self, Keeper, Reason};
use masked_occlusion::geometry::Transform;
use masked_occlusion::scene::{Instance, Pass, PassOptions};

use crate::brute_force::truth;
use crate::stage::{buffer, cube, far_cube, near_cube, scene_of, view, wall};
use crate::support::random::for_seeds;
use crate::support::screen::Screen;
use crate::world::World;

const ANSWERS_ONLY: PassOptions = PassOptions::new().with_answers_only(true);

fn wall_aside() -> Instance {
    wall().with_transform(Transform::from_translation([45.0, 0.0, -50.0]))
}

#[test]
fn occluders_beside_or_behind_every_query_are_not_drawn() {
    for (query, expected, walls_drawn) in
        [(far_cube(), Occluded, 1), (near_cube(), Visible, 0), (cube(1.0, [64.0, 0.0, -80.0]), Occluded, 1)]
    {
        let (scene, [_, _, id]) = scene_of([wall(), wall_aside(), query]);
        let (mut plain, mut lean) = (Pass::new(), Pass::with_options(ANSWERS_ONLY));
        for pass in [&mut plain, &mut lean] {
            pass.run(&scene, &view(), &mut buffer()).unwrap();
            assert_eq!(pass.answer(&scene, id), Some(expected));
        }
        assert_eq!(plain.statistics().triangles_drawn, 1024);
        assert!(lean.statistics().triangles_drawn <= 512 * walls_drawn, "{:?}", lean.statistics());
    }
}

#[test]
fn the_buffer_stays_conservative_and_nearly_as_much_is_culled() {
    let (mut occluded, mut triangles) = ([0; 2], [0; 2]);
    for_seeds(24, |rng| {
        let (mut world, screen) = (World::new(rng, 400), Screen::with_random_options(rng, 250, 150));
        // Few queries leave most of the screen free.
        let kept = rng.pick(&[5, 40, 400]);
        for (id, _) in world.instances.iter().filter(|(_, instance)| instance.occluder.is_none()).skip(kept) {
            world.scene.remove(*id).unwrap();
        }
        let view = world.view(rng);
        for (at, options) in [PassOptions::new(), ANSWERS_ONLY].into_iter().enumerate() {
            let (mut pass, mut buffer) = (Pass::with_options(options), screen.buffer());
            pass.run(&world.scene, &view, &mut buffer).unwrap();
            truth(&world, &view, &buffer).assert_never_nearer(&buffer);
            occluded[at] += pass.statistics().occluded;
            triangles[at] += pass.statistics().triangles_drawn;
        }
    });
    assert!(occluded[0] > 200 && 100 * occluded[1] >= 99 * occluded[0], "{occluded:?}");
    assert!(triangles[1] < triangles[0], "{triangles:?}");
}

#[test]
fn nothing_carries_over_from_the_frame_before() {
    for_seeds(8, |rng| {
        let (world, screen) = (World::new(rng, 300), Screen::with_random_options(rng, 250, 150));
        let (mut warm_pass, mut warm_buffer) = (Pass::with_options(ANSWERS_ONLY), screen.buffer());
        for view in [(); 4].map(|()| world.any_view(rng)) {
            let (mut pass, mut buffer) = (Pass::with_options(ANSWERS_ONLY), screen.buffer());
            pass.run(&world.scene, &view, &mut buffer).unwrap();
            warm_pass.run(&world.scene, &view, &mut warm_buffer).unwrap();
            assert!(world.outcome(&warm_pass, &warm_buffer) == world.outcome(&pass, &buffer));
        }
    });
}

#[test]
fn anti_culling_keeps_what_the_pass_culls() {
    let mut kept = 0;
    for_seeds(8, |rng| {
        let (world, mut pass, mut buffer) = (World::new(rng, 400), Pass::with_options(ANSWERS_ONLY), buffer());
        let view = world.view(rng);
        pass.run(&world.scene, &view, &mut buffer).unwrap();

        let mut keeper = Keeper::new();
        let culled = world.instances.iter().filter(|(id, _)| pass.answer(&world.scene, *id) == Some(Occluded));
        for (hash, (_, instance)) in (0..).zip(culled) {
            keeper.submit(anti_culling::Instance::new(hash, instance.bounds.unwrap(), instance.transform, ())).unwrap();
        }
        keeper.end_frame(&view, Some(&buffer)).unwrap();
        keeper.end_frame(&view, Some(&buffer)).unwrap();
        assert_eq!(keeper.instances().len() as u64, pass.statistics().occluded);
        assert!(keeper.instances().iter().all(|live| live.reason == Reason::Occluded));
        kept += keeper.instances().len();
    });
    assert!(kept > 100, "{kept}");
}
