use masked_occlusion::Screen;
use masked_occlusion::scene::{Pass, PassOptions, Scene};

use crate::stage::{buffer, cube, view, wall};
use crate::support::allocator::allocations_during;
use crate::support::random::{Rng, for_seeds};
use crate::world::World;

#[test]
fn warm_frames_allocate_nothing() {
    for_seeds(4, |rng| {
        let (mut world, mut pass, mut buffer) = (World::new(rng, 3000), Pass::new(), buffer());
        let views = [(); 6].map(|()| world.any_view(rng));
        let screens = [Screen::BUFFER, Screen::UNKNOWN, Screen::new(1920, 1080).with_jitter(2.0)];
        let mut frames = || {
            for (frame, view) in views.iter().enumerate() {
                buffer.set_screen(screens[frame % 3]).unwrap();
                pass.set_options(PassOptions::new().with_answers_only(frame % 2 == 0));
                for (id, instance) in world.instances.iter_mut().step_by(10) {
                    let mut moved = instance.transform;
                    moved.translation[0] += [30.0, 0.0][frame % 2];
                    *id = world.scene.remove(*id).and_then(|instance| world.scene.add(instance)).unwrap();
                    world.scene.set_transform(*id, moved).unwrap();
                }
                pass.run(&world.scene, view, &mut buffer).unwrap();
            }
        };
        (0..10).for_each(|_| frames());
        assert_eq!(allocations_during(frames).0.count, 0);
    });
}

#[test]
fn an_instance_takes_at_most_200_bytes() {
    let (mut scene, mut pass, mut buffer, mut rng) = (Scene::new(), Pass::new(), buffer(), Rng::new(1));
    pass.run(&scene, &view(), &mut buffer).unwrap();
    let (fixed, occluder) = (scene.memory_bytes() + pass.memory_bytes(), wall().occluder);
    for count in 1..=40_000 {
        // All are visible, which is what costs a pass most, and some are occluders, of 2 pixels.
        let mut instance = cube(1.0, [rng.around_zero(400.0).into(), rng.around_zero(400.0).into(), -500.0]);
        instance.occluder = occluder.clone().filter(|_| count % 200 == 0);
        scene.add(instance).unwrap();
        if count % 997 == 0 && count > 5000 {
            pass.run(&scene, &view(), &mut buffer).unwrap();
            assert!(pass.visible().len() > count * 9 / 10);
            let each = (scene.memory_bytes() + pass.memory_bytes() - fixed) / count;
            assert!(each <= 200, "{each} bytes each for {count}");
        }
    }
    let (allocations, copy) = allocations_during(|| scene.clone());
    assert_eq!(copy.memory_bytes(), allocations.bytes + size_of::<Scene>());
}
