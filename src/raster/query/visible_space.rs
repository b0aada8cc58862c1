//! The part of some boxes that a camera can see, as a set of small pieces of its frustum.
//!
//! The screen is cut into at most 32×32 *cells*, and the distance from the camera into at most 128 *slices*. A box
//! marks the slices that it reaches in each cell. A cell ends at its farthest occluder, so a box as large as the ground
//! is left only where it shows:
//!
//! ```text
//!                                       |wall
//!   cells       . . . . . . . . . . . . |
//!      eye  <   . . . . . . . . # # # # | . . . .
//!               . . . . # # # # . . . . | . . . .
//!            ___#_#_#_#_________________|________ ground
//!               slices
//! ```

use bytemuck::Zeroable;
use glam::{DVec3, Vec3};

use super::box_outline::ClipBox;
use super::box_projection::{BoxProjector, ClipBoxes, ScreenBoxes};
use super::stored::{StoredBoxes, to_arrays, to_i32_arrays};
use crate::raster::limits::{ORTHOGRAPHIC_NEAR, PIXEL};
use crate::raster::tiles::{BLOCK_HEIGHT, BlockDepths, SCANLINE, TILE_WIDTH};
use crate::raster::viewport::Viewport;
use crate::simd::{F32, I32, MAX_LANES, Simd, set_lanes, vectorized};

/// The most cells along a side of the screen.
const CELLS: usize = 32;

const SLICES: i32 = u128::BITS.cast_signed();

/// Longer pieces would be fewer, but a light would see each as a larger rectangle.
const SLICES_IN_A_PIECE: u32 = 2;

/// A box that marks no more slices than this, over all its cells, is taken to fill its rectangle and its distances.
const FEW_MARKS: i32 = 16;

/// Covers the rounding of a distance that is worked out here, as a share of it.
const SLACK: f32 = 1.0 / 4096.0;

/// The part of a view's frustum that lies within a rectangle on screen, and between two distances.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    /// The rectangle's middle, in NDC.
    pub(crate) middle: [f32; 2],
    pub(crate) distances: [f32; 2],
}

#[derive(Zeroable)]
pub(crate) struct VisibleSpace {
    /// For each row and column of cells, a bit for each slice.
    marks: [[u128; CELLS]; CELLS],
    /// Nothing is seen past this distance in a cell.
    ends: [[f32; CELLS]; CELLS],
    grid: Cells,
    slicing: Slicing,
    is_orthographic: bool,
}

impl VisibleSpace {
    /// Empties it, for a buffer whose blocks have these depths. Nothing that is added may show outside `distances`.
    pub(crate) fn reset(
        &mut self,
        viewport: &Viewport,
        projector: &BoxProjector,
        blocks: &BlockDepths,
        distances: [f32; 2],
    ) {
        self.is_orthographic = projector.is_orthographic;
        (self.grid, self.slicing) = (Cells::new(viewport, projector), Slicing::new(distances, self.is_orthographic));
        let (Cells { shifts, counts, .. }, blocks_in_a_row) = (self.grid, (viewport.width - 1) / TILE_WIDTH + 1);
        for row in 0..counts[1] {
            let mut farthest = [f32::INFINITY; CELLS];
            let top = (row as i32) << shifts[1];
            for y in (top..viewport.height.min(top + (1 << shifts[1]))).step_by(BLOCK_HEIGHT as usize) {
                for (block, &depth) in blocks.row_from(0, y)[..blocks_in_a_row as usize].iter().enumerate() {
                    let cell = &mut farthest[(block >> (shifts[0] - TILE_WIDTH.ilog2())) % CELLS];
                    *cell = if depth < *cell { depth } else { *cell };
                }
            }
            self.marks[row] = [0; CELLS];
            self.ends[row] = farthest.map(|depth| {
                let end = match (depth > 0.0, self.is_orthographic) {
                    (true, true) => ORTHOGRAPHIC_NEAR - depth + SLACK,
                    (true, false) => (1.0 + SLACK) / depth,
                    (false, _) => f32::INFINITY,
                };
                if end < distances[1] { end } else { distances[1] }
            });
        }
    }

    /// Half the width and height of every piece, in NDC.
    pub(crate) fn half_piece(&self) -> [f32; 2] {
        self.grid.half
    }

    /// Marks the `chosen` of a register of boxes. Call it in a vectorized function.
    #[inline(always)]
    pub(crate) fn add<S: Simd>(&mut self, simd: S, projector: &BoxProjector, boxes: &ClipBoxes<S>, chosen: u32) {
        let ScreenBoxes { is_placed, is_off_screen, pixels: [min, end], .. } = projector.project(simd, boxes);
        let (mut first, mut last) = (min, end);
        for axis in 0..2 {
            // The extra pixel holds the part of a box that lies between pixel centres.
            let (shift, last_cell) = (self.grid.shifts[axis], self.grid.counts[axis] as i32 - 1);
            first[axis] = ((min[axis] - 1).max(0) >> shift).min(last_cell).where_else(is_placed, 0);
            last[axis] = (end[axis].max(0) >> shift).min(last_cell).where_else(is_placed, last_cell);
        }
        let (errors, distances) = (projector.errors(boxes), projector.distance_range(simd, boxes));
        let slices = [self.slicing.slices(simd, distances[0]), self.slicing.slices(simd, distances[1])];
        let marks = (last[0] - first[0] + 1) * (last[1] - first[1] + 1) * (slices[1] - slices[0] + 1);
        let (chosen, large) = (chosen & !is_off_screen.bits(), marks.gt(FEW_MARKS).bits());

        let [left, top, right, bottom, near, far] =
            to_i32_arrays([first[0], first[1], last[0], last[1], slices[0], slices[1]]);
        for lane in set_lanes(chosen & !large) {
            let marks = slices_between(near[lane], far[lane]);
            for row in &mut self.marks[top[lane] as usize..=bottom[lane] as usize] {
                row[left[lane] as usize..=right[lane] as usize].iter_mut().for_each(|cell| *cell |= marks);
            }
        }
        if chosen & large != 0 {
            let (shapes, errors, distances) = (StoredBoxes::new(boxes), to_arrays(errors), to_arrays(distances));
            for lane in set_lanes(chosen & large) {
                let slabs = slabs_of(&shapes.get(lane), errors.map(|errors| errors[lane]));
                let cells = [[left[lane], right[lane]], [top[lane], bottom[lane]]];
                self.add_large(simd, &slabs, cells, [distances[0][lane], distances[1][lane]]);
            }
        }
    }

    /// Marks in each cell only the distances at which some line of sight is inside all three slabs.
    #[inline(never)]
    fn add_large<S: Simd>(&mut self, simd: S, slabs: &[Slab; 3], cells: [[i32; 2]; 2], distances: [f32; 2]) {
        let ([[left, right], [top, bottom]], Cells { first, step, half, .. }) = (cells, self.grid);
        vectorized!(simd, {
            for start in (left & -(S::LANES as i32)..=right).step_by(S::LANES) {
                let columns = I32::load(simd, &SCANLINE) + start;
                let (x, is_asked) = (columns.to_float() * step[0] + first[0], !(columns.lt(left) | columns.gt(right)));
                for row in top as usize..=bottom as usize {
                    let ends = F32::load(simd, &self.ends[row][start as usize..]);
                    let mut range = [F32::splat(simd, distances[0]).max(self.slicing.range[0]), ends.min(distances[1])];
                    if !(is_asked & range[0].le(range[1])).any() {
                        continue;
                    }
                    let y = row as f32 * step[1] + first[1];
                    for &Slab { normal: [per_x, per_y, per_distance], bounds: [low, high] } in slabs {
                        let (across, spread) = (x * per_x + y * per_y, per_x.abs() * half[0] + per_y.abs() * half[1]);
                        let (least, most) = (across - (spread + SLACK), across + (spread + SLACK));
                        // The point at (x, y) on screen is (x, y, distance), or in perspective (x, y, 1) * distance.
                        if self.is_orthographic {
                            narrow(simd, &mut range, F32::splat(simd, per_distance), least.negate() + high);
                            narrow(simd, &mut range, F32::splat(simd, -per_distance), most - low);
                        } else {
                            narrow(simd, &mut range, least + per_distance, F32::splat(simd, high));
                            narrow(simd, &mut range, (most + per_distance).negate(), F32::splat(simd, -low));
                        }
                    }
                    let [near, far] =
                        to_i32_arrays([self.slicing.slices(simd, range[0]), self.slicing.slices(simd, range[1])]);
                    for lane in set_lanes((is_asked & range[0].le(range[1])).bits()) {
                        self.marks[row][(start as usize + lane) % CELLS] |= slices_between(near[lane], far[lane]);
                    }
                }
            }
        });
    }

    /// Visits pieces that hold all that is marked and may be seen.
    pub(crate) fn for_each_piece(&self, mut visit: impl FnMut(Piece)) {
        let Cells { counts, first, step, .. } = self.grid;
        for row in 0..counts[1] {
            for column in 0..counts[0] {
                let (mut marks, end) = (self.marks[row][column], self.ends[row][column]);
                let middle = [column as f32 * step[0] + first[0], row as f32 * step[1] + first[1]];
                while marks != 0 {
                    let slice = marks.trailing_zeros();
                    let count = (marks >> slice).trailing_ones().min(SLICES_IN_A_PIECE);
                    let [near, far] = [self.slicing.start(slice), self.slicing.start(slice + count)];
                    if near > end {
                        break;
                    }
                    visit(Piece { middle, distances: [near, if far < end { far } else { end }] });
                    marks &= !(((1 << count) - 1) << slice);
                }
            }
        }
    }
}

#[inline(always)]
fn slices_between(near: i32, far: i32) -> u128 {
    u128::MAX << (near % SLICES) & u128::MAX >> ((SLICES - 1 - far) % SLICES)
}

/// Narrows a range of distances to those where `factor * distance <= limit`.
#[inline(always)]
fn narrow<S: Simd>(simd: S, [near, far]: &mut [F32<S>; 2], factor: F32<S>, limit: F32<S>) {
    // With a factor of 0, every distance passes or none does. So it is with one this small, which gives no NaN.
    let tiny = F32::splat(simd, 1e-30);
    let is_negative = factor.lt(tiny.negate());
    let crossing = limit / factor.where_else(is_negative, factor.max(tiny));
    (*near, *far) = (near.max(crossing).where_else(is_negative, *near), far.where_else(is_negative, far.min(crossing)));
}

/// The space between two parallel planes: where the dot product of `normal` and a clip-space point is within `bounds`.
struct Slab {
    normal: [f32; 3],
    bounds: [f32; 2],
}

/// The slabs between a box's opposite faces. The bounds are measured for whatever normal comes out, so a flat or
/// enormous box can loosen a slab, but cannot break it.
fn slabs_of(shape: &ClipBox, errors: [f32; 3]) -> [Slab; 3] {
    let wide = |vector: [f32; 3]| Vec3::from(vector).as_dvec3();
    let (centre, axes @ [a, b, c]) = (wide(shape.centre), shape.axes.map(wide));
    [b.cross(c), c.cross(a), a.cross(b)].map(|normal: DVec3| {
        let normal = (normal / normal.abs().max_element()).as_vec3().as_dvec3();
        let reach = axes.iter().map(|&axis| normal.dot(axis).abs()).sum::<f64>() + normal.abs().dot(wide(errors));
        let bounds = [normal.dot(centre) - reach, normal.dot(centre) + reach].map(|bound| bound as f32);
        if bounds.iter().all(|bound| bound.is_finite()) {
            Slab { normal: normal.as_vec3().into(), bounds }
        } else {
            Slab { normal: [0.0; 3], bounds: [f32::MIN, f32::MAX] }
        }
    })
}

/// How the screen is cut. A cell is a whole number of blocks.
#[derive(Clone, Copy, Zeroable)]
struct Cells {
    /// A pixel's cell is its coordinate shifted right by this.
    shifts: [u32; 2],
    counts: [usize; 2],
    /// In NDC: the middle of the first cell, and the way to the next.
    first: [f32; 2],
    step: [f32; 2],
    /// Half a cell, and the margin of a query. A sample that the buffer lacks is within that margin of a pixel centre
    /// that sees as far.
    half: [f32; 2],
}

impl Cells {
    fn new(viewport: &Viewport, projector: &BoxProjector) -> Self {
        const { assert!(CELLS.is_multiple_of(MAX_LANES)) };
        let mut cells = Self::zeroed();
        for (axis, (side, block)) in
            [(viewport.width, TILE_WIDTH), (viewport.height, BLOCK_HEIGHT)].into_iter().enumerate()
        {
            let side = side.cast_unsigned();
            let pixels = side.div_ceil(CELLS as u32).max(block.cast_unsigned()).next_power_of_two();
            let step = pixels as f32 * PIXEL / viewport.scale[axis];
            (cells.shifts[axis], cells.counts[axis]) = (pixels.ilog2(), side.div_ceil(pixels) as usize);
            (cells.first[axis], cells.step[axis]) = (step / 2.0 - step.signum(), step);
            cells.half[axis] = step.abs() / 2.0 + projector.margin[axis];
        }
        cells
    }
}

/// How distances are cut. The bits of a float grow about as its logarithm does, so equal steps in them give slices that
/// thicken as the cells widen. An orthographic view first moves its distances to within one power of two, where the
/// steps are even.
#[derive(Clone, Copy, Zeroable)]
struct Slicing {
    /// The least distance and the greatest.
    range: [f32; 2],
    offset: f32,
    first_bits: i32,
    shift: u32,
}

impl Slicing {
    fn new(range @ [near, far]: [f32; 2], is_orthographic: bool) -> Self {
        /// A perspective view's first slice takes in all that is nearer than this share of the greatest distance.
        const LEAST_SHARE: f32 = 1.0 / (1 << 24) as f32;
        let (offset, first) =
            if is_orthographic { (far - 2.0 * near, far - near) } else { (0.0, near.max(far * LEAST_SHARE)) };
        let [first_bits, last_bits] = [first, far + offset].map(|key| key.max(0.0).to_bits());
        let step = (last_bits.saturating_sub(first_bits) / SLICES.cast_unsigned() + 1).next_power_of_two();
        Self { range, offset, first_bits: first_bits.cast_signed(), shift: step.ilog2() }
    }

    #[inline(always)]
    fn slices<S: Simd>(&self, simd: S, distances: F32<S>) -> I32<S> {
        let keys = distances + self.offset;
        let keys = keys.where_else(keys.gt(0.0), F32::splat(simd, 0.0));
        ((keys.bits() - self.first_bits).max(0) >> self.shift).min(SLICES - 1)
    }

    /// The distance at which a slice begins. The first and the last slice reach to the ends of the range.
    fn start(&self, slice: u32) -> f32 {
        let bits = u64::from(self.first_bits.cast_unsigned()) + (u64::from(slice) << self.shift);
        if slice == 0 {
            self.range[0]
        } else if slice == SLICES.cast_unsigned() || bits >= u64::from(f32::INFINITY.to_bits()) {
            self.range[1]
        } else {
            f32::from_bits(bits as u32) - self.offset
        }
    }
}
