//! What is kept and what is dropped, and the calls that overrule it.

use std::rc::Rc;

use masked_occlusion::anti_culling::{Cause, Classifier, FrustumTest, Instance, KeepOptions, Keeper, Reason, Verdict};
use masked_occlusion::geometry::{Aabb, OrientedBox, Transform, View};
use masked_occlusion::glam::{Mat4, Quat, Vec3};
use masked_occlusion::{DepthBuffer, Error, Visibility};

use crate::stage::*;
use crate::support::random::for_seeds;

#[test]
fn what_is_outside_or_occluded_is_kept_and_what_would_be_seen_is_dropped() {
    let drawn = [cube(0, BEHIND), cube(1, AHEAD), cube(2, [12.0, 0.0, -20.0]), cube(3, [0.0, 0.0, -5.0])];
    let mut keeper = keeper_after(KeepOptions::new(), drawn);
    assert_eq!(changes(keeper.instances()), [4, 0, 0]);
    let mut without_buffer = keeper.clone();

    keeper.submit(drawn[3]).unwrap();
    keeper.end_frame(&facing(0.0), Some(&walled())).unwrap();
    assert_eq!(reasons(&keeper), [(0, Reason::Outside), (1, Reason::Occluded), (3, Reason::Submitted)]);
    assert_eq!(causes(&keeper), [(2, Cause::Seen)]);
    assert_eq!(changes(keeper.instances()), [0, 0, 1]);

    frame(&mut without_buffer, [drawn[3]]);
    assert_eq!(causes(&without_buffer), [(1, Cause::Seen), (2, Cause::Seen)]);
}

#[test]
fn a_kept_wall_hides_nothing() {
    let wall = Instance::new(9, Aabb::new([-9.0, -9.0, -11.0], [9.0, 9.0, -10.0]), Transform::IDENTITY, 0).with_tags(1);
    let mut keeper = keeper_after(KeepOptions::new().with_always_keep(1), [wall, cube(1, AHEAD)]);
    let mut empty = DepthBuffer::new(64, 64).unwrap();
    empty.set_view(&facing(0.0)).unwrap();
    keeper.end_frame(&facing(0.0), Some(&empty)).unwrap();
    assert_eq!(reasons(&keeper), [(0, Reason::Tagged)]);
}

#[test]
fn the_classifier_follows_its_table_and_keeps_all_that_the_buffer_culls() {
    let (view, buffer, mut met) = (facing(0.0), walled(), [0; 4]);
    for_seeds(24, |rng| {
        let options = KeepOptions::new()
            .with_fov_scale(rng.pick(&[0.3, 1.0, 1.5]))
            .with_far_scale(rng.pick(&[0.5, 1.0, 10.0, f32::INFINITY]))
            .with_frustum_test(rng.pick(&[FrustumTest::Exact, FrustumTest::Planes]));
        let classifier = Classifier::for_instances(&view, &options).unwrap();
        let frustum = view.scaled_frustum(options.fov_scale, options.far_scale).unwrap();
        let mut vector = |reach| Vec3::from([(); 3].map(|()| rng.around_zero(reach)));
        let shapes: Vec<_> = (0..2500)
            .map(|_| {
                let place = vector(60.0) * Vec3::new(1.0, 0.5, 3.0);
                let transform = Mat4::from_rotation_translation(Quat::from_scaled_axis(vector(3.0)), place);
                OrientedBox::new(Aabb::new(vector(9.0), vector(9.0)), transform)
            })
            .collect();
        for buffer in [None, Some(&buffer)] {
            let mut verdicts = vec![Verdict::Seen; shapes.len()];
            classifier.classify_all(&shapes, buffer, &mut verdicts).unwrap();
            for (&shape, verdict) in shapes.iter().zip(verdicts) {
                let expected = match buffer.map(|buffer| buffer.test_oriented_box(&view, shape)) {
                    Some(Visibility::ViewCulled) => Verdict::Outside,
                    _ if !frustum.intersects_oriented_box(shape) => Verdict::Outside,
                    Some(Visibility::Occluded) => Verdict::Occluded,
                    _ if options.frustum_test == FrustumTest::Exact && !frustum.intersects_exactly(shape) => {
                        Verdict::Outside
                    }
                    _ => Verdict::Seen,
                };
                assert_eq!((verdict, classifier.classify(shape, buffer).unwrap()), (expected, expected));
                met[verdict as usize] += 1;
            }
        }
    });
    assert!([Verdict::Seen, Verdict::Occluded, Verdict::Outside].iter().all(|&verdict| met[verdict as usize] > 100));
}

#[test]
fn an_offer_is_kept_only_out_of_sight_and_never_doubles_a_submission() {
    let mut keeper = Keeper::new();
    for _ in 0..3 {
        for offer in
            [cube(0, BEHIND), cube(1, AHEAD), cube(9, [5.0, 0.0, -20.0]), cube(9, [9.0, 0.0, -20.0]).with_id(3)]
        {
            keeper.prewarm(offer).unwrap();
        }
        frame(&mut keeper, [cube(2, [5.0, 0.0, -20.0]), cube(3, [9.0, 0.0, -20.0]).with_id(3)]);
        assert_eq!(reasons(&keeper), [(0, Reason::Outside), (2, Reason::Submitted), (3, Reason::Submitted)]);
        assert_eq!(causes(&keeper), [], "the offer in plain sight was never added");
    }
    let handle = handle_of(&keeper, 0);
    frame(&mut keeper, [cube(0, BEHIND)]);
    assert_eq!(keeper.instances().get(handle).unwrap().reason, Reason::Submitted);
}

#[test]
fn a_shadow_pass_carries_a_moving_caster_for_as_long_as_it_offers_it() {
    let mut keeper = Keeper::new();
    for step in 0..5 {
        keeper.prewarm(cube(0, [f64::from(step) * 0.3, 0.0, 20.0])).unwrap();
        frame(&mut keeper, []);
        assert_eq!(changes(keeper.instances()), if step == 0 { [1, 0, 0] } else { [0, 1, 0] });
    }
    frame(&mut keeper, []);
    assert_eq!(causes(&keeper), [(0, Cause::Moving)]);
}

#[test]
fn an_offer_after_a_removal_outlives_the_submission_before_it() {
    for history in [vec![], vec![cube(0, AHEAD).with_id(5)]] {
        let mut keeper = keeper_after(KeepOptions::new(), history);
        keeper.submit(cube(1, AHEAD).with_id(5)).unwrap();
        keeper.remove_id(5);
        keeper.prewarm(cube(2, BEHIND).with_id(5)).unwrap();
        for _ in 0..2 {
            frame(&mut keeper, []);
            assert_eq!(reasons(&keeper), [(2, Reason::Outside)]);
        }
    }
}

#[test]
fn removals_follow_the_order_of_the_calls() {
    let things = [0, 1, 2, 3, 4].map(|n| cube(n, [n as f64 * 3.0, 0.0, 20.0]));
    let mut keeper = keeper_after(KeepOptions::new(), things);
    let handles = [0, 1, 2, 3].map(|payload| handle_of(&keeper, payload));
    keeper.submit(things[1]).unwrap();
    keeper.submit(things[3]).unwrap();
    handles.iter().for_each(|&handle| keeper.remove(handle).unwrap());
    keeper.remove(handles[0]).unwrap();
    keeper.submit(things[2]).unwrap();
    keeper.prewarm(things[3]).unwrap();
    keeper.submit(cube(5, [0.0, 9.0, 20.0]).with_id(5)).unwrap();
    keeper.remove_id(5);
    keeper.remove_id(77);
    assert_eq!(keeper.instances().len(), 5, "nothing changes until the frame ends");

    frame(&mut keeper, []);
    assert_eq!(payloads(&keeper), [2, 3, 4]);
    assert_eq!(causes(&keeper), [(0, Cause::Removed), (1, Cause::Removed)]);
    assert_eq!(changes(keeper.instances()), [0, 0, 2]);
}

#[test]
fn a_reset_drops_everything_before_it_and_nothing_after() {
    let mut keeper =
        keeper_after(KeepOptions::new().with_always_keep(1), [cube(0, BEHIND).with_tags(1), cube(1, AHEAD)]);
    let old = handle_of(&keeper, 1);
    keeper.prewarm(cube(2, [9.0, 0.0, 20.0])).unwrap();
    keeper.reset();
    frame(&mut keeper, [cube(3, AHEAD)]);
    assert_eq!(causes(&keeper), [(0, Cause::Reset), (1, Cause::Reset)]);
    assert_eq!((payloads(&keeper), changes(keeper.instances())), (vec![3], [1, 0, 2]));
    assert_eq!(keeper.remove(old), Err(Error::UnknownHandle));
}

#[test]
fn a_payload_is_released_one_frame_after_it_is_dropped() {
    let (resource, mut keeper) = (Rc::new(()), Keeper::new());
    let mut owners_after_frame = |is_drawn: bool| {
        if is_drawn {
            keeper
                .submit(Instance::new(1, Aabb::default(), Transform::from_translation(AHEAD), resource.clone()))
                .unwrap();
        }
        keeper.end_frame(&facing(0.0), None).unwrap();
        Rc::strong_count(&resource) - 1
    };
    assert_eq!([true, true, false, false].map(&mut owners_after_frame), [1, 1, 1, 0]);
}

#[test]
fn bad_input_is_refused_and_changes_nothing() {
    let mut keeper = keeper_after(KeepOptions::new(), [cube(0, BEHIND).with_id(0)]);
    keeper.submit(cube(1, AHEAD)).unwrap();
    let (good, unit) = (cube(2, BEHIND).with_id(0), Aabb::new([0.0; 3], [1.0; 3]));
    let mut bad = [good; 5];
    bad[0].transform.translation[1] = f64::NAN;
    bad[1].transform.linear[2][0] = f32::INFINITY;
    bad[2].transform = Transform::from([1.0_f32; 16]);
    bad[3].transform.translation[0] = 1e39;
    bad[4].bounds = unit.union(&Aabb::new([0.0; 3], [f32::NAN; 3]));
    for (instance, word) in bad.into_iter().zip(["transform", "transform", "affine", "range", "bounds"]) {
        for error in [keeper.submit(instance), keeper.prewarm(instance)].map(Result::unwrap_err) {
            assert!(matches!(error, Error::InvalidInstance(_)) && error.to_string().contains(word), "{error}");
        }
    }
    let flat = View::orthographic([0.0; 3], AHEAD, [0.0, 1.0, 0.0], [9.0, 9.0], 0.0..99.0).unwrap();
    assert_eq!(keeper.end_frame(&flat, Some(&walled())), Err(Error::ScreenMismatch("projection")));
    assert_eq!((payloads(&keeper), changes(keeper.instances())), (vec![0], [1, 0, 0]));

    frame(&mut keeper, []);
    assert_eq!(reasons(&keeper), [(0, Reason::Outside), (1, Reason::Submitted)]);
    assert_eq!(keeper.instances().find(0).unwrap().age, 1);
}

#[test]
fn extreme_numbers_that_are_finite_are_taken() {
    let edge = f64::from(f32::MAX);
    for distance in [0.0, f32::MIN_POSITIVE, 1.0, f32::MAX] {
        let mut keeper = Keeper::with_options(KeepOptions::new().with_match_distance(distance).with_budget(1)).unwrap();
        let mut things = [[edge, -edge, edge], [-edge; 3], [1e18; 3], [0.0; 3], [0.0; 3]].map(|place| cube(0, place));
        (things[3].bounds, things[3].transform.linear) = (Aabb::new([f32::MIN; 3], [f32::MAX; 3]), [[f32::MAX; 3]; 3]);
        things[4].transform.linear = [[0.0; 3]; 3];
        frame(&mut keeper, things);
        frame(&mut keeper, things.into_iter().rev());
        assert_eq!((keeper.instances().len(), changes(keeper.instances())), (5, [0; 3]), "within {distance}");
        frame(&mut keeper, []);
        assert_eq!(keeper.instances().len(), 1);
    }
}
