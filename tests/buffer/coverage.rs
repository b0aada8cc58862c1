//! A triangle on the 1/256-pixel grid covers exactly the pixels that the tie rule gives it.

use masked_occlusion::{Options, Visibility, YAxis};

use crate::support::grid::{self, GridPoint, PIXEL};
use crate::support::picture::assert_pixels;
use crate::support::random::{Rng, for_seeds};
use crate::support::scenes::{self, quad};
use crate::support::screen::{Screen, Y_AXES, depths, query};

fn assert_exact(screen: Screen, corners: [GridPoint; 3]) {
    let expected = grid::coverage(screen, corners);
    for y_axis in Y_AXES {
        for screen in (Screen { options: screen.options.with_y_axis(y_axis), ..screen }).on_each_backend() {
            let drawn = depths(&screen.drawn(&[grid::to_clip(screen, corners, 2.0)]));
            assert_pixels(screen, &format!("{corners:?}"), &drawn, &expected, |depth, wanted| (depth > 0.0) == wanted);
        }
    }
}

/// A point within `reach` pixels of `middle`. Most are pixel centres or next to one, to make ties.
fn point_near(rng: &mut Rng, middle: GridPoint, reach: [i64; 2]) -> GridPoint {
    let point = [0, 1].map(|axis| middle[axis] + rng.int(-reach[axis] * PIXEL, reach[axis] * PIXEL));
    let centre = grid::centre(point[0].div_euclid(PIXEL), point[1].div_euclid(PIXEL));
    let beside = centre.map(|steps| steps + rng.int(-1, 1));
    rng.pick(&[point, centre, centre, beside])
}

fn point_on(rng: &mut Rng, screen: Screen) -> GridPoint {
    [screen.width, screen.height].map(|side| rng.int(0, i64::from(side) * PIXEL))
}

fn middle_of(screen: Screen) -> GridPoint {
    [screen.width, screen.height].map(|side| i64::from(side) * PIXEL / 2)
}

/// How far from the middle a corner can be without being clipped, which would move it off the grid.
fn unclipped_reach(screen: Screen) -> [i64; 2] {
    [screen.width, screen.height].map(|side| (14 * i64::from(side)).min(8000))
}

fn triangle_near(rng: &mut Rng, screen: Screen, reach: [i64; 2]) -> [GridPoint; 3] {
    let (middle, limit) = (point_on(rng, screen), unclipped_reach(screen));
    [(); 3].map(|()| point_near(rng, middle, [0, 1].map(|axis| reach[axis].min(limit[axis]))))
}

#[test]
fn ties_go_to_the_left_edge_and_to_the_top_or_bottom_one() {
    // The square's edges pass through the centres of the second and fourth of four pixels.
    let square = quad([-0.25, -0.75, 0.75, 0.25], 1.0);
    let from_the_top = |y_axis| {
        let drawn = depths(&Screen::new(4, 4, Options::new().with_y_axis(y_axis)).drawn(&square));
        let text = |row: &[f32]| row.iter().map(|&depth| if depth > 0.0 { '#' } else { '.' }).collect();
        let mut rows: Vec<String> = drawn.chunks(4).map(text).collect();
        if y_axis == YAxis::Up {
            rows.reverse();
        }
        rows
    };
    assert_eq!(from_the_top(YAxis::Down), ["....", ".##.", ".##.", "...."]);
    assert_eq!(from_the_top(YAxis::Up), ["....", "....", ".##.", ".##."]);
}

#[test]
fn small_triangles() {
    for_seeds(1000, |rng| {
        let [width, height] = [70, 40].map(|most| rng.int(1, most) as u32);
        let screen = Screen::with_random_options(rng, width, height);
        let reach = [(); 2].map(|()| rng.pick(&[1, 2, 4, 8, 16]));
        assert_exact(screen, triangle_near(rng, screen, reach));
    });
}

#[test]
fn large_triangles() {
    for_seeds(300, |rng| {
        let screen = Screen::random(rng);
        let reach = [(); 2].map(|()| rng.pick(&[20, 40, 80, 250]));
        assert_exact(screen, triangle_near(rng, screen, reach));
    });
}

/// A triangle of about this many pixels across and down. One edge spans it, through or just beside a pixel
/// centre on many rows, where the least error in a crossing shows.
fn assert_exact_with_ties(rng: &mut Rng, size: [i64; 2]) {
    let first = [rng.int(0, 40), rng.int(0, 20)];
    // Whole subtiles, since a triangle that meets a cut one has all its crossings checked.
    let [width, height] = [0, 1].map(|axis| ((first[axis] + size[axis] + 2) as u32).next_multiple_of(8));
    let screen = Screen::with_random_options(rng, width, height);
    let steps = rng.int(1, size[0].min(size[1]));
    let last = [0, 1].map(|axis| first[axis] + size[axis] / steps * steps);
    let [left, right] = rng.pick(&[[first[0], last[0]], [last[0], first[0]]]);
    let third = [0, 1].map(|axis| rng.int(first[axis], last[axis]));
    let corners = [[left, first[1]], [right, last[1]], third]
        .map(|[column, row]| grid::centre(column, row).map(|steps| steps + rng.pick(&[-1, 0, 0, 0, 1])));
    assert_exact(screen, corners);
}

/// Up to a `(width + 16) * height` of 6000, crossings are estimated in `f32` and not checked.
#[test]
fn either_side_of_the_largest_area_that_is_estimated() {
    for_seeds(600, |rng| {
        let (width, area) = (rng.int(8, 96), rng.pick(&[5500, 6000, 12_000, 24_000, 48_000]));
        assert_exact_with_ties(rng, [width, area / (width + 16)]);
    });
}

#[test]
fn the_tallest_triangles_that_are_estimated() {
    for_seeds(100, |rng| {
        let width = rng.int(1, 6);
        let height = 6000 / (width + 16) - rng.int(0, 20);
        assert_exact_with_ties(rng, [width, height]);
    });
}

#[test]
fn corners_far_out_in_the_guard_band() {
    for_seeds(150, |rng| {
        // On the smaller screens an enormous triangle has only a few tiles.
        let [width, height] = rng.pick(&[[583, 101], [128, 16], [64, 32], [32, 64]]);
        let screen = Screen::with_random_options(rng, width as u32, height as u32);
        let reach = unclipped_reach(screen);
        let far = point_near(rng, middle_of(screen), [reach[0] - width, reach[1] - height]);
        // The first edge passes exactly through a pixel centre, halfway along.
        let pivot = grid::centre(rng.int(0, width - 1), rng.int(0, height - 1));
        let mirrored = [0, 1].map(|axis| 2 * pivot[axis] - far[axis]);
        assert_exact(screen, [far, mirrored, point_near(rng, middle_of(screen), unclipped_reach(screen))]);
    });
}

/// Triangles along a buffer that is 8192 pixels on `long_axis`, with an edge that hardly leaves one
/// line of pixel centres.
fn assert_exact_along(long_axis: usize) {
    let oriented = |[along, across]: [i64; 2]| if long_axis == 0 { [along, across] } else { [across, along] };
    for_seeds(40, |rng| {
        let breadth = rng.int(1, 9);
        let [width, height] = oriented([8192, breadth]).map(|side| side as u32);
        let screen = Screen::with_random_options(rng, width, height);
        let (line, drift) = (grid::centre(0, rng.int(0, breadth - 1))[1], rng.pick(&[1, 3, 100, 700]));
        let mut corner = |pixels: [i64; 2], drift: i64| {
            oriented([rng.int(pixels[0] * PIXEL, pixels[1] * PIXEL), line + rng.int(-drift, drift)])
        };
        let (start, end) = (corner([-3900, 100], drift), corner([8000, 12000], drift));
        assert_exact(screen, [start, end, corner([-3900, 12000], 12 * PIXEL)]);
    });
}

#[test]
fn nearly_horizontal_edges_on_the_widest_buffer() {
    assert_exact_along(0);
}

#[test]
fn nearly_vertical_edges_on_the_tallest_buffer() {
    assert_exact_along(1);
}

#[test]
fn long_diagonals_through_pixel_centres_on_the_largest_buffer() {
    for_seeds(6, |rng| {
        let screen = Screen::with_random_options(rng, 8192, 8192);
        let (pivot, step) = ([(); 2].map(|()| rng.int(4000, 4200)), [rng.int(-7, 7), rng.int(1, 7)]);
        let along = |steps: i64| [0, 1].map(|axis| pivot[axis] + steps * step[axis]);
        let [start, end] = [along(-1100), along(1100)].map(|[column, row]| grid::centre(column, row));
        let corners = [start, end, point_near(rng, middle_of(screen), unclipped_reach(screen))];
        let buffer = screen.drawn(&[grid::to_clip(screen, corners, 1.0)]);
        for [on_edge, row] in (-1100..=1100).map(along) {
            for column in on_edge - 8..=on_edge + 8 {
                if let Some(depth) = buffer.depth_at(column as u32, row as u32) {
                    let is_covered = grid::covers(corners, grid::centre(column, row));
                    assert_eq!(depth > 0.0, is_covered, "({column}, {row}) of {corners:?} on {screen:?}");
                }
            }
        }
    });
}

#[test]
fn a_query_shows_through_a_one_pixel_hole_exactly_if_it_covers_it() {
    for_seeds(400, |rng| {
        let screen = Screen::random(rng);
        let reach = rng.pick(&[3, 12, 150]);
        let corners = triangle_near(rng, screen, [reach; 2]);
        let covered = grid::coverage(screen, corners);
        let mut beside_edges: Vec<usize> =
            (1..covered.len()).filter(|&at| covered[at - 1] != covered[at]).flat_map(|at| [at - 1, at]).collect();
        rng.shuffle(&mut beside_edges);
        for &hole in beside_edges.iter().take(12) {
            let buffer = screen.drawn(&scenes::wall_with_hole(screen, hole, 1.0));
            let expected = if covered[hole] { Visibility::Visible } else { Visibility::Occluded };
            let answer = query(&buffer, &[grid::to_clip(screen, corners, 4.0)]);
            assert_eq!(answer, expected, "a hole at pixel {hole}, {corners:?} on {screen:?}");
        }
    });
}
