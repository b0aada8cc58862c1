//! Random walks through the generated city, culled by the scene pass, while things are taken away.

use std::collections::{BTreeMap, BTreeSet};

use masked_occlusion::anti_culling::{Cause, FrustumTest, KeepOptions, Keeper, Light, LightShape, Reason};
use masked_occlusion::geometry::{Aabb, OrientedBox, View};
use masked_occlusion::glam::DVec3;
use masked_occlusion::scene::{Instance, InstanceId, Occluder, Pass, Scene};
use masked_occlusion::{Backface, DepthBuffer, Mesh};
use masked_occlusion_city::{City, Kind};

use crate::stage::{Mirror, on_bearing};
use crate::support::allocator::allocations_during;
use crate::support::random::{Rng, for_seeds};

/// Road, pavement and lawn are copies of one box, with middles well within the match distance.
struct Game {
    scene: Scene,
    pass: Pass,
    buffer: DepthBuffer,
}

impl Game {
    fn new(seed: u64) -> Self {
        let (city, mut scene) = (City::generate(seed, 4).unwrap(), Scene::new());
        for placed in &city.instances {
            let mesh = city.mesh_of(placed);
            let mut instance = Instance::query(Aabb::new(mesh.bounds.min, mesh.bounds.max));
            if placed.kind == Kind::Building {
                let triangles = Mesh::new(&mesh.positions, &mesh.triangles).unwrap();
                instance = instance.with_occluder(Occluder::bake(&triangles, Backface::Clockwise).unwrap());
            }
            scene.add(instance.with_transform(placed.transform)).unwrap();
        }
        Self { scene, pass: Pass::new(), buffer: DepthBuffer::new(320, 180).unwrap() }
    }

    fn play(&mut self, view: &View, has_ids: bool, keeper: &mut Keeper<InstanceId>) {
        self.pass.run(&self.scene, view, &mut self.buffer).unwrap();
        if has_ids {
            self.pass.submit_visible(&self.scene, keeper).unwrap();
        } else {
            for &id in self.pass.visible() {
                let mut instance = self.scene.to_keep(id).unwrap();
                instance.id = None;
                keeper.submit(instance).unwrap();
            }
        }
        keeper.end_frame(view, Some(&self.buffer)).unwrap();
    }
}

/// Steps and turns, with a leap now and then. It goes through walls too.
fn random_path(rng: &mut Rng, frames: usize) -> Vec<View> {
    let (far, is_orthographic) = (rng.pick(&[60.0, 300.0]), rng.one_in(5));
    let (mut eye, mut bearing) = (DVec3::Y * 2.0, 0.0);
    let step = |_| {
        let stride = if rng.one_in(15) { 60.0 } else { 3.0 };
        eye += DVec3::new(rng.around_zero(stride).into(), rng.around_zero(1.0).into(), rng.around_zero(stride).into());
        eye = eye.clamp(DVec3::new(-130.0, 1.0, -130.0), DVec3::new(130.0, 30.0, 130.0));
        bearing += f64::from(rng.around_zero(stride * 8.0));
        let target = eye + DVec3::from(on_bearing(bearing, 1.0)).with_y(rng.around_zero(0.4).into());
        if is_orthographic {
            View::orthographic(eye, target, DVec3::Y, [80.0, 45.0], 0.0..far).unwrap()
        } else {
            View::perspective(eye, target, DVec3::Y, 1.0, 16.0 / 9.0, 0.1..far).unwrap()
        }
    };
    (0..frames).map(step).collect()
}

#[test]
fn a_static_instance_is_never_lost_never_doubled_and_gone_once_its_removal_shows() {
    let (mut by_reason, mut ghosts_dropped) = ([0; 2], 0);
    for_seeds(24, |rng| {
        let (mut game, has_ids) = (Game::new(rng.bits()), rng.one_in(2));
        let options = KeepOptions::new().with_frustum_test(rng.pick(&[FrustumTest::Exact, FrustumTest::Planes]));
        let (mut keeper, mut mirror) = (Keeper::with_options(options).unwrap(), Mirror::default());
        let (mut seen, mut ghosts) = (BTreeSet::new(), BTreeMap::<InstanceId, OrientedBox>::new());
        for view in random_path(rng, 120) {
            for _ in 0..2.min(seen.len()) {
                let id = *seen.iter().nth(rng.below(seen.len())).unwrap();
                seen.remove(&id);
                ghosts.insert(id, game.scene.remove(id).unwrap().oriented_box().unwrap());
            }
            game.play(&view, has_ids, &mut keeper);
            seen.extend(game.pass.visible());

            // A removal shows if the box reaches into the frustum and the pass would have drawn it.
            let frustum = view.scaled_frustum(1.0, 10.0).unwrap();
            let is_inside = |shape| options.frustum_test == FrustumTest::Planes || frustum.intersects_exactly(shape);
            ghosts.retain(|_, &mut shape| {
                !(is_inside(shape) && game.buffer.test_oriented_box(&view, shape).is_visible())
            });

            let set = keeper.instances();
            let mut live: Vec<_> = set.iter().map(|live| live.item.payload).collect();
            let mut expected: Vec<_> = seen.iter().chain(ghosts.keys()).copied().collect();
            live.sort();
            expected.sort();
            assert_eq!(live, expected);
            mirror.follow(set);
            ghosts_dropped += set.dropped().len();
            for (count, reason) in by_reason.iter_mut().zip([Reason::Outside, Reason::Occluded]) {
                *count += set.iter().filter(|live| live.reason == reason).count();
            }
        }
    });
    assert!(by_reason.iter().all(|&count| count > 10_000) && ghosts_dropped > 1000, "{by_reason:?} {ghosts_dropped}");
}

#[test]
fn past_the_budget_no_more_are_lost_than_must_be_and_always_the_same() {
    for_seeds(6, |rng| {
        let (mut game, has_ids, budget) = (Game::new(rng.bits()), rng.one_in(2), 20 + rng.below(50));
        let mut keepers = [(); 2].map(|()| Keeper::with_options(KeepOptions::new().with_budget(budget)).unwrap());
        let (mut mirror, mut lost) = (Mirror::default(), 0);
        for view in random_path(rng, 100) {
            keepers.iter_mut().for_each(|keeper| game.play(&view, has_ids, keeper));
            let [set, twin] = keepers.each_ref().map(Keeper::instances);
            assert!(set.iter().eq(twin.iter()) && set.added() == twin.added() && set.dropped() == twin.dropped());
            assert!(set.dropped().iter().all(|gone| gone.cause == Cause::OverBudget));
            assert!(set.kept_len() == budget || (set.kept_len() < budget && set.dropped().is_empty()));
            mirror.follow(set);
            lost += set.dropped().len();
        }
        assert!(lost > 0);
    });
}

#[test]
fn a_prewarmed_scene_stays_whole() {
    for_seeds(4, |rng| {
        let (mut game, mut keeper) = (Game::new(rng.bits()), Keeper::new());
        game.scene.prewarm(&mut keeper).unwrap();
        for view in random_path(rng, 60) {
            game.play(&view, true, &mut keeper);
            assert_eq!(keeper.instances().len(), game.scene.len());
        }
    });
}

#[test]
fn warm_frames_allocate_nothing() {
    for_seeds(4, |rng| {
        let (mut game, has_ids, path) = (Game::new(rng.bits()), rng.one_in(2), random_path(rng, 60));
        let mut keeper = Keeper::with_options(KeepOptions::new().with_budget(200).with_max_age(Some(20))).unwrap();
        let (model, _) = game.scene.iter().next().unwrap();
        let mut walk = || {
            keeper.reset();
            for (number, view) in path.iter().enumerate() {
                // A crowd that shifts, a light and a removal, so that every list is in use.
                let mut extra = game.scene.to_keep(model).unwrap();
                (extra.id, extra.hash, extra.transform.translation[1]) = (None, 1, number as f64 * 0.1);
                (0..50).for_each(|_| keeper.prewarm(extra).unwrap());
                (0..50).for_each(|_| keeper.submit(extra).unwrap());
                let bulb = LightShape::Sphere { radius: 0.1 };
                keeper.submit_light(Light::new(1, bulb, extra.transform, model)).unwrap();
                keeper.remove_id(model.to_bits());
                game.play(view, has_ids, &mut keeper);
            }
        };
        // A reset leaves the slots in another order and the old ones in use for a frame.
        (0..3).for_each(|_| walk());
        assert_eq!(allocations_during(walk).0.count, 0);
    });
}
