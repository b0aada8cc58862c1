//! Back-face culling and clip-plane hints.

use masked_occlusion::glam::{DMat3, Vec3};
use masked_occlusion::{Backface, ClipPlanes, Draw, Options, Visibility, YAxis};

use crate::support::Triangle;
use crate::support::grid;
use crate::support::random::for_seeds;
use crate::support::scenes::{self, WHOLE_SCREEN, quad};
use crate::support::screen::{Screen, Y_AXES, assert_same_bits, render, with_mesh};
use crate::support::truth::Truth;

/// The triangle is kept by every mode but `culled_by`.
fn assert_faces(screen: Screen, triangle: Triangle, culled_by: Backface) {
    for backface in [Backface::None, Backface::Clockwise, Backface::CounterClockwise] {
        let (draw, mut buffer) = (Draw::clip_space().with_backface(backface), screen.buffer());
        let (expected, kept) = if backface == culled_by {
            (Visibility::ViewCulled, &[][..])
        } else {
            (Visibility::Visible, &[triangle][..])
        };
        let what = format!("{triangle:?} with {backface:?} on {screen:?}");
        assert_eq!(with_mesh(&[triangle], |mesh| buffer.test_triangles(mesh, draw)), expected, "{what}");
        assert_eq!(render(&mut buffer, &[triangle], draw), expected, "{what}");
        assert_same_bits(&buffer, &screen.drawn(kept), &what);
    }
}

#[test]
fn winding_is_as_seen_with_y_up_on_either_screen() {
    for y_axis in Y_AXES {
        let [a, b, c] = [[0.0, 0.0, 1.0], [1.0, 0.0, 1.0], [0.0, 1.0, 1.0]];
        for screen in Screen::new(40, 30, Options::new().with_y_axis(y_axis)).on_each_backend() {
            assert_faces(screen, [a, b, c], Backface::CounterClockwise);
            assert_faces(screen, [a, c, b], Backface::Clockwise);
        }
    }
}

#[test]
fn any_triangle_is_culled_by_its_winding_alone() {
    for_seeds(1000, |rng| {
        let screen = Screen::random(rng);
        let triangle = if rng.one_in(3) { scenes::crossing_triangle(rng) } else { scenes::triangle(rng, screen) };
        if !Truth::new(screen, &[]).pixels_seeing(&[triangle]).is_empty() {
            let [a, b, c] = triangle.map(|corner| Vec3::from(corner).as_dvec3());
            let is_clockwise = DMat3::from_cols(a, b, c).determinant() < 0.0;
            assert_faces(screen, triangle, if is_clockwise { Backface::Clockwise } else { Backface::CounterClockwise });
        }
    });
}

#[test]
fn a_long_triangle_whose_area_is_lost_in_f32_still_has_its_winding() {
    for_seeds(50, |rng| {
        let mut screen = Screen::with_random_options(rng, 600, 600);
        screen.options.y_axis = YAxis::Up;
        // The area is half a square grid step, and the middle corner is a pixel centre that it covers.
        let (middle @ [x, y], n) = (grid::centre(rng.int(0, 599), rng.int(0, 599)), rng.int(100_000, 1_500_000));
        let [a, b, c] = grid::to_clip(screen, [[x - n - 1, y - n], middle, [x + n, y + n - 1]], 1.0);
        // Only drawing is checked. Before snapping the winding is in doubt, so a query may be visible.
        for (triangle, is_drawn) in [([a, b, c], true), ([b, a, c], false)] {
            let mut buffer = screen.buffer();
            render(&mut buffer, &[triangle], Draw::clip_space().with_backface(Backface::CounterClockwise));
            let depth = buffer.depth_at((x / grid::PIXEL) as u32, (y / grid::PIXEL) as u32).unwrap();
            assert_eq!(depth > 0.0, is_drawn, "{triangle:?} on {screen:?}");
        }
    });
}

#[test]
fn a_wrong_clip_hint_changes_no_pixel() {
    for_seeds(40, |rng| {
        let screen = Screen::random(rng);
        let mut occluders = scenes::triangles(rng, screen, 20);
        occluders.extend([scenes::crossing_triangle(rng), scenes::triangle_within(rng, screen, 1e6)]);
        occluders.extend([quad([2.0, -1e5, 1e5, 1e5], 1.0), quad(WHOLE_SCREEN, -1.0)].as_flattened());
        let expected = screen.drawn(&occluders);
        for hint in (0..32).map(|bits| ClipPlanes::from_bits(bits).unwrap()) {
            let mut buffer = screen.buffer();
            render(&mut buffer, &occluders, Draw::clip_space().with_clip_planes(hint));
            assert_same_bits(&buffer, &expected, &format!("{hint:?}"));
        }
    });
}

#[test]
fn a_wrong_clip_hint_culls_nothing_that_can_be_seen() {
    for_seeds(60, |rng| {
        let screen = Screen::random(rng);
        let buffer = screen.drawn(&scenes::triangles(rng, screen, 30));
        let stored = Truth::read_from(&buffer);
        for bits in 0..32 {
            let draw = Draw::clip_space().with_clip_planes(ClipPlanes::from_bits(bits).unwrap());
            for triangle in [scenes::crossing_triangle(rng), scenes::triangle_within(rng, screen, 300.0)] {
                stored
                    .assert_safe_answer(&[triangle], with_mesh(&[triangle], |mesh| buffer.test_triangles(mesh, draw)));
            }
        }
    });
}
