//! No pixel is nearer than the truth, and a lone triangle is not much farther.

use std::collections::HashSet;

use masked_occlusion::Draw;

use crate::support::Triangle;
use crate::support::grid;
use crate::support::picture::assert_pixels;
use crate::support::random::{Rng, for_seeds};
use crate::support::scenes::{self, Indexed};
use crate::support::screen::{Screen, depths, render};
use crate::support::truth::{Doubt, Truth, rasterize};

/// Alone, a triangle has no others to hide its errors behind, and must draw its own pixels.
fn check_lone_triangles(count: u64, generate: impl Fn(&mut Rng, Screen) -> Triangle) {
    for_seeds(count, |rng| {
        let mut screen = Screen::random(rng);
        screen.options.statistics = true;
        let triangle = generate(rng, screen);
        let buffer = screen.drawn(&[triangle]);
        Truth::new(screen, &[triangle]).assert_never_nearer(&buffer);

        // The pieces of a clipped triangle merge as any triangles do, so a near one may evict a far one
        // from a subtile. Something must then be there.
        let (drawn, width) = (depths(&buffer), screen.width as usize);
        let subtile = |at: usize| (at % width / 8, at / width / 4);
        let in_use: HashSet<_> = (0..drawn.len()).filter(|&at| drawn[at] > 0.0).map(subtile).collect();
        let is_whole = buffer.statistics().unwrap().triangles_rasterized <= 1;
        let mut needed = vec![false; drawn.len()];
        rasterize(screen, &triangle, Doubt::Least, |at, _| needed[at] = is_whole || !in_use.contains(&subtile(at)));
        let what = format!("left out of {triangle:?}");
        assert_pixels(screen, &what, &drawn, &needed, |depth, needed| depth > 0.0 || !needed);
    });
}

#[test]
fn lone_triangles() {
    check_lone_triangles(3000, scenes::triangle);
}

#[test]
fn lone_slivers() {
    check_lone_triangles(2000, scenes::sliver);
}

#[test]
fn lone_triangles_through_the_near_plane() {
    check_lone_triangles(2000, |rng, _| scenes::crossing_triangle(rng));
}

#[test]
fn lone_triangles_far_past_the_guard_band() {
    check_lone_triangles(1000, |rng, screen| {
        // One corner stays on screen, so that the long edges can be seen. Much larger triangles cannot be
        // clipped accurately, and may be skipped.
        let reach = rng.magnitude(10, 22);
        let [a, b, _] = scenes::triangle_within(rng, screen, reach);
        [a, b, scenes::triangle_within(rng, screen, 1.0)[0]]
    });
}

#[test]
fn lone_triangles_that_span_many_octaves_of_depth() {
    check_lone_triangles(2000, |rng, screen| {
        let reach = rng.magnitude(1, 9);
        let triangle =
            if rng.one_in(4) { scenes::crossing_triangle(rng) } else { scenes::triangle_within(rng, screen, reach) };
        triangle.map(|corner| {
            let scale = rng.magnitude(-4, 14);
            corner.map(|value| value * scale)
        })
    });
}

/// On the grid nothing snaps, so this needs no slack, and sees rounding that the slack would excuse.
#[test]
fn long_slivers_on_the_grid() {
    for_seeds(2000, |rng| {
        let screen = Screen::with_random_options(rng, 64, 64);
        let (pivot, step) = ([(); 2].map(|()| rng.int(0, 63)), [rng.int(-3, 3), rng.int(1, 3)]);
        let [start, middle, end] = [rng.int(-250, -20), rng.int(-19, 19), rng.int(20, 250)]
            .map(|along| grid::centre(pivot[0] + along * step[0], pivot[1] + along * step[1]));
        let corners = [start, [middle[0] + rng.pick(&[1, 2, 7, 40, 300]), middle[1] + rng.int(-1, 1)], end];
        let ws = [(); 3].map(|()| rng.pick(&[1.0, 2.0, 4.0, 64.0]));
        let triangle = [0, 1, 2].map(|corner| grid::to_clip(screen, corners, ws[corner])[corner]);

        let exact = |point| grid::interpolate(corners, ws.map(|w| 1.0 / f64::from(w)), point);
        let centres = (0..64 * 64).map(|at| grid::centre(at % 64, at / 64));
        let depths = centres.map(|point| if grid::covers(corners, point) { exact(point) } else { 0.0 }).collect();
        Truth { screen, depths }.assert_never_nearer(&screen.drawn(&[triangle]));
    });
}

#[test]
fn overlapping_triangles_after_every_draw() {
    for_seeds(150, |rng| {
        let screen = Screen::random(rng);
        let (mut buffers, mut truth) = (screen.with_each_merge().map(Screen::buffer), Truth::new(screen, &[]));
        for _ in 0..12 {
            let count = rng.below(16);
            let occluders = scenes::triangles(rng, screen, count);
            truth.add(&occluders);
            for buffer in &mut buffers {
                render(buffer, &occluders, Draw::clip_space());
                truth.assert_never_nearer(buffer);
            }
        }
    });
}

#[test]
fn dense_small_triangles_and_rough_ground() {
    for_seeds(60, |rng| {
        let screen = Screen::random(rng);
        let mut occluders = Indexed::terrain(rng, [20, 20]).triangles();
        occluders.extend((0..1500).map(|_| scenes::triangle_within(rng, screen, 6.0)));
        let truth = Truth::new(screen, &occluders);
        for screen in screen.with_each_merge() {
            truth.assert_never_nearer(&screen.drawn(&occluders));
        }
    });
}

#[test]
fn long_triangles_on_the_widest_and_tallest_buffers() {
    for_seeds(60, |rng| {
        let [width, height] = rng.pick(&[[8192, 7], [7, 8192], [7680, 1]]);
        let screen = Screen::with_random_options(rng, width, height);
        let occluders = [scenes::sliver(rng, screen), scenes::crossing_triangle(rng), scenes::triangle(rng, screen)];
        Truth::new(screen, &occluders).assert_never_nearer(&screen.drawn(&occluders));
    });
}

#[test]
fn a_plane_is_stored_no_farther_than_it_gets_within_a_subtile() {
    for_seeds(200, |rng| {
        let screen = Screen::random(rng);
        let slope = [(); 2].map(|()| rng.around_zero(0.01));
        let plane = |[x, y]: [f32; 2]| 0.2 + slope[0] * x + slope[1] * y;
        let triangle = [[-2.0, -2.0], [6.0, -2.0], [-2.0, 6.0]].map(|[x, y]| [x, y, 1.0].map(|v| v / plane([x, y])));
        let fall = f64::from(slope[0].abs() * 16.0 / screen.width as f32 + slope[1].abs() * 8.0 / screen.height as f32);
        let (drawn, truth) = (depths(&screen.drawn(&[triangle])), Truth::new(screen, &[triangle]));
        let is_close = |depth: f32, truth: f64| f64::from(depth) >= truth * 0.9999 - fall;
        assert_pixels(screen, "too far", &drawn, &truth.depths, is_close);
    });
}
