//! Making occluders from the meshes that the GPU draws, and from height fields.

use std::mem::MaybeUninit;

use masked_occlusion::scene::{Occluder, OwnedMesh, SimplifyOptions};

use crate::arguments::{array, create, given};
use crate::mesh::{MocBackface, MocIndexType, MocMesh, MocVertices, checked_backface, checked_mesh};
use crate::scene::MocOccluder;
use crate::status::{Failure, MocStatus, destroy, guard};

/// All zeros are the defaults. docs/occluders.md explains each.
#[repr(C)]
pub struct MocSimplifyOptions {
    /// About how far a surface may seem to shrink, in pixels of the buffer, up to 1,024; 0 for the default of 4. More
    /// draws fewer triangles and culls less.
    pub tolerance: f32,
    /// A promise that no line of sight gets behind a one-sided surface, neither past its border nor through a hole.
    /// Open surfaces then shrink too. A line of sight that does pass close behind one may be blocked wrongly.
    pub hidden_backs: bool,
    /// Only merges flat faces, and makes no levels of detail.
    pub flat_only: bool,
}

fn simplify_options(given: &MocSimplifyOptions) -> SimplifyOptions {
    let options = SimplifyOptions::new().with_hidden_backs(given.hidden_backs);
    match (given.flat_only, given.tolerance) {
        (true, _) => options.with_tolerance(0.0),
        (false, 0.0) => options,
        (false, tolerance) => options.with_tolerance(tolerance),
    }
}

/// As `moc_occluder_bake`, with levels of detail that hide nothing that the mesh shows. `options` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_occluder_simplify(
    mesh: Option<&MocMesh>,
    backface: MaybeUninit<MocBackface>,
    options: Option<&MocSimplifyOptions>,
    occluder: Option<&mut MaybeUninit<*mut MocOccluder>>,
) -> MocStatus {
    let simplify = || {
        let options = options.map_or_else(SimplifyOptions::new, simplify_options);
        // SAFETY: the pointer rule.
        let mesh = unsafe { checked_mesh(mesh, None) }?;
        Ok(MocOccluder(Occluder::simplify(&mesh, checked_backface(&backface)?, options)?))
    };
    guard(|| create(occluder, "occluder", simplify))
}

/// The triangles that baking kept, at the finest level of detail.
#[unsafe(no_mangle)]
pub extern "C" fn moc_occluder_triangle_count(
    occluder: Option<&MocOccluder>,
    count: Option<&mut MaybeUninit<usize>>,
) -> MocStatus {
    guard(|| {
        given(count, "count")?.write(given(occluder, "occluder")?.0.triangle_count());
        Ok(())
    })
}

/// Which side of its triangles is not drawn, in model space.
#[unsafe(no_mangle)]
pub extern "C" fn moc_occluder_backface(
    occluder: Option<&MocOccluder>,
    backface: Option<&mut MaybeUninit<MocBackface>>,
) -> MocStatus {
    guard(|| {
        given(backface, "backface")?.write(given(occluder, "occluder")?.0.backface().into());
        Ok(())
    })
}

/// Which way is up, in model space, if its coarser levels hold only for an eye above it. Otherwise all zeros.
#[unsafe(no_mangle)]
pub extern "C" fn moc_occluder_ground_up(
    occluder: Option<&MocOccluder>,
    up: Option<&mut MaybeUninit<[f32; 3]>>,
) -> MocStatus {
    guard(|| {
        given(up, "up")?.write(given(occluder, "occluder")?.0.ground_up().unwrap_or_default());
        Ok(())
    })
}

/// Triangles in the library's memory: a height field, or one level of an occluder.
pub struct MocOwnedMesh(OwnedMesh);

/// The coarsest level that has shrunk by at most about `max_error`, in model units; 0 gives the finest. The coarser
/// levels hold only if the near plane does not cut the source, and those of ground only for an eye above it. A pass
/// checks both, but a plain draw cannot.
#[unsafe(no_mangle)]
pub extern "C" fn moc_occluder_to_mesh(
    occluder: Option<&MocOccluder>,
    max_error: f32,
    owned: Option<&mut MaybeUninit<*mut MocOwnedMesh>>,
) -> MocStatus {
    guard(|| create(owned, "owned", || Ok(MocOwnedMesh(given(occluder, "occluder")?.0.to_mesh(max_error)))))
}

/// A grid of heights. The sample in column `i` of row `j` lies at x = `i * spacing[0]`, y = its height and
/// z = `j * spacing[1]`. A cell is cut from `(i + 1, j)` to `(i, j + 1)`, which must be how the GPU draws it.
#[repr(C)]
pub struct MocHeightField {
    /// `columns * rows` of them, row by row. One that is not finite makes a hole of every cell that touches it.
    pub heights: *const f32,
    pub columns: usize,
    pub rows: usize,
    pub spacing: [f32; 2],
    /// Null, or a byte for each of the `(columns - 1) * (rows - 1)` cells, row by row. Any but 0 makes a hole.
    pub holes: *const u8,
}

/// The triangles of a height field, to bake or simplify with `MOC_BACKFACE_CLOCKWISE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn moc_owned_mesh_from_heights(
    field: Option<&MocHeightField>,
    owned: Option<&mut MaybeUninit<*mut MocOwnedMesh>>,
) -> MocStatus {
    // SAFETY: the pointer rule.
    let triangulate = || unsafe {
        let &MocHeightField { heights, columns, rows, spacing, holes } = given(field, "field")?;
        if rows < 2 {
            return Err(Failure::invalid(format_args!("rows is {rows}, and must be at least 2")));
        }
        let heights = array(heights, columns.saturating_mul(rows), "heights")?;
        let cells = columns.saturating_sub(1) * rows.saturating_sub(1);
        let holes = (!holes.is_null()).then(|| array(holes, cells, "holes")).transpose()?;
        let holes: Option<Vec<bool>> = holes.map(|holes| holes.iter().map(|&hole| hole != 0).collect());
        Ok(MocOwnedMesh(OwnedMesh::from_heights(heights, columns, spacing, holes.as_deref())?))
    };
    guard(|| create(owned, "owned", triangulate))
}

/// Points `mesh` at its packed positions and 32-bit indices, which are valid until `owned` is destroyed.
#[unsafe(no_mangle)]
pub extern "C" fn moc_owned_mesh_borrow(
    owned: Option<&MocOwnedMesh>,
    mesh: Option<&mut MaybeUninit<MocMesh>>,
) -> MocStatus {
    guard(|| {
        let MocOwnedMesh(owned) = given(owned, "owned")?;
        let (first, count) = (owned.positions().as_ptr().cast(), owned.positions().len());
        given(mesh, "mesh")?.write(MocMesh {
            vertices: MocVertices { first, count, stride: 12, y_offset: 4, third_offset: 8 },
            indices: owned.indices().as_ptr().cast(),
            triangle_count: owned.indices().len() / 3,
            index_type: MaybeUninit::new(MocIndexType::U32),
        });
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn moc_owned_mesh_destroy(owned: Option<Box<MocOwnedMesh>>) {
    destroy(owned);
}
