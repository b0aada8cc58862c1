//! Pyramids from an engine's depth texture, against what the adapter's rasterizer shows.

use masked_occlusion::DepthRange;
use masked_occlusion::geometry::{OrientedBox, View};
use masked_occlusion::glam::camera::rh::proj::directx::perspective;
use masked_occlusion::glam::{Mat4, Vec3};
use wgpu::TextureFormat::{Depth16Unorm, Depth24Plus, Depth24PlusStencil8, Depth32Float};

use crate::cameras::{Camera, box_triangles, corners};
use crate::canvas::{Canvas, Depth, Vertex};
use crate::occlusion::{ODD_SIZES, check_borders, check_past_the_far_plane, occluders_and_props, panel};
use crate::rig::{Rig, ahead};
use crate::support::random::for_seeds;

pub const PLAIN: Depth = Depth { format: Depth32Float, is_reversed: false, samples: 1, layer: 0 };

/// Draws the boxes, each in the colour of its index plus 1, and builds the pyramid from their depth.
pub fn draw_and_build(rig: &mut Rig, canvas: &Canvas, view: &View, boxes: &[OrientedBox]) {
    let is_signed = matches!(view.depth_range(), DepthRange::NegativeOneToOne | DepthRange::OneToNegativeOne);
    let vertices = boxes.iter().zip(1..).flat_map(|(shape, colour)| {
        let to_clip = Mat4::from_cols_array(&view.draw(shape.transform).model_to_clip.unwrap());
        let clip = corners(shape.local).map(|corner| to_clip * Vec3::from(corner).extend(1.0));
        let clip = clip.map(|point| if is_signed { point.with_z((point.z + point.w) / 2.0) } else { point });
        box_triangles().into_iter().flatten().map(move |index| Vertex { clip: clip[usize::from(index)].into(), colour })
    });
    canvas.draw(&vertices.collect::<Vec<_>>());
    let (depth, texture) = canvas.depth.as_ref().unwrap();
    rig.gpu.submit(|encoder| rig.pyramid.build_from_texture(encoder, view, texture, depth.layer)).unwrap();
}

/// Every box is in the depth that it is tested against, so this also shows that none hides itself.
#[test]
fn nothing_that_shows_in_a_pixel_is_culled() {
    let Some(mut rig) = Rig::new() else { return };
    // For orthographic and perspective views: the boxes in the frustum that are culled, and that no pixel shows.
    let mut hidden = [[0_u32; 2]; 2];
    for_seeds(48, |rng| {
        let camera = Camera::random(rng);
        let size = if rng.one_in(2) { [1001, 563] } else { [(); 2].map(|()| rng.int(1, 400) as u32) };
        let depth = Depth {
            format: rng.pick(&[Depth16Unorm, Depth24Plus, Depth24PlusStencil8, Depth32Float]),
            is_reversed: matches!(camera.view.depth_range(), DepthRange::OneToZero | DepthRange::OneToNegativeOne),
            layer: rng.pick(&[0, 2]),
            ..PLAIN
        };
        let (canvas, boxes) =
            (Canvas::new(&rig.gpu, size, Some(depth)), occluders_and_props(rng, &camera, 1000).concat());
        rig.load_boxes(&boxes);
        draw_and_build(&mut rig, &canvas, &camera.view, &boxes);
        let mut shows = vec![false; boxes.len() + 1];
        canvas.pixels().into_iter().for_each(|colour| shows[colour as usize] = true);

        let (visible, inside) = (rig.visible(&camera.view), rig.in_frustum(&camera.view));
        let counts = &mut hidden[usize::from(camera.is_perspective())];
        for (at, shape) in boxes.iter().enumerate() {
            assert!(visible[at] || !shows[at + 1], "{shape:?} shows at {size:?} with {depth:?}");
            counts[0] += u32::from(inside[at] && !visible[at]);
            counts[1] += u32::from(inside[at] && !shows[at + 1]);
        }
    });
    println!("culled and unseen, orthographic and perspective: {hidden:?}");
    assert!(hidden.iter().all(|&[culled, unseen]| unseen > 1000 && 3 * culled > unseen));
}

#[test]
fn one_open_border_of_a_texture_is_seen() {
    let Some(mut rig) = Rig::new() else { return };
    for size in ODD_SIZES {
        let canvas = Canvas::new(&rig.gpu, size, Some(PLAIN));
        check_borders(&mut rig, size, |rig, wall| draw_and_build(rig, &canvas, &ahead(), &[wall]));
    }
}

#[test]
fn a_flat_wall_does_not_hide_itself_however_its_depth_rounds() {
    let Some(mut rig) = Rig::new() else { return };
    for format in [Depth16Unorm, Depth24Plus, Depth32Float] {
        let canvas = Canvas::new(&rig.gpu, [16; 2], Some(Depth { format, ..PLAIN }));
        for_seeds(30, |rng| {
            let distance = rng.float(0.2, 30.0);
            let boxes = [distance, distance * 1.1].map(|distance| panel([16; 2], [-1.0; 2], [17.0; 2], distance));
            rig.load_boxes(&boxes);
            draw_and_build(&mut rig, &canvas, &ahead(), &boxes);
            assert_eq!(rig.visible(&ahead()), [true, false], "{format:?} at {distance}");
        });
    }
}

#[test]
fn a_gap_that_one_sample_sees_is_open() {
    let Some(mut rig) = Rig::new() else { return };
    let size = [33, 17];
    let canvas = Canvas::new(&rig.gpu, size, Some(Depth { samples: 4, ..PLAIN }));
    rig.load_boxes(&[panel(size, [10.0, 5.0], [11.0, 9.0], 20.0)]);
    // The four standard samples of a pixel lie in its four quarters.
    for (gap, is_open) in [
        ([10.0, 10.25], true),
        ([10.25, 10.5], true),
        ([10.5, 10.75], true),
        ([10.75, 11.0], true),
        ([10.2, 10.3], false),
    ] {
        let walls =
            [[-1.0, gap[0]], [gap[1], 34.0]].map(|[left, right]| panel(size, [left, -1.0], [right, 18.0], 10.0));
        draw_and_build(&mut rig, &canvas, &ahead(), &walls);
        assert_eq!(rig.visible(&ahead()), [is_open], "{gap:?}");
    }
}

#[test]
fn what_is_past_the_far_plane_of_a_textures_view_is_hidden_only_by_what_was_drawn() {
    let Some(mut rig) = Rig::new() else { return };
    for (range, is_reversed) in [(DepthRange::ZeroToOne, false), (DepthRange::OneToZero, true)] {
        let canvas = Canvas::new(&rig.gpu, [256; 2], Some(Depth { is_reversed, ..PLAIN }));
        let view_to = |far| {
            let [at_zero, at_one] = if is_reversed { [far, 1.0] } else { [1.0, far] };
            View::from_world_to_clip(perspective(1.0, 1.0, at_zero, at_one), range).unwrap()
        };
        check_past_the_far_plane(&mut rig, view_to, |rig, view, wall| draw_and_build(rig, &canvas, view, &[wall]));
    }
}
