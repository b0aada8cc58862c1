//! Faults that users of other anti-culling systems have reported.

use masked_occlusion::Error;
use masked_occlusion::anti_culling::{Cause, Handle, Instance, KeepOptions, Keeper, Reason};
use masked_occlusion::geometry::{Aabb, Sphere, Transform};

use crate::lights::{SHAPES, light};
use crate::stage::*;
use crate::support::random::for_seeds;

/// rtx-remix#508
#[test]
fn a_long_box_is_dropped_when_only_its_end_comes_into_view() {
    let (place, bounds) = ([50.0, 0.0, -10.0], Aabb::new([-38.0, -0.5, -0.5], [38.0, 0.5, 0.5]));
    let mut keeper =
        keeper_after(KeepOptions::new(), [Instance::new(1, bounds, Transform::from_translation(place), 0)]);
    frame(&mut keeper, []);
    assert_eq!(reasons(&keeper), [(0, Reason::Outside)]);

    let turned = facing(6.0);
    assert!(!turned.frustum().intersects_sphere(Sphere::new(place.map(|x| x as f32), 20.0)));
    keeper.end_frame(&turned, None).unwrap();
    assert_eq!(causes(&keeper), [(0, Cause::Seen)]);
}

/// rtx-remix#259
#[test]
fn the_kept_set_never_wavers_and_the_removed_never_return() {
    let boxes: Vec<_> = (0..100).map(|n| cube(n, on_bearing(150.0 + n as f64 * 0.6, 80.0))).collect();
    for is_told in [true, false] {
        let mut keeper = keeper_after(KeepOptions::new(), boxes.clone());
        let hold_still = |keeper: &mut Keeper, expected: Vec<u64>| {
            for number in 0..300 {
                keeper.end_frame(&facing(f64::from(number % 40)), None).unwrap();
                assert_eq!((payloads(keeper), changes(keeper.instances())), (expected.clone(), [0; 3]));
            }
        };
        hold_still(&mut keeper, (0..100).collect());

        // The host says so, or the camera looks and the game draws only the others.
        if is_told {
            (0..100).step_by(2).for_each(|payload| keeper.remove(handle_of(&keeper, payload)).unwrap());
        } else {
            boxes.iter().skip(1).step_by(2).for_each(|&instance| keeper.submit(instance).unwrap());
        }
        keeper.end_frame(&facing(if is_told { 0.0 } else { 180.0 }), None).unwrap();
        assert_eq!(changes(keeper.instances()), [0, 0, 50]);
        hold_still(&mut keeper, (1..100).step_by(2).collect());
    }
}

/// rtx-remix#528
#[test]
fn jittered_copies_do_not_pile_up() {
    for_seeds(4, |rng| {
        let (mut keeper, mut mirror) = (Keeper::new(), Mirror::default());
        for number in 0..400 {
            let view = facing(f64::from(number) * 7.0);
            for n in 0..100 {
                let mut copy = cube(n, on_bearing(n as f64 * 3.6, 30.0));
                copy.transform.translation.iter_mut().for_each(|x| *x += f64::from(rng.around_zero(1e-4)));
                copy.transform.linear.as_flattened_mut().iter_mut().for_each(|x| *x += rng.around_zero(1e-4));
                if view.frustum().intersects_oriented_box(copy.oriented_box()) {
                    keeper.submit(copy).unwrap();
                }
            }
            keeper.end_frame(&view, None).unwrap();
            mirror.follow(keeper.instances());
            assert!(keeper.instances().len() <= 100 && keeper.instances().dropped().is_empty());
        }
        assert_eq!(payloads(&keeper), (0..100).collect::<Vec<_>>());
    });
}

/// rtx-remix#446
#[test]
fn a_payload_outlasts_ten_thousand_others_and_stale_handles_are_refused() {
    let kept = cube(0xDEAD_BEEF, BEHIND);
    let mut keeper = keeper_after(KeepOptions::new(), [kept]);
    let (handle, mut stale) = (keeper.instances().added()[0], vec![Handle::from_bits(0), Handle::from_bits(u64::MAX)]);
    for number in 0..=100 {
        frame(&mut keeper, (0..100).map(|n| cube(n, AHEAD).with_id(number * 100 + n)));
        stale.extend(keeper.instances().dropped().iter().map(|gone| gone.handle));
        assert_eq!(keeper.instances().get(handle).unwrap().item, &kept);
    }
    assert_eq!(stale.len(), 10_002);
    assert!(keeper.instances().index_bound() <= 301, "indices are reused");
    for handle in stale {
        assert!(keeper.instances().get(handle).is_none());
        assert_eq!(keeper.remove(handle), Err(Error::UnknownHandle));
    }
}

/// p2-rtx#215 and #226
#[test]
fn a_light_behind_is_kept_for_its_lifetime_and_one_in_view_is_dropped() {
    for shape in SHAPES {
        let (mut keeper, [behind, in_view]) = (Keeper::new(), [BEHIND, AHEAD].map(|place| light(shape, place)));
        [behind, in_view].into_iter().for_each(|light| keeper.submit_light(light).unwrap());
        frame(&mut keeper, []);
        let mut dropped = Vec::new();
        for age in 1..=1100 {
            frame(&mut keeper, []);
            dropped.extend(keeper.lights().dropped().iter().map(|gone| (age, gone.item, gone.cause)));
        }
        assert_eq!(dropped, [(1, in_view, Cause::Seen), (1001, behind, Cause::Expired)]);
    }
}
