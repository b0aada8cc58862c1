//! The grace period, and frames of several views.

use masked_occlusion::Error;
use masked_occlusion::anti_culling::{Cause, Instance, KeepOptions, Keeper, LightShape, Reason};
use masked_occlusion::geometry::View;

use crate::lights::light;
use crate::stage::*;
use crate::support::allocator::allocations_during;

fn with_grace(frames: u32) -> KeepOptions {
    KeepOptions::new().with_grace_frames(frames)
}

/// The game faces one way and draws the 36 props of a ring that it sees. The keeper is told that it faces another.
fn ring_frame(keeper: &mut Keeper, game: f64, told: f64) {
    let props = (0..36).map(|n| cube(n, on_bearing(n as f64 * 10.0, 20.0)));
    let is_in_view = |prop: &Instance| facing(game).frustum().intersects_oriented_box(prop.oriented_box());
    props.filter(is_in_view).for_each(|prop| keeper.submit(prop).unwrap());
    keeper.end_frame(&facing(told), None).unwrap();
}

/// rtx-remix#893
#[test]
fn one_bad_frame_loses_nothing() {
    let live_after = |grace| {
        let mut keeper = Keeper::with_options(with_grace(grace)).unwrap();
        (0..=12).map(|step| f64::from(step) * 30.0).for_each(|bearing| ring_frame(&mut keeper, bearing, bearing));
        // Each bad frame has a grace period of its own.
        [180.0, 0.0, 180.0, 0.0].into_iter().for_each(|told| ring_frame(&mut keeper, 0.0, told));
        keeper.instances().len()
    };
    assert_eq!([0, 1].map(live_after), [27, 36]);
}

/// rtx-remix#893
#[test]
fn a_camera_that_is_one_frame_late_loses_nothing() {
    let live_after = |grace| {
        let (mut keeper, mut mirror) = (Keeper::with_options(with_grace(grace)).unwrap(), Mirror::default());
        for bearing in (0..240).map(|frame| f64::from(frame) * 3.0) {
            ring_frame(&mut keeper, bearing, bearing - 3.0);
            mirror.follow(keeper.instances());
        }
        keeper.instances().len()
    };
    assert!(live_after(0) < 18);
    assert_eq!(live_after(1), 36);
}

#[test]
fn what_the_game_removes_in_sight_goes_when_its_grace_has_run_out() {
    let mut keeper = Keeper::with_options(with_grace(3).with_light_grace_frames(1)).unwrap();
    keeper.submit_light(light(LightShape::Sphere { radius: 0.1 }, AHEAD)).unwrap();
    frame(&mut keeper, [cube(1, AHEAD)]);
    for lights in [1, 0, 0] {
        frame(&mut keeper, []);
        assert_eq!((reasons(&keeper), keeper.lights().len()), (vec![(1, Reason::Grace)], lights));
    }
    frame(&mut keeper, []);
    assert_eq!(causes(&keeper), [(1, Cause::Seen)]);
}

#[test]
fn a_submission_renews_the_grace_and_an_offer_does_not() {
    let prop = cube(1, AHEAD).with_id(1);
    let mut keeper = keeper_after(with_grace(1), [prop]);
    [None, Some(prop), None].into_iter().for_each(|drawn| frame(&mut keeper, drawn));
    assert_eq!(reasons(&keeper), [(1, Reason::Grace)]);
    keeper.prewarm(prop).unwrap();
    frame(&mut keeper, []);
    assert_eq!(causes(&keeper), [(1, Cause::Seen)]);
    keeper.prewarm(prop).unwrap();
    frame(&mut keeper, []);
    assert!(keeper.instances().is_empty());
}

#[test]
fn an_instance_without_an_id_that_starts_to_move_leaves_no_trail() {
    let mut keeper = keeper_after(with_grace(5), [cube(1, AHEAD)]);
    for step in 0..10 {
        frame(&mut keeper, [cube(1, [f64::from(step) * 0.3, 0.0, -20.0])]);
        assert_eq!(reasons(&keeper), [(1, Reason::Submitted)]);
    }
}

#[test]
fn in_a_bad_frame_a_new_copy_does_not_replace_its_kept_neighbour() {
    let mut keeper = keeper_after(with_grace(1), [cube(1, BEHIND)]);
    frame(&mut keeper, []);
    keeper.submit(cube(2, [0.5, 0.0, 20.0])).unwrap();
    keeper.end_frame(&facing(180.0), None).unwrap();
    assert_eq!(reasons(&keeper), [(1, Reason::Grace), (2, Reason::Submitted)]);
}

#[test]
fn only_what_one_of_the_views_would_have_seen_is_dropped() {
    let (ahead, right, wall) = (facing(0.0), facing(90.0), walled());
    let places = [AHEAD, [9.0, 0.0, -20.0], on_bearing(90.0, 20.0), BEHIND];
    for views in [[(&ahead, Some(&wall)), (&right, None)], [(&right, None), (&ahead, Some(&wall))]] {
        let mut keeper = keeper_after(KeepOptions::new(), (0..).zip(places).map(|(n, place)| cube(n, place)));
        places
            .iter()
            .for_each(|&place| keeper.prewarm_light(light(LightShape::Sphere { radius: 0.1 }, place)).unwrap());
        keeper.end_frame_with_views(views).unwrap();
        assert_eq!(reasons(&keeper), [(0, Reason::Occluded), (3, Reason::Outside)]);
        assert_eq!(causes(&keeper), [(1, Cause::Seen), (2, Cause::Seen)]);
        assert!(keeper.lights().iter().map(|live| live.reason).eq([Reason::Occluded, Reason::Outside]));
        keeper.end_frame_with_views(views).unwrap();
        assert_eq!(allocations_during(|| keeper.end_frame_with_views(views).unwrap()).0.count, 0);
    }
}

#[test]
fn the_budget_keeps_what_is_near_any_eye() {
    let elsewhere =
        View::perspective([500.0, 0.0, 0.0], [500.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.0, 1.0, 0.1..9.0).unwrap();
    let props = [cube(1, [0.0, 0.0, 5.0]), cube(2, [0.0, 0.0, 50.0]), cube(3, [500.0, 0.0, 5.0])];
    let mut keeper = keeper_after(KeepOptions::new().with_budget(2), props);
    keeper.end_frame_with_views([(&facing(0.0), None), (&elsewhere, None)]).unwrap();
    assert_eq!(causes(&keeper), [(2, Cause::OverBudget)]);
}

#[test]
fn a_frame_with_no_views_or_too_many_stays_open() {
    let (mut keeper, view) = (Keeper::new(), facing(0.0));
    keeper.submit(cube(1, AHEAD)).unwrap();
    assert_eq!(keeper.end_frame_with_views([]), Err(Error::NoViews));
    let endless = keeper.end_frame_with_views(std::iter::repeat((&view, None)));
    assert_eq!(endless.unwrap_err().to_string(), "there can be at most 32 views in a call");
    keeper.end_frame_with_views([(&view, None); View::MAX_IN_A_CALL]).unwrap();
    assert_eq!(reasons(&keeper), [(1, Reason::Submitted)]);
}
