//! A branch is settled as a whole only where each box in it would get the same answer alone.
//!
//! Random scenes seldom put a branch within rounding of a plane, an occluder's edge or its depth. Here
//! a crowd of equal boxes, whose branches are as tight as can be, is walked across each such border.

use masked_occlusion::Visibility::{self, Occluded, ViewCulled, Visible};
use masked_occlusion::geometry::{Aabb, OrientedBox, Transform, View};
use masked_occlusion::glam::{DVec3, Mat3, Quat, Vec3};
use masked_occlusion::scene::{Instance, Pass};

use crate::stage::{buffer, scene_of, wall};
use crate::support::random::{Rng, for_seeds};

/// Enough for several leaves.
const CROWD: usize = 40;

/// From the eye: a place where a small box is visible, one where it is not, and its answer there.
const CROSSINGS: [([f64; 3], [f64; 3], Visibility); 7] = [
    ([0.0, 0.0, -5.0], [1.0, 1.0, -20.0], Occluded),
    ([14.0, 0.0, -20.0], [0.0, 1.0, -20.0], Occluded),
    ([0.0, -14.0, -20.0], [1.0, 0.0, -20.0], Occluded),
    ([0.0, 0.0, -5.0], [-40.0, 1.0, -5.0], ViewCulled),
    ([0.0, 0.0, -5.0], [1.0, 40.0, -5.0], ViewCulled),
    ([0.0, 0.0, -5.0], [0.0, 0.0, 5.0], ViewCulled),
    ([14.0, 0.0, -20.0], [14.0, 0.0, -40.0], ViewCulled),
];

fn any_view(rng: &mut Rng, eye: DVec3) -> View {
    let (target, up) = (eye - DVec3::Z, [0.0, 1.0, 0.0]);
    let view = if rng.one_in(3) {
        View::orthographic(eye, target, up, [40.0; 2], 0.0..30.0)
    } else {
        View::perspective(eye, target, up, std::f32::consts::FRAC_PI_2, 1.0, 0.1..30.0)
    };
    view.unwrap().with_margin(rng.pick(&[0.0, 1.5]), [256; 2]).unwrap()
}

/// A box around the world's origin. Some are smaller than a pixel, and some far from their model's origin.
fn any_box(rng: &mut Rng) -> OrientedBox {
    let (reach, half) = (rng.pick(&[0.0, 0.0, 3000.0]), rng.pick(&[0.0, 0.01, 0.5]));
    let [centre, turn] =
        [reach, rng.pick(&[0.0, 3.0])].map(|reach| Vec3::from_array([(); 3].map(|()| rng.around_zero(reach))));
    let linear = Mat3::from_quat(Quat::from_scaled_axis(turn));
    let translation = -(linear.as_dmat3() * centre.as_dvec3());
    OrientedBox::new(
        Aabb::new(centre - half, centre + half),
        Transform { linear: linear.to_cols_array_2d(), translation: translation.into() },
    )
}

#[test]
fn a_branch_is_never_culled_while_a_box_in_it_is_visible() {
    let (wall, mut skipped) = (wall(), [0; 2]);
    for_seeds(60, |rng| {
        let eye = DVec3::new(1.0, -0.3, 0.7) * rng.pick(&[0.0, 0.0, 8e3, 1e7]);
        let (view, shape, mut pass, mut buffer) = (any_view(rng, eye), any_box(rng), Pass::new(), buffer());
        let (mut scene, _) = scene_of([wall.clone().with_transform(Transform::from_translation(eye))]);
        let crowd = [(); CROWD].map(|()| scene.add(Instance::query(shape.local)).unwrap());
        for (from, to, culled) in CROSSINGS {
            let placed = |share: f64| {
                let place = DVec3::from(from).lerp(to.into(), share) + eye + DVec3::from(shape.transform.translation);
                OrientedBox::new(shape.local, Transform { translation: place.into(), ..shape.transform })
            };
            // Bisection closes in on the place where the pass first culls, so one too early is found.
            let (mut seen, mut unseen) = (0.0, 1.0);
            for step in 0..32 {
                let share = [0.0, 1.0].get(step).copied().unwrap_or(f64::midpoint(seen, unseen));
                crowd.iter().for_each(|&id| scene.set_transform(id, placed(share).transform).unwrap());
                pass.run(&scene, &view, &mut buffer).unwrap();
                let alone = buffer.test_oriented_box(&view, placed(share));
                assert!(crowd.iter().all(|&id| pass.answer(&scene, id) == Some(alone)), "{:?}", placed(share));
                assert!(step > 1 || alone == [Visible, culled][step], "{alone:?} at an end of {from:?} to {to:?}");
                *if alone == Visible { &mut seen } else { &mut unseen } = share;
                skipped[usize::from(culled == Occluded)] += u32::from(pass.statistics().boxes_tested == 0);
            }
        }
    });
    assert!(skipped.iter().all(|&frames| frames > 200), "whole branches were culled in only {skipped:?} frames");
}
