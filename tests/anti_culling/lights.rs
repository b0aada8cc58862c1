//! Lights, and the options that are their own.

use std::f32::consts::FRAC_PI_4;

use masked_occlusion::Error;
use masked_occlusion::anti_culling::{Cause, KeepOptions, Keeper, Light, LightShape, Reason};
use masked_occlusion::geometry::{Sphere, Transform};
use masked_occlusion::glam::{DMat4, DVec3};

use crate::stage::*;

const DEFAULT: KeepOptions = KeepOptions::new();
const BULB: LightShape = LightShape::Sphere { radius: 0.1 };
const SPOT: LightShape = LightShape::Spot { radius: 0.1, half_angle: FRAC_PI_4 };
pub const SHAPES: [LightShape; 4] =
    [BULB, LightShape::Rectangle { width: 2.0, height: 1.0 }, SPOT, LightShape::Disc { radius: 0.5 }];

pub fn light(shape: LightShape, position: [f64; 3]) -> Light {
    Light::new(1, shape, Transform::from_translation(position), 0)
}

/// Sends a light for one frame and not in the next. Returns why it was dropped.
fn fate(options: KeepOptions, light: Light) -> Option<Cause> {
    let mut keeper = Keeper::with_options(options).unwrap();
    keeper.submit_light(light).unwrap();
    frame(&mut keeper, []);
    assert!(keeper.lights().iter().map(|live| live.reason).eq([Reason::Submitted]));
    frame(&mut keeper, []);
    keeper.lights().dropped().first().map(|gone| gone.cause)
}

#[test]
fn lights_have_their_own_switch_field_of_view_and_budget() {
    let (behind, aside) = (light(BULB, BEHIND), light(BULB, on_bearing(35.0, 20.0)));
    assert_eq!(fate(DEFAULT.with_keep_instances(false).with_budget(0).with_max_age(Some(0)), behind), None);
    assert_eq!(fate(DEFAULT.with_keep_lights(false), behind), Some(Cause::Excluded));
    assert_eq!(fate(DEFAULT.with_light_budget(0), behind), Some(Cause::OverBudget));
    assert_eq!(fate(DEFAULT.with_light_lifetime(Some(0)), behind), Some(Cause::Expired));
    assert_eq!(fate(DEFAULT.with_fov_scale(0.5), aside), Some(Cause::Seen));
    assert_eq!(fate(DEFAULT.with_light_fov_scale(0.5), aside), None);
}

#[test]
fn a_directional_light_is_never_kept() {
    let sun = light(LightShape::Directional, BEHIND).with_tags(1);
    assert_eq!(fate(DEFAULT.with_always_keep(1), sun), Some(Cause::Excluded));
}

#[test]
fn a_reach_counts_only_where_the_light_shines() {
    let by_reach = DEFAULT.with_light_reach(true);
    for shape in SHAPES {
        let toward = light(shape, BEHIND).with_reach(25.0);
        assert_eq!([DEFAULT, by_reach].map(|options| fate(options, toward)), [None, Some(Cause::Seen)], "{shape:?}");
        assert_eq!(fate(by_reach, toward.with_reach(19.0)), None);

        let mut away = toward;
        away.transform =
            (DMat4::from_translation(BEHIND.into()) * DMat4::from_scale(DVec3::new(-1.0, 1.0, -1.0))).into();
        assert_eq!(fate(by_reach, away).is_some(), shape == BULB, "{shape:?}");
    }
}

#[test]
fn a_light_that_the_game_culls_by_its_ball_survives_a_turn() {
    let (place, mut keeper) = ([0.0, 0.0, -30.0], Keeper::with_options(DEFAULT.with_light_reach(true)).unwrap());
    let mut culled_frames = 0;
    for degrees in 0..360 {
        let view = facing(degrees.into());
        if view.frustum().intersects_sphere(Sphere::new(place.map(|x| x as f32), 10.1)) {
            keeper.submit_light(light(BULB, place).with_reach(10.0)).unwrap();
        }
        keeper.end_frame(&view, None).unwrap();
        assert_eq!(keeper.lights().len(), 1, "at {degrees} degrees");
        culled_frames += keeper.lights().kept_len();
    }
    assert!(culled_frames > 180);
}

#[test]
fn lights_are_matched_by_shape_and_kept_behind_walls() {
    let mut keeper = Keeper::new();
    for (shapes, reach, changed) in [([BULB, SPOT], 5.0, [2, 0, 0]), ([SPOT, BULB], 6.0, [0, 2, 0])] {
        shapes.into_iter().for_each(|shape| keeper.submit_light(light(shape, AHEAD).with_reach(reach)).unwrap());
        frame(&mut keeper, []);
        assert_eq!(changes(keeper.lights()), changed);
        assert!(keeper.lights().iter().map(|live| live.item.shape).eq([BULB, SPOT]));
    }
    keeper.end_frame(&facing(0.0), Some(&walled())).unwrap();
    assert!(keeper.lights().iter().map(|live| live.reason).eq([Reason::Occluded; 2]));
}

#[test]
fn lights_and_instances_share_no_handles_or_ids() {
    let mut keeper = Keeper::new();
    for id in [7, 8] {
        keeper.prewarm_light(light(BULB, BEHIND).with_id(id)).unwrap();
        keeper.prewarm(cube(id, BEHIND).with_id(id)).unwrap();
    }
    frame(&mut keeper, []);
    keeper.remove(keeper.lights().find(7).unwrap().handle).unwrap();
    keeper.remove_light_id(8);
    frame(&mut keeper, []);
    assert_eq!((payloads(&keeper), keeper.lights().len()), (vec![7, 8], 0));
}

#[test]
fn a_bad_light_is_refused() {
    let mut keeper = Keeper::new();
    for (bad, word) in [
        (light(BULB, [f64::INFINITY; 3]), "transform"),
        (light(LightShape::Disc { radius: -1.0 }, AHEAD), "size"),
        (light(LightShape::Rectangle { width: 1.0, height: f32::NAN }, AHEAD), "size"),
        (light(LightShape::Spot { radius: 0.0, half_angle: 45.0 }, AHEAD), "half-angle"),
        (light(BULB, AHEAD).with_reach(f32::INFINITY), "reach"),
    ] {
        for error in [keeper.submit_light(bad), keeper.prewarm_light(bad)].map(Result::unwrap_err) {
            assert!(matches!(error, Error::InvalidLight(_)) && error.to_string().contains(word), "{error}");
        }
    }
    frame(&mut keeper, []);
    assert!(keeper.lights().is_empty());
}

#[test]
fn a_turn_moves_a_beam_but_not_a_point_light() {
    let spot = LightShape::Spot { radius: 0.0, half_angle: 0.2 };
    let (point, moving) = (LightShape::Sphere { radius: 0.0 }, Some(Cause::Moving));
    for (shape, reach, turn, cause) in
        [(spot, 20.0, 1e-3, moving), (spot, 0.0, 0.3, moving), (spot, 20.0, 0.0, None), (point, 20.0, 0.3, None)]
    {
        let mut keeper = Keeper::new();
        for step in 0..5 {
            let place = DMat4::from_translation(BEHIND.into()) * DMat4::from_rotation_y(f64::from(step) * turn);
            keeper.submit_light(Light::new(1, shape, place, 0).with_reach(reach)).unwrap();
            frame(&mut keeper, []);
            assert_eq!(keeper.lights().len(), 1);
        }
        frame(&mut keeper, []);
        assert_eq!(keeper.lights().dropped().first().map(|gone| gone.cause), cause, "{shape:?} {reach} {turn}");
    }
}
