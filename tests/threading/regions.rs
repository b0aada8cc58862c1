use masked_occlusion::parallel::{BinGrid, BinLists};
use masked_occlusion::{DepthBuffer, DepthRange, Error, Options, Projection, YAxis};

use crate::scene::{Scene, random_grid};
use crate::support::random::for_seeds;
use crate::support::scenes::{WHOLE_SCREEN, quad};
use crate::support::screen::{Screen, depths};

#[test]
fn each_region_draws_its_scissor_and_together_they_tile_the_buffer() {
    let wall = Scene::of(&quad(WHOLE_SCREEN, 2.0));
    let (mesh, draw) = wall.draws()[0];
    for_seeds(60, |rng| {
        let (screen, grid) = (Screen::random(rng), random_grid(rng));
        let (mut lists, mut owners) = (BinLists::new(&screen.buffer(), grid), vec![0; screen.pixel_count()]);
        lists.add(&mesh, draw);
        for (bin, scissor) in grid.scissors(&screen.buffer()).enumerate() {
            let mut buffer = screen.buffer();
            let mut region = buffer.regions(grid).nth(bin).unwrap();
            assert_eq!((region.bin(), region.scissor()), (bin, scissor));
            region.render(&lists).unwrap();
            for (pixel, depth) in (0..).zip(depths(&buffer)) {
                let place = [pixel % screen.width, pixel / screen.width];
                let is_inside = (0..2).all(|axis| (scissor.min[axis]..scissor.end[axis]).contains(&place[axis]));
                assert_eq!(depth > 0.0, is_inside, "{place:?} in {scissor:?}");
                owners[pixel as usize] += u32::from(is_inside);
            }
        }
        assert!(owners.iter().all(|&owners| owners == 1));
    });
}

#[test]
fn lists_for_another_screen_are_refused_and_draw_nothing() {
    let (wall, grid, options) = (Scene::of(&quad(WHOLE_SCREEN, 1.0)), BinGrid::new(2, 2).unwrap(), Options::new());
    let (mesh, draw) = wall.draws()[0];
    let others = [
        (65, options, grid, "size"),
        (64, options.with_y_axis(YAxis::Up), grid, "y axis"),
        (64, options.with_near(0.5), grid, "near plane or depth range"),
        (64, options.with_projection(Projection::Orthographic(DepthRange::ZeroToOne)), grid, "projection"),
        (64, options, BinGrid::new(4, 1).unwrap(), "bin grid"),
    ];
    for (width, options, other_grid, cause) in others {
        let mut lists = BinLists::new(&DepthBuffer::with_options(width, 64, options).unwrap(), other_grid);
        lists.add(&mesh, draw);
        let mut buffer = DepthBuffer::new(64, 64).unwrap();
        buffer
            .regions(grid)
            .for_each(|mut region| assert_eq!(region.render(&lists), Err(Error::ScreenMismatch(cause))));
        assert!(depths(&buffer).iter().all(|&depth| depth == 0.0));
    }
}

#[test]
fn grids_past_the_limit_are_refused() {
    for [columns, rows] in [[0, 1], [1, 0], [1025, 1], [33, 32], [1 << 16, 1 << 16], [u32::MAX, u32::MAX]] {
        assert!(matches!(BinGrid::new(columns, rows), Err(Error::InvalidGrid { .. })), "{columns}x{rows}");
    }
    for threads in (0..600).chain([usize::MAX]) {
        let grid = BinGrid::for_threads(threads);
        assert_eq!(BinGrid::new(grid.columns(), grid.rows()), Ok(grid));
    }
}
