//! Triangles that share an edge neither crack nor overlap, whether or not they are clipped.

use masked_occlusion::{Backface, Draw};

use crate::support::Triangle;
use crate::support::picture::assert_pixels;
use crate::support::random::{Rng, for_seeds};
use crate::support::scenes::{self, Indexed};
use crate::support::screen::{Screen, assert_same_bits, depths, query, render};
use crate::support::truth::{Doubt, rasterize};

/// Each pixel is drawn at most once, and exactly once if it is `inside`.
fn assert_tiling(mut screen: Screen, triangles: &[Triangle], inside: &[bool]) {
    screen.options.statistics = true;
    let (mut counts, mut in_pieces) = (vec![0_u32; screen.pixel_count()], Vec::new());
    for &triangle in triangles {
        let buffer = screen.drawn(&[triangle]);
        counts.iter_mut().zip(depths(&buffer)).for_each(|(count, depth)| *count += u32::from(depth > 0.0));
        in_pieces.extend((buffer.statistics().unwrap().triangles_rasterized > 1).then_some(triangle));
    }
    // One piece of a steep clipped triangle can evict another from a subtile. That is not a crack, and a
    // query, which merges nothing, tells the two apart.
    for pixel in (0..counts.len()).filter(|&pixel| inside[pixel]) {
        if counts[pixel] == 0 {
            counts[pixel] = u32::from(covers_as_a_query(screen, &in_pieces, pixel));
        }
    }
    assert_pixels(screen, "times drawn", &counts, inside, |count, inside| count == 1 || count == 0 && !inside);
}

fn covers_as_a_query(screen: Screen, triangles: &[Triangle], pixel: usize) -> bool {
    let mut buffer = screen.with_near(0.0).drawn(&scenes::wall_with_hole(screen, pixel, 1e-9));
    buffer.set_near(screen.options.near).unwrap();
    query(&buffer, triangles).is_visible()
}

fn cells(rng: &mut Rng) -> [u32; 2] {
    [(); 2].map(|()| rng.int(1, 6) as u32)
}

#[test]
fn a_sheet_over_the_screen() {
    for_seeds(150, |rng| {
        let (screen, mut bumps) = (Screen::random(rng), Rng::new(rng.bits()));
        // The larger sheets leave the guard band, so clipped and unclipped triangles meet.
        let (size, cells) = (rng.pick(&[1.0, 1.5, 10.0, 60.0, 200.0, 1e4]), cells(rng));
        let sheet = Indexed::sheet(rng, cells, |[u, v]| {
            let w = bumps.float(2.0, 18.0);
            [u * size * w, v * size * w, w]
        });
        assert_tiling(screen, &sheet.triangles(), &vec![true; screen.pixel_count()]);
    });
}

#[test]
fn a_fan_around_a_pixel_centre() {
    for_seeds(150, |rng| {
        let screen = Screen::random(rng);
        let hub = [screen.width, screen.height].map(|side| rng.below(side as usize) as f64 + 0.5);
        // Each spoke runs through many pixel centres. Some end in the guard band and some beyond it.
        let directions = [[1, 0], [2, 1], [1, 1], [0, 1], [-1, 3], [-1, 1], [-1, 0], [-1, -1], [0, -1], [3, -2]];
        let rim = directions.map(|direction| {
            let length = rng.pick(&[300.0, 1000.0, 2e4, 1e6]);
            screen.vertex([0, 1].map(|axis| hub[axis] + f64::from(direction[axis]) * length), rng.magnitude(0, 4))
        });
        let fan: Vec<Triangle> = (0..10).map(|n| [screen.vertex(hub, 3.0), rim[n], rim[(n + 1) % 10]]).collect();
        assert_tiling(screen, &fan, &vec![true; screen.pixel_count()]);
    });
}

#[test]
fn a_slope_through_the_near_plane() {
    let mut pixels_inside = 0;
    for_seeds(200, |rng| {
        let screen = Screen::random(rng).with_near(rng.pick(&[0.0, 0.1, 2.0, 3.0]));
        let (roll, rise, cells) = (rng.around_zero(4.0), rng.float(2.0, 12.0), cells(rng));
        let place = |[u, v]: [f32; 2]| [15.0 * u, roll * u + rise * v - 0.5, 10.0 * v + 3.0];
        let mut inside = vec![false; screen.pixel_count()];
        for half in Indexed::sheet(rng, [1, 1], place).triangles() {
            rasterize(screen, &half, Doubt::Least, |at, _| inside[at] = true);
        }
        pixels_inside += inside.iter().filter(|&&is_inside| is_inside).count();
        assert_tiling(screen, &Indexed::sheet(rng, cells, place).triangles(), &inside);
    });
    assert!(pixels_inside > 100_000);
}

#[test]
fn a_room_around_the_eye() {
    for_seeds(300, |rng| {
        let screen = Screen::random(rng);
        let (centre, shear) = ([(); 3].map(|()| rng.around_zero(4.0)), [(); 3].map(|()| rng.around_zero(0.4)));
        let sheared = |[x, y, w]: [f32; 3]| [x + shear[0] * y, y + shear[1] * w, w + shear[2] * x];
        let room = scenes::cuboid(centre, [8.0; 3]).map(|face| face.map(sheared));
        assert_tiling(screen, &room, &vec![true; screen.pixel_count()]);

        // In this left-handed space the walls are counter-clockwise from within.
        let mut buffer = screen.buffer();
        render(&mut buffer, &room, Draw::clip_space().with_backface(Backface::Clockwise));
        assert_same_bits(&buffer, &screen.drawn(&room), "without back faces");
    });
}
