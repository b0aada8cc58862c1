//! Copies without ids that stand within the match distance of each other, and movers among them.

use std::collections::BTreeSet;

use masked_occlusion::anti_culling::{Cause, Instance, KeepOptions, Keeper, Reason};
use masked_occlusion::geometry::{Aabb, Transform, View};

use crate::stage::*;
use crate::support::random::Rng;

fn pebble(payload: u64, position: [f64; 3]) -> Instance {
    Instance::new(1, Aabb::new([-0.1; 3], [0.1; 3]), Transform::from_translation(position), payload)
}

/// The closer spacing puts more than a chain's worth into a cell.
#[test]
fn no_copy_in_a_close_grid_is_lost_or_doubled() {
    for (spacing, jitter) in [(0.5, 0.0), (0.5, 1e-4), (0.9, 0.0), (0.2, 1e-4)] {
        let (rng, mut keeper, mut seen) = (&mut Rng::new(1), Keeper::new(), BTreeSet::new());
        for step in 0..200 {
            let x = f64::from(step) * 0.03;
            let target = [x + x.sin(), 1.7 + 0.4 * (x * 5.0).sin(), -x.cos()];
            let view = View::perspective([x, 1.7, 0.0], target, [0.0, 1.0, 0.0], 1.2, 1.0, 0.1..100.0).unwrap();
            for n in 0..900 {
                let [x, z] = [n % 30, n / 30].map(|line| (line as f64 - 15.0) * spacing);
                let mut copy = pebble(n, [x, 0.0, z].map(|x| x + f64::from(rng.around_zero(jitter))));
                // The game culls by the true place, with a little room.
                let culled_by =
                    Instance::new(1, Aabb::new([-0.101; 3], [0.101; 3]), Transform::from_translation([x, 0.0, z]), n);
                copy.transform.linear.as_flattened_mut().iter_mut().for_each(|x| *x += rng.around_zero(jitter));
                if view.frustum().intersects_oriented_box(culled_by.oriented_box()) {
                    seen.insert(n);
                    keeper.submit(copy).unwrap();
                }
            }
            keeper.end_frame(&view, None).unwrap();
            assert!(payloads(&keeper).iter().eq(&seen), "spacing {spacing}, jitter {jitter}, step {step}");
        }
        assert!(seen.len() > 100, "{}", seen.len());
    }
}

#[test]
fn a_mover_keeps_its_handle_in_sight_and_out_of_it() {
    for z in [-20.0, 20.0] {
        let mut keeper = keeper_after(KeepOptions::new(), [pebble(0, [0.0, 0.0, z])]);
        for step in 1..100 {
            frame(&mut keeper, [pebble(0, [f64::from(step) * 0.3, 0.0, z])]);
            assert_eq!(changes(keeper.instances()), [0, 1, 0], "z {z}, step {step}");
        }
        frame(&mut keeper, []);
        assert_eq!(causes(&keeper), [(0, Cause::Moving)]);
    }
}

#[test]
fn what_starts_to_move_leaves_one_copy_if_out_of_sight_and_otherwise_none() {
    for (z, live) in [(-20.0, 1), (20.0, 2)] {
        let mut keeper = Keeper::new();
        for step in [0, 0, 1, 2, 3, 4, 5] {
            frame(&mut keeper, [pebble(0, [f64::from(step) * 0.3, 0.0, z])]);
        }
        assert_eq!(keeper.instances().len(), live);
    }
}

#[test]
fn a_copy_that_shows_as_its_neighbour_is_removed_is_kept() {
    let mut keeper = keeper_after(KeepOptions::new(), [pebble(0, AHEAD)]);
    frame(&mut keeper, [pebble(0, AHEAD)]);
    frame(&mut keeper, [pebble(1, [0.5, 0.0, -20.0])]);
    keeper.end_frame(&facing(180.0), None).unwrap();
    assert_eq!(reasons(&keeper), [(1, Reason::Outside)]);
}

#[test]
fn an_offer_beside_a_drawn_copy_is_another_instance() {
    let mut keeper = Keeper::new();
    for _ in 0..3 {
        keeper.prewarm(pebble(2, [20.8, 0.0, -20.0])).unwrap();
        frame(&mut keeper, [pebble(1, [20.0, 0.0, -20.0])]);
        assert_eq!(reasons(&keeper), [(1, Reason::Submitted), (2, Reason::Outside)]);
    }
    keeper.prewarm(pebble(3, [21.3, 0.0, -20.0])).unwrap();
    keeper.prewarm(pebble(4, [20.0001, 0.0, -20.0])).unwrap();
    frame(&mut keeper, [pebble(1, [20.0, 0.0, -20.0])]);
    assert_eq!(payloads(&keeper), [1, 2, 3]);
}

/// With less, taking the closest pairs first can leave two over that are out of each other's reach.
#[test]
fn a_swarm_in_sight_is_all_matched_if_the_match_distance_spans_it() {
    let options = KeepOptions::new().with_keep_moving(true).with_match_distance(2.1);
    let (rng, mut keeper) = (&mut Rng::new(3), Keeper::with_options(options).unwrap());
    let homes: Vec<_> = (0..2000).map(|_| AHEAD.map(|x| x + f64::from(rng.around_zero(0.3)))).collect();
    for step in 0..5 {
        frame(&mut keeper, homes.iter().map(|home| pebble(0, home.map(|x| x + f64::from(rng.around_zero(0.3))))));
        assert_eq!(keeper.instances().added().len(), if step == 0 { 2000 } else { 0 });
    }
}
