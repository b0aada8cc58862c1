//! The six-plane test against the CPU's.

use masked_occlusion::scene::MeshId;
use masked_occlusion_gpu::Instance;

use crate::cameras::Camera;
use crate::rig::{Rig, WITHIN_ROUNDING, ahead, cube_at, depth_inside, grazing, magnitude};
use crate::support::random::for_seeds;

#[test]
fn flags_equal_the_cpus_but_for_boxes_within_rounding_which_stay_visible() {
    let Some(mut rig) = Rig::new() else { return };
    let (mut culled, mut differing) = (0, [0; 2]);
    for_seeds(60, |rng| {
        let camera = Camera::random(rng);
        let view = camera.view.with_margin(rng.pick(&[0.0, 3.0]), [100, 100]).unwrap();
        let planes = view.frustum().planes();
        let mut boxes: Vec<_> = (0..2000).map(|_| camera.random_box(rng, [-20.0, 80.0], 4.0)).collect();
        for shape in &mut boxes[1000..] {
            *shape = grazing(&view, rng.pick(&planes), *shape, f64::from(rng.around_zero(3.0)) * WITHIN_ROUNDING);
        }
        rig.load_boxes(&boxes);
        for (at, (shape, is_visible)) in boxes.iter().zip(rig.in_frustum(&view)).enumerate() {
            culled += usize::from(!is_visible);
            if is_visible != view.frustum().intersects_oriented_box(*shape) {
                assert!(is_visible, "the CPU keeps {shape:?}");
                let least = planes.map(|plane| depth_inside(&view, plane, shape)).into_iter().fold(f64::MAX, f64::min);
                assert!(-least < WITHIN_ROUNDING * magnitude(&view, shape), "{shape:?} is {least} inside");
                differing[at / 1000] += 1;
            }
        }
    });
    println!("{culled} of 120000 culled; of the random and the grazing half, {differing:?} differ");
    assert!((30_000..90_000).contains(&culled));
}

#[test]
fn an_instance_that_moves_into_view_is_visible_in_that_frame() {
    let Some(mut rig) = Rig::new() else { return };
    rig.load_boxes(&[cube_at([0.0, 0.0, 5.0], 1.0), cube_at([0.0; 3], 1.0)]);
    assert_eq!(rig.in_frustum(&ahead()), [false, true], "a box behind the eye, and one around it");
    let moved = Instance::new(MeshId::from_index(0), cube_at([0.0, 0.0, -5.0], 1.0).transform);
    rig.gpu.submit(|encoder| {
        rig.scene.update_instances(encoder, &[(1, Instance::EMPTY), (0, moved)]).unwrap();
        rig.pass.run(encoder, &rig.scene, &ahead(), None).unwrap();
        // Uploads keep their place in the encoder, so the pass must not see this one.
        rig.scene.write_instances(encoder, 0, &[Instance::EMPTY, moved]).unwrap();
    });
    assert_eq!(rig.flags(), [true, false]);
}
