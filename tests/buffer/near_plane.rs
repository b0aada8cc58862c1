//! What is before the near plane hides nothing.

use masked_occlusion::{DepthBuffer, Draw, Error, Options, Visibility};

use crate::support::scenes::{WHOLE_SCREEN, quad};
use crate::support::screen::{Screen, assert_same_bits, query, render};

fn screens(near: f32) -> impl Iterator<Item = Screen> {
    Screen::new(64, 64, Options::new().with_near(near)).on_each_backend()
}

#[test]
fn an_occluder_counts_from_the_near_plane_on() {
    for (near, w, expected) in [
        (0.5, 0.5_f32.next_down(), Visibility::Visible),
        (0.5, 0.5, Visibility::Occluded),
        (0.0, 1e-12, Visibility::Occluded),
        (0.0, 0.0, Visibility::Visible),
        (0.0, -1.0, Visibility::Visible),
    ] {
        for screen in screens(near) {
            let answer = screen.drawn(&quad(WHOLE_SCREEN, w)).test_rect([-0.1, -0.1, 0.1, 0.1], 10.0);
            assert_eq!(answer, expected, "a wall at {w} on {screen:?}");
        }
    }
}

#[test]
fn a_floor_ends_where_the_near_plane_cuts_it() {
    // At y = -1, so it is at w = 2 halfway from the horizon to the bottom of the screen.
    let floor = [[-500.0, -1.0, -50.0], [500.0, -1.0, -50.0], [0.0, -1.0, 500.0]];
    for (near, end_row) in [(0.0, 64), (2.0, 48), (4.0, 40)] {
        for screen in screens(near) {
            let buffer = screen.drawn(&[floor]);
            let rows: Vec<u32> = (0..64).filter(|&row| buffer.depth_at(32, row) > Some(0.0)).collect();
            assert_eq!(rows, Vec::from_iter(32..end_row), "on {screen:?}");
        }
    }
}

#[test]
fn a_rectangle_at_or_before_the_near_plane_is_visible() {
    for near in [0.0, 1.0] {
        for screen in screens(0.0) {
            let mut buffer = screen.drawn(&quad(WHOLE_SCREEN, 0.25));
            buffer.set_near(near).unwrap();
            for rect in [WHOLE_SCREEN, [2.0, 2.0, 3.0, 3.0]] {
                for w in [near, near * 0.5, -0.0, -3.0] {
                    assert_eq!(buffer.test_rect(rect, w), Visibility::Visible, "{rect:?} at {w}, near {near}");
                }
            }
            assert_eq!(buffer.test_rect(WHOLE_SCREEN, 1.01), Visibility::Occluded);
        }
    }
}

#[test]
fn a_mesh_is_tested_from_the_near_plane_on() {
    for screen in screens(1.0) {
        let buffer = screen.drawn(&quad(WHOLE_SCREEN, 2.0));
        assert_eq!(query(&buffer, &quad(WHOLE_SCREEN, 0.5)), Visibility::ViewCulled);
        let through_the_wall = [[-1.0, -0.5, -1.0], [1.0, -0.5, -1.0], [0.0, -0.5, 9.0]];
        assert_eq!(query(&buffer, &[through_the_wall]), Visibility::Visible);
        // This one passes the near plane too, but comes into view only at w = 5.
        let under_the_wall = through_the_wall.map(|[x, _, w]| [x, -5.0, w]);
        assert_eq!(query(&buffer, &[under_the_wall]), Visibility::Occluded);
    }
}

#[test]
fn moving_the_near_plane_affects_only_later_calls() {
    for screen in screens(0.0) {
        let left = quad([-1.0, -1.0, 0.0, 1.0], 0.5);
        let mut buffer = screen.drawn(&left);
        buffer.set_near(1.0).unwrap();
        render(&mut buffer, &quad(WHOLE_SCREEN, 0.5), Draw::clip_space());
        assert_same_bits(&buffer, &screen.drawn(&left), "after set_near");
    }
}

#[test]
fn a_negative_or_non_finite_near_plane_is_refused() {
    let options = Options::new().with_near(0.5);
    let mut buffer = DepthBuffer::with_options(8, 8, options).unwrap();
    for near in [-1e-30, f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
        assert!(matches!(DepthBuffer::with_options(8, 8, options.with_near(near)), Err(Error::InvalidNear(_))));
        assert!(matches!(buffer.set_near(near), Err(Error::InvalidNear(_))));
        assert_eq!(buffer.options(), options);
    }
}
