//! The three ways of threading, behind one call.

use std::thread;

use masked_occlusion::parallel::{BinGrid, BinLists, ForkJoin, Pool, PoolOptions, Region};
use masked_occlusion::{DepthBuffer, Draw, Mesh};
use rayon::{ThreadPool, ThreadPoolBuilder};

#[derive(Debug)]
pub enum Way {
    OwnJobs(BinGrid, Vec<BinLists>),
    ForkJoin(ForkJoin, ThreadPool),
    Pool(Pool),
}

impl Way {
    pub fn all(buffer: &DepthBuffer, threads: usize, grid: BinGrid) -> [Self; 3] {
        [
            Self::OwnJobs(grid, (0..threads).map(|_| BinLists::new(buffer, grid)).collect()),
            Self::ForkJoin(ForkJoin::with_grid(grid), rayon_pool(threads)),
            Self::Pool(pool(threads - 1, grid)),
        ]
    }

    pub fn render(&mut self, buffer: &mut DepthBuffer, clears: bool, draws: &[(Mesh<'_>, Draw)]) {
        match self {
            Self::OwnJobs(grid, lists) => render_on_own_threads(buffer, *grid, lists, clears, draws),
            Self::ForkJoin(fork_join, rayon) if clears => rayon.install(|| fork_join.clear_and_render(buffer, draws)),
            Self::ForkJoin(fork_join, rayon) => rayon.install(|| fork_join.render(buffer, draws)),
            Self::Pool(pool) => pool.scope(buffer, |frame| {
                if clears {
                    frame.clear();
                }
                draws.iter().for_each(|(mesh, draw)| frame.render_triangles(mesh, *draw));
            }),
        }
    }
}

pub fn rayon_pool(threads: usize) -> ThreadPool {
    ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
}

pub fn pool(workers: usize, grid: BinGrid) -> Pool {
    Pool::with_options(workers, PoolOptions::new().with_grid(grid)).unwrap()
}

/// One thread for each of `lists` bins a run of the draws, and then draws a run of the regions.
fn render_on_own_threads(
    buffer: &mut DepthBuffer,
    grid: BinGrid,
    lists: &mut [BinLists],
    clears: bool,
    draws: &[(Mesh<'_>, Draw)],
) {
    let threads = lists.len();
    lists.iter_mut().for_each(|lists| lists.reset(buffer));
    thread::scope(|scope| {
        for (lists, draws) in lists.iter_mut().zip(draws.chunks(draws.len().div_ceil(threads).max(1))) {
            scope.spawn(move || draws.iter().for_each(|(mesh, draw)| _ = lists.add(mesh, *draw)));
        }
    });
    let render = |region: &mut Region<'_>| {
        if clears {
            region.clear();
        }
        lists.iter().for_each(|lists| region.render(lists).unwrap());
    };
    let mut regions: Vec<_> = buffer.regions(grid).collect();
    thread::scope(|scope| {
        for regions in regions.chunks_mut(grid.bin_count().div_ceil(threads)) {
            scope.spawn(|| regions.iter_mut().for_each(render));
        }
    });
}
