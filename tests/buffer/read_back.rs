//! Depths, hashes and copies of a buffer.

use std::collections::HashSet;

use masked_occlusion::{DepthBuffer, Draw, Error, Options};

use crate::support::random::for_seeds;
use crate::support::scenes::{self, WHOLE_SCREEN, quad};
use crate::support::screen::{Screen, assert_same_bits, depths, render};

#[test]
fn read_depth_holds_depth_at_of_every_pixel_row_by_row() {
    for_seeds(60, |rng| {
        let screen @ Screen { width, height, .. } = Screen::random(rng);
        let buffer = screen.drawn(&scenes::triangles(rng, screen, 20));
        for (depth, at) in depths(&buffer).into_iter().zip(0..) {
            assert_eq!(buffer.depth_at(at % width, at / width), Some(depth), "pixel {at} on {screen:?}");
        }
        for (x, y) in [(width, 0), (0, height), (u32::MAX, 0), (0, u32::MAX)] {
            assert_eq!(buffer.depth_at(x, y), None);
        }
    });
}

#[test]
fn each_subtile_depth_is_the_farthest_of_its_pixels() {
    for_seeds(60, |rng| {
        let screen @ Screen { width, height, .. } = Screen::random(rng);
        let mut buffer = screen.drawn(&scenes::triangles(rng, screen, 20));
        if rng.one_in(2) {
            render(&mut buffer, &quad(WHOLE_SCREEN, 50.0), Draw::clip_space());
        }
        let [wide, high] = DepthBuffer::SUBTILE_SIZE;
        let columns = width.div_ceil(wide);
        let mut expected = vec![f32::INFINITY; (columns * height.div_ceil(high)) as usize];
        for (depth, at) in depths(&buffer).into_iter().zip(0..) {
            let farthest = &mut expected[(at / width / high * columns + at % width / wide) as usize];
            *farthest = farthest.min(depth);
        }
        let mut actual = vec![7.0; expected.len()];
        buffer.read_subtile_depth(&mut actual).unwrap();
        assert_eq!(actual, expected, "{screen:?}");
        assert!(matches!(buffer.read_subtile_depth(&mut actual[1..]), Err(Error::LengthMismatch { .. })));
    });
}

#[test]
fn a_slice_of_the_wrong_length_is_refused_and_left_alone() {
    for length in [0, 34, 36] {
        let mut depths = vec![7.0; length];
        let result = DepthBuffer::new(7, 5).unwrap().read_depth(&mut depths);
        assert!(matches!(result, Err(Error::LengthMismatch { expected: 35, actual, .. }) if actual == length));
        assert_eq!(depths, vec![7.0; length]);
    }
}

/// The other tests compare buffers by their hashes, so the hash must miss nothing.
#[test]
fn the_hash_tells_apart_each_pixel_depth_and_size() {
    let screen = Screen::new(37, 19, Options::new());
    let mut buffers = vec![screen.buffer(), DepthBuffer::new(38, 19).unwrap(), DepthBuffer::new(37, 20).unwrap()];
    for w in [2.0, 2.000_001] {
        buffers.push(screen.drawn(&quad(WHOLE_SCREEN, w)));
        for pixel in (0..37 * 19).map(|at| [at % 37, at / 37].map(f64::from)) {
            buffers.push(screen.drawn(&quad(screen.rect(pixel, pixel.map(|side| side + 1.0)), w)));
        }
    }
    assert_eq!(buffers.iter().map(DepthBuffer::content_hash).collect::<HashSet<_>>().len(), buffers.len());
}

#[test]
fn a_copy_goes_its_own_way() {
    for_seeds(20, |rng| {
        let screen = Screen::random(rng);
        let occluders = scenes::triangles(rng, screen, 30);
        let original = screen.drawn(&occluders[..15]);
        let mut copy = original.clone();
        render(&mut copy, &occluders[15..], Draw::clip_space());
        assert_same_bits(&copy, &screen.drawn(&occluders), "the copy");
        assert_same_bits(&original, &screen.drawn(&occluders[..15]), "the original");
    });
}
