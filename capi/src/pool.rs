//! Background threads.

use std::mem::MaybeUninit;
use std::time::Duration;

use masked_occlusion::parallel::{Frame, Pool, PoolOptions};

use crate::allocator::MocAllocator;
use crate::arguments::{create, given};
use crate::attachment::{Attachment, Lendable};
use crate::bin_lists::MocGrid;
use crate::buffer::MocBuffer;
use crate::mesh::{MocDraw, MocMesh, checked_draw, checked_mesh};
use crate::status::{Failure, MocStatus, Outcome, destroy, guard};

/// Background threads that draw into one buffer at a time. Idle ones sleep.
pub struct MocPool {
    /// First, so that it ends before the pool goes.
    attachment: Attachment,
    threads: Lendable<Pool>,
}

fn frame(pool: Option<&mut MocPool>) -> Outcome<&mut Frame<'static, 'static>> {
    let no_buffer = || Failure::new(MocStatus::InvalidState, "the pool has no buffer");
    given(pool, "pool")?.attachment.begin_work().ok_or_else(no_buffer)
}

/// Start from `moc_pool_default_options`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct MocPoolOptions {
    /// Zeros choose one that suits the workers.
    pub grid: MocGrid,
    /// How long an idle thread spins before it sleeps.
    pub spin_microseconds: u32,
    /// For the bin lists.
    pub allocator: MocAllocator,
}

#[unsafe(no_mangle)]
pub extern "C" fn moc_pool_default_options() -> MocPoolOptions {
    let spin_microseconds = PoolOptions::new().spin.as_micros() as u32;
    MocPoolOptions { grid: MocGrid { columns: 0, rows: 0 }, spin_microseconds, allocator: MocAllocator::SYSTEM }
}

/// Starts 0 to 255 workers. The caller helps them when it flushes, so one less than the cores uses all of
/// them. `options` may be null.
#[unsafe(no_mangle)]
pub extern "C" fn moc_pool_create(
    workers: u32,
    options: Option<&MocPoolOptions>,
    pool: Option<&mut MaybeUninit<*mut MocPool>>,
) -> MocStatus {
    guard(|| {
        create(pool, "pool", || {
            let MocPoolOptions { grid, spin_microseconds, allocator } =
                options.copied().unwrap_or_else(|| moc_pool_default_options());
            let mut options = PoolOptions::new().with_spin(Duration::from_micros(spin_microseconds.into()));
            if (grid.columns, grid.rows) != (0, 0) {
                options.grid = Some(grid.checked()?);
            }
            let threads = match allocator.host()? {
                Some(host) => Pool::with_allocator(workers as usize, options, host),
                None => Pool::with_options(workers as usize, options),
            };
            Ok(MocPool { attachment: Attachment::default(), threads: Lendable::new(threads?) })
        })
    })
}

/// Flushes, and joins the workers.
#[unsafe(no_mangle)]
pub extern "C" fn moc_pool_destroy(pool: Option<Box<MocPool>>) {
    destroy(pool);
}

/// Flushes, and turns to another buffer, or to none if it is null. A pool that had that buffer loses it.
///
/// From then on the two count as one object for threading. Queries go to the buffer.
#[unsafe(no_mangle)]
pub extern "C" fn moc_pool_set_buffer(pool: Option<&mut MocPool>, buffer: Option<&mut MocBuffer>) -> MocStatus {
    guard(|| {
        let pool = given(pool, "pool")?;
        pool.attachment = Attachment::default();
        if let Some(buffer) = buffer {
            buffer.attachment = Attachment::default();
            // SAFETY: both have just been parted from any other, both structs drop their attachment first,
            // and a buffer's tiles are reached only through `exclusive`, `shared` or the frame.
            (pool.attachment, buffer.attachment) = unsafe { Attachment::pair(&pool.threads, &buffer.depths) };
        }
        Ok(())
    })
}

/// Removes every occluder, those still queued included, and returns at once. It is not a flush.
#[unsafe(no_mangle)]
pub extern "C" fn moc_pool_clear(pool: Option<&mut MocPool>) -> MocStatus {
    guard(|| frame(pool).map(Frame::clear))
}

/// Checks the indices, and queues a `moc_buffer_render_triangles`. The vertices and indices must stay
/// unchanged until the next flush. The two structs are copied, and `draw` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_pool_render_triangles(
    pool: Option<&mut MocPool>,
    mesh: Option<&MocMesh>,
    draw: Option<&MocDraw>,
) -> MocStatus {
    guard(|| {
        // SAFETY: the pointer rule, which for this call lasts until the flush.
        let (mesh, draw) = (unsafe { checked_mesh(mesh, None) }?, checked_draw(draw)?.occluder());
        frame(pool)?.render_triangles(&mesh, draw);
        Ok(())
    })
}

/// Helps the workers until everything is drawn. The buffer then has the bits that one thread would give.
#[unsafe(no_mangle)]
pub extern "C" fn moc_pool_flush(pool: Option<&mut MocPool>) -> MocStatus {
    guard(|| given(pool, "pool").map(|pool| pool.attachment.flush()))
}

/// Wakes the workers ahead of a frame. A draw does that too, so this only hides the time it takes.
#[unsafe(no_mangle)]
pub extern "C" fn moc_pool_wake(pool: Option<&MocPool>) -> MocStatus {
    guard(|| {
        let pool = given(pool, "pool")?;
        match pool.attachment.frame() {
            Some(frame) => frame.wake(),
            // SAFETY: no frame has borrowed the pool.
            None => unsafe { pool.threads.pointer().as_ref() }.wake(),
        }
        Ok(())
    })
}
