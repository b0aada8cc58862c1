//! The PNG and PFM files of `debug::DepthImage`.
#![cfg(feature = "images")]

use image::RgbImage;
use masked_occlusion::Visibility::{Occluded, ViewCulled, Visible};
use masked_occlusion::debug::DepthImage;
use masked_occlusion::{Backface, DepthBuffer, DepthRange, Draw, Mesh, Options, Projection, YAxis};

const EMPTY: [u8; 3] = [16, 32, 84];
const GREEN: [u8; 3] = [0, 230, 118];
const RED: [u8; 3] = [213, 40, 40];
const YELLOW: [u8; 3] = [255, 214, 0];

/// A 64×32 buffer whose top half has, from the left, a 16-pixel wall at each w.
fn walls(distances: &[f32], y_axis: YAxis) -> DepthBuffer {
    let mut buffer = DepthBuffer::with_options(64, 32, Options::new().with_y_axis(y_axis)).unwrap();
    for (column, &w) in distances.iter().enumerate() {
        let (left, right) = (column as f32 / 2.0 - 1.0, column as f32 / 2.0 - 0.5);
        let corners = [[left, 0.0], [right, 0.0], [right, 1.0], [left, 1.0]].map(|[x, y]| [x * w, y * w, w]);
        buffer.render_triangles(&Mesh::new(&corners, &[0_u16, 1, 2, 0, 2, 3]).unwrap(), Draw::clip_space());
    }
    buffer
}

fn blank() -> DepthImage {
    DepthImage::new(&walls(&[], YAxis::Down))
}

fn saved(save: impl FnOnce(&std::path::Path) -> std::io::Result<()>) -> Vec<u8> {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("image");
    save(&path).unwrap();
    std::fs::read(path).unwrap()
}

fn png(image: &DepthImage) -> RgbImage {
    image::load_from_memory(&saved(|path| image.save_png(path))).unwrap().into_rgb8()
}

/// The pixels of `color`, row by row.
fn pixels_of(color: [u8; 3], image: &DepthImage) -> Vec<(u32, u32)> {
    png(image).enumerate_pixels().filter(|(_, _, pixel)| pixel.0 == color).map(|(x, y, _)| (x, y)).collect()
}

fn pixels_where(wanted: impl Fn(u32, u32) -> bool) -> Vec<(u32, u32)> {
    (0..32).flat_map(|y| (0..64).map(move |x| (x, y))).filter(|&(x, y)| wanted(x, y)).collect()
}

#[test]
fn the_pfm_holds_exact_depths_with_the_bottom_row_first() {
    for y_axis in [YAxis::Down, YAxis::Up] {
        let buffer = walls(&[4.0], y_axis);
        let file = saved(|path| DepthImage::new(&buffer).save_pfm(path));
        let depths = file.strip_prefix(b"Pf\n64 32\n-1.0\n").unwrap();
        assert_eq!(depths.len(), 64 * 32 * 4);
        for (&bytes, index) in depths.as_chunks().0.iter().zip(0..) {
            let (depth, x, from_bottom) = (f32::from_le_bytes(bytes), index % 64, index / 64);
            let row = if y_axis == YAxis::Up { from_bottom } else { 31 - from_bottom };
            assert_eq!(Some(depth), buffer.depth_at(x, row));
            assert_eq!(depth > 0.249, x < 16 && from_bottom >= 16, "{y_axis:?}, pixel {index}");
        }
    }
}

#[test]
fn the_png_is_the_right_way_up() {
    for y_axis in [YAxis::Down, YAxis::Up] {
        let image = DepthImage::new(&walls(&[4.0], y_axis));
        assert_eq!(pixels_of(EMPTY, &image), pixels_where(|x, y| x >= 16 || y >= 16), "{y_axis:?}");
    }
}

#[test]
fn nearer_is_plainly_brighter_at_any_depth_range() {
    for distances in [[1.0, 2.0, 3.0, 4.0], [1e-3, 1.0, 1e3, 1e6], [0.01, 5000.0, 5001.0, 5002.0]] {
        let picture = png(&DepthImage::new(&walls(&distances, YAxis::Down)));
        let colors = [8, 24, 40, 56].map(|x| picture.get_pixel(x, 8).0);
        assert!(colors.iter().all(|&color| color == [color[0]; 3]), "{colors:?}");
        assert!(colors.is_sorted_by(|near, far| near[0].saturating_sub(far[0]) >= 30), "{distances:?}: {colors:?}");
    }
}

#[test]
fn a_rectangle_is_outlined_in_the_color_of_its_answer() {
    let on_border = |x, y| (8..=24).contains(&x) && (4..=12).contains(&y) && (x == 8 || x == 24 || y == 4 || y == 12);
    for (answer, color, y_axis) in
        [(Visible, GREEN, YAxis::Down), (Occluded, RED, YAxis::Up), (ViewCulled, YELLOW, YAxis::Down)]
    {
        let mut image = DepthImage::new(&walls(&[4.0], y_axis));
        let depths = saved(|path| image.save_pfm(path));
        image.overlay_rect([-0.74, 0.24, -0.24, 0.74], answer);
        assert_eq!(pixels_of(color, &image), pixels_where(on_border));
        assert_eq!(saved(|path| image.save_pfm(path)), depths);
    }
}

#[test]
fn only_the_sides_of_a_rectangle_that_are_in_view_are_drawn() {
    for far in [2.0, 1e9, 1e20, f32::MAX] {
        let mut image = blank();
        image.overlay_rect([-far, -far, far, 0.0], Visible);
        assert_eq!(pixels_of(GREEN, &image), pixels_where(|_, y| y == 16), "{far}");
    }
    let mut image = blank();
    image.overlay_rect([-1.0, -1.0, 1.0, 1.0], Visible);
    assert_eq!(pixels_of(GREEN, &image), pixels_where(|x, y| x % 63 == 0 || y % 31 == 0));
}

#[test]
fn a_mesh_is_drawn_as_the_edges_of_its_front_faces() {
    // Counter-clockwise, through the centres of pixels (10, 20), (20, 20) and (10, 10).
    let corners = [[10.5, 20.5], [20.5, 20.5], [10.5, 10.5]].map(|[x, y]| [x / 16.0 - 2.0, 2.0 - y / 8.0, 2.0]);
    let mesh = Mesh::new(&corners, &[0_u16, 1, 2]).unwrap();
    let z_to_w = [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0];
    let edges = pixels_where(|x, y| 10 <= x && x <= y && y <= 20 && (x == 10 || y == 20 || x == y));
    for (draw, expected) in [
        (Draw::clip_space(), &edges[..]),
        (Draw::new(z_to_w).with_backface(Backface::Clockwise), &edges),
        (Draw::clip_space().with_backface(Backface::CounterClockwise), &[]),
    ] {
        let mut image = blank();
        image.overlay_mesh(&mesh, draw, Occluded);
        assert_eq!(pixels_of(RED, &image), expected, "{draw:?}");
    }
}

#[test]
fn a_floor_that_passes_behind_the_eye_stays_below_the_horizon() {
    let floor = Mesh::new(&[[0.0, -1.0, 4.0], [-1.0, -1.0, -4.0], [1.0, -1.0, -4.0]], &[0_u16, 1, 2]).unwrap();
    for (near, last_row) in [(0.0, 31), (2.0, 24)] {
        let mut image = DepthImage::new(&DepthBuffer::with_options(64, 32, Options::new().with_near(near)).unwrap());
        image.overlay_mesh(&floor, Draw::clip_space(), Visible);
        let drawn = pixels_of(GREEN, &image);
        assert_eq!((drawn[0].1, drawn[drawn.len() - 1].1), (20, last_row));
    }
}

#[test]
fn an_orthographic_mesh_is_not_divided_by_its_depth_and_ends_at_the_near_and_cut_planes() {
    let options = Options::new().with_projection(Projection::Orthographic(DepthRange::ZeroToOne));
    let buffer = DepthBuffer::with_options(64, 32, options).unwrap();
    // From column 8 to column 56 of row 16. It passes the near plane in column 20.
    let line = Mesh::new(&[[-0.74, 0.0, -0.25], [0.76, 0.0, 0.75]], &[0_u16, 1, 1]).unwrap();
    let cut = Draw::clip_space().with_cut_plane([-1.0, 0.0, 0.0, 0.26]);
    for (draw, columns) in [(Draw::clip_space(), 20..=56), (cut, 20..=40)] {
        let mut image = DepthImage::new(&buffer);
        image.overlay_mesh(&line, draw, Visible);
        assert_eq!(pixels_of(GREEN, &image), pixels_where(|x, y| y == 16 && columns.contains(&x)));
    }
}

#[test]
fn shapes_that_are_not_finite_or_not_in_view_draw_nothing() {
    let mut image = blank();
    for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
        image.overlay_rect([0.0, 0.0, bad, 0.5], Visible);
    }
    image.overlay_rect([2.0, 2.0, 3.0, 3.0], Visible);
    for corners in [[[f32::NAN; 3]; 3], [[0.0; 3]; 3], [[0.0, 0.0, -1.0], [0.5, 0.0, -1.0], [0.0, 0.5, -2.0]]] {
        image.overlay_mesh(&Mesh::new(&corners, &[0_u16, 1, 2]).unwrap(), Draw::clip_space(), Visible);
    }
    assert_eq!(pixels_of(EMPTY, &image).len(), 64 * 32);
}

#[test]
fn a_buffer_of_one_pixel_has_an_image() {
    let mut image = DepthImage::new(&DepthBuffer::new(1, 1).unwrap());
    image.overlay_rect([-1.0, -1.0, 1.0, 1.0], Visible);
    assert_eq!(png(&image).into_raw(), GREEN);
}
