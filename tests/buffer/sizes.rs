//! Buffers from 1×1 to 8192×8192, resizing and clearing.

use masked_occlusion::{DepthBuffer, Draw, Error, Options, Visibility};

use crate::support::random::{Rng, for_seeds};
use crate::support::scenes::{self, WHOLE_SCREEN, quad};
use crate::support::screen::{Screen, assert_same_bits, query, render};

/// The last pixel alone keeps a query visible, and covering it too hides everything.
fn assert_works_up_to_the_last_pixel(screen: Screen) {
    let (mut buffer, [right, bottom]) = (screen.buffer(), [screen.width, screen.height].map(f64::from));
    for (wall, expected) in [
        (screen.rect([0.0, 0.0], [right - 1.0, bottom]), Visibility::Visible),
        (screen.rect([right - 1.0, 0.0], [right, bottom - 1.0]), Visibility::Visible),
        (screen.rect([right - 1.0, bottom - 1.0], [right, bottom]), Visibility::Occluded),
    ] {
        render(&mut buffer, &quad(wall, 2.0), Draw::clip_space());
        let last = buffer.depth_at(screen.width - 1, screen.height - 1).unwrap();
        assert_eq!(last == 0.0, expected.is_visible(), "on {screen:?}");
        for rect in [WHOLE_SCREEN, [-3.0, -3.0, 3.0, 3.0]] {
            assert_eq!(buffer.test_rect(rect, 4.0), expected, "on {screen:?}");
            assert_eq!(query(&buffer, &quad(rect, 4.0)), expected, "on {screen:?}");
        }
    }
}

#[test]
fn every_size_up_to_two_blocks() {
    let rng = &mut Rng::new(0);
    for (width, height) in (1..=66).flat_map(|width| (1..=34).map(move |height| (width, height))) {
        Screen::with_random_options(rng, width, height).on_each_backend().for_each(assert_works_up_to_the_last_pixel);
    }
}

#[test]
fn the_largest_sizes() {
    let rng = &mut Rng::new(0);
    for (width, height) in [(8192, 1), (1, 8192), (8191, 33), (33, 8191)] {
        Screen::with_random_options(rng, width, height).on_each_backend().for_each(assert_works_up_to_the_last_pixel);
    }
    for side in [8191, 8192] {
        assert_works_up_to_the_last_pixel(Screen::new(side, side, Options::new()));
    }
}

#[test]
fn an_empty_or_larger_size_is_refused_and_changes_nothing() {
    let mut buffer = Screen::new(40, 30, Options::new()).drawn(&quad(WHOLE_SCREEN, 2.0));
    let before = buffer.clone();
    for size @ (width, height) in [(0, 1), (1, 0), (8193, 1), (1, 8193), (1 << 31, 2), (u32::MAX, u32::MAX)] {
        for error in [DepthBuffer::new(width, height).unwrap_err(), buffer.resize(width, height).unwrap_err()] {
            assert!(matches!(error, Error::InvalidSize { width, height, .. } if (width, height) == size));
            assert!(error.to_string().contains(&format!("{width}x{height}")));
        }
        assert_same_bits(&buffer, &before, "after a refused resize");
    }
}

#[test]
fn a_resized_or_cleared_buffer_is_as_good_as_new() {
    for_seeds(60, |rng| {
        let mut screen = Screen::random(rng);
        let mut buffer = screen.buffer();
        for _ in 0..6 {
            let occluders = scenes::triangles(rng, screen, 25);
            render(&mut buffer, &occluders, Draw::clip_space());
            let fresh = screen.drawn(&occluders);
            assert_same_bits(&buffer, &fresh, "reused");
            assert_eq!(scenes::answers(&buffer, 0, 30), scenes::answers(&fresh, 0, 30));

            if rng.one_in(2) {
                screen = Screen { options: screen.options, ..Screen::random(rng) };
                buffer.resize(screen.width, screen.height).unwrap();
            } else if rng.one_in(2) {
                buffer.resize(screen.width, screen.height).unwrap();
            } else {
                buffer.clear();
            }
            assert_eq!(buffer.options(), screen.options);
            assert_same_bits(&buffer, &screen.buffer(), "emptied");
        }
    });
}
