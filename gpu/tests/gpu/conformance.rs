//! Our fill rules against another implementation's: the adapter's rasterizer.

use masked_occlusion::{Options, YAxis};

use crate::canvas::{Canvas, Vertex};
use crate::rig::device_with;
use crate::support::Triangle;
use crate::support::picture::assert_pixels;
use crate::support::random::{Rng, for_seeds};
use crate::support::screen::{Screen, depths};

/// On screen, with vertices on the 1/256-pixel grid. Many have edges and corners exactly on pixel centres.
fn triangle(rng: &mut Rng, screen: Screen) -> Triangle {
    let limits = [screen.width, screen.height].map(|side| 256 * i64::from(side));
    let (middle, reach) = (limits.map(|limit| rng.int(0, limit)), 256 * rng.pick(&[2, 10, 60, 10_000]));
    let step = rng.pick(&[1, 1, 64, 128, 256]);
    let mut corners = [(); 3].map(|()| {
        [0, 1].map(|axis| {
            let anywhere = rng.int((middle[axis] - reach).max(0), (middle[axis] + reach).min(limits[axis]));
            ((anywhere - 128) / step * step + 128).clamp(0, limits[axis])
        })
    });
    for axis in 0..2 {
        if rng.one_in(4) {
            // An edge along an axis, or the least step away from it.
            corners[axis + 1][axis] = (corners[0][axis] + rng.pick(&[0, 0, 1, -1])).clamp(0, limits[axis]);
        }
    }
    corners.map(|corner| screen.vertex(corner.map(|subpixels| subpixels as f64 / 256.0), 1.0))
}

/// For each pixel, a bit for each of the triangles that covers it.
fn our_coverage(screen: Screen, triangles: &[Triangle; 32]) -> Vec<u32> {
    let mut coverage = vec![0; screen.pixel_count()];
    for (bit, triangle) in triangles.iter().enumerate() {
        let depths = depths(&screen.drawn(&[*triangle]));
        coverage.iter_mut().zip(depths).for_each(|(bits, depth)| *bits |= u32::from(depth > 0.0) << bit);
    }
    coverage
}

#[test]
fn random_triangles_cover_the_same_pixels_as_on_the_gpu() {
    let Some(gpu) = device_with(wgpu::Limits::default()) else { return };
    let (mut covered, mut ties) = (0, 0);
    for ([width, height], batches) in [([64, 64], 128), ([253, 131], 112), ([1001, 563], 8), ([4096, 24], 8)] {
        let (screen, canvas) = (Screen::new(width, height, Options::new()), Canvas::new(&gpu, [width, height], None));
        for_seeds(batches, |rng| {
            // Each triangle adds its own bit to the colour, so one picture holds 32 of them.
            let triangles = [(); 32].map(|()| triangle(rng, screen));
            let vertices = triangles
                .iter()
                .zip(0..)
                .flat_map(|(corners, bit)| corners.map(|[x, y, w]| Vertex { clip: [x, y, 0.5, w], colour: 1 << bit }));
            canvas.draw(&vertices.collect::<Vec<_>>());
            let theirs = canvas.pixels();
            assert_pixels(screen, "coverage", &our_coverage(screen, &triangles), &theirs, |ours, theirs| {
                ours == theirs
            });
            covered += theirs.iter().map(|bits| bits.count_ones()).sum::<u32>();

            if width == 64 {
                // With y up, ties on horizontal edges go the other way, and the comparison must notice.
                let upward =
                    our_coverage(Screen::new(width, height, Options::new().with_y_axis(YAxis::Up)), &triangles);
                let flipped = upward.chunks(width as usize).rev().flatten();
                ties += flipped.zip(&theirs).map(|(ours, theirs)| (ours ^ theirs).count_ones()).sum::<u32>();
            }
        });
    }
    println!("8192 triangles cover {covered} pixels; the other tie rule would change {ties}");
    assert!(covered > 1_000_000 && ties > 500);
}
