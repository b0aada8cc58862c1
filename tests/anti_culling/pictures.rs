//! The two debug views.

use image::RgbImage;
use masked_occlusion::Error;
use masked_occlusion::anti_culling::{KeepOptions, LightShape};
use masked_occlusion::debug::LiveSetImage;
use masked_occlusion::geometry::{Aabb, View};

use crate::lights::light;
use crate::stage::*;

const UP: [f64; 3] = [0.0, 1.0, 0.0];

fn read_back(image: Result<LiveSetImage, Error>) -> RgbImage {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("live.png");
    image.unwrap().save_png(&path).unwrap();
    image::open(path).unwrap().into_rgb8()
}

/// A colour's name, at any of the faces' shades.
fn hue(picture: &RgbImage, x: u32, y: u32) -> &'static str {
    match picture.get_pixel(x, y).0.map(|channel| channel > 115) {
        [false, false, false] => "dark",
        [true, false, false] => "red",
        [false, true, false] => "green",
        [false, _, true] => "blue",
        [true, true, false] => "yellow",
        [true, _, true] => "white",
    }
}

#[test]
fn from_the_camera_what_is_outside_the_frustum_is_red() {
    let mut floor = cube(2, [0.0, -3.0, 0.0]);
    floor.bounds = Aabb::new([-1.0, 0.0, -50.0], [1.0, 0.0, 50.0]);
    let things = [cube(0, [0.0, 0.0, -5.0]), cube(1, [4.0, 2.0, -5.0]), floor, cube(3, [-4.0, 0.0, 5.0])];
    for (scale, aside) in [(1.0, "green"), (0.5, "red")] {
        let keeper = keeper_after(KeepOptions::new().with_fov_scale(scale), things);
        let picture = read_back(LiveSetImage::from_camera(&keeper, &facing(0.0), [100, 100]));
        let hues = [[50, 50], [90, 30], [50, 98], [90, 50], [10, 50], [50, 5]].map(|[x, y]| hue(&picture, x, y));
        assert_eq!(hues, ["green", aside, "green", "dark", "dark", "dark"]);
    }
}

#[test]
fn from_above_each_has_the_colour_of_its_reason() {
    let things = [cube(0, [0.0, 0.0, -5.0]), cube(1, AHEAD), cube(2, BEHIND), cube(3, [20.0, 0.0, 0.0]).with_tags(1)];
    let mut keeper = keeper_after(KeepOptions::new().with_always_keep(1), things);
    keeper.submit(things[0]).unwrap();
    keeper.prewarm_light(light(LightShape::Sphere { radius: 0.0 }, [-20.0, 0.0, 0.0])).unwrap();
    keeper.end_frame(&facing(0.0), Some(&walled())).unwrap();

    // Four pixels to the unit.
    let picture = read_back(LiveSetImage::from_above(&keeper, &facing(0.0), UP, 25.0, 200));
    let hues = [[100, 80], [100, 20], [100, 180], [180, 100], [20, 100], [60, 160]].map(|[x, y]| hue(&picture, x, y));
    assert_eq!(hues, ["green", "blue", "red", "yellow", "red", "dark"]);

    let edges_in_row = |picture: &RgbImage, y| (0..200).filter(|&x| hue(picture, x, y) == "white").collect::<Vec<_>>();
    let are_near =
        |edges: Vec<u32>, left: u32| edges[0].abs_diff(left) <= 1 && edges.last().unwrap().abs_diff(200 - left) <= 1;
    assert!(are_near(edges_in_row(&picture, 50), 50) && edges_in_row(&picture, 150).is_empty());
    let flat = View::orthographic([0.0; 3], AHEAD, UP, [10.0, 4.0], 0.0..2.0).unwrap();
    let picture = read_back(LiveSetImage::from_above(&keeper, &flat, UP, 25.0, 200));
    assert!(are_near(edges_in_row(&picture, 50), 80) && edges_in_row(&picture, 10).is_empty());
}

#[test]
fn a_bad_size_or_map_is_refused() {
    let (keeper, view) = (keeper_after(KeepOptions::new(), []), facing(0.0));
    assert!(matches!(LiveSetImage::from_camera(&keeper, &view, [9, u32::MAX]), Err(Error::InvalidSize { .. })));
    assert!(matches!(LiveSetImage::from_above(&keeper, &view, UP, 9.0, 0), Err(Error::InvalidSize { .. })));
    for (up, reach) in [([0.0; 3], 9.0), (UP, 0.0), (UP, f32::NAN), (UP, f32::INFINITY)] {
        assert!(matches!(LiveSetImage::from_above(&keeper, &view, up, reach, 9), Err(Error::InvalidView(_))));
    }
}
