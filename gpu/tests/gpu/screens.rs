//! Pyramids whose answers must hold for a screen that is larger, or jittered.

use masked_occlusion::anti_culling::{Classifier, KeepOptions, Verdict};
use masked_occlusion::geometry::{Aabb, OrientedBox};
use masked_occlusion::glam::{DMat4, DVec2, DVec4, Vec3, Vec4Swizzles};
use masked_occlusion::{Options, Screen, Visibility};
use masked_occlusion_gpu::AntiCulling;

use crate::anti_culling::verdicts;
use crate::cameras::Camera;
use crate::near_boxes::crossing_boxes;
use crate::occlusion::{is_seen, occluders_and_props, panel};
use crate::rays::Rays;
use crate::rig::{Rig, ahead};
use crate::sources::{SOURCES, Source};
use crate::support::random::{Rng, for_seeds};
use crate::support::screen::Screen as Pixels;

/// The promise leaves out openings that are thinner than a buffer pixel. This closes all that hold no square of `side`
/// samples: each depth becomes the nearest in the most open square around it.
fn close_thin_openings(nearest: &mut [f64], width: usize, side: usize) {
    let height = nearest.len() / width;
    let square =
        |left: usize, top: usize| (top..top + side).flat_map(move |y| (left..left + side).map(move |x| y * width + x));
    let drawn = nearest.to_vec();
    nearest.fill(f64::NEG_INFINITY);
    for top in 0..=height - side {
        for left in 0..=width - side {
            let depth = square(left, top).map(|at| drawn[at]).fold(f64::INFINITY, f64::min);
            square(left, top).for_each(|at| nearest[at] = nearest[at].max(depth));
        }
    }
}

/// Distant specks on the samples where a margin matters most: just past an occluder's edge, and at the screen's border.
fn specks_at_edges(rng: &mut Rng, camera: &Camera, pixels: Pixels, rays: &Rays) -> Vec<OrientedBox> {
    const Z: f64 = -40.0;
    let (width, height) = (pixels.width as usize, pixels.height as usize);
    let is_open = |at: usize| rays.nearest[at] > 1.0;
    let is_at_edge = |&at: &usize| {
        let is_inner = (1..width - 1).contains(&(at % width)) && (1..height - 1).contains(&(at / width));
        is_open(at) && !(is_inner && [at - 1, at + 1, at - width, at + width].into_iter().all(is_open))
    };
    let mut samples: Vec<_> = (0..pixels.pixel_count()).filter(is_at_edge).collect();
    rng.shuffle(&mut samples);

    let straight_ahead = camera.projection * DVec4::new(0.0, 0.0, Z, 1.0);
    let zoom = DVec2::new(camera.projection.x_axis.x, camera.projection.y_axis.y);
    let place = |x: f64, y: f64| {
        let clip = DVec2::from(pixels.ndc([x, y])) * straight_ahead.w;
        ((clip - straight_ahead.xy()) / zoom).extend(Z).as_vec3()
    };
    let speck = |&at: &usize| {
        // Off centre, since the oracle does not count a ray through the edge between two triangles.
        let [a, b] = [[0.25, 0.42], [0.75, 0.82]].map(|[x, y]| place((at % width) as f64 + x, (at / width) as f64 + y));
        OrientedBox::new(Aabb::new(Vec3::min(a, b), Vec3::max(a, b)), camera.to_world)
    };
    samples.iter().take(1000).map(speck).collect()
}

#[test]
fn nothing_is_culled_that_a_ray_sees_on_a_larger_jittered_screen() {
    let Some(mut rig) = Rig::new() else { return };
    // For each source: the boxes in the frustum that are occluded, and those that would be wrongly without the screen.
    let mut counts = [[0_u32; 2]; 2];
    for_seeds(30, |rng| {
        let camera = Camera::at_distance(rng, 30.0);
        let (size, ratio) = ([rng.int(40, 70), rng.int(24, 40)].map(|side| side as u32), rng.float(2.0, 8.0));
        let [width, height] = size.map(|side| (side as f32 * ratio) as u32);
        let (pixels, jitter) = (Pixels::new(width, height, Options::new()), rng.pick(&[0.5, 1.5]));
        let shift = DVec2::from([(); 2].map(|()| f64::from(jitter * rng.pick(&[-1.0, -0.4, 0.7, 1.0]))));
        let shift = DMat4::from_translation((shift / DVec2::from(pixels.scale())).extend(0.0));
        let jittered = Camera { projection: shift * camera.projection, ..camera };

        let [occluders, mut boxes] = occluders_and_props(rng, &camera, 500);
        let mut rays = Rays::new(jittered, pixels, &occluders);
        close_thin_openings(&mut rays.nearest, width as usize, ratio.ceil() as usize + 1);
        boxes.extend(specks_at_edges(rng, &jittered, pixels, &rays));
        boxes.extend(crossing_boxes(rng, &camera, 20));
        rig.load_boxes(&boxes);
        let inside = rig.in_frustum(&camera.view);

        for (source, counts) in SOURCES.into_iter().zip(&mut counts) {
            let [told, untold] = [Screen::new(width, height).with_jitter(jitter), Screen::BUFFER].map(|screen| {
                source.build_for(screen, &mut rig, &camera.view, size, &occluders);
                rig.visible(&camera.view)
            });
            for (at, shape) in boxes.iter().enumerate().filter(|&(at, _)| !(told[at] && untold[at])) {
                let shows = is_seen(&jittered, pixels, &rays, shape);
                assert!(told[at] || !shows, "{source:?} of {size:?}: {shape:?} is seen at {width}x{height}");
                counts[0] += u32::from(inside[at] && !told[at]);
                counts[1] += u32::from(inside[at] && shows);
            }
        }
    });
    println!("occluded, and wrongly so without the screen, for a buffer and a texture: {counts:?}");
    assert!(counts.iter().all(|&[occluded, wrongly]| occluded > 500 && wrongly > 30));
}

#[test]
fn the_margin_is_one_pixel_in_both_kernels_and_belongs_to_the_last_build() {
    let Some(mut rig) = Rig::new() else { return };
    let mut kernel = AntiCulling::new(&rig.gpu.device).unwrap();
    let classifier = Classifier::for_instances(&ahead(), &KeepOptions::new()).unwrap();
    let size = [64, 32];
    let wall = panel(size, [-9.0; 2], [31.6, 15.6], 10.0);
    let up_to = |[x, y]: [f32; 2]| panel(size, [x - 1.0, y - 1.0], [x, y], 20.0);
    rig.load_boxes(&[[31.1, 9.0], [20.0, 15.1], [30.8, 14.8]].map(up_to));
    for (source, screen, has_margin) in [
        (Source::Texture, Screen::new(256, 128), true),
        (Source::Buffer, Screen::BUFFER, false),
        (Source::Buffer, Screen::BUFFER.with_multisampling(true), true),
        (Source::Texture, Screen::new(64, 32), false),
    ] {
        source.build_for(screen, &mut rig, &ahead(), size, &[wall]);
        let expected = [has_margin, has_margin, false];
        assert_eq!(rig.visible(&ahead()), expected, "{source:?} for {screen:?}");
        let expected = expected.map(|is_seen| if is_seen { Verdict::Seen } else { Verdict::Occluded });
        assert_eq!(verdicts(&rig, &mut kernel, &classifier, true), expected, "{source:?} for {screen:?}");
    }
}

#[test]
fn the_frustum_grows_as_on_the_cpu_by_just_what_jitter_reaches_past_its_edges() {
    let Some(mut rig) = Rig::new() else { return };
    let mut kernel = AntiCulling::new(&rig.gpu.device).unwrap();
    let size @ [width, height] = [512, 256];
    let past_each_edge = |by: f32| {
        let places = [[-by, 99.0], [width as f32 + by, 99.0], [99.0, -by], [99.0, height as f32 + by]];
        places.map(|[x, y]| panel(size, [x - 0.1, y - 0.1], [x + 0.1, y + 0.1], 20.0))
    };
    let boxes = [0.4, 1.4, 2.4].map(past_each_edge).concat();
    rig.load_boxes(&boxes);
    for (jitter, view_margin, kept) in [(0.5, 0.0, 0), (1.0, 0.0, 4), (2.0, 0.0, 8), (1.0, 1.0, 8)] {
        let (screen, view) =
            (Screen::new(width, height).with_jitter(jitter), ahead().with_margin(view_margin, size).unwrap());
        let buffer = rig.occlude(&view, Pixels::new(64, 32, Options::new().with_screen(screen)), &[]);
        let expected: Vec<_> = (0..boxes.len()).map(|at| at < kept).collect();
        assert_eq!(rig.visible(&view), expected, "{screen:?}");
        let on_cpu = boxes.iter().map(|&shape| buffer.test_oriented_box(&view, shape) == Visibility::Visible);
        assert_eq!(on_cpu.collect::<Vec<_>>(), expected, "{screen:?}");

        // The anti-culling frustum is wider, so that the view's own decides.
        let classifier = Classifier::for_instances(&view, &KeepOptions::new().with_fov_scale(1.4)).unwrap();
        let on_cpu: Vec<_> = boxes.iter().map(|&shape| classifier.classify(shape, Some(&buffer)).unwrap()).collect();
        assert_eq!(verdicts(&rig, &mut kernel, &classifier, true), on_cpu, "{screen:?}");
    }

    // This jitter is many times the buffer's size, and wider than any margin of a view.
    rig.occlude(&ahead(), Pixels::new(2, 2, Options::new().with_screen(Screen::BUFFER.with_jitter(16.0))), &[]);
    assert_eq!(rig.visible(&ahead()), [true; 12]);
}
