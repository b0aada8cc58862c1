//! Pyramids from the masked buffer, against the ray oracle.

use masked_occlusion::geometry::{Aabb, OrientedBox, View};
use masked_occlusion::glam::{DMat4, DVec2, DVec3, Vec3, Vec4Swizzles};
use masked_occlusion::{Options, Visibility, YAxis};

use crate::cameras::{Camera, corners};
use crate::rays::Rays;
use crate::rig::{Rig, ahead, cube_at};
use crate::support::random::{Rng, for_seeds};
use crate::support::screen::Screen;

/// Large boxes near the camera, and small ones at all depths.
pub fn occluders_and_props(rng: &mut Rng, camera: &Camera, props: usize) -> [Vec<OrientedBox>; 2] {
    let occluders = (0..10).map(|_| camera.random_box(rng, [6.0, 20.0], 8.0)).collect();
    let prop = |_| {
        let size = rng.pick(&[0.03, 0.3, 1.0, 2.5]);
        camera.random_box(rng, [1.0, 60.0], size)
    };
    [occluders, (0..props).map(prop).collect()]
}

/// Whether any pixel's ray sees the box. Only the rays around it are cast, through a cropped camera.
pub fn is_seen(camera: &Camera, screen: Screen, rays: &Rays, shape: &OrientedBox) -> bool {
    let to_clip = camera.model_to_clip(&shape.transform);
    let clip = corners(shape.local).map(|corner| to_clip * Vec3::from(corner).as_dvec3().extend(1.0));
    if clip.iter().any(|corner| corner.w < 1e-3) {
        return rays.judge_box(shape, [0.0; 2])[1];
    }
    let size = DVec2::new(screen.width.into(), screen.height.into());
    let places = clip.map(|corner| corner.xy() / corner.w * DVec2::from(screen.scale()) + size / 2.0);
    let start = (places.into_iter().fold(DVec2::MAX, DVec2::min).floor() - 1.0).clamp(DVec2::ZERO, size - 1.0);
    let end = (places.into_iter().fold(DVec2::MIN, DVec2::max).ceil() + 1.0).clamp(start + 1.0, size);

    let middle = DVec2::from(screen.ndc(((start + end) / 2.0).into()));
    let crop = DMat4::from_scale((size / (end - start)).extend(1.0)) * DMat4::from_translation(-middle.extend(0.0));
    let (start, end) = (start.as_uvec2(), end.as_uvec2());
    let window = Screen::new(end.x - start.x, end.y - start.y, screen.options);
    let mut cropped = Rays::new(Camera { projection: crop * camera.projection, ..*camera }, window, &[]);
    let row = |y: u32| &rays.nearest[(y * screen.width + start.x) as usize..][..window.width as usize];
    cropped.nearest = (start.y..end.y).flat_map(row).copied().collect();
    cropped.judge_box(shape, [0.0; 2])[1]
}

fn check_against_rays(seeds: u64, choose_screen: impl Fn(&mut Rng) -> Screen, least_share: f64) {
    let Some(mut rig) = Rig::new() else { return };
    // For orthographic and perspective views: the boxes that the GPU and the CPU find occluded.
    let mut occluded = [[0_u32; 2]; 2];
    for_seeds(seeds, |rng| {
        let (camera, screen) = (Camera::random(rng), choose_screen(rng));
        let [occluders, mut boxes] = occluders_and_props(rng, &camera, 1000);
        boxes.extend(&occluders);
        rig.load_boxes(&boxes);
        let buffer = rig.occlude(&camera.view, screen, &occluders);
        let rays = Rays::new(camera, screen, &occluders);
        let counts = &mut occluded[usize::from(camera.is_perspective())];
        for ((shape, is_visible), is_inside) in
            boxes.iter().zip(rig.visible(&camera.view)).zip(rig.in_frustum(&camera.view))
        {
            assert!(is_visible || !is_seen(&camera, screen, &rays, shape), "{shape:?} is seen on {screen:?}");
            counts[0] += u32::from(is_inside && !is_visible);
            counts[1] += u32::from(buffer.test_oriented_box(&camera.view, *shape) == Visibility::Occluded);
        }
    });
    println!("occluded on the GPU and the CPU, orthographic and perspective: {occluded:?}");
    assert!(occluded.iter().all(|&[gpu, cpu]| cpu > 200 && f64::from(gpu) > least_share * f64::from(cpu)));
}

#[test]
fn nothing_that_a_ray_sees_is_culled_at_any_size() {
    check_against_rays(80, Screen::random, 0.3);
}

#[test]
fn nothing_that_a_ray_sees_is_culled_at_1001_by_563() {
    check_against_rays(10, |rng| Screen::with_random_options(rng, 1001, 563), 0.6);
}

/// A flat box over these pixels of [`ahead`], with y up, at a distance.
pub fn panel([width, height]: [u32; 2], from: [f32; 2], to: [f32; 2], distance: f32) -> OrientedBox {
    let corner =
        |[x, y]: [f32; 2]| Vec3::new(2.0 * x / width as f32 - 1.0, 2.0 * y / height as f32 - 1.0, -1.0) * distance;
    Aabb::new(corner(from), corner(to)).into()
}

/// Covers the screen but for each border in turn, and then all of it. `build` makes the pyramid of a wall.
pub fn check_borders(rig: &mut Rig, size: [u32; 2], mut build: impl FnMut(&mut Rig, OrientedBox)) {
    let [width, height] = size.map(|side| side as f32);
    // The left, right, bottom and top pixels, and then the whole screen, which reads the last level.
    let probes = [[0.5, height / 2.0], [width - 0.5, height / 2.0], [width / 2.0, 0.5], [width / 2.0, height - 0.5]];
    let mut boxes = probes.map(|[x, y]| panel(size, [x - 0.3, y - 0.3], [x + 0.3, y + 0.3], 20.0)).to_vec();
    boxes.push(panel(size, [-9.0; 2], [width + 9.0, height + 9.0], 20.0));
    rig.load_boxes(&boxes);
    for open in 0..5 {
        let inset = |side: usize| if side == open { 1.0 } else { -3.0 };
        build(rig, panel(size, [inset(0), inset(2)], [width - inset(1), height - inset(3)], 10.0));
        let visible = rig.visible(&ahead());
        if open == 4 {
            assert_eq!(visible, [false; 5], "{size:?} is covered");
        } else {
            assert!(visible[open] && visible[4], "border {open} of {size:?} is open");
        }
    }
}

pub const ODD_SIZES: [[u32; 2]; 7] = [[1001, 563], [1, 1], [9, 5], [33, 17], [256, 256], [8191, 3], [2, 2049]];

#[test]
fn one_open_border_is_seen_and_a_covered_screen_hides_right_up_to_it() {
    let Some(mut rig) = Rig::new() else { return };
    for size in ODD_SIZES {
        for y_axis in [YAxis::Down, YAxis::Up] {
            let screen = Screen::new(size[0], size[1], Options::new().with_y_axis(y_axis));
            check_borders(&mut rig, size, |rig, wall| drop(rig.occlude(&ahead(), screen, &[wall])));
        }
    }
}

#[test]
fn a_wall_hides_neither_itself_nor_what_its_margin_uncovers() {
    let Some(mut rig) = Rig::new() else { return };
    let (size, screen) = ([256; 2], Screen::new(256, 256, Options::new()));
    let wall = panel(size, [-9.0; 2], [128.0, 265.0], 10.0);
    let [patch, near_edge] = [(50.0, 10.0), (126.5, 20.0)].map(|(x, w)| panel(size, [x, 99.0], [x + 1.0, 100.0], w));
    rig.load_boxes(&[wall, patch, near_edge]);
    rig.occlude(&ahead(), screen, &[wall]);
    assert_eq!(rig.visible(&ahead()), [true, true, false]);
    assert_eq!(rig.visible(&ahead().with_margin(1.0, size).unwrap()), [true; 3]);
}

#[test]
fn a_pyramid_of_another_view_hides_only_what_was_wholly_on_its_screen() {
    let Some(mut rig) = Rig::new() else { return };
    let wall = panel([64; 2], [-9.0; 2], [73.0; 2], 10.0);
    rig.load_boxes(&[15.0, 20.0, 25.0].map(|x| cube_at([x, 0.0, -20.0], 1.0)));
    rig.occlude(&ahead(), Screen::new(64, 64, Options::new()), &[wall]);
    assert_eq!(rig.visible(&ahead()), [false; 3]);
    let turned = View::perspective([0.0; 3], [1.0, 0.0, -1.0], DVec3::Y, 1.5, 1.0, 0.1..100.0).unwrap();
    assert_eq!(rig.visible(&turned), [false, true, true]);
}

/// Looks with a far plane at 100 past a pyramid whose own is at 20. `build` makes that from a wall on the left.
pub fn check_past_the_far_plane(
    rig: &mut Rig,
    view_to: impl Fn(f32) -> View,
    build: impl FnOnce(&mut Rig, &View, OrientedBox),
) {
    rig.load_boxes(&[[-5.0, -30.0], [-5.0, -90.0], [5.0, -30.0], [5.0, -90.0]].map(|[x, z]| cube_at([x, 0.0, z], 1.0)));
    build(rig, &view_to(20.0), Aabb::new([-30.0, -30.0, -10.0], [0.0, 30.0, -10.0]).into());
    assert_eq!(rig.visible(&view_to(100.0)), [false, false, true, true]);
}

#[test]
fn what_is_past_the_far_plane_of_a_buffers_view_is_hidden_only_by_occluders() {
    let Some(mut rig) = Rig::new() else { return };
    let view_to = |far| View::orthographic([0.0; 3], DVec3::NEG_Z, DVec3::Y, [20.0; 2], 0.0..far).unwrap();
    check_past_the_far_plane(&mut rig, view_to, |rig, view, wall| {
        rig.occlude(view, Screen::new(256, 256, Options::new()), &[wall]);
    });
}

#[test]
fn a_clamped_view_sees_what_is_before_its_near_plane_and_still_culls_past_it() {
    let Some(mut rig) = Rig::new() else { return };
    let sun = View::orthographic([0.0; 3], DVec3::NEG_Z, DVec3::Y, [20.0; 2], 0.0..20.0).unwrap();
    rig.load_boxes(&[cube_at([0.0, 0.0, 20.0], 1.0), cube_at([0.0, 0.0, -15.0], 1.0)]);
    for clamps_depth in [false, true] {
        let view = sun.with_clamped_depth(clamps_depth);
        rig.occlude(&view, Screen::new(256, 256, Options::new()), &[cube_at([0.0, 0.0, -6.0], 8.0)]);
        assert_eq!(rig.visible(&view), [clamps_depth, false]);
    }
}
