//! Each option, at and around its default.

use masked_occlusion::Error;
use masked_occlusion::anti_culling::{Cause, FrustumTest, Instance, KeepOptions, Keeper, LiveSet, Reason};
use masked_occlusion::geometry::{Aabb, Transform};
use masked_occlusion::glam::{Mat4, Vec3};

use crate::stage::*;
use crate::support::random::for_seeds;

const DEFAULT: KeepOptions = KeepOptions::new();

/// Draws each of `sightings` in a frame of its own, and then nothing. Returns why the last was dropped.
fn fate(options: KeepOptions, sightings: &[Instance]) -> Option<Cause> {
    let mut keeper = Keeper::with_options(options).unwrap();
    for &instance in sightings {
        frame(&mut keeper, [instance]);
        assert_eq!(keeper.instances().len(), 1);
    }
    frame(&mut keeper, []);
    keeper.instances().dropped().first().map(|gone| gone.cause)
}

#[test]
fn the_field_of_view_scale_moves_the_sides() {
    let is_kept = |scale, bearing| fate(DEFAULT.with_fov_scale(scale), &[cube(0, on_bearing(bearing, 50.0))]).is_none();
    assert_eq!([43.0, 47.0].map(|bearing| is_kept(1.0, bearing)), [false, true]);
    assert_eq!([20.0, 25.0].map(|bearing| is_kept(0.5, bearing)), [false, true]);
    assert_eq!([65.0, 70.0].map(|bearing| is_kept(1.5, bearing)), [false, true]);
}

#[test]
fn the_far_scale_moves_the_far_plane() {
    let is_kept = |options, distance| fate(options, &[cube(0, on_bearing(0.0, distance))]).is_none();
    assert_eq!([990.0, 1010.0].map(|distance| is_kept(DEFAULT, distance)), [false, true]);
    assert_eq!([99.0, 101.0].map(|distance| is_kept(DEFAULT.with_far_scale(1.0), distance)), [false, true]);
    assert!(!is_kept(DEFAULT.with_far_scale(f32::INFINITY), 1e9));
}

#[test]
fn only_the_exact_test_keeps_a_box_beside_a_corner() {
    let beside = [Instance::new(1, Aabb::new([110.0, -1.0, -200.0], [111.0, 1.0, -50.0]), Transform::IDENTITY, 0)];
    let options = DEFAULT.with_far_scale(1.0);
    assert_eq!(fate(options, &beside), None);
    assert_eq!(fate(options.with_frustum_test(FrustumTest::Planes), &beside), Some(Cause::Seen));
}

#[test]
fn tags_overrule_everything_and_never_overrules_always() {
    let options = DEFAULT.with_always_keep(0b011).with_never_keep(0b100).with_max_age(Some(0));
    assert_eq!(fate(options, &[cube(0, AHEAD).with_tags(0b010).with_skinned(true)]), None);
    assert_eq!(fate(options, &[cube(0, BEHIND).with_tags(0b100)]), Some(Cause::Excluded));
    assert_eq!(fate(options, &[cube(0, BEHIND).with_tags(0b101)]), Some(Cause::Excluded));
    assert_eq!(fate(options.with_max_age(None), &[cube(0, BEHIND).with_tags(0b1000)]), None);
    assert_eq!(fate(options.with_keep_instances(false), &[cube(0, BEHIND).with_tags(1)]), Some(Cause::Excluded));
}

#[test]
fn what_would_freeze_is_not_kept_by_default() {
    let skinned = [cube(0, BEHIND).with_skinned(true)];
    assert_eq!(
        [DEFAULT, DEFAULT.with_keep_skinned(true)].map(|with| fate(with, &skinned)),
        [Some(Cause::Skinned), None]
    );

    let (still, shifted, mut turned) = (cube(0, BEHIND), cube(0, [0.05, 0.0, 20.0]), cube(0, BEHIND));
    turned.transform = (Mat4::from_translation(Vec3::Z * 20.0) * Mat4::from_rotation_y(0.1)).into();
    for moved in [shifted, turned] {
        assert_eq!(fate(DEFAULT, &[still, moved]), Some(Cause::Moving));
        assert_eq!(fate(DEFAULT, &[still.with_id(1), moved.with_id(1)]), Some(Cause::Moving));
        assert_eq!(fate(DEFAULT, &[still, moved, moved]), None, "it has come to rest");
        assert_eq!(fate(DEFAULT.with_keep_moving(true), &[still, moved]), None);
        assert_eq!(fate(DEFAULT.with_motion_tolerance(0.2), &[still, moved]), None);
    }
}

#[test]
fn the_maximum_age_counts_from_the_last_sighting() {
    let things = [cube(0, BEHIND), cube(1, [5.0, 0.0, 20.0])];
    let mut keeper = keeper_after(DEFAULT.with_max_age(Some(3)), things);
    let live = (1..=7).map(|number| {
        frame(&mut keeper, (number == 2).then_some(things[1]));
        assert!(causes(&keeper).iter().all(|&(_, cause)| cause == Cause::Expired));
        keeper.instances().len()
    });
    assert_eq!(live.collect::<Vec<_>>(), [2, 2, 2, 1, 1, 0, 0]);
}

#[test]
fn past_the_budget_those_that_look_smallest_go_first() {
    for_seeds(20, |rng| {
        // The higher its payload, the smaller it looks. The last is tagged.
        let mut things: Vec<_> = (0..600_u16)
            .map(|rank| {
                let size = rng.float(0.5, 4.0);
                let place = Vec3::Z * size * (10.0 + f32::from(rank));
                let mut thing = cube(rank.into(), [0.0; 3]).with_id(rank.into()).with_tags((rank == 599).into());
                thing.transform = (Mat4::from_translation(place) * Mat4::from_scale(Vec3::splat(size))).into();
                thing
            })
            .collect();
        rng.shuffle(&mut things);
        let budget = rng.pick(&[1, 2, 300, 590, 599, 600]);
        let mut keeper = keeper_after(DEFAULT.with_budget(budget).with_always_keep(1), things);
        assert_eq!(keeper.instances().len(), 600, "what is submitted does not count");
        frame(&mut keeper, []);
        assert_eq!(payloads(&keeper), (0..budget as u64 - 1).chain([599]).collect::<Vec<_>>());
        assert!(causes(&keeper).iter().all(|&(_, cause)| cause == Cause::OverBudget));
        frame(&mut keeper, []);
        assert_eq!(changes(keeper.instances()), [0; 3]);
    });
    assert_eq!(fate(DEFAULT.with_budget(0), &[cube(0, BEHIND)]), Some(Cause::OverBudget));
}

#[test]
fn new_options_apply_to_what_is_already_kept() {
    let things = [0, 1, 2].map(|n| cube(n, [n as f64 * 30.0, 0.0, 20.0]).with_tags(n));
    let mut keeper = keeper_after(DEFAULT, things);
    frame(&mut keeper, []);
    keeper.set_options(DEFAULT.with_always_keep(1).with_never_keep(2).with_match_distance(7.0)).unwrap();
    frame(&mut keeper, []);
    assert_eq!(reasons(&keeper), [(0, Reason::Outside), (1, Reason::Tagged)]);

    keeper.set_options(keeper.options().with_hash_bounds(false)).unwrap();
    keeper.submit(cube(0, [6.0, 0.0, 20.0])).unwrap();
    keeper.end_frame(&facing(180.0), None).unwrap();
    assert_eq!(changes(keeper.instances()), [0, 1, 0]);
}

#[test]
fn options_out_of_range_are_refused_by_name() {
    let mut cases = vec![
        ("budget", DEFAULT.with_budget(LiveSet::<()>::MAX_ITEMS + 1)),
        ("light_budget", DEFAULT.with_light_budget(usize::MAX)),
    ];
    cases.extend([0.0, -1.0, f32::NAN].map(|value| ("far_scale", DEFAULT.with_far_scale(value))));
    for value in [0.0, -1.0, f32::NAN, f32::INFINITY] {
        cases.push(("fov_scale", DEFAULT.with_fov_scale(value)));
        cases.push(("light_fov_scale", DEFAULT.with_light_fov_scale(value)));
        cases.push(("match_distance", DEFAULT.with_match_distance(value - 0.1)));
        cases.push(("motion_tolerance", DEFAULT.with_motion_tolerance(value - 0.1)));
    }
    let mut keeper = keeper_after(DEFAULT.with_budget(LiveSet::<()>::MAX_ITEMS), []);
    let before = keeper.options();
    for (field, options) in cases {
        let error = keeper.set_options(options).unwrap_err();
        assert!(matches!(error, Error::InvalidOption { name, .. } if name == field), "{error}");
        assert_eq!(Keeper::<u64>::with_options(options).unwrap_err(), error);
        assert_eq!(keeper.options(), before);
    }
}
