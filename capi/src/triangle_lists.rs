//! Binning into arrays that the caller owns, with the list format and bin sizes that users of Intel's
//! library expect.
//!
//! Their bins begin on multiples of 8 rows, and may have been worked out by the caller. A thread must own
//! whole blocks of 16 rows, so binning and drawing both move each border on to the next block.

use std::cell::RefCell;
use std::mem::MaybeUninit;
use std::ops::RangeInclusive;

use masked_occlusion::DepthBuffer;
use masked_occlusion::parallel::Scissor;
use masked_occlusion::parallel::raw::{self, BLOCK_SIZE, ProjectedTriangle, Projector};

use crate::arguments::{array, array_mut, given};
use crate::bin_lists::MocGrid;
use crate::buffer::{MocBuffer, shared};
use crate::mesh::{MocDraw, MocMesh, checked_draw, checked_mesh};
use crate::status::{Failure, MocStatus, Outcome, guard};

const BIN_STEP: [u32; 2] = [32, 8];

/// Intel's library never reads this field, so code that was written for it may leave the field unset.
const CAPACITY_IN_CPP: &str = "TriList::mNumTriangles in C++";

thread_local! {
    /// Threads bin through one shared buffer, and this scratch space is too large for a fiber's stack.
    static PROJECTOR: RefCell<Projector> = RefCell::default();
}

/// One bin's triangles, in the caller's memory.
#[repr(C)]
pub struct MocTriangleList {
    pub capacity: u32,
    /// Set it to 0 to empty the list.
    pub count: u32,
    /// Nine floats for each triangle of `capacity`. Whole triangles may be copied, but not changed.
    pub triangles: *mut f32,
}

impl MocTriangleList {
    #[inline]
    fn check(&self) -> Outcome<*mut ProjectedTriangle> {
        if self.count > self.capacity {
            let Self { count, capacity, .. } = self;
            return Err(Failure::invalid(format_args!(
                "a list has a count of {count} and a capacity of {capacity} ({CAPACITY_IN_CPP})"
            )));
        }
        // SAFETY: the pointer rule. The triangles need not have been written.
        unsafe {
            array(self.triangles.cast::<MaybeUninit<ProjectedTriangle>>(), self.capacity as usize, "a list's triangles")
        }?;
        Ok(self.triangles.cast())
    }
}

/// The pixels from the least column and row up to, but not including, the ends. Rows count in the buffer's
/// row order. Each of the four is moved on to a multiple of 32 columns or 16 rows, or to the buffer's edge.
#[repr(C)]
pub struct MocScissor {
    pub x_min: u32,
    pub y_min: u32,
    pub x_end: u32,
    pub y_end: u32,
}

/// The columns, or the rows, of bins.
#[derive(Clone, Copy)]
struct Division {
    size: u32,
    last: u32,
    block: u32,
}

impl Division {
    fn both(buffer: &DepthBuffer, grid: MocGrid) -> Outcome<[Self; 2]> {
        grid.checked()?;
        let (sides, counts) = ([buffer.width(), buffer.height()], [grid.columns, grid.rows]);
        Ok([0, 1].map(|axis| Self {
            size: sides[axis] / counts[axis] / BIN_STEP[axis] * BIN_STEP[axis],
            last: counts[axis] - 1,
            block: BLOCK_SIZE[axis],
        }))
    }

    #[inline]
    fn parts_touching(self, min: u32, end: u32) -> RangeInclusive<u32> {
        let part = |pixel: u32| {
            (pixel & !(self.block - 1)).checked_div(self.size).map_or(self.last, |part| part.min(self.last))
        };
        part(min)..=part(end - 1)
    }
}

/// The size in pixels of the bins of `moc_buffer_bin_triangles`: the buffer's, divided by the grid and
/// rounded down to 32 by 8. The last column and row of bins reach to the buffer's edge.
#[unsafe(no_mangle)]
pub extern "C" fn moc_buffer_bin_size(
    buffer: Option<&MocBuffer>,
    grid: MocGrid,
    width: Option<&mut MaybeUninit<u32>>,
    height: Option<&mut MaybeUninit<u32>>,
) -> MocStatus {
    guard(|| {
        let [columns, rows] = Division::both(given(buffer, "buffer")?.settings(), grid)?;
        let (width, height) = (given(width, "width")?, given(height, "height")?);
        width.write(columns.size);
        height.write(rows.size);
        Ok(())
    })
}

/// Appends a mesh's triangles to `lists`, which has one list for each bin. `draw` may be null. It reads
/// only the buffer's settings, so it may run while bins are drawn. Clipping can cut a triangle into several.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_buffer_bin_triangles(
    buffer: Option<&MocBuffer>,
    mesh: Option<&MocMesh>,
    draw: Option<&MocDraw>,
    grid: MocGrid,
    lists: *mut MocTriangleList,
) -> MocStatus {
    guard(|| {
        let buffer = given(buffer, "buffer")?.settings();
        let [columns, rows] = Division::both(buffer, grid)?;
        // SAFETY: the pointer rule.
        let (mesh, lists) = unsafe {
            (checked_mesh(mesh, Some(buffer))?, array_mut(lists, (grid.columns * grid.rows) as usize, "lists")?)
        };
        lists.iter().try_for_each(|list| list.check().map(drop))?;
        let (draw, mut left_out, mut least_capacity) = (checked_draw(draw)?.occluder(), 0_u64, u32::MAX);
        let append = |triangle: &ProjectedTriangle, Scissor { min, end }| {
            let columns = columns.parts_touching(min[0], end[0]);
            for row in rows.parts_touching(min[1], end[1]) {
                let first = row * grid.columns;
                for list in &mut lists[(first + columns.start()) as usize..=(first + columns.end()) as usize] {
                    if list.count == list.capacity {
                        left_out += 1;
                        least_capacity = least_capacity.min(list.capacity);
                        continue;
                    }
                    // SAFETY: the list has been checked, and has room.
                    unsafe { list.triangles.cast::<ProjectedTriangle>().add(list.count as usize).write(*triangle) };
                    list.count += 1;
                }
            }
        };
        PROJECTOR.with_borrow_mut(|projector| projector.project(buffer, &mesh, draw, append));
        if left_out > 0 {
            return Err(Failure::new(
                MocStatus::ListFull,
                format_args!(
                    "the triangle lists lack room for {left_out} more: \
                     a full one has a capacity of {least_capacity} ({CAPACITY_IN_CPP})"
                ),
            ));
        }
        Ok(())
    })
}

/// Draws a list inside `scissor`, or everywhere if that is null. The buffer's size and projection must
/// be as they were for binning.
///
/// Threads may draw at the same time if their scissors do not overlap, while nothing queries the buffer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_buffer_render_triangle_list(
    buffer: *mut MocBuffer,
    list: Option<&MocTriangleList>,
    scissor: Option<&MocScissor>,
) -> MocStatus {
    let scissor = scissor.map_or(Scissor { min: [0; 2], end: [u32::MAX; 2] }, |scissor| Scissor {
        min: [scissor.x_min, scissor.y_min],
        end: [scissor.x_end, scissor.y_end],
    });
    // SAFETY: the pointer rule. The header gives each scissor to one thread at a time, and moving all
    // borders the same way keeps them apart.
    guard(|| unsafe {
        let (buffer, list) = (shared(buffer.as_ref())?, given(list, "list")?);
        raw::render_projected(buffer, array(list.check()?, list.count as usize, "a list's triangles")?, scissor);
        Ok(())
    })
}
