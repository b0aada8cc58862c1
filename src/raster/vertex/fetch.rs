//! Reads positions of any layout into registers.

use std::ops::Range;

use crate::Vertices;
use crate::simd::{F32, FourLanes, MAX_LANES, Simd};

/// The vertices of one draw.
///
/// Each register is filled with whole vertices and then transposed within groups of four lanes. That shuffles the
/// vertices across the lanes, and the same transposition on the way out puts them back in order.
#[derive(Clone, Copy)]
pub(super) struct VertexSource<'a> {
    vertices: &'a Vertices<'a>,
    reads_w: bool,
    /// The bytes from the first x on.
    bytes: &'a [u8],
    /// If x, y and the third coordinate can be read with one 16-byte load, the lane (2 or 3) that holds the third.
    third_lane: Option<usize>,
}

impl<'a> VertexSource<'a> {
    #[inline(always)]
    pub(crate) fn new(vertices: &'a Vertices<'a>, reads_w: bool) -> Self {
        let [x, y, third] = vertices.streams(reads_w);
        let starts_at = |stream: &[u8], offset: usize| x.as_ptr().wrapping_add(offset) == stream.as_ptr();
        let is_interleaved = vertices.stride() >= 12 && x.len() >= size_of::<FourLanes>() && starts_at(y, 4);
        let third_lane = [2, 3].into_iter().find(|lane| is_interleaved && starts_at(third, 4 * lane));
        Self { vertices, reads_w, bytes: x, third_lane }
    }

    /// The first `LANES` vertices of a range. If it has fewer, the last one repeats.
    #[inline(always)]
    pub(super) fn consecutive<S: Simd>(&self, simd: S, range: Range<usize>) -> [F32<S>; 3] {
        let (first, last) = (range.start, range.end - 1);
        let Some(third_lane) = self.third_lane else {
            return self.scattered(simd, |n| last.min(first + n));
        };
        // The common strides are passed as constants, so that the compiler can merge loads and drop bounds checks.
        let lanes = match (first + S::LANES <= last, self.vertices.stride()) {
            (true, 12) => self.with_stride(simd, first, 12),
            (true, 16) => self.with_stride(simd, first, 16),
            (true, stride) => self.with_stride(simd, first, stride),
            (false, _) => return self.up_to_last(simd, first, last, third_lane),
        };
        [lanes[0], lanes[1], if third_lane == 2 { lanes[2] } else { lanes[3] }]
    }

    /// The final register of a range. Its `last` vertex may have fewer than 16 bytes after its start. So no load may
    /// pass the end, and the lanes from that vertex on are then replaced coordinate by coordinate.
    #[inline(always)]
    fn up_to_last<S: Simd>(&self, simd: S, first: usize, last: usize, third_lane: usize) -> [F32<S>; 3] {
        let stride = self.vertices.stride();
        let last_start = self.bytes.len().checked_sub(size_of::<FourLanes>()).expect("`new` found room for a load");
        let read = |n: usize| read_four(self.bytes, last_start.min((first + n).wrapping_mul(stride)));
        // A box has eight vertices, which fill only half of the widest register.
        let lanes = if S::LANES == MAX_LANES && last - first < S::LANES / 2 {
            transposed(simd, |n| read(n % (S::LANES / 2)))
        } else {
            transposed(simd, read)
        };
        let is_loaded = transposed(simd, |n| [n as u32; 4])[0].bits().lt((last - first) as i32);
        let [x, y, third] = self.vertices.position(last, self.reads_w);
        let thirds = if third_lane == 2 { lanes[2] } else { lanes[3] };
        [lanes[0].where_else(is_loaded, x), lanes[1].where_else(is_loaded, y), thirds.where_else(is_loaded, third)]
    }

    /// The vertices `index(0)` to `index(LANES - 1)`.
    #[inline(always)]
    pub(super) fn scattered<S: Simd>(&self, simd: S, index: impl Fn(usize) -> usize) -> [F32<S>; 3] {
        let [x, y, third, _] = transposed(simd, |n| self.vertex(index(n)));
        [x, y, third]
    }

    #[inline(always)]
    fn with_stride<S: Simd>(&self, simd: S, first: usize, stride: usize) -> [F32<S>; 4] {
        let window = &self.bytes[first * stride..][..(S::LANES - 1) * stride + size_of::<FourLanes>()];
        transposed(simd, |n| read_four(window, n * stride))
    }

    #[inline(always)]
    fn vertex(&self, index: usize) -> FourLanes {
        let [x, y, third] = self.vertices.position(index, self.reads_w);
        bytemuck::cast([x, y, third, third])
    }
}

#[inline(always)]
fn read_four(bytes: &[u8], at: usize) -> FourLanes {
    bytemuck::pod_read_unaligned(&bytes[at..at + size_of::<FourLanes>()])
}

/// Loads `LANES` vertices of four words each, and returns a register for each word.
#[cfg_attr(not(unoptimized), inline(always))]
fn transposed<S: Simd>(simd: S, vertex: impl Fn(usize) -> FourLanes) -> [F32<S>; 4] {
    let per_register = S::LANES / 4;
    F32::transpose([
        F32::join_fours(simd, &vertex),
        F32::join_fours(simd, |group| vertex(per_register + group)),
        F32::join_fours(simd, |group| vertex(2 * per_register + group)),
        F32::join_fours(simd, |group| vertex(3 * per_register + group)),
    ])
}
