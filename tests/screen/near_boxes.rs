//! Boxes that cross the near plane are cut to the view and tested.

use masked_occlusion::Screen as GpuScreen;
use masked_occlusion::Visibility::{Occluded, Visible};
use masked_occlusion::glam::{DMat4, DVec2, DVec3};

use crate::answers::ask_every_way;
use crate::cameras::{rotation, vector};
use crate::samples::Samples;
use crate::stage::Stage;
use crate::support::random::{Rng, for_seeds};
use crate::tally::Tally;

/// The kinds of query that take a box as solid.
fn is_solid(kind: &str) -> bool {
    !kind.contains("mesh")
}

/// Adds a floor or a side wall that passes the camera, or a beam from beside the near plane into the view.
pub fn add_crossing_box(rng: &mut Rng, stage: &mut Stage) {
    let reach = if stage.camera.is_perspective() { 1.0 } else { 3.0 };
    let aside = DVec2::from_angle(rng.around_zero(3.2).into()) * f64::from(rng.float(2.0, 15.0)) * reach;
    let [width, thickness] = [(); 2].map(|()| f64::from(rng.magnitude(-4, 2)));
    let length = if rng.one_in(6) { rng.magnitude(7, 20) } else { rng.float(8.0, 40.0) }.into();

    let (centre, mut axes) = if stage.camera.is_perspective() && rng.one_in(2) {
        let (across, up) = if aside.x.abs() < aside.y.abs() { (DVec3::X, DVec3::Y) } else { (DVec3::Y, DVec3::X) };
        let axes = [across * rng.pick(&[width, length]), up * thickness, DVec3::Z * length];
        (aside.extend(f64::from(rng.float(-0.9, 0.3)) * length), axes)
    } else {
        let start = aside.extend(5.0);
        let along = (stage.place(vector(rng, 1.0).truncate(), rng.float(20.0, 50.0).into()) - start).normalize();
        let (across, up) = along.any_orthonormal_pair();
        (start + along * length * 0.9, [across * width, up * thickness, along * length])
    };
    match rng.below(12) {
        0 | 1 => axes[1] = DVec3::ZERO,
        2 => axes[1] = axes[0] * 0.5,
        3 => axes[..2].fill(DVec3::ZERO),
        4 | 5 => axes[0] += axes[2] * f64::from(rng.around_zero(0.5)),
        6 => axes[1] = vector(rng, 2.0),
        7 => axes[0] = -axes[0],
        _ => {}
    }
    rng.shuffle(&mut axes);
    let [x, y, z] = axes.map(|axis| axis.extend(0.0));
    stage.add_box(DMat4::from_cols(x, y, z, centre.extend(1.0)));
}

/// Nearly all of it is past the near plane.
fn distance_of_a_close_wall(stage: &Stage) -> f64 {
    stage.on_near_plane(DVec2::ZERO).map_or(0.0, |place| -place.z) + 0.5
}

fn tally_of_crossing_boxes(seeds: u64, boxes: usize, samples: impl Fn(&mut Rng, &Stage) -> Samples) -> Tally {
    let mut tally = Tally::default();
    for_seeds(seeds, |rng| {
        let mut stage = Stage::new(rng, [70, 36]);
        let distance = distance_of_a_close_wall(&stage) + f64::from(rng.float(0.0, 6.0));
        if rng.one_in(3) {
            stage.add_wall_with_slits(rng, distance);
        } else {
            let corners = [-1.0, 1.0].map(|side| side * (1.4 + vector(rng, 0.8).truncate()));
            stage.occluders.push(stage.panel(corners, distance));
        }
        (0..boxes).for_each(|_| add_crossing_box(rng, &mut stage));
        let samples = samples(rng, &stage);
        let [told, untold] =
            [samples.screen, GpuScreen::BUFFER].map(|screen| ask_every_way(&stage, screen, &stage.camera.view));
        tally.add(&stage.camera, &told, &untold, |shape| samples.judge(shape, &[DVec3::ZERO]));
    });
    tally
}

#[test]
fn none_that_is_seen_is_culled_and_most_of_the_hidden_are() {
    let tally = tally_of_crossing_boxes(300, 30, |_, stage| Samples::at_the_buffers_centres(stage));
    tally.assert_none_wrong(|kind, counts| {
        // The world bounds of these boxes often hold the eye, and neither they nor the spheres need cross the plane.
        let is_culled_enough = counts.hidden > 200 && counts.culled * 3 > counts.hidden * 2;
        counts.seen > 200 && (is_culled_enough || !["oriented box", "pass", "anti-culling"].contains(&kind))
    });
}

#[test]
fn they_take_the_screens_margin() {
    let tally = tally_of_crossing_boxes(120, 20, |rng, stage| Samples::of_another_screen(rng, stage, 3.0));
    tally.assert_none_wrong(|kind, counts| counts.saved_from_occlusion >= 3 || kind != "oriented box");
}

/// A wall fills the view, and mostly hides every face of these boxes.
#[test]
fn one_that_holds_the_eye_or_part_of_the_near_plane_in_view_is_not_occluded() {
    let mut with_hidden_faces = 0;
    for_seeds(400, |rng| {
        let mut stage = Stage::new(rng, [70, 36]);
        let pixel = stage.size().map(|side| rng.below(side as usize) as f64 + 0.5);
        let Some(on_near_plane) = stage.on_near_plane(stage.screen.ndc(pixel).into()) else { return };
        let holds_eye = stage.camera.is_perspective() && rng.one_in(2);
        let distance = distance_of_a_close_wall(&stage);
        stage.occluders = vec![stage.panel([DVec2::splat(-2.0), DVec2::splat(2.0)], distance)];
        for _ in 0..10 {
            let scale = DVec3::from([(); 3].map(|()| f64::from(rng.magnitude(0, 9) * rng.pick(&[-1.0, 1.0]))));
            let mut linear = rotation(rng) * DMat4::from_scale(scale);
            linear.y_axis += linear.x_axis * rng.pick(&[0.0, 0.7]);
            let held = if holds_eye { DVec3::ZERO } else { on_near_plane };
            stage.add_box(DMat4::from_translation(held) * linear * DMat4::from_translation(vector(rng, 0.95)));
        }
        // These need not hold the point.
        stage.spheres.clear();

        let screen = stage.screen.with_random_gpu_screen(rng).options.screen;
        for (shape, answers) in ask_every_way(&stage, screen, &stage.camera.view) {
            for (kind, answer) in answers {
                // A box around the eye may end before the near plane.
                let is_safe = answer == Visible || holds_eye && answer != Occluded;
                assert!(is_safe || !is_solid(kind), "{kind} {shape:?} is {answer:?}");
                with_hidden_faces += usize::from(kind == "mesh" && answer == Occluded);
            }
        }
    });
    assert!(with_hidden_faces > 500, "{with_hidden_faces}");
}
