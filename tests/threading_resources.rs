//! What threaded rendering takes from the process: allocations and threads. These count over all
//! threads, so they run one after the other in a binary of their own.

#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

mod support;

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::{fs, thread};

use masked_occlusion::parallel::{self, BinGrid, BinLists, ForkJoin, Pool};
use masked_occlusion::{DepthBuffer, Draw, Mesh, Options, Screen, Visibility};
use support::random::Rng;
use support::scenes::{self, Indexed, WHOLE_SCREEN};

static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: `System` does the work. The default `realloc` and `alloc_zeroed` go through `alloc`.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, SeqCst);
        // SAFETY: the caller's promises are the ones that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: `alloc` had this pointer from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn threading_holds_only_what_it_should() {
    workers_sleep_when_idle_and_end_with_the_pool();

    let rng = &mut Rng::new(0);
    let [small, large, larger] = [[4, 4], [50, 40], [50, 400]].map(|cells| Indexed::terrain(rng, cells));
    let [frame, ten_times] = [(&large, 120), (&larger, 1200)].map(|(terrain, count): (&Indexed, _)| {
        std::iter::once(terrain).chain(std::iter::repeat_n(&small, count)).map(draw_of).collect::<Vec<_>>()
    });
    let buffer = &mut DepthBuffer::with_options(640, 360, Options::new().with_statistics(true)).unwrap();
    own_jobs_allocate_nothing(buffer, &frame);
    fork_join_allocates_nothing(buffer, &ten_times);
    the_pool_allocates_nothing_and_does_not_grow(buffer, &frame, &ten_times);
    buffer.set_screen(Screen::new(1920, 1080).with_jitter(2.0)).unwrap();
    the_pool_allocates_nothing_and_does_not_grow(buffer, &frame, &frame);
}

fn draw_of(terrain: &Indexed) -> (Mesh<'_>, Draw) {
    (Mesh::new(&terrain.positions, &terrain.indices).unwrap(), Draw::clip_space())
}

/// Which thread does what differs from frame to frame, and the deques set each thread up when it first
/// steals. So frames are warm from an unknown one on: this wants many in a row without an allocation.
#[track_caller]
fn assert_settles(mut frame: impl FnMut()) {
    let (before, mut quiet_frames, mut noisy_frames) = (ALLOCATIONS.load(SeqCst), 0, 0);
    drop(std::hint::black_box(Box::new(0_u8)));
    assert!(ALLOCATIONS.load(SeqCst) > before, "allocations are not counted");
    while quiet_frames < 70 {
        let before = ALLOCATIONS.load(SeqCst);
        frame();
        if ALLOCATIONS.load(SeqCst) == before {
            quiet_frames += 1;
        } else {
            (quiet_frames, noisy_frames) = (0, noisy_frames + 1);
            assert!(noisy_frames < 10, "frames go on allocating");
        }
    }
}

fn own_jobs_allocate_nothing(buffer: &mut DepthBuffer, draws: &[(Mesh<'_>, Draw)]) {
    let grid = BinGrid::new(3, 5).unwrap();
    let mut lists = BinLists::new(buffer, grid);
    assert_settles(|| {
        lists.reset(buffer);
        draws.iter().for_each(|(mesh, draw)| _ = lists.add(mesh, *draw));
        for mut region in buffer.regions(grid) {
            region.clear();
            region.render(&lists).unwrap();
        }
    });
}

fn fork_join_allocates_nothing(buffer: &mut DepthBuffer, draws: &[(Mesh<'_>, Draw)]) {
    let rng = &mut Rng::new(0);
    let queries: Vec<_> = (0..20_000).map(|_| scenes::rect_query(rng)).collect();
    let (mut fork_join, mut answers) = (ForkJoin::new(), vec![Visibility::Visible; queries.len()]);
    rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap().install(|| {
        assert_settles(|| {
            fork_join.clear_and_render(buffer, draws);
            parallel::test_rects(buffer, &queries, &mut answers).unwrap();
        });
    });
    assert!(fork_join.memory_bytes() > 0 && answers.contains(&Visibility::Occluded));
}

fn the_pool_allocates_nothing_and_does_not_grow(
    buffer: &mut DepthBuffer,
    draws: &[(Mesh<'_>, Draw)],
    ten_times: &[(Mesh<'_>, Draw)],
) {
    let mut pool = Pool::new(2).unwrap();
    let bytes = pool.memory_bytes();
    for draws in [draws, ten_times] {
        assert_settles(|| {
            pool.scope(buffer, |frame| {
                frame.clear();
                draws.iter().for_each(|(mesh, draw)| frame.render_triangles(mesh, *draw));
                assert!(frame.test_rect(WHOLE_SCREEN, 1.0).is_visible());
                assert!(frame.test_triangles(&draws[1].0, draws[1].1).is_visible());
            });
        });
        assert_eq!(pool.memory_bytes(), bytes);
    }
}

/// Ends only once the workers have slept, and once they are gone.
fn workers_sleep_when_idle_and_end_with_the_pool() {
    if !cfg!(target_os = "linux") {
        return support::report_not_run("the states of the pool's threads, which are read from /proc");
    }
    let wait_for = |states: &str| {
        let state = |task: fs::DirEntry| {
            let line = fs::read_to_string(task.path().join("stat")).ok()?;
            line.split_once("(occlusion-")?.1.split_once(") ")?.1.chars().next()
        };
        while fs::read_dir("/proc/self/task").unwrap().flatten().filter_map(state).collect::<String>() != states {
            thread::yield_now();
        }
    };
    let pool = Pool::new(3).unwrap();
    wait_for("SSS");
    pool.wake();
    wait_for("SSS");
    drop(pool);
    wait_for("");
}
