//! The keep-or-drop kernel against the CPU's classifier, and its read-back.

use masked_occlusion::Options;
use masked_occlusion::anti_culling::{Classifier, FrustumTest, KeepOptions, Verdict};
use masked_occlusion::geometry::OrientedBox;
use masked_occlusion_gpu::{AntiCulling, Ticket};

use crate::cameras::Camera;
use crate::occlusion::occluders_and_props;
use crate::rig::{Rig, WITHIN_ROUNDING, ahead, cube_at, grazing};
use crate::support::random::{Rng, for_seeds};
use crate::support::screen::Screen;

fn random_options(rng: &mut Rng) -> KeepOptions {
    KeepOptions::new()
        .with_fov_scale(rng.pick(&[0.5, 1.0, 1.0, 1.4]))
        .with_far_scale(rng.pick(&[0.5, 1.0, 10.0, f32::INFINITY]))
        .with_frustum_test(rng.pick(&[FrustumTest::Exact, FrustumTest::Exact, FrustumTest::Planes]))
}

fn start(rig: &Rig, kernel: &mut AntiCulling, classifier: &Classifier, has_pyramid: bool) -> Option<Ticket> {
    rig.gpu.submit(|encoder| {
        kernel.run(encoder, &rig.scene, classifier, has_pyramid.then_some(&rig.pyramid)).unwrap();
        kernel.request_read_back(encoder)
    })
}

pub fn verdicts(rig: &Rig, kernel: &mut AntiCulling, classifier: &Classifier, has_pyramid: bool) -> Vec<Verdict> {
    let (ticket, mut verdicts) = (start(rig, kernel, classifier, has_pyramid), Vec::new());
    rig.gpu.wait();
    assert_eq!(kernel.take_read_back(&mut verdicts), Ok(Some(ticket.unwrap())));
    assert_eq!(verdicts.len(), rig.scene.instance_count() as usize);
    verdicts
}

/// Whether the CPU keeps the box once it has moved outward from one or more planes by a rounding.
fn is_nearly_kept(classifier: &Classifier, shape: &OrientedBox) -> bool {
    let step = 4.0 * WITHIN_ROUNDING * crate::rig::magnitude(classifier.view(), shape);
    (0..27).any(|direction| {
        let mut moved = *shape;
        for (coordinate, place) in moved.transform.translation.iter_mut().zip([1, 3, 9]) {
            *coordinate += step * f64::from(direction / place % 3 - 1);
        }
        classifier.classify(moved, None) == Ok(Verdict::Outside)
    })
}

#[test]
fn verdicts_equal_the_cpus_but_for_boxes_within_rounding_which_are_kept() {
    let Some(mut rig) = Rig::new() else { return };
    let mut kernel = AntiCulling::new(&rig.gpu.device).unwrap();
    let (mut dropped, mut by_axes, mut differing) = (0, 0, [0; 2]);
    for_seeds(60, |rng| {
        let camera = Camera::random(rng);
        let classifier = Classifier::for_instances(&camera.view, &random_options(rng)).unwrap();
        let planes = classifier.frustum().planes();
        let random_box = |at: usize| camera.random_box(rng, [-20.0, 80.0], [3.0, 25.0][at % 2]);
        let mut boxes: Vec<_> = (0..2000).map(random_box).collect();
        for shape in &mut boxes[1000..] {
            *shape =
                grazing(&camera.view, rng.pick(&planes), *shape, f64::from(rng.around_zero(2.0)) * WITHIN_ROUNDING);
        }
        rig.load_boxes(&boxes);
        for (at, (shape, verdict)) in boxes.iter().zip(verdicts(&rig, &mut kernel, &classifier, false)).enumerate() {
            let expected = classifier.classify(*shape, None).unwrap();
            dropped += usize::from(verdict == Verdict::Seen);
            by_axes +=
                usize::from(expected == Verdict::Outside && classifier.frustum().intersects_oriented_box(*shape));
            if verdict != expected {
                assert_eq!(verdict, Verdict::Outside, "the CPU keeps {shape:?}");
                assert!(is_nearly_kept(&classifier, shape), "the CPU drops {shape:?}");
                differing[at / 1000] += 1;
            }
        }
    });
    println!(
        "{dropped} of 120000 dropped, {by_axes} kept by an axis; of the random and the grazing half, {differing:?} differ"
    );
    assert!((20_000..100_000).contains(&dropped) && by_axes > 1000);
}

#[test]
fn with_a_pyramid_all_that_the_pass_culls_is_kept() {
    let Some(mut rig) = Rig::new() else { return };
    let mut kernel = AntiCulling::new(&rig.gpu.device).unwrap();
    let (mut occluded, mut by_cpu_alone, mut by_gpu_alone) = (0, 0, 0);
    for_seeds(30, |rng| {
        let camera = Camera::random(rng);
        let classifier = Classifier::for_instances(&camera.view, &random_options(rng)).unwrap();
        let [occluders, boxes] = occluders_and_props(rng, &camera, 2000);
        rig.load_boxes(&boxes);
        let buffer = rig.occlude(&camera.view, Screen::new(1001, 563, Options::new()), &occluders);
        let visible = rig.visible(&camera.view);
        for ((shape, verdict), is_visible) in
            boxes.iter().zip(verdicts(&rig, &mut kernel, &classifier, true)).zip(visible)
        {
            assert!(is_visible || verdict != Verdict::Seen, "the pass culls {shape:?}");
            let expected = classifier.classify(*shape, Some(&buffer)).unwrap();
            assert!(verdict != Verdict::Seen || expected != Verdict::Outside, "{shape:?} is outside");
            occluded += usize::from(verdict == Verdict::Occluded);
            by_cpu_alone += usize::from(verdict == Verdict::Seen && expected == Verdict::Occluded);
            by_gpu_alone += usize::from(verdict != Verdict::Seen && expected == Verdict::Seen);
        }
    });
    println!("{occluded} of 60000 occluded; {by_cpu_alone} kept by the CPU alone, and {by_gpu_alone} by the GPU alone");
    // A box within rounding of a plane is rare, and the pyramid is coarser than the CPU's query.
    assert!(occluded > 3000 && by_gpu_alone <= 6 && by_cpu_alone < occluded / 2);
}

#[test]
fn read_backs_come_in_order_and_never_wait() {
    let Some(mut rig) = Rig::new() else { return };
    let mut kernel = AntiCulling::new(&rig.gpu.device).unwrap();
    let classifier = Classifier::for_instances(&ahead(), &KeepOptions::new()).unwrap();
    let mut verdicts = vec![Verdict::Occluded];

    // One that is not yet submitted cannot have arrived, and one that never is holds up no other.
    let mut unsubmitted = rig.gpu.device.create_command_encoder(&Default::default());
    assert!(kernel.request_read_back(&mut unsubmitted).is_some());
    rig.gpu.wait();
    assert_eq!((kernel.take_read_back(&mut verdicts), verdicts.len()), (Ok(None), 1));
    drop(unsubmitted);

    for _ in 0..2 {
        let frames =
            [(3, Verdict::Seen), (0, Verdict::Seen), (500, Verdict::Outside), (2, Verdict::Seen), (1, Verdict::Seen)];
        let tickets = frames.map(|(count, verdict)| {
            rig.load_boxes(&vec![cube_at([0.0, 0.0, if verdict == Verdict::Seen { -9.0 } else { 9.0 }], 1.0); count]);
            start(&rig, &mut kernel, &classifier, false)
        });
        assert!(tickets[..4].is_sorted() && tickets[0].is_some() && tickets[4].is_none());
        rig.gpu.wait();
        for (ticket, (count, verdict)) in tickets.into_iter().zip(frames).take(4) {
            assert_eq!(kernel.take_read_back(&mut verdicts), Ok(ticket));
            assert_eq!(verdicts, vec![verdict; count]);
        }
        assert_eq!(kernel.take_read_back(&mut verdicts), Ok(None));
    }
}
