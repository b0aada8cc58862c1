//! Kinds of fault that users of other cullers have reported.
//!
//! The camera is at the origin and looks down -z with a 90° field of view. The wall spans ±5 at
//! z = -10, and hides the cube, of side 1 at z = -20.

use masked_occlusion::{DepthBuffer, Draw, Error, Mesh, Options, VertexLayout, Vertices, Visibility};

use crate::support::Triangle;
use crate::support::grid::{self, PIXEL};
use crate::support::picture::assert_pixels;
use crate::support::random::{Rng, for_seeds};
use crate::support::scenes::{WHOLE_SCREEN, cuboid, quad};
use crate::support::screen::{Screen, depths, query, render, with_mesh};
use crate::support::truth::Truth;

const CAMERA: [[f32; 4]; 4] =
    [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, -1.0, -1.0], [0.0, 0.0, -0.1, 0.0]];
const WALL: [f32; 4] = [-5.0, -5.0, 5.0, 5.0];

fn screens(width: u32, height: u32) -> impl Iterator<Item = Screen> {
    Screen::new(width, height, Options::new().with_near(0.1)).on_each_backend().flat_map(Screen::with_each_merge)
}

/// A rectangle in the world that faces the camera.
fn panel(sides: [f32; 4], z: f32) -> [Triangle; 2] {
    quad(sides, 1.0).map(|half| half.map(|[x, y, _]| [x, y, z]))
}

fn cube() -> [Triangle; 12] {
    cuboid([0.0, 0.0, -20.0], [0.5; 3])
}

fn in_clip_space(world: &[Triangle]) -> Vec<Triangle> {
    world.iter().map(|triangle| triangle.map(|[x, y, z]| [x, y, -z])).collect()
}

fn photograph(screen: Screen, world: &[Triangle]) -> DepthBuffer {
    let mut buffer = screen.buffer();
    render(&mut buffer, world, Draw::new(CAMERA));
    buffer
}

fn look_for(buffer: &DepthBuffer, world: &[Triangle]) -> Visibility {
    with_mesh(world, |mesh| buffer.test_triangles(mesh, Draw::new(CAMERA)))
}

#[test]
fn the_wall_hides_the_cube() {
    for screen in screens(256, 256) {
        assert_eq!(look_for(&screen.buffer(), &cube()), Visibility::Visible);
        assert_eq!(look_for(&photograph(screen, &panel(WALL, -10.0)), &cube()), Visibility::Occluded);
    }
}

#[test]
fn a_gap_of_a_pixel_or_more_never_closes() {
    const PIXEL_ON_WALL: f32 = 10.0 / 128.0;
    for screen in screens(256, 256) {
        for (gap, step) in [1.0, 1.25, 3.0].into_iter().flat_map(|gap| (-128..128).map(move |step| (gap, step))) {
            // In pixels from the middle of the screen. The cube covers the six centres from -2.5 to 2.5.
            let left = step as f32 / 16.0;
            let sees_cube = (-3..3).any(|pixel| (left..left + gap).contains(&(pixel as f32 + 0.5)));
            let walls = [[-5.0, -5.0, left * PIXEL_ON_WALL, 5.0], [(left + gap) * PIXEL_ON_WALL, -5.0, 5.0, 5.0]];
            let buffer = photograph(screen, walls.map(|wall| panel(wall, -10.0)).as_flattened());
            let answers =
                [look_for(&buffer, &cube()), buffer.test_rect([-0.5, -0.5, 0.5, 0.5].map(|x| x / 19.5), 19.5)];
            assert_eq!(answers.map(Visibility::is_visible), [sees_cube; 2], "{gap} wide at {left} on {screen:?}");
        }
    }
}

#[test]
fn nothing_hides_itself() {
    for screen in screens(256, 256) {
        let buffer = photograph(screen, &panel(WALL, -10.0));
        assert_eq!(look_for(&buffer, &cuboid([0.0, 0.0, -10.0], [5.0, 5.0, 0.0])), Visibility::Visible);
        assert_eq!(buffer.test_rect([-0.5, -0.5, 0.5, 0.5], 10.0), Visibility::Visible);

        let small = cuboid([9.5, 0.0, -10.0], [0.1; 3]);
        let buffer = photograph(screen, &small);
        assert_eq!(look_for(&buffer, &small), Visibility::Visible);
        assert_eq!(buffer.test_rect([9.4 / 10.1, -0.1 / 9.9, 9.6 / 9.9, 0.1 / 9.9], 9.9), Visibility::Visible);
    }
}

#[test]
fn an_odd_size_is_exact_up_to_its_border() {
    for screen in screens(1001, 563) {
        let (the_rest, last_column) =
            (screen.rect([0.0, 0.0], [1000.0, 563.0]), screen.rect([1000.0, 0.0], [1001.0, 563.0]));
        let mut buffer = screen.drawn(&quad(the_rest, 10.0));
        let answers = |buffer: &DepthBuffer, rect| [buffer.test_rect(rect, 20.0), query(buffer, &quad(rect, 20.0))];
        assert_eq!(answers(&buffer, the_rest), [Visibility::Occluded; 2], "on {screen:?}");
        for row in (0..563).map(f64::from) {
            let pixel = screen.rect([1000.0, row], [1001.0, row + 1.0]);
            assert_eq!(answers(&buffer, pixel), [Visibility::Visible; 2], "row {row} on {screen:?}");
        }
        render(&mut buffer, &quad(WHOLE_SCREEN, 10.0), Draw::clip_space());
        for rect in [last_column, WHOLE_SCREEN] {
            assert_eq!(answers(&buffer, rect), [Visibility::Occluded; 2], "on {screen:?}");
        }
    }
}

#[test]
fn every_count_of_triangles_is_drawn_to_the_last_and_no_further() {
    let rng = &mut Rng::new(0);
    let apart: Vec<_> = (0..50)
        .map(|n| {
            [[0, 0], [30, 3], [5, 30]]
                .map(|[x, y]| [n % 8 * 32 + x, n / 8 * 32 + y].map(|at| at * PIXEL + rng.int(0, 255)))
        })
        .collect();
    let indices: Vec<u16> = (0..150).collect();
    for screen in screens(256, 256) {
        // More triangles follow each slice in memory, so reading on would draw them.
        let triangles: Vec<Triangle> = apart.iter().map(|&corners| grid::to_clip(screen, corners, 8.0)).collect();
        let mut expected = vec![false; screen.pixel_count()];
        for (count, &next) in apart[..=33].iter().enumerate() {
            let (mesh, mut buffer) =
                (Mesh::new(triangles[..count].as_flattened(), &indices[..3 * count]).unwrap(), screen.buffer());
            buffer.render_triangles(&mesh, Draw::clip_space());
            assert_pixels(screen, &format!("{count} triangles"), &depths(&buffer), &expected, |d, e| (d > 0.0) == e);

            let behind: Vec<Triangle> = apart.iter().map(|&corners| grid::to_clip(screen, corners, 16.0)).collect();
            assert!(!query(&buffer, &behind[..count]).is_visible(), "{count} triangles on {screen:?}");
            assert!(query(&buffer, &behind[..=count]).is_visible(), "{count} triangles on {screen:?}");
            expected.iter_mut().zip(grid::coverage(screen, next)).for_each(|(pixel, covered)| *pixel |= covered);
        }
    }
}

/// Neither mistake yields a mesh, so neither can reach a buffer.
#[test]
fn a_layout_mix_up_is_a_typed_error() {
    let wall = panel(WALL, -10.0);
    let packed = wall.as_flattened();
    let too_wide = Vertices::strided(packed, 6, VertexLayout::new(16, 0));
    assert!(matches!(too_wide, Err(Error::VertexDataTooShort { needed: 92, available: 72, .. })));
    let one_past = Mesh::new(packed, &[0_u16, 1, 2, 3, 4, 6]);
    assert!(matches!(one_past, Err(Error::IndexOutOfRange { triangle: 1, index: 6, vertex_count: 6, .. })));
}

#[test]
fn no_order_of_occluders_culls_wrongly() {
    let layers = [panel(WALL, -10.0), panel([-9.0, -2.1, 0.3, 3.3], -12.0), panel([-0.7, -11.0, 3.1, 1.2], -15.0)];
    let truth = Truth::new(screens(256, 256).next().unwrap(), &in_clip_space(layers.as_flattened()));
    for_seeds(1, |rng| {
        for screen in screens(256, 256) {
            for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
                let buffer = photograph(screen, order.map(|layer| layers[layer]).as_flattened());
                truth.assert_never_nearer(&buffer);
                for _ in 0..100 {
                    let probe =
                        cuboid([rng.around_zero(10.0), rng.around_zero(10.0), rng.float(-20.0, -9.0)], [0.2; 3]);
                    truth.assert_safe_answer(&in_clip_space(&probe), look_for(&buffer, &probe));
                }
                assert_eq!(look_for(&buffer, &cube()), Visibility::Occluded, "{order:?} on {screen:?}");
            }
        }
    });
}

/// The buffer is one subtile. A post covers a little of it, and then a wall covers the rest in two triangles. If the
/// wall is more than twice as far as the post, each triangle's depth is closer to the empty background's than to the
/// post's. The accurate merge then drops both, where the quick merge joins them to the post.
#[test]
fn the_accurate_merge_loses_a_far_wall_that_comes_in_pieces_behind_a_near_edge() {
    for screen in Screen::new(8, 4, Options::new()).on_each_backend() {
        let behind_wall_at = |w: f32| {
            let occluders = [quad([-1.0, -1.0, -0.75, 1.0], 1.0), quad(WHOLE_SCREEN, w)];
            screen.with_each_merge().map(|screen| screen.drawn(occluders.as_flattened()).test_rect(WHOLE_SCREEN, 9.0))
        };
        assert_eq!(behind_wall_at(1.9), [Visibility::Occluded; 2]);
        assert_eq!(behind_wall_at(2.1), [Visibility::Occluded, Visibility::Visible]);
    }
}
