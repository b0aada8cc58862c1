//! Each way of threading against one thread, on the generated city.

mod views;

use std::hint::black_box;
use std::num::NonZero;
use std::time::{Duration, Instant};

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, BenchmarkId, Throughput};
use masked_occlusion::parallel::{self, BinGrid, BinLists, ForkJoin, Pool};
use masked_occlusion::{DepthBuffer, Draw, Mesh, Options, Visibility};
use masked_occlusion_city::{Camera, City};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use views::{HEIGHT, View, WIDTH};

type Draws<'a> = Vec<(Mesh<'a>, Draw)>;

fn new_buffer() -> DepthBuffer {
    DepthBuffer::with_options(WIDTH, HEIGHT, Options::new().with_near(Camera::NEAR)).unwrap()
}

/// Rayon stands in for an engine's job system.
fn with_own_jobs(buffer: &mut DepthBuffer, grid: BinGrid, all_lists: &mut [BinLists], draws: &Draws<'_>) {
    all_lists.iter_mut().for_each(|lists| lists.reset(buffer));
    let runs = draws.par_chunks(draws.len().div_ceil(all_lists.len()).max(1));
    runs.zip(&mut *all_lists).for_each(|(run, lists)| run.iter().for_each(|(mesh, draw)| _ = lists.add(mesh, *draw)));
    buffer.regions(grid).par_bridge().for_each(|mut region| {
        region.clear();
        all_lists.iter().for_each(|lists| region.render(lists).unwrap());
    });
}

fn bench_rendering(mut group: BenchmarkGroup<'_, WallTime>, rayon: &ThreadPool, frames: &[Draws<'_>]) {
    let (threads, mut buffer) = (rayon.current_num_threads(), new_buffer());
    let grid = BinGrid::for_threads(threads);
    let mut lists: Vec<_> = (0..2 * threads).map(|_| BinLists::new(&buffer, grid)).collect();
    let (mut fork_join, mut pool) = (ForkJoin::new(), Pool::new(threads - 1).unwrap());

    group.throughput(Throughput::Elements(frames.iter().flatten().map(|(mesh, _)| mesh.triangle_count() as u64).sum()));
    let mut bench = |name, threads, render: &mut (dyn FnMut(&mut DepthBuffer, &Draws<'_>) + Send)| {
        group.bench_function(BenchmarkId::new(name, threads), |bencher| {
            bencher.iter_custom(|count| {
                timed_in(rayon, count, || frames.iter().for_each(|draws| render(&mut buffer, draws)))
            });
        });
    };
    bench("one_thread", 1, &mut |buffer, draws| {
        buffer.clear();
        draws.iter().for_each(|(mesh, draw)| _ = buffer.render_triangles(mesh, *draw));
    });
    bench("own_jobs", threads, &mut |buffer, draws| with_own_jobs(buffer, grid, &mut lists, draws));
    bench("fork_join", threads, &mut |buffer, draws| fork_join.clear_and_render(buffer, draws));
    bench("pool", threads, &mut |buffer, draws| {
        pool.scope(buffer, |frame| {
            frame.clear();
            draws.iter().for_each(|(mesh, draw)| frame.render_triangles(mesh, *draw));
        });
    });
    group.finish();
}

fn bench_queries(mut group: BenchmarkGroup<'_, WallTime>, rayon: &ThreadPool, view: &View<'_>) {
    let (mut buffer, mut answers) = (new_buffer(), vec![Visibility::Visible; view.prop_rects.len()]);
    view.render(&mut buffer);
    group.throughput(Throughput::Elements(answers.len() as u64));
    for is_threaded in [false, true] {
        let test = if is_threaded { parallel::test_rects } else { DepthBuffer::test_rects };
        let (name, threads) = if is_threaded { ("fork_join", rayon.current_num_threads()) } else { ("one_thread", 1) };
        group.bench_function(BenchmarkId::new(name, threads), |bencher| {
            bencher.iter_custom(|count| {
                timed_in(rayon, count, || test(&buffer, &view.prop_rects, black_box(&mut answers)).unwrap())
            });
        });
    }
    group.finish();
}

/// Times `work` from inside the rayon pool, where an engine's frame would already be running.
fn timed_in(rayon: &ThreadPool, count: u64, mut work: impl FnMut() + Send) -> Duration {
    rayon.install(|| {
        let start = Instant::now();
        (0..count).for_each(|_| work());
        start.elapsed()
    })
}

fn main() {
    let criterion = &mut views::criterion();
    let threads = std::thread::available_parallelism().map_or(1, NonZero::get).min(Pool::MAX_WORKERS);
    let rayon = ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let city = City::generate(1, 16).unwrap();
    let views = views::along_the_streets(&city);

    let small: Vec<Draws<'_>> = views.iter().map(|view| view.buildings.iter().take(4).copied().collect()).collect();
    let buildings: Vec<_> = views.iter().map(|view| view.buildings.clone()).collect();
    let everything: Vec<_> = views.iter().map(|view| [&view.props[..], &view.buildings[..]].concat()).collect();
    for (name, frames) in [("four_buildings", small), ("buildings", buildings), ("props_and_buildings", everything)] {
        bench_rendering(criterion.benchmark_group(name), &rayon, &frames);
    }
    let busiest = views.iter().max_by_key(|view| view.prop_rects.len()).unwrap();
    bench_queries(criterion.benchmark_group("rect_batch"), &rayon, busiest);
    criterion.final_summary();
}
