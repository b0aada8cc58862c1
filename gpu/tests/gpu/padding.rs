//! A view's padding, which grows boxes in world units.

use masked_occlusion::Options;
use masked_occlusion::anti_culling::{Classifier, KeepOptions, Verdict};
use masked_occlusion::geometry::{Aabb, View};
use masked_occlusion::glam::DVec3;
use masked_occlusion_gpu::AntiCulling;

use crate::anti_culling::verdicts;
use crate::cameras::{Camera, vector};
use crate::near_boxes::crossing_boxes;
use crate::occlusion::{is_seen, occluders_and_props};
use crate::rays::Rays;
use crate::rig::{Rig, ahead};
use crate::sources::SOURCES;
use crate::support::random::for_seeds;
use crate::support::screen::Screen;

#[test]
fn padding_shows_a_sunken_decal_but_not_one_that_is_deeper_than_the_padding() {
    let Some(mut rig) = Rig::new() else { return };
    let mut kernel = AntiCulling::new(&rig.gpu.device).unwrap();
    let wall = Aabb::new([-9.0, -9.0, -5.0], [9.0, 9.0, -5.0]).into();
    rig.load_boxes(&[-5.008, -5.015].map(|z| Aabb::new([0.0, 0.0, z], [0.5, 0.5, z]).into()));
    let flat = View::orthographic([0.0; 3], DVec3::NEG_Z, DVec3::Y, [10.0; 2], 0.0..100.0).unwrap();
    for view in [ahead(), flat] {
        for source in SOURCES {
            source.build(&mut rig, &view, [64; 2], &[wall]);
            for (padding, expected) in [(0.0, [false, false]), (0.01, [true, false]), (1e30, [true, true])] {
                let case = format!("{source:?}, {:?}, padded by {padding}", view.projection());
                let padded = view.with_padding(padding).unwrap();
                assert_eq!(rig.visible(&padded), expected, "{case}");
                let classifier = Classifier::for_instances(&padded, &KeepOptions::new()).unwrap();
                let expected = expected.map(|is_seen| if is_seen { Verdict::Seen } else { Verdict::Occluded });
                assert_eq!(verdicts(&rig, &mut kernel, &classifier, true), expected, "{case}");
            }
        }
    }
}

#[test]
fn no_box_is_culled_that_a_ray_sees_once_it_has_moved_by_the_padding() {
    let Some(mut rig) = Rig::new() else { return };
    let screen = Screen::new(96, 54, Options::new());
    for source in SOURCES {
        let (mut culled, mut saved) = (0, 0);
        for_seeds(24, |rng| {
            let (camera, padding) = (Camera::at_distance(rng, 30.0), rng.pick(&[0.2, 1.0, 2.0]));
            let [occluders, mut boxes] = occluders_and_props(rng, &camera, 1000);
            boxes.extend(crossing_boxes(rng, &camera, 200));
            rig.load_boxes(&boxes);
            source.build(&mut rig, &camera.view, [screen.width, screen.height], &occluders);
            let rays = Rays::new(camera, screen, &occluders);
            let (inside, unpadded) = (rig.in_frustum(&camera.view), rig.visible(&camera.view));
            let padded = rig.visible(&camera.view.with_padding(padding).unwrap());
            for (at, shape) in boxes.iter().enumerate().filter(|&(at, _)| inside[at] && !unpadded[at]) {
                let shows = (0..8).any(|_| {
                    let (mut moved, step) = (*shape, vector(rng, 1.0).normalize() * f64::from(padding));
                    moved.transform.translation = (DVec3::from(shape.transform.translation) + step).into();
                    is_seen(&camera, screen, &rays, &moved)
                });
                assert!(padded[at] || !shows, "{source:?}: {shape:?} is seen within {padding}");
                culled += u32::from(!padded[at]);
                saved += u32::from(shows);
            }
        });
        println!("{source:?}: {culled} are occluded with the padding, and {saved} would be wrongly without it");
        assert!(culled > 500 && saved > 10);
    }
}
