//! World boxes laid out for the fastest frustum test.

use bytemuck::Zeroable;
use glam::{DVec3, Vec4};

use super::frustum::write_bits;
use super::{Aabb, Frustum, ROUNDING, dot};
use crate::Error;
use crate::simd::{F32, MAX_LANES, Simd, dispatch, vectorized};

/// Each coordinate and each plane gives way by this share of its size, so the test needs no allowance.
const GROWTH: f32 = 8.0 * ROUNDING;

/// Beyond this, a sum of three coordinates could overflow.
const LARGEST_COORDINATE: f32 = 1e37;

/// The least and the greatest corners of sixteen boxes.
#[derive(Clone, Copy, Debug, Zeroable)]
#[repr(C, align(64))]
struct Block([[[f32; MAX_LANES]; 3]; 2]);

/// World boxes as a struct of arrays, for [`Frustum::intersects_box_list`]. It takes 24 bytes a box.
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
        // NaN is outside no plane.
        let is_usable = min.iter().chain(&max).all(|value| value.abs() < LARGEST_COORDINATE);
        let growth = if is_usable { GROWTH } else { f32::NAN };
        let (Block([low, high]), lane) = (&mut self.blocks[index / MAX_LANES], index % MAX_LANES);
        for axis in 0..3 {
            low[axis][lane] = min[axis] - min[axis].abs() * growth;
            high[axis][lane] = max[axis] + max[axis].abs() * growth;
        }
        true
    }
}

impl Extend<Aabb> for BoxList {
    fn extend<I: IntoIterator<Item = Aabb>>(&mut self, boxes: I) {
        for bounds in boxes {
            self.len += 1;
            self.blocks.resize(self.len.div_ceil(MAX_LANES), Block::zeroed());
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
        let (whole, rest) = inside.as_chunks_mut();
        let mut last = [[false; MAX_LANES]];
        for (blocks, slots) in [(&boxes.blocks[whole.len()..], &mut last[..]), (&boxes.blocks[..], whole)] {
            dispatch!(self.cpu, simd => self.test_blocks(simd, blocks, slots));
        }
        rest.copy_from_slice(&last[0][..rest.len()]);
        Ok(())
    }

    fn test_blocks<S: Simd>(&self, simd: S, blocks: &[Block], inside: &mut [[bool; MAX_LANES]]) {
        // Each normal, and the least that a point inside reaches along it.
        let planes = self.planes.map(|plane @ [x, y, z, _]| {
            let plane = Vec4::from(plane).as_dvec4();
            let terms = plane * DVec3::from(self.eye).extend(-1.0);
            [x, y, z, (terms.element_sum() - terms.abs().element_sum() * f64::from(GROWTH)) as f32]
        });
        let inner_corners = self.inner_corners;
        vectorized!(simd, {
            for (Block(corners), slots) in blocks.iter().zip(inside) {
                let mut outside = 0;
                for (plane, inner) in planes.iter().zip(inner_corners) {
                    let row = |axis: usize| &corners[usize::from(inner[axis]) % 2][axis];
                    for first in (0..MAX_LANES).step_by(S::LANES) {
                        let (x, y, z) = (&row(0)[first..], &row(1)[first..], &row(2)[first..]);
                        let corner = [F32::load(simd, x), F32::load(simd, y), F32::load(simd, z)];
                        outside |= dot(corner, plane).lt(plane[3]).bits() << first;
                    }
                }
                write_bits(!outside, slots);
            }
        });
    }
}
