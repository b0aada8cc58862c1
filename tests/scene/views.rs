//! One pass for several views.

use masked_occlusion::Visibility::{Occluded, ViewCulled, Visible};
use masked_occlusion::anti_culling::{Cause, Keeper};
use masked_occlusion::geometry::View;
use masked_occlusion::glam::camera::rh::proj::directx;
use masked_occlusion::glam::{DMat4, DVec3, Vec3};
use masked_occlusion::scene::{Instance, Pass, PassOptions};
use masked_occlusion::{Backface, DepthBuffer, DepthRange, Error, Options, Screen};

use crate::stage::{Model, buffer, cube, far_cube, scene_of, view, view_from, wall};
use crate::support::backends;
use crate::support::random::for_seeds;
use crate::world::World;

/// Two eyes 64 mm apart, each lopsided and turned outward by `cant` radians.
fn eyes(head: DVec3, cant: f64) -> [View; 2] {
    [-1.0, 1.0].map(|side: f64| {
        let to_view = DMat4::from_rotation_y(side * cant) * DMat4::from_translation(-head - DVec3::X * (side * 0.032));
        let shift = side as f32 * 0.02;
        let projection = directx::frustum(shift - 0.1, shift + 0.1, -0.11, 0.09, 0.1, 200.0);
        View::new(to_view, projection, DepthRange::ZeroToOne).unwrap()
    })
}

/// three.js#13236
#[test]
fn a_box_that_one_eye_sees_past_a_pillar_is_visible_and_is_dropped_once_removed() {
    let pillar = Model::grid(1, |u, v| [0.1 * u - 0.05, 4.0 * v - 2.0, -0.5], |_, _| true).bake(Backface::None);
    for (cant, side, bit) in [(0.0, 1.0, 0b10), (0.0, -1.0, 0b01), (0.1, 1.0, 0b10), (0.1, -1.0, 0b01)] {
        let instances =
            [Instance::occluder(pillar.clone()), cube(0.2, [0.7 * side, 0.0, -10.0]), cube(0.2, [0.0, 0.0, -10.0])];
        let ((mut scene, [_, peeking, hidden]), eyes) = (scene_of(instances), eyes(DVec3::ZERO, cant));
        let (mut pass, mut keeper, mut buffers) =
            (Pass::new(), Keeper::new(), [(); 2].map(|()| DepthBuffer::new(1024, 1024).unwrap()));
        pass.run(&scene, &view(), &mut buffers[0]).unwrap();
        assert_eq!(pass.answer(&scene, peeking), Some(Occluded), "an eye between the two misses it");

        scene.prewarm(&mut keeper).unwrap();
        for is_removed in [false, true] {
            pass.run_views(&scene, eyes.iter().zip(&mut buffers)).unwrap();
            pass.submit_visible(&scene, &mut keeper).unwrap();
            keeper.end_frame_with_views(eyes.iter().zip(buffers.iter().map(Some))).unwrap();
            if !is_removed {
                assert_eq!((pass.visible(), pass.visible_views()), (&[peeking][..], &[bit][..]));
                assert_eq!(keeper.instances().len(), 2);
                scene.remove(peeking).unwrap();
            }
        }
        assert!(
            keeper
                .instances()
                .dropped()
                .iter()
                .map(|gone| (gone.item.payload, gone.cause))
                .eq([(peeking, Cause::Seen)])
        );
        assert!(keeper.instances().iter().map(|live| live.item.payload).eq([hidden]));
    }
}

#[test]
fn each_view_gets_what_its_own_pass_would_on_every_back_end_and_thread_count() {
    let mut seen_by_some = 0;
    for_seeds(24, |rng| {
        let world = World::new(rng, 3000);
        let mut views = eyes(world.place(rng, 30.0) + DVec3::Z * 40.0, rng.pick(&[0.0, 0.2])).to_vec();
        views.extend((0..rng.below(3)).map(|_| world.any_view(rng)));
        rng.shuffle(&mut views);
        let screen = rng.pick(&[Screen::BUFFER, Screen::new(1920, 1080).with_jitter(2.0)]);
        let options = PassOptions::new().with_answers_only(rng.one_in(3));
        let new_buffer = |options: Options| DepthBuffer::with_options(320, 200, options.with_screen(screen)).unwrap();
        let alone = |view| {
            let (mut pass, mut buffer) = (Pass::with_options(options), new_buffer(Options::new()));
            pass.run(&world.scene, view, &mut buffer).unwrap();
            world.outcome(&pass, &buffer)
        };
        let (alone, mut first_list): (Vec<_>, _) = (views.iter().map(alone).collect(), None);

        for (backend, threads) in backends().flat_map(|backend| [(backend, 1), (backend, 3)]) {
            let mut buffers = vec![new_buffer(Options::new().with_backend(backend)); views.len()];
            let mut pass = Pass::with_options(options.with_threads(threads));
            pass.run_views(&world.scene, views.iter().zip(&mut buffers)).unwrap();
            assert!(buffers.iter().map(DepthBuffer::content_hash).eq(alone.iter().map(|(hash, ..)| *hash)));
            assert_eq!(first_list.get_or_insert_with(|| pass.visible().to_vec()), pass.visible());

            let mut counts = [0; 3];
            for (at, &(id, _)) in world.instances.iter().enumerate() {
                let answers = || alone.iter().map(|(.., answers)| answers[at]);
                let best =
                    [Visible, Occluded, ViewCulled].iter().position(|&best| answers().any(|one| one == Some(best)));
                assert_eq!(pass.answer(&world.scene, id), best.map(|best| [Visible, Occluded, ViewCulled][best]));
                let bits = answers().rfold(0, |bits, answer| bits << 1 | u32::from(answer == Some(Visible)));
                assert_eq!(pass.views_seeing(&world.scene, id), best.map(|_| bits));
                best.into_iter().for_each(|best| counts[best] += 1);
                seen_by_some += usize::from(bits != 0 && answers().any(|answer| answer == Some(Occluded)));
            }
            let statistics = pass.statistics();
            assert_eq!([statistics.visible, statistics.occluded, statistics.outside], counts);
            let bits = pass.visible().iter().map(|&id| pass.views_seeing(&world.scene, id).unwrap());
            assert!(bits.eq(pass.visible_views().iter().copied()) && !pass.visible_views().contains(&0));
        }
    });
    assert!(seen_by_some > 100, "{seen_by_some}");
}

#[test]
fn a_plain_run_afterwards_has_one_view() {
    let ((scene, [id]), mut pass, mut buffers) = (scene_of([far_cube()]), Pass::new(), [buffer(), buffer()]);
    pass.run_views(&scene, [view_from((Vec3::Z * -50.0).as_dvec3().into()), view()].iter().zip(&mut buffers)).unwrap();
    assert_eq!(pass.views_seeing(&scene, id), Some(0b10));
    pass.run(&scene, &view(), &mut buffers[0]).unwrap();
    assert_eq!((pass.views_seeing(&scene, id), pass.visible_views()), (Some(0b1), &[][..]));
}

#[test]
fn the_number_of_views_is_limited_and_a_refusal_changes_nothing() {
    let ((scene, [_, id]), mut pass) = (scene_of([wall(), cube(1.0, [0.0, 0.0, -5.0])]), Pass::new());
    let (view, mut buffers) = (view(), vec![DepthBuffer::new(32, 32).unwrap(); View::MAX_IN_A_CALL + 1]);
    let empty = buffers[0].content_hash();
    assert_eq!(pass.run_views(&scene, []), Err(Error::NoViews));
    assert!(matches!(pass.run_views(&scene, std::iter::repeat(&view).zip(&mut buffers)), Err(Error::TooMany { .. })));
    buffers[1].start_recording().unwrap();
    let error = pass.run_views(&scene, std::iter::repeat(&view).zip(&mut buffers[..2]));
    assert_eq!((error, buffers[0].content_hash()), (Err(Error::NotRecordable("a change of near plane")), empty));

    buffers.remove(1);
    pass.run_views(&scene, std::iter::repeat(&view).zip(&mut buffers)).unwrap();
    assert_eq!(pass.views_seeing(&scene, id), Some(u32::MAX));
}
