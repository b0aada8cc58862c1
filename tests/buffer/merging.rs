//! Merging one buffer into another.

use masked_occlusion::{Draw, Error, Options, Visibility, YAxis};

use crate::support::random::for_seeds;
use crate::support::scenes::{self, Indexed, WHOLE_SCREEN, quad};
use crate::support::screen::{MERGES, Screen, assert_same_bits, depths, render};
use crate::support::truth::Truth;

#[test]
fn the_result_is_never_nearer_than_the_truth_and_the_same_on_every_back_end() {
    for_seeds(200, |rng| {
        let (screen, count) = (Screen::random(rng), rng.pick(&[3, 30]));
        let [ours, theirs, later] = [(); 3].map(|()| scenes::triangles(rng, screen, count));
        let other = Screen { options: screen.options.with_merge(rng.pick(&MERGES)), ..screen }.drawn(&theirs);
        let merged = |screen: Screen| {
            let mut buffer = screen.drawn(&ours);
            buffer.merge(&other).unwrap();
            buffer
        };
        let (mut buffer, mut truth) = (merged(screen), Truth::new(screen, &[&ours[..], &theirs].concat()));
        truth.assert_never_nearer(&buffer);
        screen.on_each_backend().for_each(|screen| assert_same_bits(&merged(screen), &buffer, "another back end"));

        render(&mut buffer, &later, Draw::clip_space());
        truth.add(&later);
        truth.assert_never_nearer(&buffer);
    });
}

#[test]
fn two_halves_of_a_wall_make_a_whole_one() {
    for_seeds(100, |rng| {
        let screen = Screen::with_random_options(rng, 101, 51);
        let mut wall = Indexed::sheet(rng, [9, 7], |[u, v]| [2.0 * u, 2.0 * v, 2.0]).triangles();
        rng.shuffle(&mut wall);
        let (mut buffer, other) = (screen.drawn(&wall[..60]), screen.drawn(&wall[60..]));
        assert_eq!([&buffer, &other].map(|half| half.test_rect(WHOLE_SCREEN, 3.0)), [Visibility::Visible; 2]);
        buffer.merge(&other).unwrap();
        assert_eq!(buffer.test_rect(WHOLE_SCREEN, 3.0), Visibility::Occluded, "on {screen:?}");
    });
}

#[test]
fn merging_with_an_empty_buffer_or_a_copy_keeps_every_depth() {
    for_seeds(100, |rng| {
        let screen = Screen::random(rng);
        let drawn = screen.drawn(&scenes::triangles(rng, screen, 30));
        for (mut into, from) in [(screen.buffer(), &drawn), (drawn.clone(), &screen.buffer()), (drawn.clone(), &drawn)]
        {
            into.merge(from).unwrap();
            assert!(depths(&into) == depths(&drawn), "on {screen:?}");
        }
    });
}

#[test]
fn another_size_or_y_axis_is_refused_and_changes_nothing() {
    let options = Options::new();
    let mut buffer = Screen::new(64, 32, options).drawn(&quad([-0.5, -0.5, 0.5, 0.5], 2.0));
    let before = buffer.clone();
    for (other, property) in [
        (Screen::new(63, 32, options), "size"),
        (Screen::new(64, 31, options), "size"),
        (Screen::new(32, 64, options), "size"),
        (Screen::new(64, 32, options.with_y_axis(YAxis::Up)), "y axis"),
    ] {
        assert_eq!(buffer.merge(&other.drawn(&quad(WHOLE_SCREEN, 1.0))), Err(Error::ScreenMismatch(property)));
        assert_same_bits(&buffer, &before, "after a refused merge");
    }
    assert_eq!(buffer.merge(&Screen::new(64, 32, options.with_near(0.5)).buffer()), Ok(()));
}
