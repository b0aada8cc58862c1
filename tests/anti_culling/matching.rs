//! How a submission finds its earlier self.

use std::collections::BTreeMap;

use masked_occlusion::anti_culling::{Instance, KeepOptions, Keeper};
use masked_occlusion::geometry::Aabb;
use masked_occlusion::glam::{DMat4, DVec3};

use crate::stage::*;
use crate::support::random::{Rng, for_seeds};

/// For each later payload that has an earlier self, that one's payload.
fn pairs(options: KeepOptions, earlier: &[Instance], later: &[Instance]) -> BTreeMap<u64, u64> {
    let mut keeper = keeper_after(options, earlier.iter().copied());
    let before: BTreeMap<_, _> = keeper.instances().iter().map(|live| (live.handle, live.item.payload)).collect();
    frame(&mut keeper, later.iter().copied());
    let drawn: Vec<_> = keeper.instances().iter().filter(|live| live.age == 0).collect();
    assert_eq!(drawn.len(), later.len());
    drawn.iter().filter_map(|live| Some((live.item.payload, *before.get(&live.handle)?))).collect()
}

fn is_matched(options: KeepOptions, earlier: Instance, later: Instance) -> bool {
    !pairs(options, &[earlier], &[later]).is_empty()
}

#[test]
fn an_id_decides_alone() {
    let (options, thing) = (KeepOptions::new(), cube(0, BEHIND));
    let mut other = cube(0, [500.0, 0.0, 0.0]);
    (other.hash, other.bounds) = (2, Aabb::default());
    assert!(is_matched(options, thing.with_id(7), other.with_id(7)));
    assert!(!is_matched(options, thing.with_id(7), thing.with_id(8)));
    assert!(!is_matched(options, thing.with_id(7), thing));
    assert!(is_matched(options, thing, thing.with_id(7)), "a new id adopts one that had none");
}

#[test]
fn of_two_submissions_with_one_id_the_later_holds() {
    let mut keeper = Keeper::new();
    for changed in [[1, 0, 0], [0, 1, 0]] {
        frame(&mut keeper, [cube(1, AHEAD).with_id(7), cube(2, BEHIND).with_id(7)]);
        assert_eq!((payloads(&keeper), changes(keeper.instances())), (vec![2], changed));
    }
}

#[test]
fn without_an_id_it_takes_the_hash_the_bounds_and_the_distance() {
    let (options, thing) = (KeepOptions::new(), cube(0, BEHIND));
    assert_eq!([0.99, 1.01].map(|x| is_matched(options, thing, cube(0, [x, 0.0, 20.0]))), [true, false]);
    assert!(is_matched(options.with_match_distance(50.0), thing, cube(0, AHEAD)));

    let [mut rehashed, mut grown, mut flat, mut negated] = [thing; 4];
    rehashed.hash += 1;
    grown.bounds = Aabb::new([-0.6; 3], [0.6; 3]);
    (flat.bounds, negated.bounds) = (Aabb::new([0.0; 3], [1.0; 3]), Aabb::new([-0.0; 3], [1.0; 3]));
    negated.transform.translation[0] = 0.1;
    assert!(!is_matched(options, thing, rehashed) && !is_matched(options, thing, grown));
    assert!(is_matched(options.with_hash_bounds(false), thing, grown));
    assert!(is_matched(options, flat, negated));
}

/// Sorts every pair by distance, and takes those whose ends are both free.
fn closest_pairs_first(earlier: &[Instance], later: &[Instance]) -> BTreeMap<u64, u64> {
    let place = |instance: &Instance| DVec3::from(instance.transform.translation);
    let mut all: Vec<_> = (later.iter())
        .flat_map(|new| earlier.iter().filter(|old| old.hash == new.hash).map(move |old| (new, old)))
        .map(|(new, old)| (place(new).distance(place(old)), new.payload, old.payload))
        .filter(|pair| pair.0 <= 1.0)
        .collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut pairs, mut is_taken) = (BTreeMap::new(), vec![false; earlier.len()]);
    for (_, new, old) in all {
        if !pairs.contains_key(&new) && !std::mem::replace(&mut is_taken[old as usize], true) {
            pairs.insert(new, old);
        }
    }
    pairs
}

fn scatter(rng: &mut Rng, middle: [f64; 3], reach: f32) -> [f64; 3] {
    middle.map(|coordinate| coordinate + f64::from(rng.around_zero(reach)))
}

#[test]
fn the_closest_pairs_are_matched_first_in_the_open_and_in_crowds() {
    for_seeds(60, |rng| {
        let (reach, middle) = (rng.pick(&[0.3, 2.0, 3.0, 8.0]), rng.pick(&[[0.0; 3], [-1e7, 3e8, 50.0]]));
        let mut earlier: Vec<_> = (0..400).map(|n| cube(n, scatter(rng, middle, reach))).collect();
        earlier.iter_mut().for_each(|instance| instance.hash = rng.below(2) as u64);
        let mut later = earlier.clone();
        later.retain(|_| !rng.one_in(5));
        for instance in &mut later {
            let step = rng.pick(&[0.0, 1e-4, 0.5, 1.5]);
            instance.transform.translation = scatter(rng, instance.transform.translation, step);
        }
        later.extend((400..450).map(|n| cube(n, scatter(rng, middle, reach))));
        if rng.one_in(2) {
            rng.shuffle(&mut later);
        }
        assert_eq!(pairs(KeepOptions::new(), &earlier, &later), closest_pairs_first(&earlier, &later));
    });
}

#[test]
fn copies_that_share_a_middle_are_told_apart_by_their_turn() {
    for_seeds(6, |rng| {
        let count = rng.pick(&[3, 3000]);
        let turned = |n: u64| {
            let mut blade = cube(n, BEHIND);
            blade.transform = (DMat4::from_translation(BEHIND.into()) * DMat4::from_rotation_y(n as f64 * 1e-3)).into();
            blade
        };
        let earlier: Vec<_> = (0..count).map(turned).collect();
        let mut later = earlier[1..].to_vec();
        rng.shuffle(&mut later);
        assert_eq!(pairs(KeepOptions::new(), &earlier, &later), (1..count).map(|n| (n, n)).collect());
    });
}

/// Comparing all pairs would take 2.5 billion steps a frame.
#[test]
fn fifty_thousand_copies_in_one_spot_stay_distinct() {
    let (rng, mut keeper) = (&mut Rng::new(1), Keeper::new());
    for (number, (x, jitter)) in [(0.0, 0.0), (0.5, 0.0), (0.5, 1e-4), (0.5, 1e-4), (0.0, 0.0)].into_iter().enumerate()
    {
        frame(&mut keeper, (0..50_000).map(|n| cube(n, scatter(rng, [x, 0.0, -20.0], jitter))));
        let set = keeper.instances();
        assert_eq!((set.len(), set.added().len()), (50_000, if number == 0 { 50_000 } else { 0 }), "frame {number}");
    }
}
