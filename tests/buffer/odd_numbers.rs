//! NaN, infinities, extreme magnitudes and degenerate triangles.

use masked_occlusion::{Backface, Draw, RectQuery, Visibility};

use crate::support::grid::{self, PIXEL};
use crate::support::random::{Rng, for_seeds};
use crate::support::scenes::{self, WHOLE_SCREEN, quad};
use crate::support::screen::{Screen, assert_same_bits, query, render, with_mesh};
use crate::support::truth::Truth;
use crate::support::{OnFailure, Triangle};

const NOT_FINITE: [f32; 4] = [f32::NAN, -f32::NAN, f32::INFINITY, f32::NEG_INFINITY];

/// A triangle, on screen or outside any plane, with one or more coordinates that are not finite.
fn poisoned(rng: &mut Rng, screen: Screen) -> Triangle {
    let anywhere = quad([2.0, 2.0, 3.0, 3.0], rng.pick(&[1.0, -1.0]))[0];
    let mut triangle = if rng.one_in(3) { anywhere } else { scenes::triangle(rng, screen) };
    for _ in 0..rng.pick(&[1, 1, 2, 9]) {
        triangle[rng.below(3)][rng.below(3)] = rng.pick(&NOT_FINITE);
    }
    triangle
}

fn extreme(rng: &mut Rng) -> f32 {
    let (any, plain) = (rng.magnitude(-126, 128), rng.magnitude(-2, 4));
    rng.pick(&[0.0, 1e-45, 1e-39, f32::MIN_POSITIVE, f32::MAX, any, any, any, plain, plain])
        * rng.pick(&[1.0, 1.0, -1.0])
}

/// The triangle is drawn no nearer than it is, and as a query it is not lost, on any back end.
fn assert_handled_safely(screen: Screen, triangle: Triangle, wall_w: f32) {
    let (buffer, wall) = (screen.drawn(&[triangle]), quad([-1.0, -1.0, 0.5, 1.0], wall_w));
    let _case = OnFailure(|| format!("{triangle:?}, and a wall at {wall_w:?}"));
    Truth::new(screen, &[triangle]).assert_never_nearer(&buffer);
    assert_ne!(query(&buffer, &[triangle]), Visibility::Occluded, "it hides itself on {screen:?}");
    let answer = query(&screen.drawn(&wall), &[triangle]);
    Truth::new(screen, &wall).assert_safe_answer(&[triangle], answer);
    for other in screen.on_each_backend() {
        assert_same_bits(&other.drawn(&[triangle]), &buffer, "another back end");
        assert_eq!(query(&other.drawn(&wall), &[triangle]), answer, "on {other:?}");
    }
}

#[test]
fn an_occluder_that_is_not_finite_is_skipped_and_its_neighbours_are_not() {
    for_seeds(300, |rng| {
        let (screen, count) = (Screen::random(rng), rng.below(20));
        let sound = scenes::triangles(rng, screen, count);
        let mut mixed = sound.clone();
        for _ in 0..rng.int(1, 6) {
            mixed.insert(rng.below(mixed.len() + 1), poisoned(rng, screen));
        }
        assert_same_bits(&screen.drawn(&mixed), &screen.drawn(&sound), "with poisoned triangles");
    });
}

#[test]
fn a_mesh_query_that_is_not_finite_is_visible() {
    for_seeds(1000, |rng| {
        let screen = Screen::random(rng);
        let buffer = screen.drawn(&quad(WHOLE_SCREEN, 0.8));
        let mut mesh: Vec<_> = (0..rng.pick(&[0, 3, 40])).map(|_| scenes::triangle_within(rng, screen, 20.0)).collect();
        let bad = poisoned(rng, screen);
        mesh.insert(rng.below(mesh.len() + 1), bad);
        let draw = Draw::clip_space().with_backface(rng.pick(&[Backface::None, Backface::Clockwise]));
        let answer = with_mesh(&mesh, |mesh| buffer.test_triangles(mesh, draw));
        assert_eq!(answer, Visibility::Visible, "{bad:?} on {screen:?}");
    });
}

#[test]
fn a_rectangle_that_is_not_finite_is_visible() {
    for screen in Screen::random(&mut Rng::new(1)).on_each_backend() {
        let buffer = screen.drawn(&quad(WHOLE_SCREEN, 1.0));
        for culled in [[-0.5, -0.5, 0.5, 0.5, 9.0], [2.0, 2.0, 3.0, 3.0, 9.0]] {
            for (at, value) in (0..5).flat_map(|at| NOT_FINITE.map(|value| (at, value))) {
                let mut numbers = culled;
                numbers[at] = value;
                let [rect @ .., w] = numbers;
                assert_eq!(buffer.test_rect(rect, w), Visibility::Visible, "{numbers:?} on {screen:?}");
            }
        }
    }
}

#[test]
fn a_matrix_that_is_not_finite_draws_nothing_and_culls_nothing() {
    for_seeds(100, |rng| {
        let (screen, mut matrix) = (Screen::random(rng), scenes::skewed_view(rng));
        // The z row is not used.
        matrix[4 * rng.below(4) + rng.pick(&[0, 1, 3])] = rng.pick(&NOT_FINITE);
        let (object, mut buffer) = (scenes::cuboid([0.0, 0.0, 9.0], [2.0; 3]), screen.buffer());
        render(&mut buffer, &object, Draw::new(matrix));
        assert_same_bits(&buffer, &screen.buffer(), "after a poisoned matrix");
        render(&mut buffer, &quad(WHOLE_SCREEN, 1.0), Draw::clip_space());
        assert_eq!(with_mesh(&object, |mesh| buffer.test_triangles(mesh, Draw::new(matrix))), Visibility::Visible);
    });
}

fn check_extremes(near: f32) {
    for_seeds(1500, |rng| {
        let screen = Screen::with_random_options(rng, 45, 22).with_near(near);
        let scaled = |corner: [f32; 3], scale: f32| corner.map(|value| value * scale);

        let scale = rng.magnitude(-126, 122);
        let all_alike = scenes::triangle(rng, screen).map(|corner| scaled(corner, scale));
        assert_handled_safely(screen, all_alike, scale * rng.magnitude(0, 5));

        let octaves = rng.pick(&[10, 25, 50, 100]);
        let each_corner = scenes::triangle(rng, screen).map(|corner| scaled(corner, rng.magnitude(-octaves, octaves)));
        assert_handled_safely(screen, each_corner, rng.magnitude(-octaves, octaves));

        let mut each_coordinate = scenes::triangle(rng, screen);
        for _ in 0..rng.pick(&[1, 2, 4, 20]) {
            each_coordinate[rng.below(3)][rng.below(3)] = extreme(rng);
        }
        assert_handled_safely(screen, each_coordinate, rng.magnitude(-2, 6));
    });
}

#[test]
fn extremes_with_an_ordinary_near_plane() {
    check_extremes(0.1);
}

#[test]
fn rectangles_of_any_size_at_any_distance() {
    for_seeds(300, |rng| {
        let screen = Screen::with_random_options(rng, 45, 22);
        let wall = quad([-1.0, -1.0, rng.pick(&[0.5, 1.0]), 1.0], extreme(rng).abs());
        let (buffer, truth) = (screen.drawn(&wall), Truth::new(screen, &wall));
        for _ in 0..50 {
            let [a, b, c, d, w] = [(); 5].map(|()| extreme(rng));
            let query = RectQuery::new([a.min(c), b.min(d), a.max(c), b.max(d)], w);
            truth.assert_safe_rect_answer(query, buffer.test_rect(query.rect, w));
        }
    });
}

#[test]
fn a_triangle_without_area_draws_nothing() {
    for_seeds(500, |rng| {
        let screen = Screen::with_random_options(rng, 100, 60);
        // Points on one line through pixel centres, some of them the same point.
        let (start, step) = (grid::centre(rng.int(0, 99), rng.int(0, 59)), [(); 2].map(|()| rng.int(-3, 3) * PIXEL));
        let corners = [(); 3].map(|()| {
            let along = rng.pick(&[0, 0, 1, -2, 17, -90, 200]);
            [0, 1].map(|axis| start[axis] + along * step[axis])
        });
        let flat = grid::to_clip(screen, corners, 2.0);
        let [a, b, _] = scenes::crossing_triangle(rng);
        for triangle in [flat, [a, a, b], [a, b, a], [b, b, b], [[0.0; 3]; 3]] {
            assert_same_bits(&screen.drawn(&[triangle]), &screen.buffer(), &format!("{triangle:?}"));
            assert_ne!(query(&screen.buffer(), &[triangle]), Visibility::Occluded, "{triangle:?} on {screen:?}");
        }
    });
}

#[test]
fn a_triangle_through_the_eye_hides_nothing() {
    for_seeds(1000, |rng| {
        let screen = Screen::random(rng);
        // Whole numbers, so that the eye is exactly in the triangle's plane: inside, on an edge or at a corner.
        let [a, b] = [(); 2].map(|()| [(); 3].map(|()| rng.int(-9, 9) as f32));
        let c = rng.pick(&[[0, 1, 2].map(|axis| -a[axis] - b[axis]), a.map(|value| -value), [0.0; 3]]);
        Truth::new(screen, &[[a, b, c]]).assert_never_nearer(&screen.drawn(&[[a, b, c]]));
    });
}

#[test]
fn extremes_with_a_near_plane_of_0() {
    check_extremes(0.0);
}

#[test]
fn extremes_with_a_tiny_near_plane() {
    check_extremes(1e-18);
}
