//! Fork-join and the background pool.

use std::alloc::GlobalAlloc;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::ptr::NonNull;
use std::sync::Arc;
use std::time::Duration;

use masked_occlusion::parallel::{BinGrid, ForkJoin, Frame, Pool, PoolOptions};
use masked_occlusion::{DepthBuffer, Draw, Error, Mesh, Rect, RectQuery, Visibility};

use crate::AutoTraits;

implement!(ForkJoin => Debug + Default + AutoTraits);
implement!(Frame<'static, 'static> => Debug + Send + Sync + Unpin + RefUnwindSafe);
implement!(Pool => Debug + Send + Sync + Unpin);
implement!(PoolOptions => Copy + Debug + Default + Eq + AutoTraits);

functions!(ForkJoin {
    fn new() -> ForkJoin;
    fn with_grid(grid: BinGrid) -> ForkJoin;
    fn render(this: &mut ForkJoin, buffer: &mut DepthBuffer, draws: &[(Mesh<'_>, Draw)]);
    fn clear_and_render(this: &mut ForkJoin, buffer: &mut DepthBuffer, draws: &[(Mesh<'_>, Draw)]);
    fn memory_bytes(this: &ForkJoin) -> usize;
});

functions!(Frame {
    fn clear(this: &mut Frame<'_, '_>);
    fn render_triangles<'meshes>(this: &mut Frame<'_, 'meshes>, mesh: &Mesh<'meshes>, draw: Draw);
    fn flush<'a>(this: &'a mut Frame<'_, '_>) -> &'a mut DepthBuffer;
    fn test_rect(this: &Frame<'_, '_>, rect: impl Into<Rect>, nearest_w: f32) -> Visibility;
    fn test_triangles(this: &Frame<'_, '_>, mesh: &Mesh<'_>, draw: Draw) -> Visibility;
    fn wake(this: &Frame<'_, '_>);
});

const _: usize = Pool::MAX_WORKERS;
const _: usize = Pool::MAX_QUEUED;
functions!(Pool {
    fn new(workers: usize) -> Result<Pool, Error>;
    fn with_options(workers: usize, options: PoolOptions) -> Result<Pool, Error>;
    fn with_allocator(
        workers: usize,
        options: PoolOptions,
        allocator: Arc<dyn GlobalAlloc + Send + Sync>,
    ) -> Result<Pool, Error>;
    fn wake(this: &Pool);
    fn workers(this: &Pool) -> usize;
    fn memory_bytes(this: &Pool) -> usize;
});

fields!(PoolOptions { grid: Option<BinGrid>, spin: Duration });
functions!(PoolOptions {
    const fn new() -> PoolOptions;
    const fn with_grid(this: PoolOptions, grid: BinGrid) -> PoolOptions;
    const fn with_spin(this: PoolOptions, spin: Duration) -> PoolOptions;
});

fn scope<'meshes, R>(pool: &mut Pool, buffer: &mut DepthBuffer, calls: impl FnOnce(&mut Frame<'_, 'meshes>) -> R) -> R {
    pool.scope(buffer, calls)
}

const _: for<'pool> unsafe fn(&'pool mut Pool, NonNull<DepthBuffer>) -> Frame<'pool, 'static> = Pool::attach;

functions!(masked_occlusion::parallel {
    fn test_rects(buffer: &DepthBuffer, queries: &[RectQuery], answers: &mut [Visibility]) -> Result<(), Error>;
});
