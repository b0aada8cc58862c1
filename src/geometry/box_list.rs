//! World boxes laid out for the fastest frustum test.

use glam::{DVec3, Vec4};

use super::plane_tests::write_bits;
use super::{Aabb, Frustum, ROUNDING};
use crate::Error;
use crate::simd::{F32, Simd, dispatch, prefetch_line, vectorized};

/// Each coordinate and each plane gives way by this share of its size, so the test needs no allowance.
const GROWTH: f32 = 8.0 * ROUNDING;

/// Beyond this, a sum of three coordinates could overflow.
const LARGEST_COORDINATE: f32 = 1e37;

/// The boxes that meet each plane together, so that its numbers are loaded once for several registers.
const BLOCK: usize = 32;

/// A list of more blocks than this is unlikely to be in the cache. Planes read a block's rows in no order
/// that the CPU could foresee, so it is fetched [`LOOK_AHEAD`] blocks early.
const CACHED_BLOCKS: usize = 2048;
const LOOK_AHEAD: usize = 6;

/// For each axis, how far each box reaches against it, and how far along it.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
struct Block([[f32; BLOCK]; 6]);

/// The least and the most that any box has ever reached, for each of [`BLOCK`] blocks. Rounding keeps order,
/// so if the least passes a test all of the block does, and if the most fails it all of the block does.
#[derive(Clone, Copy, Debug)]
struct Summary {
    least: Block,
    most: Block,
}

/// A plane, scaled so that its largest factor is 1 and needs no multiplication.
#[derive(Clone, Copy)]
struct RowTest {
    /// The rows that hold a box's innermost corner, the one with the largest factor first.
    rows: [usize; 3],
    /// Those of the other two rows.
    factors: [f32; 2],
    /// The sum is at least this for a box that is inside.
    least: f32,
}

impl RowTest {
    /// Stands for a plane that is not there.
    const PASSES: Self = Self { rows: [0; 3], factors: [0.0; 2], least: f32::NEG_INFINITY };

    #[inline(always)]
    fn new(plane: &[f32; 4], eye: [f64; 3]) -> Self {
        let [x, y, z] = [plane[0].abs(), plane[1].abs(), plane[2].abs()];
        let [a, b, c] = if x >= y && x >= z {
            [0, 1, 2]
        } else if y >= z {
            [1, 2, 0]
        } else {
            [2, 0, 1]
        };
        if plane[a] == 0.0 {
            return Self::PASSES;
        }
        let terms = Vec4::from(*plane).as_dvec4() * DVec3::from(eye).extend(-1.0);
        let least = terms.element_sum() - terms.abs().element_sum() * f64::from(GROWTH);
        let row = |axis: usize| 2 * axis + usize::from(plane[axis] > 0.0);
        Self {
            rows: [row(a), row(b), row(c)],
            factors: [(plane[b] / plane[a]).abs(), (plane[c] / plane[a]).abs()],
            least: (least / f64::from(plane[a].abs())) as f32,
        }
    }
}

/// World boxes as a struct of arrays, for [`Frustum::intersects_box_list`]. It takes 26 bytes a box.
///
/// It is fastest if neighbours in the list are close in the world, since runs of 32 are then settled at once.
/// A run remembers everywhere that its boxes have been, so refill the list once they have travelled far.
///
/// ```
/// # use masked_occlusion::geometry::{Aabb, BoxList};
/// let mut boxes: BoxList = [Aabb::default(); 3].into_iter().collect();
/// boxes.extend([Aabb::new([0.0; 3], [1.0; 3])]);
/// assert_eq!(boxes.len(), 4);
/// ```
#[derive(Clone, Debug, Default)]
pub struct BoxList {
    blocks: Vec<Block>,
    summaries: Vec<Summary>,
    len: usize,
}

impl BoxList {
    /// The number of boxes.
    ///
    /// ```
    /// assert_eq!(masked_occlusion::geometry::BoxList::default().len(), 0);
    /// ```
    #[must_use]
    pub const fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no boxes.
    ///
    /// ```
    /// assert!(masked_occlusion::geometry::BoxList::default().is_empty());
    /// ```
    #[must_use]
    pub const fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Removes every box, and keeps the memory.
    ///
    /// ```
    /// # use masked_occlusion::geometry::{Aabb, BoxList};
    /// let mut boxes = BoxList::from_iter([Aabb::default()]);
    /// boxes.clear();
    /// assert!(boxes.is_empty());
    /// ```
    pub fn clear(&mut self) {
        self.blocks.clear();
        self.summaries.clear();
        self.len = 0;
    }

    /// Replaces a box. Returns false, and changes nothing, if there is none at `index`.
    ///
    /// ```
    /// # use masked_occlusion::geometry::{Aabb, BoxList};
    /// let (mut boxes, cube) = (BoxList::from_iter([Aabb::default()]), Aabb::new([0.0; 3], [1.0; 3]));
    /// assert!(boxes.set(0, cube) && !boxes.set(1, cube));
    /// ```
    #[inline]
    pub fn set(&mut self, index: usize, Aabb { min, max }: Aabb) -> bool {
        if index >= self.len {
            return false;
        }
        // An infinite box is outside no plane.
        let is_usable = min.iter().chain(&max).all(|value| value.abs() < LARGEST_COORDINATE);
        let (block, lane) = (index / BLOCK, index % BLOCK);
        let (Block(rows), summary) = (&mut self.blocks[block], &mut self.summaries[block / BLOCK]);
        for (row, reach) in [-min[0], max[0], -min[1], max[1], -min[2], max[2]].into_iter().enumerate() {
            let reach = if is_usable { reach + reach.abs() * GROWTH } else { f32::INFINITY };
            let (least, most) = (&mut summary.least.0[row][block % BLOCK], &mut summary.most.0[row][block % BLOCK]);
            rows[row][lane] = reach;
            (*least, *most) = (if reach < *least { reach } else { *least }, if reach > *most { reach } else { *most });
        }
        true
    }
}

impl Extend<Aabb> for BoxList {
    fn extend<I: IntoIterator<Item = Aabb>>(&mut self, boxes: I) {
        for bounds in boxes {
            self.len += 1;
            self.blocks.resize(self.len.div_ceil(BLOCK), Block::NOWHERE);
            let empty = Summary { least: Block::EVERYWHERE, most: Block::NOWHERE };
            self.summaries.resize(self.blocks.len().div_ceil(BLOCK), empty);
            self.set(self.len - 1, bounds);
        }
    }
}

impl FromIterator<Aabb> for BoxList {
    fn from_iter<I: IntoIterator<Item = Aabb>>(boxes: I) -> Self {
        let mut list = Self::default();
        list.extend(boxes);
        list
    }
}

impl Frustum {
    /// The fastest form of [`intersects_boxes`](Self::intersects_boxes).
    ///
    /// It works in world coordinates, so the two can differ on a box that is outside a plane by less than a
    /// few millionths of its, or the eye's, distance from the origin. Neither culls a box that is inside.
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless there is one answer for each box.
    ///
    /// ```
    /// # use masked_occlusion::geometry::{Aabb, BoxList, View};
    /// # let view = View::perspective([0.0; 3], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0], 1.5, 1.0, 0.1..100.0)?;
    /// let boxes = BoxList::from_iter([-5.0, 5.0].map(|z| Aabb::new([0.0, 0.0, z], [1.0, 1.0, z])));
    /// let mut inside = [false; 2];
    /// view.frustum().intersects_box_list(&boxes, &mut inside)?;
    /// assert_eq!(inside, [true, false]);
    /// # Ok::<(), masked_occlusion::Error>(())
    /// ```
    pub fn intersects_box_list(&self, boxes: &BoxList, inside: &mut [bool]) -> Result<(), Error> {
        Error::check_length("answers", boxes.len, inside.len())?;
        dispatch!(self.cpu, simd => self.test_blocks(simd, boxes, inside));
        Ok(())
    }

    fn test_blocks<S: Simd>(&self, simd: S, boxes: &BoxList, inside: &mut [bool]) {
        vectorized!(simd, {
            let mut tests = [RowTest::PASSES; 6];
            for (test, plane) in tests.iter_mut().zip(&self.planes) {
                *test = RowTest::new(plane, self.eye);
            }
            let groups = boxes.blocks.chunks(BLOCK).zip(inside.chunks_mut(BLOCK * BLOCK));
            for (summary, (blocks, inside)) in boxes.summaries.iter().zip(groups) {
                let (some_fail, all_fail) = (summary.least.outside(simd, &tests), summary.most.outside(simd, &tests));
                for (at, slots) in inside.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
                    *slots = [some_fail >> at & 1 == 0; BLOCK];
                }
                let short_block = u32::from(inside.len() % BLOCK != 0) << (blocks.len() - 1);
                let mut open = some_fail & !all_fail & u32::MAX >> (BLOCK - blocks.len()) | short_block;
                while open != 0 {
                    let at = open.trailing_zeros() as usize;
                    if boxes.blocks.len() > CACHED_BLOCKS {
                        let ahead = blocks.as_ptr().wrapping_add(at + LOOK_AHEAD);
                        (0..size_of::<Block>())
                            .step_by(64)
                            .for_each(|byte| prefetch_line(ahead.wrapping_byte_add(byte)));
                    }
                    let (bits, slots) = (!blocks[at].outside(simd, &tests), &mut inside[at * BLOCK..]);
                    match slots.first_chunk_mut::<BLOCK>() {
                        Some(whole) => write_bits(bits, whole),
                        None => write_bits(bits, slots),
                    }
                    open &= open - 1;
                }
            }
        });
    }
}

impl Block {
    const NOWHERE: Self = Self([[f32::NEG_INFINITY; BLOCK]; 6]);
    const EVERYWHERE: Self = Self([[f32::INFINITY; BLOCK]; 6]);

    /// A bit for each box that fails one of the tests.
    #[inline(always)]
    fn outside<S: Simd>(&self, simd: S, tests: &[RowTest; 6]) -> u32 {
        let mut masks = [F32::splat(simd, 0.0).lt(0.0); BLOCK / 4];
        let masks = &mut masks[..BLOCK / S::LANES];
        for &RowTest { rows: [a, b, c], factors, least } in tests {
            let (a, b, c) = (&self.0[a], &self.0[b], &self.0[c]);
            for (register, mask) in masks.iter_mut().enumerate() {
                let at = register * S::LANES;
                let (a, b, c) = (F32::load(simd, &a[at..]), F32::load(simd, &b[at..]), F32::load(simd, &c[at..]));
                *mask = *mask | (b * factors[0] + a + c * factors[1]).lt(least);
            }
        }
        let mut bits = 0;
        for (register, mask) in masks.iter().enumerate() {
            bits |= mask.bits() << (register * S::LANES);
        }
        bits
    }
}
