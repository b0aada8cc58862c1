//! Boxes that cross the near plane, which are tested by their part in view.

use masked_occlusion::Options;
use masked_occlusion::anti_culling::{Classifier, KeepOptions, Verdict};
use masked_occlusion::geometry::{Aabb, OrientedBox, View};
use masked_occlusion::glam::{DVec3, Vec3};
use masked_occlusion_gpu::AntiCulling;

use crate::anti_culling::verdicts;
use crate::cameras::{Camera, corners};
use crate::occlusion::is_seen;
use crate::rays::Rays;
use crate::rig::{Rig, cube_at};
use crate::sources::SOURCES;
use crate::support::random::{Rng, for_seeds};
use crate::support::screen::Screen;

const SIZE: [u32; 2] = [320, 180];

fn looking_at(target: DVec3) -> View {
    View::perspective([0.0; 3], target, DVec3::Y, 60_f32.to_radians(), 16.0 / 9.0, 0.1..100.0).unwrap()
}

fn wall_at(z: f32) -> OrientedBox {
    Aabb::new([-50.0, -50.0, z], [50.0, 50.0, z]).into()
}

/// It comes into view 2.92 ahead of the eye.
fn beside_the_eye() -> OrientedBox {
    Aabb::new([3.0, -1.0, -30.0], [5.0, 1.0, 5.0]).into()
}

#[test]
fn a_box_beside_the_eye_is_hidden_by_a_wall_before_the_place_where_it_comes_into_view() {
    let Some(mut rig) = Rig::new() else { return };
    let mut kernel = AntiCulling::new(&rig.gpu.device).unwrap();
    let view = looking_at(DVec3::NEG_Z);
    let classifier = Classifier::for_instances(&view, &KeepOptions::new()).unwrap();
    rig.load_boxes(&[beside_the_eye()]);
    for source in SOURCES {
        for (z, verdict) in [(-2.0, Verdict::Occluded), (-2.9, Verdict::Occluded), (-3.0, Verdict::Seen)] {
            source.build(&mut rig, &view, SIZE, &[wall_at(z)]);
            assert_eq!(rig.visible(&view), [verdict == Verdict::Seen], "{source:?} with a wall at {z}");
            assert_eq!(verdicts(&rig, &mut kernel, &classifier, true), [verdict], "{source:?} with a wall at {z}");
        }
        // The box's far end is a tenth of the way from the middle of the screen to its right side.
        for (left, is_visible) in [(-0.5, false), (0.4, true)] {
            source.build(&mut rig, &view, SIZE, &[Aabb::new([left, -50.0, -2.0], [50.0, 50.0, -2.0]).into()]);
            assert_eq!(rig.visible(&view), [is_visible], "{source:?} with a wall from {left}");
        }
    }
}

#[test]
fn a_box_that_holds_the_eye_or_reaches_the_near_plane_in_view_is_visible() {
    let Some(mut rig) = Rig::new() else { return };
    let view = looking_at(DVec3::NEG_Z);
    let rod_at = |x: f32| Aabb::new([x, -0.01, -30.0], [x + 0.01, 0.01, 5.0]).into();
    // The near plane is in view up to an x of 0.103. The last rod comes into view behind the wall.
    rig.load_boxes(&[cube_at([0.0; 3], 20.0), cube_at([0.0; 3], 1.0), rod_at(0.09), rod_at(0.13)]);
    for source in SOURCES {
        source.build(&mut rig, &view, SIZE, &[wall_at(-0.11)]);
        assert_eq!(rig.visible(&view), [true, true, true, false], "{source:?}");
    }
}

#[test]
fn a_pyramid_of_another_view_hides_no_box_that_crossed_its_near_plane() {
    let Some(mut rig) = Rig::new() else { return };
    rig.load_boxes(&[beside_the_eye(), cube_at([4.0, 0.0, -20.0], 1.0)]);
    for source in SOURCES {
        source.build(&mut rig, &looking_at(DVec3::NEG_Z), SIZE, &[wall_at(-2.0)]);
        assert_eq!(rig.visible(&looking_at(DVec3::new(0.5, 0.0, -1.0))), [true, false], "{source:?}");
    }
}

/// Large boxes that reach behind the eye, but that no plane of the frustum excludes.
pub fn crossing_boxes(rng: &mut Rng, camera: &Camera, count: usize) -> Vec<OrientedBox> {
    let crosses = |shape: &OrientedBox| {
        let to_clip = camera.model_to_clip(&shape.transform);
        let clip = corners(shape.local).map(|corner| to_clip * Vec3::from(corner).as_dvec3().extend(1.0));
        clip.iter().any(|corner| if camera.is_perspective() { corner.w < 0.0 } else { corner.z < 0.0 })
            && camera.view.frustum().intersects_oriented_box(*shape)
    };
    std::iter::repeat_with(|| camera.random_box(rng, [0.0, 20.0], 25.0)).filter(crosses).take(count).collect()
}

/// A wall that faces the camera has one depth, so a rectangle and its nearest depth lose little to the CPU's outline.
#[test]
fn behind_a_wall_nearly_all_that_the_cpu_hides_is_culled_and_nothing_that_a_ray_sees() {
    let Some(mut rig) = Rig::new() else { return };
    let mut kernel = AntiCulling::new(&rig.gpu.device).unwrap();
    // For orthographic and perspective views: the boxes that the CPU finds occluded, and those of them that are culled.
    let mut occluded = [[0_u32; 2]; 2];
    for_seeds(60, |rng| {
        let (camera, screen) = (Camera::random(rng), Screen::new(96, 54, Options::new()));
        let z = -rng.float(2.5, 6.0);
        let right = rng.pick(&[50.0, 50.0, 50.0, 0.0]);
        let wall = OrientedBox::new(Aabb::new([-50.0, -50.0, z], [right, 50.0, z]), camera.to_world);
        let boxes = crossing_boxes(rng, &camera, 500);
        rig.load_boxes(&boxes);
        let (buffer, rays) = (rig.occlude(&camera.view, screen, &[wall]), Rays::new(camera, screen, &[wall]));
        let classifier = Classifier::for_instances(&camera.view, &KeepOptions::new()).unwrap();
        let (visible, verdicts) = (rig.visible(&camera.view), verdicts(&rig, &mut kernel, &classifier, true));
        let counts = &mut occluded[usize::from(camera.is_perspective())];
        for ((shape, is_visible), verdict) in boxes.iter().zip(visible).zip(verdicts) {
            assert!(is_visible || !is_seen(&camera, screen, &rays, shape), "{shape:?} is seen");
            assert!(is_visible || verdict != Verdict::Seen, "the pass culls {shape:?}");
            let expected = classifier.classify(*shape, Some(&buffer)).unwrap();
            assert!(verdict != Verdict::Seen || expected != Verdict::Outside, "{shape:?} is outside");
            counts[0] += u32::from(expected == Verdict::Occluded);
            counts[1] += u32::from(expected == Verdict::Occluded && !is_visible);
        }
    });
    println!("occluded on the CPU and on both, orthographic and perspective: {occluded:?}");
    assert!(occluded.iter().all(|&[cpu, both]| cpu > 100 && 10 * both > 8 * cpu));
}
