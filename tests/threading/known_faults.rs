//! Faults that users of other threaded cullers have reported.

use std::time::Duration;

use masked_occlusion::Options;
use masked_occlusion::parallel::{BinGrid, Pool, PoolOptions};

use crate::scene::Scene;
use crate::support::random::Rng;
use crate::support::scenes::WHOLE_SCREEN;
use crate::support::screen::{Screen, assert_same_bits};
use crate::ways::Way;

fn assert_no_work_is_lost(screen: Screen, grid: BinGrid, scenes: &[Scene]) {
    let mut buffer = screen.buffer();
    for mut way in Way::all(&buffer, 3, grid) {
        for scene in scenes {
            way.render(&mut buffer, true, &scene.draws());
            assert_same_bits(&buffer, &scene.drawn_on(screen), &format!("{way:?}"));
        }
    }
}

#[test]
fn a_grid_that_does_not_divide_the_buffer() {
    for screen in Screen::new(1000, 564, Options::new()).on_each_backend() {
        let wall = Scene::of(&crate::support::scenes::quad(WHOLE_SCREEN, 5.0));
        let scenes = [wall, Scene::scattered(&mut Rng::new(0), screen, 4, 700, 70.0)];
        assert_no_work_is_lost(screen, BinGrid::new(3, 5).unwrap(), &scenes);
    }
}

#[test]
fn more_bins_than_tiles() {
    for ([width, height], [columns, rows]) in
        [([1, 1], [7, 9]), ([70, 20], [32, 32]), ([33, 17], [1024, 1]), ([33, 17], [1, 1024])]
    {
        let screen = Screen::new(width, height, Options::new());
        let scene = Scene::scattered(&mut Rng::new(0), screen, 2, 40, 12.0);
        assert_no_work_is_lost(screen, BinGrid::new(columns, rows).unwrap(), &[scene]);
    }
}

/// The triangles are sparse, so that the loss of one would show.
#[test]
fn meshes_and_lists_just_under_and_over_a_chunk_size() {
    let (rng, screen) = (&mut Rng::new(0), Screen::new(1000, 564, Options::new()));
    let around = |sizes: &'static [usize]| sizes.iter().flat_map(|size| size - 1..=size + 1);
    let meshes = around(&[112, 120, 128, 256, 512, 768, 1024, 1536, 2048, 4096, 8192]).map(|count| (1, count));
    let lists = around(&[32, 64, Pool::MAX_QUEUED, 2 * Pool::MAX_QUEUED]).map(|draws| (draws, 1));
    let scenes: Vec<_> =
        meshes.chain(lists).map(|(draws, count)| Scene::scattered(rng, screen, draws, count, 5.0)).collect();
    for [columns, rows] in [[1, 1], [3, 5]] {
        assert_no_work_is_lost(screen, BinGrid::new(columns, rows).unwrap(), &scenes);
    }
}

fn run_short_frames(threads: usize, options: PoolOptions, frames: usize) {
    let screen = Screen::new(256, 256, Options::new());
    let scene = Scene::scattered(&mut Rng::new(0), screen, 1, 100, 4.0);
    let (mut pool, mut buffer) = (Pool::with_options(threads - 1, options).unwrap(), screen.buffer());
    let (mesh, draw) = scene.draws()[0];
    pool.scope(&mut buffer, |frame| {
        for _ in 0..frames {
            frame.clear();
            frame.render_triangles(&mesh, draw);
            frame.flush();
        }
    });
    assert_same_bits(&buffer, &scene.drawn_on(screen), &format!("{threads} threads"));
}

#[test]
fn the_pool_ends_100_000_short_frames_on_2_to_8_threads() {
    (2..=8).for_each(|threads| run_short_frames(threads, PoolOptions::new(), 100_000));
}

#[test]
fn the_pool_ends_short_frames_when_every_wait_is_a_sleep() {
    (2..=8).for_each(|threads| run_short_frames(threads, PoolOptions::new().with_spin(Duration::ZERO), 2000));
}
