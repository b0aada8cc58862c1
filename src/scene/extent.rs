//! The boxes of the instance hierarchy and of baked occluders' trees: one alone as an [`Extent`], and a node's sixteen
//! as [`Lanes`].

use glam::{Vec3A, Vec4};

use crate::simd::prefetch_line;

/// The most children of a node. They fill one register of the widest back end.
pub(super) const WIDTH: usize = crate::simd::MAX_LANES;

/// The weight that [`Lanes::fits`] gives to the distance between centres.
const CENTRING: f32 = 0.25;

/// An axis-aligned box without NaNs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Extent {
    pub(super) min: Vec3A,
    pub(super) max: Vec3A,
}

impl Extent {
    /// The box that holds nothing. Its union with any box is that box.
    pub(super) const EMPTY: Self = Self { min: Vec3A::INFINITY, max: Vec3A::NEG_INFINITY };

    pub(super) fn around(points: impl IntoIterator<Item = [f32; 3]>) -> Self {
        let points = points.into_iter().map(Vec3A::from_array);
        points.fold(Self::EMPTY, |extent, point| extent.union(Self { min: point, max: point }))
    }

    #[inline]
    pub(super) fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    #[inline]
    pub(super) fn centre(self) -> Vec3A {
        self.min * 0.5 + self.max * 0.5
    }

    /// The squared sum of the sides, as a measure of how much of the screen the box tends to cover. Surface area would
    /// be 0 for every box that is only a line, however long.
    #[inline]
    pub(super) fn bulk(self) -> f32 {
        let [x, y, z] = (self.max - self.min).to_array();
        (x + y + z) * (x + y + z)
    }
}

/// A box, and the number of the child that it bounds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) extent: Extent,
    pub(super) child: u32,
}

pub(super) fn extent_of(entries: &[Entry]) -> Extent {
    entries.iter().fold(Extent::EMPTY, |extent, entry| extent.union(entry.extent))
}

/// Up to [`WIDTH`] entries, coordinate by coordinate. Unused lanes hold [`Extent::EMPTY`].
#[derive(Clone, Debug)]
#[repr(C)]
pub(super) struct Lanes {
    pub(super) min: [[f32; WIDTH]; 3],
    pub(super) max: [[f32; WIDTH]; 3],
    pub(super) children: [u32; WIDTH],
    len: u32,
}

impl Lanes {
    pub(super) const EMPTY: Self =
        Self { min: [[f32::INFINITY; WIDTH]; 3], max: [[f32::NEG_INFINITY; WIDTH]; 3], children: [0; WIDTH], len: 0 };

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.len as usize
    }

    /// Prefetches everything but the boxes.
    #[inline(always)]
    pub(super) fn prefetch_children(&self) {
        prefetch_line(&self.children);
        prefetch_line(&self.len);
    }

    /// One bit for each lane in use.
    #[inline]
    pub(super) fn used(&self) -> u32 {
        (1 << self.len) - 1
    }

    #[inline]
    pub(super) fn extent(&self, lane: usize) -> Extent {
        let corner = |[x, y, z]: &[[f32; WIDTH]; 3]| Vec3A::new(x[lane], y[lane], z[lane]);
        Extent { min: corner(&self.min), max: corner(&self.max) }
    }

    #[inline]
    pub(super) fn set_extent(&mut self, lane: usize, extent: Extent) {
        for axis in 0..3 {
            (self.min[axis][lane], self.max[axis][lane]) = (extent.min[axis], extent.max[axis]);
        }
    }

    #[inline]
    pub(super) fn entry(&self, lane: usize) -> Entry {
        Entry { extent: self.extent(lane), child: self.children[lane] }
    }

    /// Appends an entry, and returns its lane. There must be a free one.
    #[inline]
    pub(super) fn push(&mut self, entry: Entry) -> usize {
        let lane = self.len();
        self.set_extent(lane, entry.extent);
        self.children[lane] = entry.child;
        self.len += 1;
        lane
    }

    /// Moves the last entry into `lane`.
    pub(super) fn swap_remove(&mut self, lane: usize) {
        self.len -= 1;
        let last = self.entry(self.len());
        self.set_extent(lane, last.extent);
        self.children[lane] = last.child;
        self.set_extent(self.len(), Extent::EMPTY);
    }

    /// The box around all entries.
    #[inline]
    pub(super) fn union(&self) -> Extent {
        let quads = |lanes: &[f32; WIDTH]| bytemuck::cast::<_, [Vec4; 4]>(*lanes);
        let least = |[a, b, c, d]: [Vec4; 4]| a.min(b).min(c.min(d)).min_element();
        let greatest = |[a, b, c, d]: [Vec4; 4]| a.max(b).max(c.max(d)).max_element();
        Extent {
            min: Vec3A::from_array(std::array::from_fn(|axis| least(quads(&self.min[axis])))),
            max: Vec3A::from_array(std::array::from_fn(|axis| greatest(quads(&self.max[axis])))),
        }
    }

    /// A sort key for each child, with the cost of inserting `extent` under it in the high half and the child in the
    /// low half.
    ///
    /// The cost is the child's gain in bulk, plus a term for the distance between the centres. Without that term,
    /// children that overlap would be equally cheap, and would never separate.
    #[inline]
    pub(super) fn fits(&self, extent: Extent) -> impl Iterator<Item = u64> {
        let [mut before, mut after, mut distance] = [[0.0_f32; WIDTH]; 3];
        for axis in 0..3 {
            let (min, max) = (extent.min[axis], extent.max[axis]);
            for lane in 0..WIDTH {
                let (low, high) = (self.min[axis][lane], self.max[axis][lane]);
                let twice_apart = (low - min) + (high - max);
                before[lane] += high - low;
                after[lane] += (if high > max { high } else { max }) - (if low < min { low } else { min });
                distance[lane] += twice_apart * twice_apart;
            }
        }
        let costs: [f32; WIDTH] = std::array::from_fn(|lane| {
            (after[lane] - before[lane]) * (after[lane] + before[lane]) + distance[lane] * CENTRING
        });
        costs.into_iter().zip(self.children).take(self.len()).map(|(cost, child)| sort_key(cost, child))
    }

    /// The lane whose centre is furthest from the mean of all.
    pub(super) fn outlier(&self) -> usize {
        let centre = |lane: usize| self.extent(lane).centre();
        let mean = (0..self.len()).map(centre).sum::<Vec3A>() / self.len() as f32;
        let key = |lane: usize| {
            let [x, y, z] = (centre(lane) - mean).to_array();
            sort_key(x * x + y * y + z * z, lane as u32)
        };
        (0..self.len()).map(key).max().unwrap_or(0) as usize % WIDTH
    }
}

/// A key that sorts by `size`, which is not negative, and then by `number`. NaN sorts last.
#[inline]
fn sort_key(size: f32, number: u32) -> u64 {
    u64::from(size.abs().to_bits()) << 32 | u64::from(number)
}

/// Maps a float to an integer that sorts in the same order, also for negative values.
#[inline(always)]
pub(super) fn ordered_bits(value: f32) -> u32 {
    let bits = value.to_bits();
    bits ^ ((bits.cast_signed() >> 31).cast_unsigned() | 1 << 31)
}
