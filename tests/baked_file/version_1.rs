//! A file that the first release of the format wrote from `samples(24)`. Every release must open it, so it is never
//! renewed.

use masked_occlusion::Visibility::{self, Occluded, Visible};
use masked_occlusion::scene::{BakedFile, Instance};

use crate::samples::{drawn, view_of};
use crate::stage::{answers, buffer, cube};

const FILE: &[u8] = include_bytes!("../data/version-1.mocbake");

/// The answer for a cube of side 0.2 that an eye looks at, past one of the file's occluders.
fn answer(occluder: usize, eye: [f64; 3], centre: [f64; 3]) -> Visibility {
    let occluder = BakedFile::from_bytes(FILE).unwrap().occluders.swap_remove(occluder);
    answers(&view_of(eye, centre), [Instance::occluder(occluder), cube(0.2, centre)])[0]
}

#[test]
fn it_holds_what_was_saved() {
    let file = BakedFile::from_bytes(FILE).unwrap();
    assert_eq!(file.metadata, b"version 1");
    assert_eq!(
        Vec::from_iter(file.occluders.iter().map(|occluder| occluder.triangle_count())),
        [1080, 288, 1152, 1152, 0, 72]
    );
    assert!(file.to_bytes().unwrap() == FILE, "the writer has changed, but not the version");
}

#[test]
fn its_walls_hide_from_the_front_only_and_not_through_the_window() {
    assert_eq!(answer(0, [0.0; 3], [-2.0, 2.0, -20.0]), Occluded);
    assert_eq!(answer(0, [0.0; 3], [2.0, 2.0, -20.0]), Visible);
    assert_eq!(answer(0, [0.0; 3], [-1.0, 1.0, -9.0]), Visible);
    assert_eq!(answer(0, [-2.0, 2.0, -20.0], [0.0; 3]), Visible);
    assert_eq!(answer(5, [1000.0, 0.0, 0.0], [1002.0, 2.0, -20.0]), Occluded);
    assert_eq!(answer(5, [1002.0, 2.0, -20.0], [1000.0, 0.0, 0.0]), Visible);
}

#[test]
fn its_balls_and_its_hill_hide_what_is_behind_them() {
    for ball in [1, 2] {
        assert_eq!(answer(ball, [0.0, 0.0, 4.0], [0.0, 0.0, -2.0]), Occluded);
        assert_eq!(answer(ball, [0.0, 0.0, 4.0], [1.7, 0.0, -2.0]), Visible);
    }
    assert_eq!(answer(1, [0.0; 3], [0.0, 0.0, -2.0]), Occluded);
    assert_eq!(answer(3, [8.0, 1.0, 0.5], [8.0, 0.5, 17.0]), Occluded);
    assert_eq!(answer(3, [8.0, 1.0, 0.5], [8.0, 4.0, 17.0]), Visible);
    assert_eq!(answer(4, [0.0, 0.0, 4.0], [0.0, 0.0, -2.0]), Visible);
}

#[test]
fn its_levels_of_detail_are_used() {
    let ball = &BakedFile::from_bytes(FILE).unwrap().occluders[2];
    assert!((1..ball.triangle_count() / 2).contains(&ball.to_mesh(1.0).mesh().triangle_count()));
    let triangles = |distance| drawn(ball, &view_of([0.0, 0.0, distance], [0.0; 3]), &mut buffer()).unwrap().1;
    assert!(triangles(40.0).triangles_drawn < triangles(2.0).triangles_drawn / 2);
}
