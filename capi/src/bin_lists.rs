//! Binning for the host's job system, into lists that the library owns and grows.

use std::mem::MaybeUninit;

use masked_occlusion::parallel::{BinGrid, BinLists, Region, raw};

use crate::arguments::{create, given, offer};
use crate::buffer::{MocBuffer, shared};
use crate::mesh::{MocDraw, MocMesh, checked_draw, checked_mesh};
use crate::queries::MocVisibility;
use crate::status::{Failure, MocStatus, Outcome, destroy, guard};

/// How a buffer is cut into 1 to 1024 bins, which are numbered row by row. No grid changes the result.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct MocGrid {
    pub columns: u32,
    pub rows: u32,
}

impl MocGrid {
    pub(crate) fn checked(self) -> Outcome<BinGrid> {
        Ok(BinGrid::new(self.columns, self.rows)?)
    }
}

pub(crate) fn check_bin(grid: BinGrid, bin: u32) -> Outcome<usize> {
    let count = grid.bin_count();
    if (bin as usize) < count {
        Ok(bin as usize)
    } else {
        Err(Failure::invalid(format_args!("bin is {bin}, but the grid has {count}")))
    }
}

/// Occluders that are transformed, clipped and sorted into a list for each bin. Give each job its own.
pub struct MocBinLists {
    lists: BinLists,
    grid: BinGrid,
}

/// A good grid for this many threads.
#[unsafe(no_mangle)]
pub extern "C" fn moc_grid_for_threads(threads: u32) -> MocGrid {
    let grid = BinGrid::for_threads(threads as usize);
    MocGrid { columns: grid.columns(), rows: grid.rows() }
}

/// Makes empty lists with the buffer's settings and allocator. They may outlive the buffer.
#[unsafe(no_mangle)]
pub extern "C" fn moc_bin_lists_create(
    buffer: Option<&MocBuffer>,
    grid: MocGrid,
    lists: Option<&mut MaybeUninit<*mut MocBinLists>>,
) -> MocStatus {
    guard(|| {
        create(lists, "lists", || {
            let grid = grid.checked()?;
            Ok(MocBinLists { lists: BinLists::new(given(buffer, "buffer")?.settings(), grid), grid })
        })
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn moc_bin_lists_destroy(lists: Option<Box<MocBinLists>>) {
    destroy(lists);
}

/// Empties the lists, keeps their memory, and takes on the buffer's present settings. Call it once a frame.
#[unsafe(no_mangle)]
pub extern "C" fn moc_bin_lists_reset(lists: Option<&mut MocBinLists>, buffer: Option<&MocBuffer>) -> MocStatus {
    guard(|| {
        given(lists, "lists")?.lists.reset(given(buffer, "buffer")?.settings());
        Ok(())
    })
}

/// Appends a mesh's triangles to the bins that they reach. The arguments are those of
/// `moc_buffer_render_triangles`. If memory runs out, the lists keep the triangles that fitted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_bin_lists_add(
    lists: Option<&mut MocBinLists>,
    mesh: Option<&MocMesh>,
    draw: Option<&MocDraw>,
    mut result: Option<&mut MaybeUninit<MocVisibility>>,
) -> MocStatus {
    offer(result.as_deref_mut(), MocVisibility::Visible);
    guard(|| {
        // SAFETY: the pointer rule.
        let (lists, mesh) = (given(lists, "lists")?, unsafe { checked_mesh(mesh, None) }?);
        offer(result, lists.lists.add(&mesh, checked_draw(draw)?.occluder()).into());
        Ok(())
    })
}

/// The triangles in one bin's list, by which a scheduler can start the fullest bins first.
#[unsafe(no_mangle)]
pub extern "C" fn moc_bin_lists_triangle_count(
    lists: Option<&MocBinLists>,
    bin: u32,
    count: Option<&mut MaybeUninit<usize>>,
) -> MocStatus {
    guard(|| {
        let MocBinLists { lists, grid } = given(lists, "lists")?;
        given(count, "count")?.write(lists.triangle_count(check_bin(*grid, bin)?));
        Ok(())
    })
}

/// Nothing else may use the bin's pixels while the region lives.
unsafe fn region<'a>(buffer: *mut MocBuffer, grid: BinGrid, bin: u32) -> Outcome<Region<'a>> {
    // SAFETY: the pointer rule, and the caller's promise. Other threads share the handle meanwhile.
    Ok(unsafe { raw::region(shared(buffer.as_ref())?, grid, check_bin(grid, bin)?) })
}

/// Clears one bin, which is faster on the thread that will draw it than for the whole buffer at once.
///
/// Threads may clear and draw different bins of one grid at the same time, while nothing queries the buffer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_buffer_clear_bin(buffer: *mut MocBuffer, grid: MocGrid, bin: u32) -> MocStatus {
    guard(|| {
        // SAFETY: the header gives each bin to one thread at a time.
        unsafe { region(buffer, grid.checked()?, bin) }?.clear();
        Ok(())
    })
}

/// Draws one bin's list, under the rule of `moc_buffer_clear_bin`. Give every bin the same lists in the
/// same order, and the buffer ends as if one thread had drawn them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_buffer_render_bin(
    buffer: *mut MocBuffer,
    lists: Option<&MocBinLists>,
    bin: u32,
) -> MocStatus {
    guard(|| {
        let MocBinLists { lists, grid } = given(lists, "lists")?;
        // SAFETY: the header gives each bin to one thread at a time.
        Ok(unsafe { region(buffer, *grid, bin) }?.render(lists)?)
    })
}
